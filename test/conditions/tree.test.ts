import fc from 'fast-check';
import { expect, test } from 'vitest';
import { treeConditions } from '../../src/conditions/tree/analysis.js';
import { loadArray } from '../../src/commands/input.js';
import { buildVectors } from '../../src/ir/vectors.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { checked, messagesOf, methodsOf, names, tableCell } from '../support/check.js';

/** A row is the control and then the state; a word is the first child's state and then the second's. */
function treeOf({ stateBits, controlBits, words }) {
  const [states, controls] = [names('x', stateBits), names('z', controlBits)];
  const [first, second] = [names('p', stateBits), names('q', stateBits)];
  const handed = (outputs) => [
    ...states.map((state, bit) => `${state}: c.${outputs[bit]}`),
    ...controls.map((control) => `${control}: ${control}[1..P]`),
  ];
  const leaves = [...first, ...second].map((output, bit) => `y[${bit}] = c.${output};`);
  return `${tableCell('fork', [...controls, ...states], [...first, ...second], words)}
    array tree(P = 3) {
      let H = ${stateBits} * 2 ** (P - 1);
      input ${[...states, ...controls.map((control) => `${control}[P]`)]};
      output y[2 * H];
      c = fork(${[...controls.map((control) => `${control}[0]`), ...states]});
      if P == 1 { ${leaves.join(' ')} } else {
        lo = tree<P - 1>(${handed(first)}); hi = tree<P - 1>(${handed(second)});
        y[0..H] = lo.y; y[H..2 * H] = hi.y;
      }
    }`;
}

const uncontrolled = (pairs) =>
  treeOf({ stateBits: 2, controlBits: 0, words: pairs.map(([p, q]) => 4 * p + q) });
const groundOf = ({ grounds }) => grounds.find(({ method }) => method === 'tree-conditions').text;

test("Theorem 1: Blanton and Hayes's surjective cell needs 4 vectors at any depth", async () => {
  // prettier-ignore
  const report = await checked(uncontrolled([[0, 2], [1, 0], [2, 3], [3, 1]]));
  expect(report).toMatchObject({ verdict: 'c-testable', vectors: 4, findings: [] });
  expect(methodsOf(report)).toEqual(['fault-proofs', 'tree-conditions', 'simulation']);
});

test('Theorem 1: their other cell never gives 3 to its second child', async () => {
  // prettier-ignore
  const report = await checked(uncontrolled([[3, 0], [1, 1], [2, 2], [0, 0]]));
  expect(report.verdict).toBe('untestable');
  expect(messagesOf(report, 'tree-condition')).toEqual([
    'fork: no row gives q0=1 q1=1, so the child there never receives that state',
  ]);
});

test('Theorem 2: a cell that ignores its state stops errors', async () => {
  const report = await checked(treeOf({ stateBits: 1, controlBits: 1, words: [0, 0, 3, 3] }));
  expect(report.verdict).toBe('untestable');
  expect(messagesOf(report, 'tree-condition').join()).toContain('no control value tells x0=0 from x0=1');
});

test('Theorems 3 and 4: the demultiplexer is testable, but cannot broadcast a 1', async () => {
  const report = await checked(treeOf({ stateBits: 1, controlBits: 1, words: [0, 2, 0, 1] }));
  expect(report.verdict).toBe('growing');
  expect(messagesOf(report, 'tree-condition').join()).toContain('no row hands x0=1 to all children');
  expect(messagesOf(report, 'row-cannot-repeat')).toHaveLength(2);
  expect(groundOf(report)).not.toContain('no faster than the depth');
});

test('Theorem 3: with a broadcast mode, its test grows only with the depth', async () => {
  const report = await checked(treeOf({ stateBits: 1, controlBits: 2, words: [0, 2, 0, 1, 0, 0, 0, 3] }));
  expect(report.verdict).toBe('growing');
  expect(messagesOf(report, 'tree-condition')).toEqual([]);
  expect(groundOf(report)).toContain('no faster than the depth');
});

test('Theorem 4: a control that only inverts one child leaves the tree C-testable', async () => {
  const report = await checked(treeOf({ stateBits: 1, controlBits: 1, words: [0, 3, 1, 2] }), {
    parameters: { P: 9 },
  });
  expect(report).toMatchObject({ verdict: 'c-testable', vectors: 4 });
});

test('what the conditions say of random cells holds in simulation', () => {
  const DEPTH = 6;
  const growths = new Set();
  fc.assert(
    fc.property(fc.array(fc.nat(3), { minLength: 4, maxLength: 4 }), (words) => {
      const sizes = loadArray({ source: treeOf({ stateBits: 1, controlBits: 1, words }) });
      const model = FAULT_MODELS.cell;
      const known = treeConditions(
        { family: sizes, model, onProgress: () => {} },
        { findings: [], grounds: [] },
      );
      const { netlist } = sizes.at([DEPTH]);
      // Input 0 is the root's state, and the controls follow.
      const missedBy = (period) =>
        new FaultList(netlist, model).apply(
          buildVectors(
            2 << period,
            DEPTH + 1,
            (vector, bit) => (vector >> (bit && 1 + ((bit - 1) % period))) & 1,
          ),
        ).undetectedCount;
      expect(groundOf(known).includes('every fault is testable')).toBe(missedBy(DEPTH) === 0);
      if (known.growth === 'constant') expect([1, 2, 3].map(missedBy)).toContain(0);
      if (known.growth === 'growing')
        for (const period of [1, 2, 3]) expect(missedBy(period)).toBeGreaterThan(missedBy(DEPTH));
      growths.add(known.growth);
    }),
    { seed: 3, numRuns: 40 },
  );
  expect([...growths]).toEqual(expect.arrayContaining(['constant', 'growing']));
});
