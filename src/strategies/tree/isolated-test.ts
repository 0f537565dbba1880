import { NetlistBuilder } from '../../ir/builder.js';
import {
  FIRST_INPUT,
  inputCount,
  inputPorts,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  type Port,
  siteOfCell,
  typeOfCell,
} from '../../ir/netlist.js';
import { emptyVectors, packVectors, unpackVectors, type Vectors } from '../../ir/vectors.js';
import { type Assessment, assessSimulated, dropUntestable } from '../../verify/assessment.js';
import { FaultList } from '../../sim/fault-list.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import { generateVectors, topUp } from '../../atpg/top-up.js';
import type { Fitted } from './edits.js';

/** The final adder as a circuit of its own, in which each net from outside is the input `operandOf` it. */
function adderAlone(
  { netlist, adderCells, operands }: Fitted,
  ports: readonly Port[],
  operandOf: (net: number) => number,
): Netlist {
  const builder = new NetlistBuilder();
  const netOf = new Int32Array(netlist.netCount);
  netOf[ONE] = ONE;
  for (const port of ports) builder.addInputs(port.nets.length);
  for (const net of operands.keys()) netOf[net] = operandOf(net);
  for (const cell of adderCells) {
    const type = typeOfCell(netlist, cell);
    const first = builder.addCell(
      type,
      siteOfCell(netlist, cell),
      [],
      pinsOf(netlist, cell).map((net) => netOf[net]),
    );
    type.outputs.forEach((_, output) => (netOf[netlist.outputStart[cell] + output] = first + output));
  }
  const outputs = outputPorts(netlist).map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net]) }));
  return builder.finish(netlist.name, [...ports, ...outputs]);
}

/** By cell, the undetected faults that no operands at all would show. The adder alone makes this proof cheap. */
function untestableInAdder(fitted: Fitted, coverage: FaultList): Map<number, CellFault[]> {
  const { adderCells, operands } = fitted;
  const inputOf = new Map([...operands.keys()].map((net, at) => [net, FIRST_INPUT + at]));
  const port: Port = {
    name: 'operands',
    direction: 'input',
    nets: Int32Array.from(inputOf.values()),
    scalar: false,
    test: false,
  };
  const alone = new FaultList(
    adderAlone(fitted, [port], (net) => inputOf.get(net)!),
    coverage.model,
  );
  for (const [unit] of alone.undetected())
    alone.drop(unit, (fault) => unit < 0 || !coverage.undetectedIn(adderCells[unit]).includes(fault));
  dropUntestable(alone, false);
  return new Map(
    adderCells.map((cell, unit) => [
      cell,
      coverage.undetectedIn(cell).filter((fault) => !alone.undetectedIn(unit).includes(fault)),
    ]),
  );
}

/** The tree's vectors, then those of the isolated final adder, then a few for what both leave. */
export function testWithIsolation(
  fitted: Fitted,
  model: FaultModel,
  onStep: () => void,
): Assessment & { vectors: Vectors } {
  const { netlist, operands } = fitted;
  const width = inputCount(netlist);
  const adder = adderAlone(fitted, inputPorts(netlist), (net) => operands.get(net)!);
  const forAdder = unpackVectors(topUp(adder, model, emptyVectors(0, width), onStep));
  const parts = [...unpackVectors(fitted.vectors), ...forAdder.map((vector) => vector.fill(1, width - 1))];
  const open = new FaultList(netlist, model).apply(packVectors(parts, width));
  const untestable = untestableInAdder(fitted, open);
  const excused = (coverage: FaultList): FaultList => {
    for (const [cell, faults] of untestable) coverage.drop(cell, (fault) => faults.includes(fault));
    return coverage;
  };
  const vectors = packVectors([...parts, ...generateVectors(excused(open), onStep)], width);
  const coverage = new FaultList(netlist, model).apply(vectors);
  const detected = coverage.total - coverage.undetectedCount;
  const { faults, escapes } = assessSimulated(excused(coverage));
  return {
    vectors,
    escapes,
    faults: { ...faults, detected, harmless: faults.total - detected - faults.escaped },
  };
}
