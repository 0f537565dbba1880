/*
 * Normal operation must equal the source, on every input and in every clock from reset. Test gates are wires while the
 * test pins are 0, so only replaced cells need an argument: they must agree with the source in each row that can occur.
 * Simulation is a backstop against bugs in dftc, and no more.
 */

import { sharedInputsOf } from '../../analysis/elements/links.js';
import { rowsInNormalOperation } from '../../analysis/reachability.js';
import { actsAsWires, keepsStages, timingOf } from '../../analysis/timing.js';
import { type Edit, EditMismatch, type Replacement } from '../../ir/edits.js';
import { bodyOf } from '../../ir/elements/element.js';
import {
  FIRST_INPUT,
  inputCount,
  type Netlist,
  outputPorts,
  type Port,
  realPorts,
  typeOfCell,
} from '../../ir/netlist.js';
import {
  hasFeedback,
  hasPlainReset,
  isClocked,
  lacksReset,
  registersOf,
  resetNet,
} from '../../ir/register.js';
import { emptyVectors, lanesOf } from '../../ir/vectors.js';
import { oneClockView, type View, viewAfterReset, wireView } from '../../ir/views.js';
import { runArray } from '../../sim/elements/array-machine.js';
import { responsesTo, simulateBlock } from '../../sim/logic.js';
import { normalInputs, samplesOf } from '../../sim/normal-inputs.js';
import { Machine } from '../../sim/sequential/machine.js';
import { range } from '../../support/collections.js';
import { drawBelow, seededRandom } from '../../support/numbers.js';

/** After a reset, the first clocks are compared afresh for so many blocks of inputs: fewer where clocks times nets pass `work`. */
const RESETS_TRIED = { most: 8, work: 50_000_000 };
const CLOCKS_AFTER_A_RESET = 4;
/** The most clocks of a run with feedback. */
const LONG_RUN = 1024;
/** Those of a run through an array of elements. */
const ARRAY_CLOCKS = 512;

/** Combinational circuits that between them apply every row that the source's cells receive in any clock. */
function* viewsOfNormalOperation(source: Netlist): Generator<View, void, void> {
  if (actsAsWires(source)) return yield wireView(source);
  if (!keepsStages(source, true) || !hasPlainReset(source)) return yield oneClockView(source);
  yield wireView(source);
  // In each clock after a reset, a cell sees the zeros of one stage of registers, and whatever has entered since.
  const { stage } = timingOf(source);
  for (const cleared of new Set(registersOf(source).q.map((net) => stage[net])))
    yield viewAfterReset(source, (cell) => stage[source.outputStart[cell]] === cleared);
}

function requireSameRows(
  netlist: Netlist,
  { at, type, testPins }: Replacement,
  cellIn: (sourceCell: number) => number,
): void {
  const { setOf, sets } = rowsInNormalOperation(netlist);
  const checked = netlist.types.map(() => new Set<number>());
  for (const sourceCell of at) {
    const cell = cellIn(sourceCell);
    if (checked[netlist.typeOf[cell]].has(setOf[cell])) continue;
    checked[netlist.typeOf[cell]].add(setOf[cell]);
    const { name, table } = typeOfCell(netlist, cell);
    if (sets[setOf[cell]].some((occurs, row) => occurs && table[row] !== type.table[row << testPins.length]))
      throw new EditMismatch(`it changes '${name}' in a row that may occur in normal operation`);
  }
}

/** Throws an EditMismatch unless each replaced cell is shown to act as written in normal operation. */
export function requireSameFunction(source: Netlist, edits: readonly Edit[]): void {
  for (const edit of edits) if (edit.kind === 'within') requireSameFunction(bodyOf(source)!, edit.edits);
  const replacements = edits.filter((edit) => edit.kind === 'replace');
  if (replacements.length === 0) return;
  if (!isClocked(source))
    return replacements.forEach((edit) => requireSameRows(source, edit, (cell) => cell));
  for (const { netlist, cells } of viewsOfNormalOperation(source)) {
    const cellIn = new Map(cells.map((original, cell) => [original, cell]));
    for (const edit of replacements) requireSameRows(netlist, edit, (cell) => cellIn.get(cell)!);
  }
}

/** Enough for an error to reach an output: to pass a pipeline, or to go round a loop many times. */
function clocksToShow(netlist: Netlist): number {
  if (!hasFeedback(netlist)) return isClocked(netlist) ? timingOf(netlist).latency : 0;
  return Math.min(LONG_RUN, Math.ceil(RESETS_TRIED.work / RESETS_TRIED.most / netlist.netCount));
}

/** Gives the values under one block of inputs after another. With registers, each block is a clock, from reset or from `state`. */
function normalOperation(netlist: Netlist, state?: Int32Array): (inputs: Int32Array) => Int32Array {
  if (!isClocked(netlist)) {
    const values = new Int32Array(netlist.netCount);
    return (inputs) => simulateBlock(netlist, inputs, values);
  }
  const machine = new Machine(netlist);
  let isFirst = true;
  return (inputs) => {
    if (!isFirst) machine.clock();
    else if (state) machine.state.set(state);
    isFirst = false;
    return machine.settle(inputs.with(resetNet(netlist) - FIRST_INPUT, -1));
  };
}

/** On one run of random lines from power-up. A control keeps its value for a while, so that sums grow and words travel. */
function arraysAgree(source: Netlist, design: Netlist): boolean {
  const [random, width, reset] = [seededRandom(19), inputCount(source), resetNet(source) - FIRST_INPUT];
  const controls = new Set(
    sharedInputsOf(source).flatMap(({ isControl, source: net }) => (isControl ? net - FIRST_INPUT : [])),
  );
  const lines = emptyVectors(ARRAY_CLOCKS, inputCount(design));
  for (const block of lines.blocks) {
    for (let bit = 0; bit < width; bit++)
      block[bit] = controls.has(bit) ? [0, -1, random()][drawBelow(random, 3)] : random();
    block[reset] = block === lines.blocks[0] && !lacksReset(source) ? ~1 : -1;
  }
  const [wanted, got] = [runArray(source, { ...lines, width }), runArray(design, lines)];
  return wanted.known.blocks.every((block, at) =>
    block.every(
      (lanes, bit) =>
        !(
          lanes &
          (~got.known.blocks[at][bit] | (got.responses.blocks[at][bit] ^ wanted.responses.blocks[at][bit]))
        ),
    ),
  );
}

/** Whether `design`, whose ports begin with those of `source`, gives the same results with its further inputs at 0. */
export function agreesInNormalOperation(source: Netlist, design: Netlist): boolean {
  if (bodyOf(source)) return arraysAgree(source, design);
  const { vectors, responses } = samplesOf(source);
  if (!isClocked(source)) {
    const got = responsesTo(design, vectors).blocks;
    return responses().blocks.every((block, at) =>
      block.every((lanes, bit) => ((lanes ^ got[at][bit]) & lanesOf(vectors, at)) === 0),
    );
  }
  const designOutputs = outputPorts(design);
  const agreesOn = (blocks: readonly number[], state?: Int32Array): boolean => {
    const [runSource, runDesign] = [source, design].map((each) => normalOperation(each, state));
    return blocks.every((block) => {
      const [expected, got] = [runSource(vectors.blocks[block]), runDesign(vectors.blocks[block])];
      const lanes = lanesOf(vectors, block);
      return outputPorts(source).every(({ nets }, port) =>
        nets.every((net, bit) => ((expected[net] ^ got[designOutputs[port].nets[bit]]) & lanes) === 0),
      );
    });
  };
  const { length } = vectors.blocks;

  const random = seededRandom(19);
  const [clocks, { q }] = [clocksToShow(source) + CLOCKS_AFTER_A_RESET, registersOf(source)];
  const runs = Math.min(RESETS_TRIED.most, Math.ceil(RESETS_TRIED.work / (clocks * design.netCount)));
  // No run from reset reaches the high bits of a counter. Edits hold in any state of a loop, so some runs start from
  // states that are full of ones, of zeros, or of neither.
  const sharesState = hasFeedback(source) && registersOf(design).q.length === q.length;
  const stateFor = (run: number): Int32Array | undefined =>
    sharesState && run > 0
      ? q.map(() => range(run).reduce((word) => word & random(), -1) ^ 0xffff)
      : undefined;
  return (
    agreesOn(range(length + clocks).map((clock) => clock % length)) &&
    range(runs).every((run) =>
      agreesOn(
        range(clocks).map(() => drawBelow(random, length)),
        stateFor(run),
      ),
    )
  );
}

/** Whether two netlists whose ports have the same names answer alike, with their test pins in use too. */
export function agreesOnSamples(design: Netlist, other: Netlist, nameOf: (port: Port) => string): boolean {
  const free = { ...design, ports: design.ports.map((port) => ({ ...port, test: false })) };
  const { vectors } = normalInputs(free);
  const pairs = realPorts(design).map((port) => [
    port,
    other.ports.find(({ name }) => name === nameOf(port))!,
  ]);
  const [runDesign, runOther] = [design, other].map((each) => normalOperation(each));
  return range(vectors.blocks.length + clocksToShow(design)).every((clock) => {
    const [block, moved] = [vectors.blocks[clock % vectors.blocks.length], new Int32Array(inputCount(other))];
    for (const [own, twin] of pairs.filter(([{ direction }]) => direction === 'input'))
      own.nets.forEach((net, bit) => (moved[twin.nets[bit] - FIRST_INPUT] = block[net - FIRST_INPUT]));
    const [expected, got] = [runDesign(block), runOther(moved)];
    return pairs.every(
      ([own, twin]) =>
        own.direction === 'input' || own.nets.every((net, bit) => expected[net] === got[twin.nets[bit]]),
    );
  });
}
