import fc from 'fast-check';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { FIRST_INPUT, inputCount } from '../../src/ir/netlist.js';
import { isClocked, resetNet } from '../../src/ir/register.js';
import { joinVectors, packRuns, runsOf, sliceVectors } from '../../src/ir/runs.js';
import { packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { SCANNED } from '../../src/sim/budget.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { Machine, responsesOf } from '../../src/sim/sequential/machine.js';
import { knownResponses, PowerUp } from '../../src/sim/sequential/power-up.js';
import { scanOf } from '../../src/sim/sequential/scan-chain.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { dropByClocks, undetectedByClocks } from '../../src/verify/simulate/clocked.js';
import { dropByLoads } from '../../src/verify/simulate/loads.js';
import { circuitOf } from '../support/helpers.js';
import { cleared, randomClocked, replay, tick } from '../support/reference.js';

beforeAll(loadSolver);
const USUAL = { ...SCANNED };
afterEach(() => void Object.assign(SCANNED, USUAL));

const inserted = fc
  .tuple(randomClocked(true), fc.constantFrom(1, 2))
  .map(([source, chains]) => {
    const { netlist } = circuitOf(source);
    return applyEdits(netlist, [
      { kind: 'scan', reason: '', chains: Math.min(chains, cleared(netlist).length || 1) },
    ]).netlist;
  })
  .filter((netlist) => isClocked(netlist) && cleared(netlist).length <= 4);

/** As after mapping: of gates, with stages that invert, one inverter for all selects, and a buffer at the end. */
const ofGates = fc
  .array(fc.tuple(fc.nat(5), fc.nat(5), fc.nat(2), fc.boolean()), { minLength: 3, maxLength: 3 })
  .map(
    (stages) =>
      circuitOf(`
      cell nand2(x, y) -> (z) { z = ~(x & y); }
      cell and2(x, y) -> (z) { z = x & y; }
      cell inv(x) -> (z) { z = ~x; }
      cell f0(x, y) -> (z) { z = x ^ y; }
      cell f1(x, y) -> (z) { z = x | y; }
      cell f2(x, y) -> (z) { z = x & ~y; }
      array a {
        input d, e; test input t[2]; output y, z;
        wire q[3];
        run = inv(t[0]); end = inv(q[2]); z = end.z; y = l0.z;
        ${stages
          .map(([x, y, logic, inverts], at) => {
            const [one, other] = [x, y].map((each) => ['d', 'e', 't[1]', 'q[0]', 'q[1]', 'q[2]'][each]);
            return `l${at} = f${logic}(${one}, ${other}); n${at} = nand2(run.z, l${at}.z);
              s${at} = nand2(t[0], ${at ? `q[${at - 1}]` : 't[1]'});
              m${at} = ${inverts ? 'and2' : 'nand2'}(n${at}.z, s${at}.z); q[${at}] = reg(m${at}.z);`;
          })
          .join('\n')}
      }`).netlist,
  );

/** Loads of random lines with no reset before them. Some are a clock short or long, and some end in a reset. */
function randomLines(netlist, seed, loads = 8, span = 1) {
  const [
    random,
    {
      enables: [{ net: shift }],
      length,
    },
  ] = [seededRandom(seed), scanOf(netlist)];
  const line = (shifts, runs = 1) =>
    Uint8Array.from(range(inputCount(netlist)), () => (random() >>> 9) & 1)
      .with(shift - FIRST_INPUT, shifts)
      .with(resetNet(netlist) - FIRST_INPUT, runs);
  const pick = (...choices) => choices[(random() >>> 9) % choices.length];
  return range(loads).flatMap(() => [
    ...range(span).map(() => line(pick(0, 0, 1), pick(0, 1, 1, 1, 1, 1, 1, 1))),
    ...range(length + pick(-1, 1, 0, 0, 0, 0)).map(() => line(1)),
  ]);
}

const anyTest = fc
  .tuple(fc.oneof(inserted, ofGates), fc.constantFrom('cell', 'stuck-at'), fc.integer({ min: 1, max: 1e6 }))
  .map(([netlist, model, seed]) => ({ netlist, model: FAULT_MODELS[model], seed }));
const packed = (netlist, lines) => packVectors(lines, inputCount(netlist));
const everyState = (netlist) =>
  range(2 ** cleared(netlist).length).map((bits) => cleared(netlist).map((_, at) => (bits >> at) & 1));

test.each([1, 2])(
  'a fault that loads with %i clocks between them are said to detect shows clock by clock, from every state',
  (span) => {
    const credited = { logic: 0, chain: 0 };
    fc.assert(
      fc.property(anyTest, fc.integer({ min: 2, max: 6 }), ({ netlist, model, seed }, loads) => {
        const [lines, chain] = [randomLines(netlist, seed, span * loads, span), scanOf(netlist)];
        const all = clockedFaults(netlist, span === 1 ? model : FAULT_MODELS.transition, span === 1);
        const left = all.copy();
        const compared = knownResponses(netlist, packed(netlist, lines));
        dropByLoads(netlist, chain, packed(netlist, lines), left, { compared });
        const known = unpackVectors(compared);
        const seen = (...start) =>
          String(
            replay(netlist, start[0], lines, start[1], start[2]).map((own, line) =>
              own.filter((_, bit) => known[line][bit]),
            ),
          );
        const good = seen(cleared(netlist));
        const dropped = all.list().filter(({ site, fault }) => !left.undetectedIn(site).includes(fault));
        expect(
          dropped.filter(({ site, fault }) =>
            everyState(netlist).some((state) => seen(state, site, fault) === good),
          ),
        ).toEqual([]);
        for (const { site } of dropped) credited[chain.cells.has(site) ? 'chain' : 'logic']++;
      }),
      { seed: 1, numRuns: 50 },
    );
    expect(Math.min(credited.logic, credited.chain)).toBeGreaterThan(200);
  },
);

test('a test that is not short loses none of the faults that plain simulation finds', () => {
  SCANNED.short = 100;
  fc.assert(
    fc.property(anyTest, ({ netlist, model, seed }) => {
      const lines = packed(netlist, randomLines(netlist, seed));
      const plain = clockedFaults(netlist, model, true);
      dropByClocks(netlist, lines, plain);
      expect(undetectedByClocks(netlist, lines, { model, testReset: true }).list()).toEqual(plain.list());
    }),
    { seed: 2, numRuns: 25 },
  );
});

test('the stretches of a very long test credit no fault that plain simulation misses', () => {
  Object.assign(SCANNED, { short: 100, exact: 0 });
  fc.assert(
    fc.property(anyTest, ({ netlist, model, seed }) => {
      const lines = packed(netlist, randomLines(netlist, seed));
      const plain = clockedFaults(netlist, model, true);
      dropByClocks(netlist, lines, plain);
      const left = undetectedByClocks(netlist, lines, { model, testReset: true });
      expect(plain.list().filter(({ site, fault }) => !left.undetectedIn(site).includes(fault))).toEqual([]);
    }),
    { seed: 3, numRuns: 25 },
  );
});

test('the values of all nets, with shifts taken a word at a time, are those of the reference', () => {
  fc.assert(
    fc.property(anyTest, ({ netlist, seed }) => {
      const lines = randomLines(netlist, seed, 20);
      let state = cleared(netlist);
      const clocks = lines.map((line) => {
        const clock = tick(netlist, state, line);
        state = clock.next;
        return clock;
      });
      const texts = (vectors) => unpackVectors(vectors).map((each) => each.join());
      expect(texts(new Machine(netlist).run(packed(netlist, lines)))).toEqual(
        clocks.map(({ values }) => values.join()),
      );
      expect(texts(responsesOf(netlist, packed(netlist, lines)))).toEqual(
        clocks.map(({ outputs }) => outputs.join()),
      );
    }),
    { seed: 4, numRuns: 25 },
  );
});

test('a long chain becomes known in whole blocks just as it does clock by clock', () => {
  const source = circuitOf(`
    cell step(x, y, c) -> (z) { z = c ? x ^ y : x; }
    array a(N = 75) {
      input c; output y[N]; wire q[N];
      for k in 0..N { s[k] = step(q[k], q[(k * 7 + 3) % N], c); q[k] = reg(s[k].z); y[k] = s[k].z; }
    }`).netlist;
  const { netlist } = applyEdits(source, [{ kind: 'scan', reason: '' }]);
  const [{ net: shift }] = scanOf(netlist).enables;
  const lines = randomLines(netlist, 5, 2).map((line) =>
    line.with(shift - FIRST_INPUT, 1).with(resetNet(netlist) - FIRST_INPUT, 1),
  );
  const trace = new Machine(netlist).run(packed(netlist, lines));
  const blocks = new PowerUp(netlist).follow(trace);
  const single = new PowerUp(netlist);
  expect(blocks).toHaveLength(3);
  expect(unpackVectors({ ...trace, count: 75, blocks }).map(String)).toEqual(
    range(75).map((line) => String(single.follow(sliceVectors(trace, line, line + 1))[0])),
  );
});

test('lines stay the same when they are cut and joined, or go into runs and back', () => {
  const anyRun = fc.tuple(fc.nat(3), fc.array(fc.nat(1), { minLength: 1, maxLength: 70, size: 'max' }));
  fc.assert(
    fc.property(fc.array(anyRun, { minLength: 1 }), fc.nat(), (runs, at) => {
      const lines = runs.flatMap(([held, bits]) =>
        bits.map((bit) => Uint8Array.of(held & 1, bit, held >> 1)),
      );
      const [vectors, cut] = [packVectors(lines, 3), at % (lines.length + 1)];
      expect(sliceVectors(vectors, cut)).toEqual(packVectors(lines.slice(cut), 3));
      expect(joinVectors([sliceVectors(vectors, 0, cut), sliceVectors(vectors, cut)])).toEqual(vectors);
      expect(packRuns(runsOf(vectors, [1]), 3, [1])).toEqual(vectors);
      expect(runsOf(vectors, [1]).length).toBeLessThanOrEqual(runs.length);
    }),
    { seed: 5, numRuns: 50 },
  );
});
