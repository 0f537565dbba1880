/* Takes the sample through some stretches whose lines hold terms, and keeps what each element has in each clock. */

import { type Word, wordsOf } from '../../analysis/elements/transfers.js';
import { elementsOf } from '../../ir/elements/element.js';
import { cellsDriving, netsBehind } from '../../ir/liveness.js';
import { inputsOfMember, type Unit, unitsOf } from '../../ir/elements/units.js';
import { FIRST_INPUT, type Netlist, ONE, typeOfCell } from '../../ir/netlist.js';
import { isRegister, registersOf, resetNet } from '../../ir/register.js';
import { outputNets } from '../../sim/logic.js';
import { logicCells } from '../../sim/sequential/machine.js';
import { getOrAdd, memoized } from '../../support/collections.js';
import { spendOnCells } from '../../support/work.js';
import { type Stretch, timelineOf } from './program.js';
import type { Sample } from './sample.js';
import { type Terms, UNKNOWN } from './terms.js';

/** One clock of one class of element: the term of each net, and of each register after the edge, on its output's net. */
export interface Frame {
  readonly values: Int32Array;
  readonly next: Int32Array;
}

const earlyCells = memoized((netlist: Netlist) =>
  cellsDriving(netlist, netsBehind(netlist, outputNets(netlist), false)).filter(
    (cell) => !isRegister(netlist, cell),
  ),
);

export const registerWords = memoized((netlist: Netlist): Word[] =>
  wordsOf(netlist).filter(({ kind }) => kind === 'register'),
);

export class Evaluator {
  private readonly frames = memoized<Netlist, Map<string, Frame>>(() => new Map());
  /** What each cell had the last time. Most get the same again. */
  private readonly lastOf = memoized(({ pins, cellCount }: Netlist) => ({
    pins: Array.from(pins),
    outputs: new Array<readonly number[] | undefined>(cellCount).fill(undefined),
  }));

  constructor(readonly terms: Terms) {}

  /** `state` has the registers on their nets. */
  outputs(netlist: Netlist, inputs: ArrayLike<number>, state: Int32Array): Int32Array {
    const values = this.valuesOf(netlist, inputs, state, earlyCells(netlist));
    return outputNets(netlist).map((net) => values[net]);
  }

  frame(netlist: Netlist, inputs: Int32Array, state: Int32Array): Frame {
    const { q, unreset } = registersOf(netlist);
    return getOrAdd(this.frames(netlist), `${inputs.join()} ${q.map((net) => state[net]).join()}`, () => {
      const { terms } = this;
      for (const { kind, holds } of wordsOf(netlist))
        if (kind === 'inlet') terms.note(holds.map((net) => inputs[net - FIRST_INPUT]));
      const [values, next] = [
        this.valuesOf(netlist, inputs, state, logicCells(netlist)),
        new Int32Array(netlist.netCount),
      ];
      for (const { holds, takes } of registerWords(netlist))
        terms.stored(takes.map((net) => values[net])).forEach((term, bit) => (next[holds[bit]] = term));
      q.forEach((net, at) => (next[net] = unreset[at] || values[resetNet(netlist)] === ONE ? next[net] : 0));
      return { values, next };
    });
  }

  private valuesOf(
    netlist: Netlist,
    inputs: ArrayLike<number>,
    state: Int32Array,
    cells: ArrayLike<number> & Iterable<number>,
  ): Int32Array {
    const values = state.slice();
    values.set([0, ONE]);
    values.set(inputs, FIRST_INPUT);
    const { q, unreset } = registersOf(netlist);
    if (q.length > 0 && values[resetNet(netlist)] !== ONE)
      q.forEach((net, at) => (values[net] = unreset[at] ? values[net] : 0));
    const { pins, pinStart, outputStart } = netlist;
    const last = this.lastOf(netlist);
    for (const cell of cells) {
      let isSame = last.outputs[cell] !== undefined;
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
        isSame &&= last.pins[at] === values[pins[at]];
        last.pins[at] = values[pins[at]];
      }
      if (!isSame)
        last.outputs[cell] = this.terms.cell(
          typeOfCell(netlist, cell),
          last.pins.slice(pinStart[cell], pinStart[cell + 1]),
        );
      const outputs = last.outputs[cell]!;
      for (let at = 0; at < outputs.length; at++) values[outputStart[cell] + at] = outputs[at];
    }
    spendOnCells(cells.length);
    return values;
  }
}

/** What the registers of every element hold, by the name of each word. Any other is unknown. */
export type Context = ReadonlyMap<string, readonly number[]>;

export function stateOf(netlist: Netlist, context: Context): Int32Array {
  const state = new Int32Array(netlist.netCount).fill(UNKNOWN);
  for (const { name, holds } of registerWords(netlist)) {
    const word = context.get(name);
    if (word?.length === holds.length) holds.forEach((net, bit) => (state[net] = word[bit]));
  }
  return state;
}

export interface Trace {
  readonly starts: readonly number[];
  readonly units: ReadonlyMap<number, Unit>;
  /** For each clock, by cell of the design. */
  readonly frames: readonly ReadonlyMap<number, Frame>[];
}

export function traceOf(
  evaluator: Evaluator,
  sample: Sample,
  stretches: readonly Stretch[],
  context: Context,
): Trace {
  const { design, columns, grid } = sample;
  const { starts, valueAt } = timelineOf(stretches, grid);
  const last = elementsOf(design).at(-1)!;
  const members = unitsOf(design)
    .flatMap((unit) => unit.cells.map((cell, member) => ({ unit, cell, nets: inputsOfMember(unit, member) })))
    .filter(({ cell }) => cell <= last)
    .sort((x, y) => x.cell - y.cell)
    .map((each) => ({
      ...each,
      state: stateOf(each.unit.netlist, each.unit.isElement ? context : new Map()),
    }));
  const [values, frames] = [new Int32Array(design.netCount).fill(UNKNOWN), [] as Map<number, Frame>[]];
  values.set([0, ONE]);
  for (let line = 0; line < starts.at(-1)!; line++) {
    columns.forEach((column, bit) => (values[FIRST_INPUT + bit] = column ? valueAt(line, column) : 0));
    for (const { unit, cell, nets, state } of members)
      values.set(
        evaluator.outputs(
          unit.netlist,
          nets.map((net) => values[net]),
          state,
        ),
        design.outputStart[cell],
      );
    const own = new Map<number, Frame>();
    for (const member of members) {
      const frame = evaluator.frame(
        member.unit.netlist,
        member.nets.map((net) => values[net]),
        member.state,
      );
      member.state = frame.next;
      if (member.unit.isElement) own.set(member.cell, frame);
    }
    frames.push(own);
  }
  return { starts, frames, units: new Map(members.map(({ cell, unit }) => [cell, unit])) };
}
