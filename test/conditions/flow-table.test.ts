import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { flowTableProcedure } from '../../src/conditions/flow-table.js';
import { faultModelOf, loadArray } from '../../src/commands/input.js';
import { buildVectors } from '../../src/ir/vectors.js';
import { inputCount } from '../../src/ir/netlist.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { range } from '../../src/support/collections.js';
import { bitsOf } from '../../src/support/numbers.js';
import { checked, messagesOf, methodsOf, names, tableCell } from '../support/check.js';
import { example } from '../support/helpers.js';

beforeAll(loadSolver);

/** A row is the state and then the input; a word is the next state and then, with `tap`, one output of the stage. */
function chainOf({ stateBits, inputBits, words, tap = false, first, dropLast = false, downward = false }) {
  const [states, inputs, next] = [names('s', stateBits), names('y', inputBits), names('n', stateBits)];
  const [start, before, end] = downward ? ['N - 1', 'k + 1', '0'] : ['0', 'k - 1', 'N - 1'];
  const entry = (bit) => (first === undefined ? `x[${bit}]` : (first >> (stateBits - 1 - bit)) & 1);
  const pins = [
    ...next.map((pin, bit) => `k == ${start} ? ${entry(bit)} : c[${before}].${pin}`),
    ...inputs.map((name) => `${name}[k]`),
  ];
  return `${tableCell('step', [...states, ...inputs], [...next, ...(tap ? ['z'] : [])], words)}
    array chain(N = 6) {
      input ${inputs.map((name) => `${name}[N]`)}${first === undefined ? `, x[${stateBits}]` : ''};
      for k in 0..N { c[k] = step(${pins}); ${tap ? 'z[k] = c[k].z;' : ''} }
      ${tap ? 'output z[N];' : ''}
      ${dropLast ? '' : `output w[${stateBits}]; ${next.map((pin, bit) => `w[${bit}] = c[${end}].${pin};`).join(' ')}`}
    }`;
}

function decide(source, options = {}) {
  const family = loadArray({ source, ...options });
  const subject = { family, model: faultModelOf(options), onProgress: () => {} };
  return { ...subject, ...flowTableProcedure(subject, { findings: [], grounds: [] }) };
}

const faultsOf = ({ findings }, ...kinds) =>
  findings.filter(({ kind }) => kinds.includes(kind)).flatMap(({ faults }) => faults);

describe('published tables', () => {
  test("Chang's Table 1, the carry of a full adder, masks errors and needs a growing set", async () => {
    const report = await checked(chainOf({ stateBits: 1, inputBits: 2, words: [0, 0, 0, 1, 0, 1, 1, 1] }));
    expect(report.verdict).toBe('growing');
    expect(methodsOf(report)).toEqual(['flow-table']);
    expect(messagesOf(report, 'error-masked')).toEqual([
      'cells like c[3] (step): an error on n0 in y0=0 y1=0, or y0=1 y1=1 is masked further on by the inputs that apply the row again',
    ]);
  });

  test("Chang's Table 2, the sum, is C-testable", async () => {
    const report = await checked(chainOf({ stateBits: 1, inputBits: 2, words: [0, 1, 1, 0, 1, 0, 0, 1] }));
    expect(report).toMatchObject({ verdict: 'c-testable', vectors: 8, findings: [] });
  });

  const flowTable = (rows) => [...rows.replaceAll(' ', '')].map((state) => 'ABCD'.indexOf(state));

  test("Ramamurti's first example has a C-test for every fault", () => {
    const known = decide(chainOf({ stateBits: 2, inputBits: 1, words: flowTable('BC DC DA BA') }));
    expect(known).toMatchObject({ growth: 'constant', untestable: { count: 0 }, findings: [] });
  });

  test("Ramamurti's second example has none for one fault, until a permutation column is added", () => {
    const known = decide(chainOf({ stateBits: 2, inputBits: 1, words: flowTable('BD CA DA CB') }));
    expect(known).toMatchObject({ growth: 'growing', untestable: { count: 0 } });
    expect(faultsOf(known, 'error-masked', 'row-cannot-repeat')).toEqual(['s0=0 s1=0 y0=0 gives n0=1 n1=1']);
    const added = decide(chainOf({ stateBits: 2, inputBits: 2, words: flowTable('BDBB CACC DADD CBAA') }));
    expect(added).toMatchObject({ growth: 'constant', untestable: { count: 0 } });
  });
});

describe('against brute force', () => {
  const chains = fc
    .record({ stateBits: fc.integer({ min: 1, max: 2 }), tap: fc.boolean(), downward: fc.boolean() })
    .chain((shape) =>
      fc
        .record({
          words: fc.array(fc.nat(2 ** (shape.stateBits + Number(shape.tap)) - 1), {
            minLength: 2 ** (shape.stateBits + 1),
            maxLength: 2 ** (shape.stateBits + 1),
          }),
          first: fc.option(fc.nat(2 ** shape.stateBits - 1), { nil: undefined, freq: 2 }),
          dropLast: shape.tap ? fc.boolean() : fc.constant(false),
        })
        .map((rest) => ({ ...shape, ...rest, inputBits: 1 })),
    );
  const models = fc.constantFrom('cell', 'stuck-at');

  function everyInput(netlist) {
    const width = inputCount(netlist);
    return buildVectors(2 ** width, width, (vector, bit) => (vector >> bit) & 1);
  }

  test('the untestable faults are those that no input detects', () => {
    fc.assert(
      fc.property(chains, models, fc.integer({ min: 1, max: 7 }), (chain, faultModel, N) => {
        const { family, model, untestable } = decide(chainOf(chain), { faultModel, parameters: { N } });
        const missedAt = (size) => {
          const { netlist } = family.at([size]);
          return new FaultList(netlist, model).apply(everyInput(netlist)).undetectedCount;
        };
        const size = untestable.count > 0 ? untestable.parameters.N : 8;
        for (let smaller = N; smaller < size; smaller++) expect(missedAt(smaller)).toBe(0);
        expect(missedAt(size)).toBe(untestable.count);
      }),
      { seed: 11, numRuns: 60 },
    );
  });

  const startsOf = ({ first, stateBits }) => (first === undefined ? range(2 ** stateBits) : [first]);

  /** In how many cells one vector detects a fault at most, by trying every vector with the fault in every cell. */
  function tryEveryVector(chain, { row, flips }, length) {
    const { words, dropLast } = chain;
    const tap = Number(chain.tap);
    const response = (start, inputs, faulty) => {
      let [state, taps] = [start, 0];
      for (let at = 0; at < length; at++) {
        const applied = 2 * state + ((inputs >> at) & 1);
        const word = words[applied] ^ (at === faulty && applied === row ? flips : 0);
        [state, taps] = [word >> tap, 2 * taps + (word & tap)];
      }
      return 4 * taps + (dropLast ? 0 : state);
    };
    const detections = (start, inputs) =>
      range(length).filter((faulty) => response(start, inputs, faulty) !== response(start, inputs, -1))
        .length;
    return Math.max(
      ...startsOf(chain).flatMap((start) => range(2 ** length).map((inputs) => detections(start, inputs))),
    );
  }

  /** The same by dynamic programming, which reaches lengths where the growth is plain. Only `counted` cells count. */
  function mostAtOnce(chain, { row, flips }, length, counted = () => true) {
    const { words, dropLast } = chain;
    const tap = Number(chain.tap);
    // By the good state plus 4 times the set of wrong states that have been counted and must still show.
    let best = new Map(startsOf(chain).map((start) => [start, 0]));
    for (let at = 0; at < length; at++) {
      const next = new Map();
      const offer = (key, count) => next.set(key, Math.max(count, next.get(key) ?? 0));
      for (const [key, count] of best) {
        for (const input of [0, 1]) {
          const applied = 2 * (key & 3) + input;
          const good = words[applied];
          const left = (word) => ((word ^ good) & tap ? 0 : 4 << (word >> tap));
          const after = bitsOf(key >> 2).reduce(
            (all, state) => all | left(words[2 * state + input]),
            good >> tap,
          );
          offer(after, count);
          if (applied === row && counted(at)) offer(after | left(good ^ flips), count + 1);
        }
      }
      best = new Map([...next].filter(([key]) => !(key & (4 << (key & 3)))));
    }
    return Math.max(0, ...[...best].filter(([key]) => !dropLast || key < 4).map(([, count]) => count));
  }

  test('a fault is blamed when it is testable far from both ends, but in no more cells at once as the chain grows', () => {
    const verdicts = new Set();
    fc.assert(
      fc.property(chains, (chain) => {
        const faults = chain.words.flatMap((_, row) =>
          range(2 ** (chain.stateBits + Number(chain.tap)) - 1).map((at) => ({ row, flips: at + 1 })),
        );
        const stuck = faults.filter((fault) => {
          expect(mostAtOnce(chain, fault, 5)).toBe(tryEveryVector(chain, fault, 5));
          const isTestable = mostAtOnce(chain, fault, 36, (at) => at >= 12 && at < 24) > 0;
          return isTestable && mostAtOnce(chain, fault, 24) === mostAtOnce(chain, fault, 48);
        });
        const known = decide(chainOf(chain));
        const { outputs, inputs } = known.family.requested.netlist.types[0];
        const spell = (pins, value) =>
          pins.map((pin, at) => `${pin}=${(value >> (pins.length - 1 - at)) & 1}`).join(' ');
        expect(new Set(faultsOf(known, 'error-masked', 'row-cannot-repeat'))).toEqual(
          new Set(
            stuck.map(
              ({ row, flips }) => `${spell(inputs, row)} gives ${spell(outputs, chain.words[row] ^ flips)}`,
            ),
          ),
        );
        expect(known.growth).toBe(stuck.length > 0 ? 'growing' : 'constant');
        verdicts.add(known.growth);
      }),
      { seed: 12, numRuns: 60 },
    );
    expect(verdicts.size).toBe(2);
  });
});

describe('real boundaries and stages', () => {
  const adder = (body, ports = 'input a[N], b[N], cin; output s[N], cout;') =>
    `import "dftc/cells.arr"; array adder(N = 8) { ${ports} ${body} }`;
  const ripple = (carryIn, b = 'b[k]') =>
    `for k in 0..N { f[k] = full_adder(a[k], ${b}, k == 0 ? ${carryIn} : f[k - 1].carry); s[k] = f[k].sum; } cout = f[N - 1].carry;`;

  test('a tied carry leaves untestable rows, which the functional model does not ask for', () => {
    const source = adder(ripple(0));
    const known = decide(source);
    expect(known).toMatchObject({ growth: 'constant', untestable: { count: 12 } });
    expect(known.findings[0].message).toBe('f[0] (full_adder) can never receive z=1; z is tied to 0');
    expect(decide(source, { faultModel: 'functional' })).toMatchObject({ growth: 'constant', findings: [] });
  });

  test('a stage may be several cells, written in separate loops', () => {
    const known = decide(
      adder(`
        for k in 0..N { h[k] = half_adder(a[k], b[k]); }
        for k in 0..N { g[k] = half_adder(h[k].sum, k == 0 ? cin : c[k - 1]); s[k] = g[k].sum; }
        for k in 0..N { c[k] = either(h[k].carry, g[k].carry); }
        cout = c[N - 1];`) + 'cell either(x, y) -> (z) { z = x | y; }',
    );
    expect(known).toMatchObject({ growth: 'constant', untestable: { count: 8 } });
    expect(known.structure).toContain('3 cells a stage');
    expect(known.findings.map(({ message }) => message)).toEqual([
      'c[0], c[1], c[2] and 5 more (either) can never receive x=1 y=1',
    ]);
  });

  test('an input may be shared along the chain', () => {
    const known = decide(adder(ripple('cin', 'b[k] ^ cin')));
    expect(known).toMatchObject({ growth: 'constant', untestable: { count: 0 } });
    expect(known.structure).toContain('2 bits of state');
  });

  test('a chain may be recursive', () => {
    const known = decide(`import "dftc/cells.arr";
      array carries(N = 8) {
        input x[N], cin; output y[N], cout;
        if N == 1 { h = half_adder(x[0], cin); y[0] = h.sum; cout = h.carry; } else {
          lo = carries<N / 2>(x: x[0..N / 2], cin: cin);
          hi = carries<N - N / 2>(x: x[N / 2..N], cin: lo.cout);
          y[0..N / 2] = lo.y; y[N / 2..N] = hi.y; cout = hi.cout;
        }
      }`);
    expect(known).toMatchObject({ growth: 'growing', untestable: { count: 0 } });
  });

  test('a source that changes far along is not judged by its small sizes', async () => {
    const report = await checked(adder(ripple('cin', 'k == 10 * 10 ? 0 : b[k]')));
    expect(report).toMatchObject({ verdict: 'untestable', untestable: { count: 12 } });
    expect(report.untestable.parameters.N).toBeGreaterThan(100);
  });

  test('untestable faults that only a larger size has still rule out C-testability', async () => {
    const words = [0, 0, 0, 0, 1, 0, 1, 1].map(
      (next, row) => 2 * (row >> 1 === 0 ? 0 : (row >> 1) - 1) + next,
    );
    const report = await checked(chainOf({ stateBits: 2, inputBits: 1, words, tap: true }), {
      parameters: { N: 1 },
    });
    expect(report).toMatchObject({ verdict: 'untestable', untestable: { parameters: { N: 2 } } });
  });

  test.each([
    ['arbiter', 'row-cannot-repeat', 'request=1 taken=0 cannot repeat'],
    ['comparator', 'error-masked', 'an error on greater in a=0 b=1, or a=1 b=0 is masked'],
    ['incrementer', 'row-cannot-repeat', 'x=0 y=1 cannot repeat'],
    ['negator', 'row-cannot-repeat', 'x=1 seen=0 cannot repeat'],
    ['zero_detector', 'error-masked', 'an error on after in x=1 before=0 is masked'],
  ])('%s: %s', async (name, kind, text) => {
    const report = await checked(example(name), { parameters: { N: 1000 } });
    expect(report).toMatchObject({ verdict: 'untestable', growth: 'growing' });
    expect(messagesOf(report, kind).join()).toContain(text);
    expect((await checked(example(name), { faultModel: 'functional' })).verdict).toBe('growing');
  });
});
