import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { openingOf } from '../../src/atpg/opening.js';
import { inputCount, originOfCell } from '../../src/ir/netlist.js';
import { lacksReset, registersOf, resetNet } from '../../src/ir/register.js';
import { packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { knownResponses } from '../../src/sim/sequential/power-up.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { dropOverwritten } from '../../src/atpg/overwritten.js';
import { assessClocked } from '../../src/verify/simulate/assessment.js';
import { undetectedByClocks } from '../../src/verify/simulate/clocked.js';
import { dropBySettling } from '../../src/verify/simulate/settled.js';
import { randomRtl, rtlCircuit } from '../support/random-rtl.js';
import { everyVector, replay, tick } from '../support/reference.js';

const RUNS = { seed: Number(process.env.SEED ?? 5), numRuns: Number(process.env.RUNS ?? 12) };
const STUCK = FAULT_MODELS['stuck-at'];

const everyState = (netlist) => {
  const { length } = registersOf(netlist).q;
  return range(2 ** length).map((state) => range(length).map((bit) => (state >> bit) & 1));
};

/** Random lines, each held for `clocks`, with a reset now and then where there is a pin for it. */
function linesFor(netlist, seed, count, clocks = 1) {
  const random = seededRandom(seed);
  return range(count).flatMap(() => {
    const line = Uint8Array.from(range(inputCount(netlist)), () => (random() >>> 9) & 1);
    line[resetNet(netlist) - 2] = Number(lacksReset(netlist) || clocks > 1 || random() % 6 !== 0);
    return range(clocks).map(() => line);
  });
}

const droppedFrom = (all, left) =>
  all.list().filter(({ site, fault }) => !left.undetectedIn(site).includes(fault));

/** The faults among these that some state at power-up hides. */
function hidden(netlist, lines, faults) {
  const known = unpackVectors(knownResponses(netlist, packVectors(lines, inputCount(netlist))));
  const states = everyState(netlist);
  const good = replay(netlist, states[0], lines);
  const passes = (got) =>
    got.every((outputs, line) => outputs.every((bit, at) => !known[line][at] || bit === good[line][at]));
  expect(states.every((state) => passes(replay(netlist, state, lines)))).toBe(true);
  return faults.filter(({ site, fault }) =>
    states.some((state) => passes(replay(netlist, state, lines, site, fault))),
  );
}

test('a known response, and a detected fault, are so from every state at power-up', async () => {
  let detected = 0;
  const models = fc.constantFrom('stuck-at', 'stuck-at', 'cell', 'transition');
  const property = fc.asyncProperty(randomRtl, models, fc.nat(), async (source, name, seed) => {
    const [{ netlist }, model] = [await rtlCircuit(source), FAULT_MODELS[name]];
    const lines = linesFor(netlist, seed, 14);
    const left = undetectedByClocks(netlist, packVectors(lines, inputCount(netlist)), {
      model,
      testReset: false,
    });
    const found = droppedFrom(clockedFaults(netlist, model, false), left);
    detected += found.length;
    expect(hidden(netlist, lines, found)).toEqual([]);
  });
  await fc.assert(property, RUNS);
  expect(detected).toBeGreaterThan(500);
});

test('a fault that shows in a settled line shows clock by clock', async () => {
  let detected = 0;
  const property = fc.asyncProperty(
    randomRtl,
    fc.constantFrom('stuck-at', 'cell'),
    fc.nat(),
    async (source, name, seed) => {
      const { netlist } = await rtlCircuit(source);
      const [clear, en] = ['clear', 'en'].map(
        (own) => netlist.ports.find((port) => port.name === own).nets[0] - 2,
      );
      const lines = linesFor(netlist, seed, 3, 6).map((line) =>
        line.with(clear, 0).with(en, seed % 4 ? 1 : 0),
      );
      const [packed, all] = [
        packVectors(lines, inputCount(netlist)),
        clockedFaults(netlist, FAULT_MODELS[name], false),
      ];
      const left = all.copy();
      dropBySettling(netlist, packed, knownResponses(netlist, packed), left);
      detected += droppedFrom(all, left).length;
      expect(hidden(netlist, lines, droppedFrom(all, left))).toEqual([]);
    },
  );
  await fc.assert(property, { ...RUNS, numRuns: 3 * RUNS.numRuns });
  expect(detected).toBeGreaterThan(50);
});

/** Whether some clocks give another result with the fault, after a reset from any state that the two circuits share. */
function isHarmful(netlist, { site, fault }) {
  const lines = everyVector(netlist).filter((line) => !lacksReset(netlist) || line[resetNet(netlist) - 2]);
  const { unreset } = registersOf(netlist);
  const starts = everyState(netlist).map((state) =>
    state.map((bit, at) => (lacksReset(netlist) || unreset[at] ? bit : 0)),
  );
  const pairs = new Map(starts.map((state) => [`${state} ${state}`, [state, state]]));
  for (const [state, faulty] of pairs.values())
    for (const line of lines) {
      const [good, bad] = [tick(netlist, state, line), tick(netlist, faulty, line, site, fault)];
      if (good.results !== bad.results) return true;
      pairs.set(`${good.next} ${bad.next}`, [good.next, bad.next]);
    }
  return false;
}

test('a fault that is proved harmless changes no result, whatever the unreset registers held', async () => {
  let proved = 0;
  const property = fc.asyncProperty(randomRtl, async (source) => {
    const { netlist } = await rtlCircuit(source);
    const left = undetectedByClocks(netlist, packVectors(linesFor(netlist, 1, 60), inputCount(netlist)), {
      model: STUCK,
      testReset: false,
    });
    const harmless = droppedFrom(left, assessClocked(netlist, left.copy()).escapes);
    proved += harmless.length;
    expect(harmless.filter((each) => isHarmful(netlist, each))).toEqual([]);
  });
  await fc.assert(property, RUNS);
  expect(proved).toBeGreaterThan(10);
});

test.each([
  ['only when it is valid', 'if (v) y <= p + 1;', 6],
  ['in every clock', 'y <= p + 1;', 0],
  ['a clock later', 'if (w) y <= p + 1;', 0],
])('a register that is read %s has so many harmless faults in its hold', async (_, read, count) => {
  const { netlist } = await rtlCircuit(`module m(input clk, go, input [1:0] a, output reg [2:0] y);
    reg [1:0] p; reg v, w;
    always @(posedge clk) begin {w, v} <= {v, go}; if (go) p <= a; ${read} end
  endmodule`);
  const all = clockedFaults(netlist, STUCK, false);
  const left = all.copy();
  dropOverwritten(netlist, left);
  expect(droppedFrom(all, left).filter((each) => isHarmful(netlist, each))).toEqual([]);
  expect(droppedFrom(all, left).length).toBe(count);
});

test.each([
  ['is cleared with it', 'if (rst) {b0, b1} <= 0; else if (en) {b1, b0} <= {b0, b};', true],
  ['is not cleared', 'if (en) {b1, b0} <= {b0, b};', false],
  ['goes on during a stall', 'if (rst) {b0, b1} <= 0; else {b1, b0} <= {b0, b};', false],
])(
  'a factor that is not cleared two stages early is harmless only with a like other, and that one %s',
  async (_, other, isProved) => {
    const { netlist } = await rtlCircuit(`module m(input clk, rst, en, a, b, output y);
    reg a0, a1, b0, b1;
    always @(posedge clk) begin if (rst) {a0, a1} <= 0; else if (en) {a1, a0} <= {a0, a}; ${other} end
    assign y = a1 & b1;
  endmodule`);
    const all = clockedFaults(netlist, STUCK, false);
    const left = all.copy();
    dropOverwritten(netlist, left);
    const dropped = droppedFrom(all, left);
    expect(dropped.filter((each) => isHarmful(netlist, each))).toEqual([]);
    expect(dropped.some(({ site }) => originOfCell(netlist, site).path[0].name.startsWith('a0'))).toBe(
      isProved,
    );
  },
);

test('an enable that never lets a register with no reset load is detected, since it cannot hold both values', async () => {
  const { netlist } = await rtlCircuit(
    'module m(input clk, en, input [1:0] a, output reg [1:0] q); always @(posedge clk) if (en) q <= a; endmodule',
  );
  const stuckLow = (lines) => {
    const packed = packVectors(
      lines.map((line) => Uint8Array.from([...line, 1])),
      4,
    );
    return undetectedByClocks(netlist, packed, { model: STUCK, testReset: false })
      .undetectedIn(-2)
      .some(({ label }) => label === 'stuck at 0');
  };
  expect(
    stuckLow([
      [1, 0, 1],
      [1, 0, 1],
      [1, 0, 1],
    ]),
  ).toBe(true);
  expect(
    stuckLow([
      [1, 0, 1],
      [1, 1, 1],
      [1, 0, 1],
    ]),
  ).toBe(false);
});

test.each([
  [
    'a synchronous reset behind two flip-flops',
    'reg [1:0] s; always @(posedge clk) begin s <= {s[0], r}; n <= s[1] ? 0 : n + 1; end',
    3,
  ],
  ['nothing', 'always @(posedge clk) n <= n + r;', undefined],
])('the opening of a counter with %s', async (_, body, clocks) => {
  const { netlist } = await rtlCircuit(`module m(input clk, r, output reg [2:0] n); ${body} endmodule`);
  expect(openingOf(netlist)?.length).toBe(clocks);
});
