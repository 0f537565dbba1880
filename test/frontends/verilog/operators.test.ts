import fc from 'fast-check';
import { expect, test } from 'vitest';
import { entryPoint, loadFamily } from '../../../src/commands/input.js';
import { applyEdits } from '../../../src/ir/apply-edits.js';
import { ARCHITECTURES } from '../../../src/ir/architecture.js';
import { range } from '../../../src/support/collections.js';
import { seededRandom } from '../../../src/support/numbers.js';
import { tick } from '../../support/reference.js';

const familyOf = async (source) => (await entryPoint({}, [], () => ({ own: loadFamily({ source }) }))).own;

function builtAs({ source: { operators } }, architecture) {
  return operators.implemented(Object.fromEntries(operators.sites.map((site) => [site, architecture])))
    .requested;
}

/** From the values of the input ports, to those of the outputs. */
function evaluate({ netlist }, values) {
  const [inputs, outputs] = ['input', 'output'].map((way) =>
    netlist.ports.filter(({ direction }) => direction === way),
  );
  const line = inputs.flatMap(({ nets }, at) =>
    range(nets.length).map((bit) => Number((values[at] >> BigInt(bit)) & 1n)),
  );
  const bits = [...tick(netlist, [], line).outputs];
  return outputs.map(({ nets }) => BigInt(`0b${bits.splice(0, nets.length).reverse().join('')}`));
}

const word = (max) => fc.record({ width: fc.integer({ min: 1, max }), isSigned: fc.boolean() });
const operand = fc.record({ back: fc.nat(5), form: fc.nat(9), constant: fc.nat(31) });
const statement = fc.record({
  result: word(16),
  operator: fc.constantFrom('+', '+', '+', '-', '-', '*', '*', '*', '/', '%'),
  operands: fc.tuple(operand, operand),
  isOutput: fc.nat(2).map((own) => own === 0),
});

/** A module of one operator a line, and its function by IEEE 1364. A value that a divisor of 0 reaches is undefined. */
function moduleOf(inputs, statements) {
  const words = [...inputs, ...statements.map(({ result }) => result)];
  const declared = (at) => `${words[at].isSigned ? 'signed ' : ''}[${words[at].width - 1}:0] w${at}`;
  const read = ({ back, form, constant }, own) => {
    const at = back < 3 ? Math.max(0, own - 1 - back) : back - 3;
    const { width, isSigned } = words[at];
    if (form === 0)
      return { text: `5'${isSigned ? 's' : ''}d${constant}`, width: 5, isSigned, of: () => BigInt(constant) };
    if (form === 1)
      return { text: `{w${at}, 2'b0}`, width: width + 2, of: (values) => values[at] && values[at] << 2n };
    if (form > 2) return { text: `w${at}`, width, isSigned, of: (values) => values[at] };
    const extend = (value) => value && BigInt.asUintN(width + 9, BigInt.asIntN(width, value));
    return {
      text: `{{9{w${at}[${width - 1}]}}, w${at}}`,
      width: width + 9,
      of: (values) => extend(values[at]),
    };
  };
  const lines = statements.map((own, at) => ({
    ...own,
    at: inputs.length + at,
    sides: own.operands.map((each) => read(each, inputs.length + at)),
  }));
  const shown = lines.filter((own) => own.isOutput || own === lines.at(-1));
  const source = `module m(${[...inputs.map((_, at) => `input ${declared(at)}`), ...shown.map(({ at }) => `output ${declared(at)}`)]});
    ${lines.map((own) => `${shown.includes(own) ? `assign w${own.at}` : `wire ${declared(own.at)}`} = ${own.sides[0].text} ${own.operator} ${own.sides[1].text};`).join('\n')}
    endmodule`;
  const expected = (given) => {
    const values = [...given];
    for (const { operator, sides, result } of lines) {
      const isSigned = sides.every((side) => side.isSigned);
      const [x, y] = sides.map(
        ({ of, width }) => of(values) && (isSigned ? BigInt.asIntN(width, of(values)) : of(values)),
      );
      const isKnown = x !== undefined && y !== undefined && (y !== 0n || !'/%'.includes(operator));
      const value = {
        '+': () => x + y,
        '-': () => x - y,
        '*': () => x * y,
        '/': () => x / y,
        '%': () => x % y,
      }[operator];
      values.push(isKnown ? BigInt.asUintN(result.width, value()) : undefined);
    }
    return shown.map(({ at }) => values[at]);
  };
  return { source, expected };
}

test('random operators of any width and sign compute what Verilog says, in every architecture', async () => {
  const random = seededRandom(5);
  const property = fc.asyncProperty(
    fc.array(word(7), { minLength: 3, maxLength: 3 }),
    fc.array(statement, { minLength: 6, maxLength: 10 }),
    async (inputs, statements) => {
      const { source, expected } = moduleOf(inputs, statements);
      const family = await familyOf(source);
      const circuits = family.source.operators
        ? ARCHITECTURES.map((each) => builtAs(family, each))
        : [family.requested];
      for (let sample = 0; sample < 12; sample++) {
        const values = inputs.map(({ width }) =>
          BigInt.asUintN(width, [-1n, 1n << BigInt(width - 1)][random() & 7] ?? BigInt(random())),
        );
        const wanted = expected(values);
        for (const circuit of circuits)
          expect(
            evaluate(circuit, values).map((own, at) => (wanted[at] === undefined ? undefined : own)),
            source,
          ).toEqual(wanted);
      }
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 20),
    endOnFailure: true,
  });
});

test.each([
  ['a sum of products is one tree', 'assign y = a * b + c * d - a;', ['* and + and -']],
  [
    'an exact product in a narrower wire joins it too',
    'wire [7:0] p = a * b; assign y = p + c;',
    ['* and +'],
  ],
  ['one that is cut short does not', 'wire [5:0] p = a * b; assign y = p + c;', ['*', '+']],
  ['nor does one that is read twice', 'wire [9:0] p = a * b; assign y = (p + c) ^ p;', ['*', '+']],
  ['nor one that is written twice', 'assign y = d[0] ? a * b : c + b * a;', ['*', '+']],
])('%s', async (_, body, operators) => {
  const family = await familyOf(`module m(input [3:0] a, b, c, d, output [9:0] y);\n${body}\nendmodule`);
  expect(
    builtAs(family, 'tree+block')
      .lowered.map(({ operator }) => operator)
      .sort(),
  ).toEqual(operators);
});

test('a quotient and its remainder share their cells, and a power of two takes none', async () => {
  const cellsOf = async (body) =>
    (await familyOf(`module m(input [5:0] a, b, output [5:0] q, r); assign ${body}; endmodule`)).requested
      .netlist.cellCount;
  expect(await cellsOf('q = a / b, r = a % b')).toBe(await cellsOf('q = 0, r = a % b'));
  expect(await cellsOf('q = a / 4, r = a % 8')).toBe(0);
});

test('test points go on cells of one name that have different numbers of indices', async () => {
  const family = await familyOf(
    'module m(input signed [5:0] a, output signed [5:0] q); assign q = a / 3; endmodule',
  );
  for (const architecture of ['array', 'tree+prefix']) {
    const { netlist } = builtAs(family, architecture);
    const at = Int32Array.from(netlist.pins.keys());
    const edit = { kind: 'control', gate: 'xor', on: 'pins', at, testPin: 0, shared: false, reason: '' };
    expect(applyEdits(netlist, [edit]).netlist.cellCount).toBe(netlist.cellCount + at.length);
  }
});
