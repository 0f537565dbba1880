import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { compile, textOf } from '../../src/index.js';
import { loadFamily } from '../../src/commands/input.js';
import { NODE_FLAGS } from './node-flags.js';

export const example = (name) => readFileSync(`examples/${name}.arr`, 'utf8');

export const circuitOf = (source, parameters = {}) => loadFamily({ source, parameters }).requested;

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'dftc-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const builds = new Map();

/** Compiles, expects success, and gives each file's text by name. Many tests start from one design, so each is made once. */
export async function build(source, options = {}) {
  if (Object.values(options).some((value) => typeof value === 'function'))
    return buildAfresh(source, options);
  const key = JSON.stringify([source, options]);
  if (!builds.has(key)) builds.set(key, await buildAfresh(source, options));
  return builds.get(key);
}

async function buildAfresh(source, options) {
  const result = await compile({ source, ...options });
  expect(result.diagnostics.filter((each) => each.severity === 'error')).toEqual([]);
  return { ...result, texts: textsOf(result) };
}

export const textsOf = ({ files }) => Object.fromEntries(files.map((file) => [file.name, textOf(file)]));

/** Runs the Verilog files among `texts`. */
export async function icarus(texts) {
  const cwd = scratch();
  const names = Object.keys(texts).filter((name) => name.endsWith('.v'));
  for (const name of names) writeFileSync(join(cwd, name), texts[name]);
  await execa('iverilog', ['-g2001', '-o', 'sim', ...names], { cwd });
  return execa('vvp', ['-n', 'sim'], { cwd, reject: false });
}

/** A slow machine adds lines of progress, which no test of a command is about. */
function* withoutProgress(line) {
  if (!/^dftc: .* \(\d+ s\)$/.test(line)) yield line;
}

export const dftc = (args, options = {}) =>
  execa(process.execPath, [...NODE_FLAGS, resolve('dist/cli/main.js'), ...args], {
    reject: false,
    stderr: withoutProgress,
    ...options,
  });

export const fixture = (path) => readFileSync(`test/fixtures/${path}`, 'utf8');
