import { expect } from 'vitest';
import { loadFamily } from '../../src/commands/input.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { loadYosys } from '../../src/frontends/verilog/yosys.js';
import { NetlistBuilder } from '../../src/ir/builder.js';
import { cellType } from '../../src/ir/cell-type.js';
import { copyCells } from '../../src/ir/elements/copy.js';
import { bodyOf, elementsOf, plainPort } from '../../src/ir/elements/element.js';
import { flatten } from '../../src/ir/elements/flatten.js';
import { loadSolver } from '../../src/sat/solver.js';
import { responsesOf } from '../../src/sim/sequential/machine.js';
import { knownResponses } from '../../src/sim/sequential/power-up.js';
import { coverageOf } from '../../src/verify/elements/coverage.js';
import { windowsIn } from '../../src/verify/phases.js';
import { undetectedByClocks } from '../../src/verify/simulate/clocked.js';
import {
  cellName,
  FIRST_INPUT,
  inputCount,
  looseOrigin,
  originOfCell,
  typeOfCell,
} from '../../src/ir/netlist.js';
import { REGISTER } from '../../src/ir/register.js';
import { HOLD_MUX, TEST_INVERTER } from '../../src/ir/test-cells.js';
import { mapPorts, netMap } from '../../src/ir/views.js';
import { memoized } from '../../src/support/collections.js';
import { bitAt } from '../../src/ir/vectors.js';

const INVERTING_MUX = cellType({
  ...HOLD_MUX,
  gates: [...HOLD_MUX.gates, { kind: 'not', operands: [3] }],
  results: [4],
});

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

/** The same function from other cells, as a library might give it: each multiplexer inverts, and an inverter follows. */
export function remade(netlist) {
  const [builder, netOf] = [new NetlistBuilder(), netMap(netlist)];
  netOf.set(builder.addInputs(inputCount(netlist)), FIRST_INPUT);
  const rewires = [];
  for (let [cell, count] = [0, 0]; cell < netlist.cellCount; cell++) {
    const type = typeOfCell(netlist, cell);
    const isMux = type.table.join() === HOLD_MUX.table.join();
    const from = isMux ? { ...netlist, types: netlist.types.map(() => INVERTING_MUX) } : netlist;
    rewires.push(copyCells(builder, from, [cell], netOf, count++));
    if (!isMux) continue;
    const [origin, net] = [
      looseOrigin(`inverter${count++}`, originOfCell(netlist, cell).span),
      netlist.outputStart[cell],
    ];
    netOf[net] = builder.addCell(TEST_INVERTER, origin, [], [netOf[net]]);
  }
  const made = builder.finish(netlist.name, mapPorts(netlist.ports, netOf));
  for (const rewire of rewires) rewire(made);
  return made;
}

/** Stands for a mapping of this design. `typeFor` gives the cell that takes the place of each one between the elements. */
export function implementationOf(design, typeFor = (type) => (type === REGISTER ? type : { ...type })) {
  const cellsFor = memoized((type) => {
    const builder = new NetlistBuilder();
    const pins = builder.addInputs(type.inputs.length);
    const result = builder.addCell(typeFor(type), looseOrigin('gate', design.origins[0].span), [], pins);
    return remade(
      builder.finish(type.name, [
        plainPort('in', 'input', pins),
        plainPort('out', 'output', Int32Array.of(result)),
      ]),
    );
  });
  return { kind: 'implement', body: remade(bodyOf(design)), cellsFor, reason: '' };
}
