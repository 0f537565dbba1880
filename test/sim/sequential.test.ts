import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceFile } from '../../src/diagnostics/source.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { compile, textOf } from '../../src/index.js';
import { inputCount } from '../../src/ir/netlist.js';
import { registersOf } from '../../src/ir/register.js';
import { buildVectors, packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { stirringIfHeld } from '../../src/sim/sequential/held-fault-simulator.js';
import { Machine, responsesOf } from '../../src/sim/sequential/machine.js';
import { knownResponses } from '../../src/sim/sequential/power-up.js';
import { SequenceSimulator } from '../../src/sim/sequential/sequence-simulator.js';
import { assessClocked } from '../../src/verify/simulate/assessment.js';
import { canDiffer, cleared, randomClocked, replay } from '../support/reference.js';
import { circuitOf } from '../support/helpers.js';

const anyArray = fc.boolean().chain(randomClocked);
const anyModel = fc.constantFrom('cell', 'stuck-at', 'functional');
/** Mostly with rst_n high. */
const anyLines = fc
  .array(fc.nat(31), { minLength: 1, maxLength: 40 })
  .map((values) => values.map((value) => [value & 1, (value >> 1) & 1, Number(value > 3)]));
const listed = (faults) =>
  [...faults.undetected()].flatMap(([site, all]) => all.map((fault) => [site, fault]));

test('the fault simulator agrees with a plain one, also when the clocks come in pieces', () => {
  fc.assert(
    fc.property(anyArray, anyModel, anyLines, fc.nat(40), (source, model, rest, cut) => {
      const { netlist } = circuitOf(source);
      const lines = [[0, 0, 0], ...rest];
      const good = replay(netlist, cleared(netlist), lines);
      expect(unpackVectors(responsesOf(netlist, packVectors(lines, 3))).map((each) => [...each])).toEqual(
        good,
      );
      const faults = clockedFaults(netlist, FAULT_MODELS[model], true);
      const missed = listed(faults).filter(([site, fault]) =>
        [0, 1].some(
          (high) => String(replay(netlist, cleared(netlist).fill(high), lines, site, fault)) === String(good),
        ),
      );
      const simulator = new SequenceSimulator(netlist, faults);
      simulator.apply(packVectors(lines.slice(0, cut), 3));
      simulator.finish(
        packVectors(lines.slice(cut), 3),
        buildVectors(lines.slice(cut).length, 2, () => 1),
      );
      expect(listed(faults)).toEqual(missed);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('a response that is compared does not depend on how the registers power up', () => {
  fc.assert(
    fc.property(anyArray, anyLines, fc.nat(), (source, lines, state) => {
      const { netlist } = circuitOf(source);
      const known = unpackVectors(knownResponses(netlist, packVectors(lines, 3)));
      const [x, y] = [0, state].map((bits) =>
        replay(
          netlist,
          cleared(netlist).map((_, at) => (bits >> at) & 1),
          lines,
        ).map((outputs, line) => outputs.filter((_, bit) => known[line][bit])),
      );
      expect(x).toEqual(y);
    }),
    { seed: 2, numRuns: 150 },
  );
});

test('no fault that can change a result is called harmless', async () => {
  await loadSolver();
  let harmless = 0;
  fc.assert(
    fc.property(anyArray, anyModel, (source, model) => {
      const { netlist } = circuitOf(source);
      fc.pre(registersOf(netlist).cells.length <= 6);
      const faults = clockedFaults(netlist, FAULT_MODELS[model], false);
      const all = listed(faults);
      harmless += assessClocked(netlist, faults).faults.harmless;
      for (const [site, fault] of all.filter(([site, fault]) => !faults.undetectedIn(site).includes(fault)))
        expect(canDiffer(netlist, netlist, site, fault), fault.label).toBe(false);
    }),
    { seed: 3, numRuns: 25 },
  );
  expect(harmless).toBeGreaterThan(100);
});

test('a random array keeps its function, and its test detects as many faults as the report says', async () => {
  await fc.assert(
    fc.asyncProperty(anyArray, anyModel, async (source, faultModel) => {
      const { report, files } = await compile({ source, faultModel });
      const text = (ending) => textOf(files.find(({ name }) => name.endsWith(ending)));
      const { netlist } = readBuiltDesign(sourceFile('', text('.netlist.json')));
      const rows = text('.vec')
        .trim()
        .split('\n')
        .slice(2)
        .map((line) =>
          line.split(' : ').map((side) => side.split(' ').flatMap((port) => [...port].reverse())),
        );
      const lines = rows.map(([given]) => given.map(Number));
      expect([lines.length, lines[0].length]).toEqual([report.clocks, inputCount(netlist)]);
      const shows = (high, site?, fault?) =>
        replay(netlist, cleared(netlist).fill(high), lines, site, fault).some((outputs, line) =>
          outputs.some((bit, at) => rows[line][1][at] === String(bit ^ 1)),
        );
      expect(shows(0) || shows(1)).toBe(false);
      const all = listed(clockedFaults(netlist, FAULT_MODELS[faultModel], false));
      expect(all.filter(([site, fault]) => shows(0, site, fault) && shows(1, site, fault))).toHaveLength(
        report.faults.detected,
      );
      expect(report.faults.escaped).toBe(0);
      if (report.clocked.flipFlops <= 10) expect(canDiffer(circuitOf(source).netlist, netlist)).toBe(false);
    }),
    { seed: 4, numRuns: Number(process.env.RUNS ?? 25) },
  );
});

test('errors that are kept over held lines show in the same clocks as those that are found afresh', () => {
  const held = fc.array(fc.tuple(fc.nat(31), fc.constantFrom(1, 1, 2, 9, 30)), {
    minLength: 8,
    maxLength: 14,
  });
  let kept = 0;
  fc.assert(
    fc.property(anyArray, fc.constantFrom('cell', 'stuck-at', 'transition'), held, (source, model, runs) => {
      const { netlist } = circuitOf(source);
      const lines = packVectors(
        runs.flatMap(([value, clocks]) =>
          new Array(clocks).fill([value & 1, (value >> 1) & 1, Number(value > 5)]),
        ),
        3,
      );
      kept += Number(stirringIfHeld(netlist, new Machine(netlist).run(lines), []) !== undefined);
      const [plain, quick] = ['apply', 'finish'].map((method) => {
        const faults = clockedFaults(netlist, FAULT_MODELS[model], model !== 'transition');
        const gains = new SequenceSimulator(netlist, faults)[method](lines, knownResponses(netlist, lines));
        return [gains, listed(faults)];
      });
      expect(quick).toEqual(plain);
    }),
    { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 100) },
  );
  expect(kept).toBeGreaterThan(20);
});
