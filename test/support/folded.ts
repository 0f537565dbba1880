import { expect } from 'vitest';
import { loadFamily } from '../../src/commands/input.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { loadYosys } from '../../src/frontends/verilog/yosys.js';
import { elementsOf } from '../../src/ir/elements/element.js';
import { flatten } from '../../src/ir/elements/flatten.js';
import { loadSolver } from '../../src/sat/solver.js';
import { responsesOf } from '../../src/sim/sequential/machine.js';
import { knownResponses } from '../../src/sim/sequential/power-up.js';
import { coverageOf } from '../../src/verify/elements/coverage.js';
import { windowsIn } from '../../src/verify/phases.js';
import { undetectedByClocks } from '../../src/verify/simulate/clocked.js';
import { cellName } from '../../src/ir/netlist.js';
import { bitAt } from '../../src/ir/vectors.js';

export async function foldedFamily(source, options = {}) {
  await Promise.all([loadSolver(), loadYosys()]);
  return loadFamily({ source, path: 'array.v', ...options }, { folding: 'always' });
}

export const goalsIn = (faultModel) => ({
  model: FAULT_MODELS[faultModel],
  testReset: false,
  addHardware: true,
  optimize: 'vectors',
  onProgress() {},
});

/** The faults of the elements that the fold calls detected, and that the simulation of every plain cell does not. */
export function falselyDetected({ edited: { netlist }, vectors, test }, goals) {
  const plain = flatten(netlist).netlist;
  const [known, got, wanted] = [
    knownResponses(netlist, vectors),
    responsesOf(netlist, vectors),
    responsesOf(plain, vectors),
  ];
  for (let line = 0; line < vectors.count; line++)
    for (let bit = 0; bit < known.width; bit++)
      if (bitAt(known, line, bit) && bitAt(got, line, bit) !== bitAt(wanted, line, bit))
        return [`response ${bit} of line ${line}`];
  const missed = new Set(
    undetectedByClocks(plain, vectors, goals)
      .list()
      .flatMap(({ site, fault }) => (site < 0 ? [] : `${cellName(plain, site)}: ${fault.label}`)),
  );
  const claimed = [...coverageOf(netlist, vectors, windowsIn(test.phases), goals.model).left].flatMap(
    ([{ cells }, left]) =>
      cells.flatMap((cell, member) => {
        const { of, faults } = left[member];
        return of.first.faults
          .list()
          .filter(({ site, fault }) => site >= 0 && !faults.undetectedIn(site).includes(fault))
          .map(({ site, fault }) => `${cellName(netlist, cell)}.${cellName(of.own, site)}: ${fault.label}`);
      }),
  );
  const names = new Set(Array.from({ length: plain.cellCount }, (_, cell) => cellName(plain, cell)));
  // The two lists name cells alike.
  expect(claimed.filter((each) => names.has(each.split(':')[0])).length).toBeGreaterThanOrEqual(
    Math.min(claimed.length, elementsOf(netlist).length),
  );
  return claimed.filter((each) => missed.has(each));
}
