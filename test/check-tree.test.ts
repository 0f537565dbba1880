import { expect, test } from 'vitest';
import { checked, messagesOf, methodsOf, names, tableCell } from './check-helpers.js';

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
  expect(methodsOf(report)).toEqual(['fault-proofs', 'tree-conditions']);
});

test('Theorem 1: their other cell never gives 3 to its second child', async () => {
  // prettier-ignore
  const report = await checked(uncontrolled([[3, 0], [1, 1], [2, 2], [0, 0]]));
  expect(report.verdict).toBe('untestable');
  expect(messagesOf(report, 'tree-condition')).toEqual([
    'fork: no row gives q0=1 q1=1, so the child there never receives that state',
  ]);
}, 60_000);

test('Theorem 2: a cell that ignores its state stops errors', async () => {
  const report = await checked(treeOf({ stateBits: 1, controlBits: 1, words: [0, 0, 3, 3] }));
  expect(report.verdict).toBe('untestable');
  expect(messagesOf(report, 'tree-condition').join()).toContain('no control value tells x0=0 from x0=1');
}, 60_000);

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
