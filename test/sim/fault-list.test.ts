import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { reachableRows } from '../../src/analysis/reachability.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { liveNets, markedOutputs } from '../../src/ir/liveness.js';
import { buildVectors, packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { verified } from '../../src/ir/invariants.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { range } from '../../src/support/collections.js';
import { assess, bruteForce, RANDOM_INPUTS as INPUTS, randomNetlist } from '../support/faulty.js';
import { circuitOf, example } from '../support/helpers.js';

function undetectedByBruteForce(netlist, model, vectors) {
  const live = liveNets(netlist, model.onGates);
  const all = new FaultList(netlist, model);
  const sites = [...range(netlist.cellCount), ...range(INPUTS).map((bit) => -2 - bit)];
  return sites.flatMap((site) =>
    (site < 0
      ? all.undetectedIn(site)
      : model.faults(netlist.types[netlist.typeOf[site]], markedOutputs(netlist, site, live))
    )
      .filter(({ effects }) =>
        vectors.every(
          (each) => bruteForce(netlist, each, site, effects).response === bruteForce(netlist, each).response,
        ),
      )
      .map(({ label }) => `${site} ${label}`),
  );
}

const everyVector = unpackVectors(buildVectors(1 << INPUTS, INPUTS, (vector, bit) => (vector >> bit) & 1));
const someVectors = fc.array(fc.constantFrom(...everyVector), { minLength: 1, maxLength: 40, size: 'max' });
const check = (property, numRuns) => fc.assert(property, { seed: 1, numRuns });

beforeAll(loadSolver);

test.each(['cell', 'stuck-at'])('the %s fault simulator agrees with brute force', (name) => {
  const property = fc.property(fc.integer(), someVectors, (seed, vectors) => {
    const netlist = randomNetlist(seed);
    const coverage = new FaultList(netlist, FAULT_MODELS[name]).apply(packVectors(vectors, INPUTS));
    const undetected = [...coverage.undetected()].flatMap(([site, faults]) =>
      faults.map(({ label }) => `${site} ${label}`),
    );
    expect(undetected).toEqual(undetectedByBruteForce(netlist, FAULT_MODELS[name], vectors));
  });
  check(property, 150);
});

test.each(['cell', 'stuck-at'])('exactly the %s faults that no input shows are harmless', (name) => {
  const property = fc.property(fc.integer(), (seed) => {
    const netlist = randomNetlist(seed);
    const { faults } = assess(netlist, FAULT_MODELS[name], packVectors(everyVector.slice(5, 7), INPUTS));
    expect(faults.harmless).toBe(undetectedByBruteForce(netlist, FAULT_MODELS[name], everyVector).length);
  });
  check(property, 60);
});

test('no row that occurs is called unreachable', () => {
  const property = fc.property(fc.integer(), (seed) => {
    const netlist = randomNetlist(seed);
    const { setOf, sets } = reachableRows(netlist, true);
    const occurring = everyVector.flatMap((vector) => [...bruteForce(netlist, vector).rows.entries()]);
    expect(occurring.filter(([cell, row]) => !sets[setOf[cell]][row])).toEqual([]);
  });
  check(property, 500);
});

test('the verifier names the pass that broke a netlist', () => {
  const { netlist } = circuitOf(example('multiplier'));
  const broken = { ...netlist, pins: netlist.pins.with(0, netlist.netCount - 1) };
  expect(() => verified('shuffle', broken)).toThrow(
    "after the pass 'shuffle', m[0][0] reads a net before it is driven",
  );
});
