/* The test of a chain whose cells may all be faulty, by Dias's theorem. */

import { type Netlist, pinsOf } from '../../ir/netlist.js';
import type { Block } from '../../verify/proofs/multi-cell/blocks.js';
import {
  failedChainCondition,
  type FlowTable,
  type Loop,
  loopsOfChain,
} from '../../verify/proofs/multi-cell/loop-tests.js';
import { refuse } from '../../verify/proofs/multi-cell/refusal.js';
import { maskOf, pinsOfLinks, valuesOn } from '../../verify/proofs/multi-cell/rows.js';
import { runsAlong, seenOutputs, sidePinsOf } from '../../verify/proofs/multi-cell/side-pins.js';
import type { BlockTest } from './hardware.js';
import type { Stimulus } from './stimulus.js';

export interface ChainBlock {
  readonly block: Block;
  readonly tiedPins: readonly number[];
  /** One for each value of the inputs that all cells of a line share. */
  readonly flows: readonly FlowTable[];
}

const ADVICE =
  "Dias's constant test needs this condition; add a test output or test input to every cell, or use --fault-model cell";

export function readChain(netlist: Netlist, block: Block, between: ReadonlySet<number>): ChainBlock {
  const { type, across } = block;
  const { tied, tiedRow, free } = sidePinsOf(netlist, block);
  const shared = maskOf(
    type,
    free.filter((pin) => runsAlong(netlist, across, pin)),
  );
  const common = {
    type,
    links: across.links,
    heldPins: shared | maskOf(type, tied),
    seen: seenOutputs(netlist, block, between),
  };
  return {
    block,
    tiedPins: tied,
    flows: valuesOn(shared).map((mode) => ({ ...common, held: mode | tiedRow })),
  };
}

/** One vector for each loop. The state of every cell but the first follows from the cell before. */
export function applyLoops({ type, across }: Block, loops: readonly Loop[], stimulus: Stimulus): void {
  const state = maskOf(type, pinsOfLinks(across.links));
  for (const loop of loops) {
    for (const line of across.lines)
      line.forEach((cell, at) => stimulus.set(cell, at === 0 ? -1 : ~state, loop[at % loop.length]));
    stimulus.finish();
  }
}

/**
 * The state pins of first cells that share a wire with another pin there, as a subtractor's carry does with its mode.
 * An XOR before one sees nothing that the cell does not, so the two count as one cell with any table.
 */
function sharedStatePins(netlist: Netlist, { across }: Block): Map<number, number[]> {
  const state = pinsOfLinks(across.links);
  const sharedIn = (nets: Int32Array): number[] =>
    state.filter((pin) => nets.some((net, other) => net === nets[pin] && !state.includes(other)));
  return new Map(across.lines.map(([first]) => [first, sharedIn(pinsOf(netlist, first))]));
}

/** The test of a chain whose cells can have any tables. */
export function chainTest(netlist: Netlist, { block, tiedPins, flows }: ChainBlock): BlockTest {
  const failed = failedChainCondition(flows);
  if (failed) refuse(netlist, block.cells.at(-1)!, failed, ADVICE);
  const loops = loopsOfChain(flows);
  return {
    block,
    tiedPins,
    flipped: sharedStatePins(netlist, block),
    argument: { theorem: 'loops', block, flows },
    mostVectors: loops.length,
    apply: (stimulus) => applyLoops(block, loops, stimulus),
  };
}
