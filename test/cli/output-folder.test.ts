import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { LIBERTY } from '../../bench/timing.js';
import { ARRAY_FORMATS } from '../../src/backends/formats.js';
import { ownFiles } from '../../src/backends/own-files.js';
import { sourceFile } from '../../src/diagnostics/source.js';
import { map, place } from '../../src/index.js';
import { build, dftc, scratch, textsOf } from '../support/helpers.js';

const ADDER = ['dftc/ripple_adder.arr', '--name', 'm', '-o', '.'];
const EVERYTHING = ['--bist', '--emit', 'stil,bench,pat,html'];
const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

test('dftc knows each file that it writes, also with other line ends, and none by its name alone', async () => {
  const { texts } = await build('module m (input [1:0] a, b, output [2:0] y); assign y = a + b; endmodule', {
    bist: true,
    emit: Object.keys(ARRAY_FORMATS.extra),
  });
  const tiny = 'fabric f { rows = 2; columns = 2; elements = 1; inputs = 4; tracks = 2; }';
  const [fabric, host] = [await build(tiny, { name: 'm' }), await build(tiny)];
  const others = [
    await map({ netlist: texts['m.netlist.json'], vectors: texts['m.vec'], liberty: readFileSync(LIBERTY) }),
    await place({
      source: 'array m { input a, b; output y; y = a & b; }',
      fabric: host.texts['f.netlist.json'],
    }),
  ];
  const own = ownFiles('m');
  const written = [texts, fabric.texts, ...others.map(textsOf)].flatMap(Object.entries);
  expect(new Set(written.map(([name]) => name))).toEqual(new Set(own.keys()));
  for (const [name, text] of written) {
    expect(own.get(name)(sourceFile(name, text.replaceAll('\n', '\r\n')).text), name).toBe(true);
    expect(own.get(name)(`// mine\n${text}`), name).toBe(false);
  }
});

test('a second compile leaves just what a first one would, beside the files of others', async () => {
  const [cwd, fresh] = [scratch(), scratch()];
  await dftc([...ADDER, '-D', 'N=4', ...EVERYTHING], { cwd });
  const others = { 'm.html': 'my page', 'notes.txt': 'mine', 'm.vg': 'mapped' };
  for (const [name, text] of Object.entries(others)) writeFileSync(join(cwd, name), text);
  for (const folder of [cwd, fresh]) expect((await dftc(ADDER, { cwd: folder })).exitCode).toBe(0);
  expect(contents(cwd)).toEqual({ ...contents(fresh), ...others });
});

test('the files of each earlier release are its own too', () => {
  const root = 'test/fixtures/released';
  const paths = readdirSync(root, { recursive: true }).filter((path) => path.endsWith('.report.json'));
  expect(paths.length).toBeGreaterThan(0);
  for (const path of paths) {
    const folder = join(root, path, '..');
    const own = ownFiles(JSON.parse(readFileSync(join(root, path), 'utf8')).module);
    for (const name of readdirSync(folder).filter((each) => own.has(each)))
      expect(own.get(name)(readFileSync(join(folder, name), 'utf8')), name).toBe(true);
  }
});

test('a file that dftc did not write is replaced only under --force', async () => {
  const cwd = scratch();
  cpSync('examples/fpga_row.vec', join(cwd, 'm.vec'));
  writeFileSync(join(cwd, 'm.v'), 'module m; endmodule');
  const before = contents(cwd);
  const { exitCode, stderr } = await dftc(ADDER, { cwd });
  expect(stderr).toMatch(/'m\.v' exists already and dftc did not write it[^]*'m\.vec' exists[^]*--force/);
  expect([exitCode, contents(cwd)]).toEqual([1, before]);
  expect((await dftc([...ADDER, '--force'], { cwd })).exitCode).toBe(0);
  expect(contents(cwd)['m.v']).toContain('Written by dftc');
});

test('a link that leads nowhere, or a folder, is not replaced', async () => {
  const cwd = scratch();
  symlinkSync('gone', join(cwd, 'm.v'));
  expect((await dftc(ADDER, { cwd })).stderr).toContain('[file-exists]');
  mkdirSync(join(cwd, 'm.vec'));
  expect((await dftc([...ADDER, '--force'], { cwd })).stderr).toContain('it is a folder');
});

test("a design named like another's wrapper is neither removed nor replaced", async () => {
  const cwd = scratch();
  await dftc([...ADDER, '--name', 'm_bist'], { cwd });
  const before = contents(cwd);
  await dftc(ADDER, { cwd });
  expect(contents(cwd)).toMatchObject(before);
  expect((await dftc([...ADDER, '--bist'], { cwd })).stderr).toContain('[file-exists]');
});

test('a file that another program holds open leaves all files as they were', async () => {
  const cwd = scratch();
  await dftc([...ADDER, '-D', 'N=4', ...EVERYTHING], { cwd });
  const before = contents(cwd);
  const env = { NODE_OPTIONS: `--import ${pathToFileURL(resolve('test/fixtures/input/locked_file.mjs'))}` };
  const { exitCode, stderr } = await dftc(ADDER, { cwd, env });
  expect(stderr).toContain("cannot write to 'm.vec'");
  expect([exitCode, contents(cwd)]).toEqual([1, before]);
});
