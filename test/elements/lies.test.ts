import { expect, test } from 'vitest';
import { modeOf, wordsOf } from '../../src/analysis/elements/transfers.js';
import { unlaunchedBySample } from '../../src/atpg/sifting.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { bodyOf } from '../../src/ir/elements/element.js';
import { driversOf, inputCount, inputPorts, pinsOf } from '../../src/ir/netlist.js';
import { COMPACTOR_XOR, TEST_AND } from '../../src/ir/test-cells.js';
import { buildVectors } from '../../src/ir/vectors.js';
import { foldStrategy } from '../../src/strategies/fold/strategy.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { certify } from '../../src/verify/certify.js';
import { assessArray } from '../../src/verify/elements/assessment.js';
import { faultsOfClass } from '../../src/verify/elements/class-faults.js';
import { coverageOf } from '../../src/verify/elements/coverage.js';
import { checkedSequence } from '../../src/verify/elements/self-test.js';
import { countVectors } from '../../src/verify/phases.js';
import { undetectedByClocks } from '../../src/verify/simulate/clocked.js';
import { falselyDetected, foldedFamily, goalsIn, implementationOf, remade } from '../support/folded.js';

/** The weight moves down beside the sum, so the next element may undo what a wrong one adds. */
const COLUMN = `module element (input clk, rst_n, load, input [1:0] w_in, input [3:0] s_in, output reg [1:0] w, output reg [3:0] s);
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {w, s} <= 0;
    else begin if (load) w <= w_in; s <= s_in ^ {w, w}; end
endmodule
module column #(parameter N = 4) (input clk, rst_n, load, input [1:0] w, input [3:0] s, output [3:0] y);
  wire [1:0] ws[0:N];
  wire [3:0] ss[0:N];
  assign ws[0] = w, ss[0] = s, y = ss[N];
  genvar r;
  for (r = 0; r < N; r = r + 1) begin : row
    element pe (clk, rst_n, load, ws[r], ss[r], ws[r+1], ss[r+1]);
  end
endmodule`;

const goals = goalsIn('stuck-at');

/** A test with no hardware, whose windows claim to see every output of every element. */
function claiming(netlist, seed, count, windows) {
  const [random, ports] = [
    seededRandom(seed),
    inputPorts(netlist).flatMap((port) => Array.from(port.nets, () => port)),
  ];
  const vectors = buildVectors(count, ports.length, (line, bit) =>
    ports[bit].reset ? Number(line > 0) : random() & 1,
  );
  return {
    edited: applyEdits(netlist, []),
    vectors,
    test: { edits: [], phases: [{ kind: 'folded', lines: vectors, windows }] },
  };
}

const everywhere = (count, length) =>
  range(count - length).map((start) => ({ start: start + 1, length, watches: [0, 1] }));

test('windows that claim to see everything get credit only for what plain simulation detects', async () => {
  const family = await foldedFamily(COLUMN);
  for (const seed of range(24)) {
    const [{ netlist }, count] = [family.at([3 + (seed % 3)]), 6 + seed];
    expect(
      falselyDetected(claiming(netlist, seed + 1, count, everywhere(count, 1 + (seed % 4))), goals),
    ).toEqual([]);
  }
});

test('a window gets no credit for an error that is still on its way when the lines end', async () => {
  const { netlist } = (await foldedFamily(COLUMN)).requested;
  const windows = range(6).map((at) => ({ start: 3 * at + 1, length: 3, watches: [0, 1] }));
  const detected = (count, own) =>
    assessArray(netlist, claiming(netlist, 5, count, own).vectors, own, goals.model, false).faults.detected;
  expect(detected(19, windows.slice(-1))).toBeLessThan(detected(30, windows.slice(-1)));
  expect(detected(30, windows.slice(-1))).toBeLessThan(detected(30, windows));
});

test('an element that the stimulus has not reached gets no credit for what the first one got', async () => {
  const { netlist } = (await foldedFamily(COLUMN)).at([6]);
  const windows = [{ start: 1, length: 3, watches: [0, 1] }];
  const claim = claiming(netlist, 7, 24, windows);
  const { left } = coverageOf(netlist, claim.vectors, windows, goals.model);
  const counts = [...left.values()].flatMap((all) => all.map(({ faults }) => faults.undetectedCount));
  expect(counts[0]).toBeLessThan(counts.at(-2));
  expect(falselyDetected(claim, goals)).toEqual([]);
});

test.each([
  ['ends after the lines', { start: 8, length: 3, watches: [0] }],
  ['watches no output', { start: 1, length: 1, watches: [2] }],
  ['has delays for another array', { start: 1, length: 1, watches: [0], delays: Int32Array.of(0, 1) }],
])('a window that %s is refused', async (_, window) => {
  const { netlist } = (await foldedFamily(COLUMN)).requested;
  expect(() => countVectors(netlist, claiming(netlist, 1, 10, [window]).test)).toThrow('lies outside');
});

test('a gate that stands for the XOR of a parity passes errors on only if it is one', async () => {
  const { netlist } = (await foldedFamily(COLUMN)).requested;
  const edits = [{ kind: 'gather', port: 0, cells: Int32Array.of(3), reason: '' }];
  const { vectors, test: own } = claiming(netlist, 3, 40, everywhere(40, 3));
  const detectedWith = (gate) => {
    const edited = applyEdits(netlist, [...edits, implementationOf(netlist, () => ({ ...gate }))]);
    expect(falselyDetected({ edited, vectors, test: own }, goals)).toEqual([]);
    return assessArray(edited.netlist, vectors, own.phases[0].windows, goals.model, false).faults.detected;
  };
  expect(detectedWith(TEST_AND)).toBeLessThan(detectedWith(COMPACTOR_XOR));
});

test('a mapped element must have the ports of the one that it stands for', async () => {
  const { netlist } = (await foldedFamily(COLUMN)).requested;
  const edit = implementationOf(netlist);
  const body = { ...edit.body, ports: edit.body.ports.toReversed() };
  expect(() => applyEdits(netlist, [{ ...edit, body }])).toThrow('other ports');
});

test('a register keeps its value through two inversions, and not through one', async () => {
  const body = remade(bodyOf((await foldedFamily(COLUMN)).requested.netlist));
  const { equals, copies } = modeOf(body, [
    { net: body.ports.find(({ name }) => name === 'load').nets[0], value: 0 },
  ]);
  const { holds, takes } = wordsOf(body).find(({ name, kind }) => name === 'w' && kind === 'register');
  const between = takes.map((net) => pinsOf(body, driversOf(body)[net])[0]);
  expect([takes.map((net) => equals[net]), between.map((net) => copies[net])]).toEqual([holds, holds]);
  expect(between.map((net) => equals[net])).toEqual([-1, -1]);
});

test('a delay fault that random clocks never launch is harmless only if no clocks do', async () => {
  const KEY = 0x5a3c96e1;
  const source = COLUMN.replace('[1:0] w_in', '[31:0] key, input [1:0] w_in')
    .replace('{w, w}', `{w, w} ^ (key == 32'd${KEY})`)
    .replace('load, input [1:0] w,', 'load, input [31:0] key, input [1:0] w,')
    .replace('load, ws[r]', 'load, key, ws[r]');
  const [body, delays] = [bodyOf((await foldedFamily(source)).requested.netlist), goalsIn('transition')];
  const { all, first } = faultsOfClass(body, delays.model);
  const [random, ports] = [
    seededRandom(9),
    inputPorts(body).flatMap((port) => Array.from(port.nets, (_, bit) => ({ ...port, bit }))),
  ];
  const lines = buildVectors(400, inputCount(body), (line, at) => {
    const { reset, name, bit } = ports[at];
    return reset ? Number(line > 0) : name === 'key' && line % 2 ? (KEY >>> bit) & 1 : random() & 1;
  });
  const missed = undetectedByClocks(body, lines, delays);
  const shown = (faults) =>
    faults.list().filter(({ site, fault }) => !missed.undetectedIn(site).includes(fault));
  expect(shown(unlaunchedBySample(first.of.netlist, all)).length).toBeGreaterThan(0);
  expect(shown(first.faults)).toEqual(shown(all));
});

test('a self-test that detects less than a test with escapes is refused', async () => {
  const family = await foldedFamily(COLUMN);
  const { at, ...recipe } = foldStrategy.propose(family, goals).next().value;
  const own = at(family.requested);
  const [{ windows }] = own.phases;
  const poor = { ...own, phases: [{ ...own.phases[0], windows: windows.slice(0, 2) }] };
  const certificate = certify(family, { ...recipe, at: () => poor, detects: 'most', reason: 'cut' }, goals);
  expect(certificate.faults.escaped).toBeGreaterThan(0);
  const { lines } = checkedSequence(certificate, family.source.span);
  const honest = { edited: certificate, vectors: lines, test: poor };
  expect(falselyDetected(honest, goals)).toEqual([]);
  const steps = own.sequence.steps.map((step) => ({ ...step, lines: own.sequence.steps[1].lines }));
  const idle = { ...poor, sequence: { ...own.sequence, steps: steps.with(0, own.sequence.steps[0]) } };
  expect(() => checkedSequence({ ...certificate, test: idle }, family.source.span)).toThrow();
});
