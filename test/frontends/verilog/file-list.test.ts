import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orInputError } from '../../../src/diagnostics/diagnostic.js';
import { FileLists } from '../../../src/frontends/verilog/file-list.js';
import { readNetlist } from '../../../src/frontends/verilog/structural/read.js';
import { Sources } from '../../../src/frontends/verilog/sources.js';
import { compile, parse } from '../../../src/index.js';
import { dftc, scratch } from '../../support/helpers.js';

const SEEDED = { seed: 25, numRuns: 200 };

function read(files, list = 'a.f', isOwn = false) {
  const lists = new FileLists({
    readFile(path) {
      if (!Object.hasOwn(files, path)) throw new Error('no such file');
      return files[path];
    },
    exists: (path) => Object.keys(files).some((each) => path === '.' || `${each}/`.startsWith(`${path}/`)),
    environment: { ROOT: 'rtl' },
  });
  lists.addList(list, isOwn);
  lists.addLibraries();
  const { sources, includeDirs, macros, top } = lists;
  return { paths: sources.map(({ path }) => path), includeDirs, macros: Object.fromEntries(macros), top };
}

const empty = (...paths) => Object.fromEntries(paths.map((path) => [path, '']));

test('a list holds files, folders, macros, variables, comments and options for the simulator', () => {
  const list = `\uFEFF# the chip\r
    +incdir+inc+$ROOT/more+ -I third -Ifourth /* a.v\r\n b.v */ -sv -timescale=1ns/1ps -Wno-fatal\r
    +define+A=8'hFF+B+C=+S="x+y z" -DT=\\"t.vh\\" +define+W=$clog2(9) --top-module chip \\\r
    \${ROOT}//x.v $(ROOT)\\y.sv// the last but two\r
    "with space.v" -v cells.v rtl/./x.v`;
  expect(read({ 'a.f': list, ...empty('rtl/x.v', 'rtl/y.sv', 'with space.v', 'cells.v') })).toEqual({
    paths: ['rtl/x.v', 'rtl/y.sv', 'with space.v', 'cells.v'],
    includeDirs: ['inc', 'rtl/more', 'third', 'fourth'],
    macros: { A: "8'hFF", B: '1', C: '', S: '"x+y z"', T: '"t.vh"', W: '$clog2(9)' },
    top: 'chip',
  });
});

test('paths start at the current folder, or at the list where more of them are there, and always so under -F', () => {
  const files = { 'ip/a.f': '+incdir+. x.v y.v', ...empty('ip/x.v', 'ip/y.v', 'x.v') };
  expect(read(files, 'ip/a.f')).toMatchObject({ paths: ['ip/x.v', 'ip/y.v'], includeDirs: ['ip'] });
  const both = { ...files, 'y.v': '', 'f.f': '-f ip/a.f', 'F.f': 'y.v -F ip/a.f -F ip/a.f x.v' };
  expect(read(both, 'f.f')).toMatchObject({ paths: ['x.v', 'y.v'], includeDirs: ['.'] });
  expect(read(both, 'F.f').paths).toEqual(['y.v', 'ip/x.v', 'ip/y.v', 'x.v']);
});

test('-y supplies the modules that are used and not defined, and no others', () => {
  const files = {
    'a.f': '-y lib +libext+.vg+.v top.v',
    'top.v': 'module top(input a); half h(a); own o(a); endmodule module own(input a); endmodule',
    'lib/half.v': 'module half(input a); gate g(a); endmodule',
    ...empty('lib/gate.vg', 'lib/own.v', 'lib/spare.v'),
  };
  expect(read(files).paths).toEqual(['top.v', 'lib/half.v', 'lib/gate.vg']);
});

test.each([
  ['x.v\n  -debug_access', 'file-list a.f:2:3', 'does not take -debug_access'],
  ['-GN=4', 'file-list a.f:1:1', '-D NAME=VALUE'],
  ['x.v -f', 'file-list a.f:1:5', 'nothing follows -f'],
  ['+define+', 'file-list a.f:1:1', 'nothing follows'],
  ['/* x\n\n*/ a/$GONE/x.v', 'file-list a.f:3:6', 'GONE is not set'],
  ['x.v /* y.v', 'file-list a.f:1:5', 'comment is never closed'],
  ['x.v "y.v', 'file-list a.f:1:5', 'quote is never closed'],
  ['+define+A+1B=2', 'bad-macro a.f:1:11', "'1B'"],
  ['x.v gone.v', 'cannot-read a.f:1:5', 'gone.v'],
  ['*.v', 'cannot-read a.f:1:1', 'wildcards'],
  ['x.vhd', 'file-list a.f:1:1', 'ghdl'],
  ['x.arr', 'file-list a.f:1:1', 'is no Verilog'],
  ['b.f', 'file-list a.f:1:1', 'put -f before'],
  ['-f b.f', 'import-cycle b.f:2:4', 'a.f -> b.f -> a.f'],
])('%j gets a located message', (list, where, text) => {
  const files = { 'a.f': list, 'b.f': '\n-f a.f', ...empty('x.v', 'x.arr') };
  const [{ code, message, hint, location }] = orInputError(() => read(files)).diagnostics;
  expect(`${code} ${location.file}:${location.line}:${location.column}`).toBe(where);
  expect(message + hint).toContain(text);
});

test('blanks, comments and line ends between the words never change what a list says', () => {
  const gap = fc.constantFrom(' ', '\t', '\n', '\r\n', ' // z.v\n', '\n# -f z\r\n', ' /* "\n */ ', ' \\\n');
  const words = fc.array(fc.tuple(fc.nat(9), fc.boolean(), gap));
  fc.assert(
    fc.property(words, (all) => {
      const list = all.map(([n, isFile, blank]) => (isFile ? `m${n}.v` : `+define+M${n}=${n}`) + blank);
      const paths = [...new Set(all.flatMap(([n, isFile]) => (isFile ? `m${n}.v` : [])))];
      const macros = Object.fromEntries(all.flatMap(([n, isFile]) => (isFile ? [] : [[`M${n}`, `${n}`]])));
      const found = read({ 'a.f': list.join(''), ...empty(...paths) });
      expect([found.paths, found.macros]).toEqual([paths, macros]);
    }),
    SEEDED,
  );
});

test('any text is read, or refused at a place within it', () => {
  const piece = fc.constantFrom(
    ...'x.v|-f|-y|a.f|+define+|+incdir+|+|=|"|\\|$|{|}|/|*|#| |\n|A|-D'.split('|'),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      const { diagnostics = [], paths = [] } = orInputError(() =>
        read({ 'a.f': pieces.join(''), 'x.v': '' }),
      );
      expect(paths.filter((path) => path !== 'x.v')).toEqual([]);
      for (const { location } of diagnostics) expect(location.sourceLine[location.column - 1]).toMatch(/\S/);
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

const GATES = `\`include "width.vh"
module gates #(parameter N = 1) (input [\`W*N-1:0] a, b, output [\`W*N-1:0] y);
\`ifdef EITHER
  assign y = a | b;
\`else
  assign y = a \`OPERATOR b;
\`endif
endmodule`;
const WIDTH = '`ifndef W\n`define W 1\n`endif\n';
const gates = (defines, more = {}) => ({ source: GATES, readFile: () => WIDTH, defines, ...more });

test('macros choose branches, give values and name includes', async () => {
  const outcome = async (defines, claim) =>
    (await compile(gates(defines, { ensure: [claim], strategy: 'atpg' }))).status;
  expect(await outcome({ EITHER: '', W: 2 }, 'y == (a | b)')).toBe('ok');
  expect(await outcome({ OPERATOR: '^', W: 2 }, 'y == (a ^ b)')).toBe('ok');
  expect(await outcome({ OPERATOR: '^', W: 2 }, 'y < 2')).toBe('failed');
  const source = GATES.replace('"width.vh"', '`FILE');
  expect((await parse(gates({ FILE: '"w.vh"', EITHER: 1 }, { source }))).top).toBe('gates');
});

test('a netlist without macros stays with the structural reader, and one that tests a macro obeys it', async () => {
  const text = (body) => `module m(input a, output y);\n${body}\nendmodule`;
  const sources = new Sources([{ path: 'm.v', text: text('not (y, a);') }], [], () => '', { A: 1 });
  expect([...readNetlist(sources).keys()]).toEqual(['m']);
  const source = text("`ifdef A\nnot (y, a);\n`else\nand (y, a, 1'b0);\n`endif");
  expect((await compile({ source, defines: { A: 1 }, ensure: ['y != a'] })).status).toBe('ok');
});

test('the value of a macro is only ever text', async () => {
  for (const UNUSED of ['1; help', '" ; help "', '1 # -sv', '<<EOT'])
    expect((await parse(gates({ EITHER: 1, UNUSED }))).status).toBe('ok');
});

test.each([
  [{ 'A B': 1 }, 'bad-macro'],
  [{ ifdef: 1 }, 'bad-macro'],
  [{ A: '1\nmodule n; endmodule' }, 'bad-macro'],
  [{ A: '1 \\' }, 'bad-macro'],
  [{ A: '/* 1' }, 'bad-macro'],
  [{ A: '"1' }, 'bad-macro'],
  [{ A: null }, 'bad-option'],
  [['A'], 'bad-option'],
])('the macros %j are refused', async (defines, code) => {
  expect((await parse(gates(defines))).diagnostics[0].code).toBe(code);
});

function project() {
  const cwd = scratch();
  const files = {
    'ip/gates.f': '+incdir+inc\n+define+W=3+OPERATOR=&+N=5\ngates.v\n',
    'ip/gates.v': GATES,
    'ip/inc/width.vh': WIDTH,
    'none.f': '// nothing\n',
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  return { cwd, run: (...args) => dftc(args, { cwd }) };
}

test('every command takes a list, --define overrules it, and Icarus and the page get the same macros', async () => {
  const { cwd, run } = project();
  const source = ['-f', 'ip/gates.f', '--define', 'W=2'];
  expect((await run(...source, '--simulate')).stdout).toContain('PASS: equals the source on all 16 inputs');
  expect((await run('grade', ...source, '--vectors', 'out/gates.vec')).stdout).toContain('none escaped');
  const { stderr } = await run('check', ...source, '--define', 'OPERATOR=)');
  expect(stderr).toMatch(/^ip.gates\.v:6:.*syntax error/);
  const { stdout } = await run('explore', ...source, '--emit', 'html');
  const page = readFileSync(join(cwd, /Wrote (.*)/.exec(stdout)[1]), 'utf8');
  expect(page).toMatch(/dftc ip\/gates\.v -I ip\/inc --define W(=|&#x3D;)2 --define \S*OPERATOR/);
  expect(page).not.toContain('--define N');
});

test('--define still sets a parameter where no macro is awaited', async () => {
  const { run } = project();
  expect((await run('check', '-F', 'ip/gates.f', '--define', 'N=2')).stdout).toMatch(/^gates \(N = 2\)/);
  expect((await run('check', 'dftc/ripple_adder.arr', '--define', 'N=5')).stdout).toContain('(N = 5)');
});

test.each([
  [['-f', 'gone.f'], "cannot read 'gone.f'"],
  [['-f', 'none.f'], 'none.f:1:1: error: in this file list, no Verilog file is named'],
  [['ip/gates.f'], 'did you mean dftc -f ip/gates.f?'],
  [['ip/gates.v', '+define+W=2'], '--define'],
  [['check'], "missing required argument 'file'"],
  [['dftc/ripple_adder.arr', '--define', 'FAST'], 'only Verilog has macros'],
])('dftc %j says what is wrong', async (args, text) => {
  expect(await project().run(...args)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(text) });
});
