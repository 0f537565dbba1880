import fc from 'fast-check';
import { expect, test } from 'vitest';
import { keepsStages } from '../../src/analysis/timing.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { unlessMismatch } from '../../src/ir/edits.js';
import { typeOfCell } from '../../src/ir/netlist.js';
import { registersOf } from '../../src/ir/register.js';
import { changedCell } from '../../src/ir/test-cells.js';
import { packVectors } from '../../src/ir/vectors.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { logicCells } from '../../src/sim/sequential/machine.js';
import { knownResponses } from '../../src/sim/sequential/power-up.js';
import { SequenceSimulator } from '../../src/sim/sequential/sequence-simulator.js';
import { range } from '../../src/support/collections.js';
import { agreesInNormalOperation, requireSameFunction } from '../../src/verify/proofs/equivalence.js';
import { undetectedByClocks } from '../../src/verify/simulate/clocked.js';
import { circuitOf, example } from '../support/helpers.js';
import { canDiffer, randomClocked } from '../support/reference.js';

const accepts = (source, edits) =>
  unlessMismatch(() => {
    requireSameFunction(source, edits);
    return applyEdits(source, edits).netlist;
  });

test('no edit that is accepted changes a result, in any clock from reset', () => {
  const outcomes = new Set();
  const property = fc.property(fc.boolean().chain(randomClocked), fc.nat(), fc.nat(3), (text, pick, row) => {
    const { netlist } = circuitOf(text);
    fc.pre(registersOf(netlist).cells.length <= 6);
    const cell = logicCells(netlist)[pick % logicCells(netlist).length];
    const type = changedCell(
      typeOfCell(netlist, cell),
      range(4).map((each) => (each === row ? 3 : 0)),
    );
    const at = Int32Array.of(netlist.pinStart[cell] + (row & 1));
    for (const edit of [
      { kind: 'replace', at: Int32Array.of(cell), type, testPins: [], description: '' },
      { kind: 'control', gate: 'tie', on: 'pins', at, testPin: 0, shared: false },
      { kind: 'control', gate: 'xor', on: 'pins', at, testPin: 0, shared: false, delays: Int32Array.of(row) },
      { kind: 'scan' },
    ]) {
      const design = accepts(netlist, [{ ...edit, reason: '' }]);
      outcomes.add(`${edit.gate ?? edit.kind} ${design !== undefined}`);
      if (design) expect(canDiffer(netlist, design)).toBe(false);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  expect([...outcomes].sort()).toEqual([
    'replace false',
    'replace true',
    'scan true',
    'tie false',
    'tie true',
    'xor true',
  ]);
});

test('the comparison by simulation notices a wrong design', () => {
  const source = example('multiplier');
  const [right, wrong] = [source, source.replace('maj(x, y, z)', 'x & y')].map(
    (text) => circuitOf(text).netlist,
  );
  expect([agreesInNormalOperation(right, right), agreesInNormalOperation(right, wrong)]).toEqual([
    true,
    false,
  ]);
});

test('it also notices one that is wrong only in the first clock after a reset', () => {
  const adder = (carry) => `cell carry(a, b, c) -> (z) { z = maj(a, b, c); }
    array top(N = 4) {
      input a[N], b[N]; output cout, idle;
      for k in 0..N { c[k] = carry(a[k], b[k], k == 0 ? ${carry} : c[k - 1]); }
      cout = c[N - 1]; idle = reg(a[0]);
    }`;
  expect(agreesInNormalOperation(circuitOf(adder('reg(1)')).netlist, circuitOf(adder('1')).netlist)).toBe(
    false,
  );
});

test('following whole waves through a pipeline detects just what the clocks do', () => {
  let pipelines = 0;
  const lines = fc.array(fc.nat(31), { minLength: 1, maxLength: 24 });
  const property = fc.property(
    randomClocked(false),
    lines,
    fc.constantFrom('cell', 'stuck-at'),
    fc.boolean(),
    (text, values, name, testReset) => {
      const [{ netlist }, model] = [circuitOf(text), FAULT_MODELS[name]];
      const vectors = packVectors(
        values.map((value) => [value & 1, (value >> 1) & 1, Number(value > 1)]),
        3,
      );
      const byClocks = clockedFaults(netlist, model, testReset);
      new SequenceSimulator(netlist, byClocks).finish(vectors, knownResponses(netlist, vectors));
      expect([...undetectedByClocks(netlist, vectors, { model, testReset }).undetected()]).toEqual([
        ...byClocks.undetected(),
      ]);
      pipelines += Number(keepsStages(netlist, false));
    },
  );
  fc.assert(property, { seed: 2, numRuns: 400 });
  expect(pipelines).toBeGreaterThan(40);
});

test('with feedback, a difference in the highest bit of a wide counter is found', () => {
  const counter = (top) =>
    circuitOf(`import "dftc/cells.arr";
      array counter(N = 40) {
        input up; output last; wire q[N];
        for i in 0..N { c[i] = half_adder(q[i], i == 0 ? up : c[i - 1].carry); q[i] = reg(i == N - 1 ? ${top} : c[i].sum); }
        last = q[N - 1];
      }`).netlist;
  const right = counter('c[i].sum');
  expect(
    [counter('c[i].sum'), counter('c[i].sum | c[i].carry')].map((each) =>
      agreesInNormalOperation(right, each),
    ),
  ).toEqual([true, false]);
});
