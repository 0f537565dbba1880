import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile, textOf } from '../../src/index.js';
import { readVec } from '../support/vec.js';
import { example, scratch } from '../support/helpers.js';

const GATES = {
  AND: [2, (x, y) => x & y],
  OR: [2, (x, y) => x | y],
  XOR: [2, (x, y) => x ^ y],
  NOT: [1, (x) => x ^ 1],
  BUFF: [1, (x) => x],
};

/** Refuses what Atalanta's reader does, and nets used before they are defined. Returns a simulator. */
function readBench(text) {
  const [inputs, outputs, gates] = [[], [], []];
  const [defined, read] = [new Set(), new Set()];
  const define = (name) => {
    if (defined.has(name)) throw new Error(`${name} is defined twice`);
    defined.add(name);
  };
  if (!/^# \w+\n/.test(text)) throw new Error('the first line does not name the circuit');
  for (const line of text.split('\n').filter((each) => each && !each.startsWith('#'))) {
    const [, name, kind, list] = /^(?:([\w.[\]]+) = )?([A-Z]+)\((.+)\)$/.exec(line) ?? [];
    if (!name && kind === 'OUTPUT') outputs.push(list);
    else if (!name && kind === 'INPUT') define(inputs[inputs.push(list) - 1]);
    else {
      const operands = list?.split(', ');
      if (!name || GATES[kind]?.[0] !== operands.length) throw new Error(`no such gate: ${line}`);
      if (!operands.every((operand) => defined.has(operand))) throw new Error(`undefined net: ${line}`);
      for (const operand of operands) read.add(operand);
      define(name);
      gates.push([name, GATES[kind][1], operands]);
    }
  }
  for (const name of defined)
    if (!read.has(name) && !outputs.includes(name)) throw new Error(`${name} floats`);
  return (digits) => {
    const values = new Map(inputs.map((name, at) => [name, Number(digits[at])]));
    for (const [name, gate, operands] of gates)
      values.set(name, gate(...operands.map((each) => values.get(each))));
    return outputs.map((name) => values.get(name)).join('');
  };
}

async function emit(source, options) {
  const { files } = await compile({ source, name: 'top', emit: ['bench'], ...options });
  const [verilog, bench, vec] = ['v', 'bench', 'vec'].map((ending) =>
    textOf(files.find(({ name }) => name === `top.${ending}`)),
  );
  return { verilog, bench, vec };
}

function expectVectorsToHold({ bench, vec }) {
  const simulate = readBench(bench);
  const { rows } = readVec(vec);
  expect(rows.map(([inputs]) => simulate(inputs.join('')))).toEqual(
    rows.map(([, outputs]) => outputs.join('')),
  );
}

/** ABC's verdict. It pairs the ports by name, so those that the .bench file had to rename are renamed here too. */
async function compareInAbc({ verilog, bench }) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'top.v'), verilog);
  writeFileSync(join(cwd, 'top.bench'), bench);
  const script =
    'read_verilog top.v; setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy; hierarchy -top top; flatten; aigmap; opt_clean; write_blif';
  const { stdout: blif } = await execa('yosys', ['-q', '-p', script], { cwd });
  writeFileSync(join(cwd, 'top.blif'), `${blif.replace(/ (INPUT|OUTPU)/g, ' net.$1')}\n`);
  const { stdout } = await execa('berkeley-abc', ['-s', '-c', 'cec top.bench top.blif'], { cwd });
  return stdout;
}

const corners = readFileSync('test/fixtures/corners.arr', 'utf8');

test.each([
  ['split cells, multiplexers and added gates', example('restoring_divider'), { parameters: { N: 4 } }],
  ['tied pins and unread carries', example('multiplier'), { parameters: { N: 3 }, dft: 'none' }],
  ['constants, unused inputs and awkward names', corners, { dft: 'none' }],
])('the .bench file equals the Verilog: %s', async (_, source, options) => {
  const files = await emit(source, options);
  expectVectorsToHold(files);
  expect(await compareInAbc(files)).toContain('Networks are equivalent');
  const wrong = files.bench.replace('= OR(', '= AND(').replace('= BUFF(', '= NOT(');
  expect(await compareInAbc({ ...files, bench: wrong })).toContain('NOT EQUIVALENT');
});

test('ABC reads the constants of a circuit that has no input to make them from', async () => {
  const files = await emit('array fixed() { output y[2]; y[0] = 0; y[1] = 1; }', {});
  expect(await compareInAbc(files)).toContain('Networks are equivalent');
});

test('random cells give a netlist that fault simulators accept, with the right responses', async () => {
  const leaf = fc.constantFrom('x', 'y', 'z', '0', '1');
  const { logic } = fc.letrec((tie) => ({
    logic: fc.oneof(
      { maxDepth: 3 },
      leaf,
      tie('logic').map((x) => `~(${x})`),
      fc
        .tuple(tie('logic'), fc.constantFrom('&', '|', '^'), tie('logic'))
        .map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(fc.constantFrom('x', 'y'), tie('logic'), tie('logic'))
        .map(([s, x, y]) => `(${s} ? ${x} : ${y})`),
    ),
  }));
  const pins = fc.tuple(leaf, leaf, leaf);
  const property = fc.asyncProperty(logic, logic, pins, async (u, v, given) => {
    const source = `cell any(x, y, z) -> (u, v) { u = ${u}; v = ${v}; }
      array two() { input x, y, z; output o, p; c = any(${given}); d = any(c.u, y, c.v); o = d.v; p = c.u; }`;
    expectVectorsToHold(await emit(source, { dft: 'none' }));
  });
  await fc.assert(property, { seed: 1450, numRuns: 40 });
});

test.each([
  ['INPUT(a)\nOUTPUT(y)\ny = vdd', /no such gate/],
  ['INPUT(a)\nOUTPUT(y)\ny = XOR(a, a, a)', /no such gate/],
  ['INPUT(a)\nOUTPUT(y)\ny = MUX(a, a, a)', /no such gate/],
  ['INPUT(a)\nOUTPUT(y)\ny = AND(a, b)', /undefined net/],
  ['INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NOT(a)', /b floats/],
  ['INPUT(a)\nOUTPUT(y)\ny = NOT(a)\ny = NOT(a)', /defined twice/],
])('the reader refuses %j', (text, message) => {
  expect(() => readBench(`# top\n${text}\n`)).toThrow(message);
});
