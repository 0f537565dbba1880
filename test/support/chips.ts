import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { runChip } from '../../src/cli/icarus.js';
import { writeFiles } from '../../src/cli/write-folder.js';
import { insert } from '../../src/index.js';
import { scratch, textsOf } from './helpers.js';

/** The first of the texts is the source, and those that end in `.vh` are only included. */
export function optionsFor(texts) {
  const [[path, source], ...others] = Object.entries(texts).filter(([name]) => !name.endsWith('.vh'));
  return {
    path,
    source,
    moreSources: others.map(([own, text]) => ({ path: own, source: text })),
    readFile: (name) => texts[name] ?? readFileSync(name),
  };
}

/** Inserts, and expects no error. */
export async function inserted(texts, options = {}) {
  const result = await insert({
    ...optionsFor(typeof texts === 'string' ? { 'top.v': texts } : texts),
    ...options,
  });
  expect(result.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return { ...result, texts: textsOf(result), paths: result.report.blocks.map(({ path }) => path) };
}

export async function written({ files }) {
  const folder = scratch();
  await writeFiles(folder, files);
  return folder;
}

/** The self-test passes, and the chip equals its source. */
export async function expectSound(result) {
  const verdicts = await runChip(await written(result), result.simulation());
  expect(verdicts.flatMap(({ diagnostic }) => diagnostic?.message ?? [])).toEqual([]);
  expect(verdicts.map(({ line }) => line.slice(0, 4))).toEqual(['PASS', 'PASS']);
}

/** Builds `sim` from the file list, a module `bench` in a file of its name, and a further top module with these items. */
export async function buildBench(cwd, top, bench, items = '') {
  writeFileSync(join(cwd, 'further.v'), `module further; ${items} endmodule\n`);
  const files = ['-c', `${top}.f`, `${bench}.v`, 'further.v'];
  await execa('iverilog', ['-g2012', '-o', 'sim', '-s', bench, '-s', 'further', ...files], { cwd });
}

export async function runBench(cwd, top, bench, items) {
  await buildBench(cwd, top, bench, items);
  return execa('vvp', ['-n', 'sim'], { cwd, reject: false });
}

/** Holds a wire of an adder in the middle of one block's design. */
export function stuckIn({ report, texts }, bench, path) {
  const { design } = report.blocks.find((block) => block.path === path);
  const wires = texts[`${design}.v`].match(/(?<=\.sum\()\w+/g);
  const site = /\bbegin : (\w+)\n(?:(?!\bend\n)[^])*?(\w+_at) \(/g;
  const [, kind, collar] = [...texts[`${report.top}_bist.v`].matchAll(site)].find(
    ([, , name]) => name === `${design}_collar_at`,
  );
  return `initial force ${bench}.dut.${path}.${kind}.${collar}.core.${wires[wires.length >> 1]} = 1'b1;`;
}
