/*
 * Fault simulation of lines that are held for long. Where the inputs that they all share shut every loop off, the circuit is
 * a pipeline, and each line settles to what wires in place of its registers would give. That holds from any state, and with
 * any fault that opens no loop and spoils no constant. The far faster combinational simulator can then judge those faults.
 */

import { FREE, Held } from '../../analysis/held.js';
import type { CellFault } from '../../faults/models.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { pinBit } from '../../ir/cell-type.js';
import {
  driversOf,
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  originOfCell,
  pinsOf,
  placeOf,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import { isRegister, resetNet } from '../../ir/register.js';
import { bitAt, packVectors, unpackVectors, type Vectors } from '../../ir/vectors.js';
import { netMap } from '../../ir/views.js';
import { FaultList } from '../../sim/fault-list.js';
import { outputNets } from '../../sim/logic.js';
import { NEVER_RESETS } from '../../sim/sequential/faults.js';
import { range } from '../../support/collections.js';
import { postOrder } from '../../support/graph.js';

/** Shorter stretches are simulated as quickly clock by clock. */
const MIN_CLOCKS = 4;

/** The cells behind the outputs that no loop leads to, and the most registers on a way through them. */
function settledView(held: Held): { netlist: Netlist; cells: number[]; depth: number } {
  const { netlist: design, values } = held;
  const [builder, netOf, drivers] = [new NetlistBuilder(), netMap(design), driversOf(design)];
  for (const { nets } of inputPorts(design)) netOf.set(builder.addInputs(nets.length), nets[0]);
  const depths = new Map<number, number>();
  for (const cell of postOrder(held.driving(outputNets(design)), (own) =>
    held.driving(held.netsBefore(own)),
  )) {
    const before = held.driving(held.netsBefore(cell));
    if (!before.every((each) => depths.has(each))) continue;
    depths.set(
      cell,
      Math.max(0, ...before.map((each) => depths.get(each)!)) + Number(isRegister(design, cell)),
    );
    const { matters } = held.cell(cell);
    const pins = pinsOf(design, cell).map((net, pin) =>
      values[net] !== FREE ? values[net] : matters[pin] ? netOf[net] : ZERO,
    );
    const type = typeOfCell(design, cell);
    const first = builder.addCell(type, originOfCell(design, cell), placeOf(design, cell), pins);
    type.outputs.forEach((_, output) => (netOf[design.outputStart[cell] + output] = first + output));
  }
  const nets = outputNets(design).filter((net) => values[net] === FREE && depths.has(drivers[net]));
  const outputs = {
    name: '',
    direction: 'output',
    nets: nets.map((net) => netOf[net]),
    scalar: false,
    test: false,
  } as const;
  return {
    netlist: builder.finish(design.name, [...inputPorts(design), outputs]),
    cells: [...depths.keys()],
    depth: [...depths.values()].reduce((x, y) => Math.max(x, y), 0),
  };
}

/** Whether the faulty cell still ignores every pin that the good one does. */
function opensNothing(held: Held, cell: number, { effects }: CellFault): boolean {
  const [type, { pins, matters, rows }] = [typeOfCell(held.netlist, cell), held.cell(cell)];
  const flipsIn = (row: number): number => effects.find((effect) => effect.row === row)?.flips ?? 0;
  return pins.every(
    (value, pin) =>
      value !== FREE ||
      matters[pin] ||
      rows.every((row) => flipsIn(row) === flipsIn(row ^ pinBit(type, pin))),
  );
}

/** Drops the faults that show once a line has settled. `known` marks the responses that are compared. */
export function dropBySettling(design: Netlist, lines: Vectors, known: Vectors, faults: FaultList): void {
  const isRepeat = (line: number): boolean => {
    for (let bit = 0; bit < lines.width; bit++)
      if (bitAt(lines, line, bit) !== bitAt(lines, line - 1, bit)) return false;
    return true;
  };
  const runs = [1];
  for (let line = 1; line < lines.count; line++) runs.push(isRepeat(line) ? runs[line - 1] + 1 : 1);
  const least = Math.max(MIN_CLOCKS, runs.reduce((x, y) => Math.max(x, y)) / 2);
  const ends = range(lines.count).filter((line) => runs[line] >= least && runs[line + 1] !== runs[line] + 1);
  if (ends.length === 0) return;
  const levels = range(lines.width).flatMap((bit) => {
    const value = bitAt(lines, ends[0], bit);
    return ends.every((line) => bitAt(lines, line, bit) === value) ? { net: FIRST_INPUT + bit, value } : [];
  });
  if (!levels.some(({ net, value }) => net === resetNet(design) && value === 1)) return;

  const held = new Held(design, levels);
  const view = settledView(held);
  const keepsLevels = (line: number): boolean =>
    line >= 0 && levels.every(({ net, value }) => bitAt(lines, line, net - FIRST_INPUT) === value);
  const settled = ends.filter(
    (line) =>
      runs[line] > view.depth &&
      range(view.depth + held.clocks + 1).every((back) => keepsLevels(line - back)) &&
      range(known.width).every((bit) => bitAt(known, line, bit)),
  );
  const all = new FaultList(view.netlist, faults.model);
  const left = all.copy().apply(
    packVectors(
      unpackVectors(lines).filter((_, line) => settled.includes(line)),
      lines.width,
    ),
  );
  view.cells.forEach((original, cell) => {
    if (!isRegister(design, original) && held.cell(original).values.some((value) => value !== FREE)) return;
    const [listed, missed] = [all.undetectedIn(cell), left.undetectedIn(cell)];
    faults.drop(
      original,
      (fault) =>
        fault !== NEVER_RESETS &&
        listed.includes(fault) &&
        !missed.includes(fault) &&
        opensNothing(held, original, fault),
    );
  });
}
