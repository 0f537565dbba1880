/* The test of a chain whose cells may all be faulty, by Dias's theorem. */

import { type Netlist, pinsOf } from '../../ir/netlist.js';
import type { Argument, BlockTest } from './block-test.js';
import type { Block } from './blocks.js';
import {
  failedDiasCondition,
  type FlowTable,
  type Loop,
  loopTests,
  statesOf,
  symbolsOf,
} from './loop-tests.js';
import { refuse } from './refusal.js';
import { maskOf, pinsOfLinks, valuesOn } from './rows.js';
import { runsAlong, seenOutputs, sidePinsOf } from './side-pins.js';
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
  return new Map(
    across.lines.map(([first]) => {
      const nets = pinsOf(netlist, first);
      const state = pinsOfLinks(across.links);
      return [
        first,
        state.filter((pin) => nets.some((net, other) => net === nets[pin] && !state.includes(other))),
      ];
    }),
  );
}

const EXHAUSTION: Argument = {
  result: 'exhaustion',
  conditions: ['only the first cell of a line has inputs of its own, and it receives every row'],
};

/** The test of a chain whose cells can have any tables. */
export function chainTest(netlist: Netlist, { block, tiedPins, flows }: ChainBlock): BlockTest {
  const testOf = (argument: Argument, loops: readonly Loop[]): BlockTest => ({
    block,
    tiedPins,
    flipped: sharedStatePins(netlist, block),
    argument,
    mostVectors: loops.length,
    apply: (stimulus) => applyLoops(block, loops, stimulus),
  });
  const [states, symbols] = [statesOf(flows[0]), symbolsOf(flows[0])];
  if (states.length === 1 || symbols.length === 1) {
    const rows = flows.flatMap(({ held }) =>
      states.flatMap((state) => symbols.map((symbol) => [held | state | symbol])),
    );
    return testOf(EXHAUSTION, rows);
  }
  const failed = flows.map(failedDiasCondition).find(Boolean);
  if (failed) refuse(netlist, block.cells.at(-1)!, failed, ADVICE);
  const conditions = [
    `the flow table has ${states.length} states and is reduced`,
    'its components are strongly connected',
    'the first state can be set and the last is observed',
  ];
  return testOf(
    { result: "Dias's theorem on the loop tests of a chain", conditions },
    flows.flatMap(loopTests),
  );
}
