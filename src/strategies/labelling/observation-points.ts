/*
 * Observes the cells whose errors a labelling loses, through a compactor. It works from the last cell back, so all that
 * an error meets further on is settled. The chains in which that error shows are then known exactly, and the cell gets the
 * fewest taps under which none of its faults cancels.
 */

import type { CellFault } from '../../faults/models.js';
import type { Edited } from '../../ir/edited.js';
import type { Tap } from '../../ir/edits.js';
import { type Netlist, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { COMPACTOR_XOR } from '../../ir/test-cells.js';
import { lanesOf, type Vectors } from '../../ir/vectors.js';
import { ErrorTrace } from '../../sim/error-trace.js';
import type { FaultList } from '../../sim/fault-list.js';
import { rowLanes, simulateBlock } from '../../sim/logic.js';
import { getOrAdd, range, sum } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import { subsetsOf } from '../../support/subsets.js';
import { MAX_TAP_CHOICES } from './budget.js';
import { CellRequirements, rowsOfPair } from './requirements.js';

/** A fault is lost if, for each pair, the cell's own taps on that word of outputs flip just those chains. */
type Cancellation = readonly (readonly [word: number, chains: number])[];

/** The wire of the source that a net of the design stands for: a cell's output, or the first pin behind an added gate. */
function wiresOf(source: Netlist, { netlist, cellOf }: Edited): Map<number, Omit<Tap, 'chains'>> {
  const wires = new Map<number, Omit<Tap, 'chains'>>();
  cellOf.forEach((own, cell) => {
    pinsOf(netlist, own).forEach((net, pin) =>
      getOrAdd(wires, net, () => ({ on: 'pins', at: source.pinStart[cell] + pin })),
    );
    typeOfCell(source, cell).outputs.forEach((_, output) =>
      wires.set(netlist.outputStart[own] + output, { on: 'outputs', at: source.outputStart[cell] + output }),
    );
  });
  return wires;
}

/** Taps that detect the faults in `lost`, for chains that start from the waveform `start` at the last cell. */
export function chooseTaps(
  source: Netlist,
  edited: Edited,
  vectors: Vectors,
  lost: FaultList,
  start: readonly number[],
  chainCount: number,
): Tap[] | undefined {
  const { netlist } = edited;
  /** The chains that take each net. */
  const chainsOf = new Uint8Array(netlist.netCount);
  const watched = new Uint8Array(netlist.netCount);
  const blocks = vectors.blocks.map((inputs, at) => {
    const good = simulateBlock(netlist, inputs);
    return { good, lanes: lanesOf(vectors, at), trace: new ErrorTrace(netlist, good, watched) };
  });
  /** The waveform at the end of each chain so far. */
  let ends = range(chainCount).map(() => start);
  const gate = new CellRequirements(COMPACTOR_XOR, 1, lost.model);

  /** Returns false where no taps detect all of these faults, which no port shows. */
  function observe(cell: number, faults: readonly CellFault[]): boolean {
    const first = netlist.outputStart[cell];
    const cancellations = cancellationsOf(cell, faults);
    const outputs = bitsOf(cancellations.flat().reduce((all, [word]) => all | word, 0));
    const taps = outputs
      .toReversed()
      .flatMap((output) => range(chainCount).map((chain) => ({ output, chain })));
    let tried = 0;
    for (const chosen of subsetsOf(taps)) {
      if (++tried > MAX_TAP_CHOICES) break;
      const flippedBy = (word: number): number =>
        chosen.reduce((chains, { output, chain }) => chains ^ (((word >> output) & 1) << chain), 0);
      if (cancellations.some((pairs) => pairs.every(([word, chains]) => flippedBy(word) === chains)))
        continue;
      const parities = [...ends];
      if (!chosen.every(({ output, chain }) => passes(first + output, chain, parities))) continue;
      ends = parities;
      for (const { output, chain } of chosen) chainsOf[first + output] |= 1 << chain;
      for (const { output } of chosen) watched[first + output] = 1;
      return true;
    }
    return false;
  }

  /** Adds a net to a chain, and says whether the gate that takes it receives its rows. */
  function passes(net: number, chain: number, parities: (readonly number[])[]): boolean {
    const before = parities[chain];
    parities[chain] = blocks.map(({ good }, at) => good[net] ^ before[at]);
    const rows = blocks.reduce(
      (all, { good, lanes }, at) => all | rowsOfPair(good[net], before[at], lanes),
      0,
    );
    return gate.unmetBy(rows) === 0;
  }

  function cancellationsOf(cell: number, faults: readonly CellFault[]): Cancellation[] {
    const rows = blocks.map(({ good, lanes }) => {
      const applied = new Int32Array(typeOfCell(netlist, cell).table.length);
      rowLanes(netlist, cell, good, lanes, applied);
      return applied;
    });
    const wrong = new Map<number, number[][]>();
    const found = new Map<string, Cancellation>();
    for (const { effects } of faults) {
      const shown = new Map<number, Set<number>>();
      for (const { row, flips } of effects) {
        getOrAdd(wrong, flips, () => wrongChains(cell, flips)).forEach((byChain, block) => {
          for (const lane of bitsOf(rows[block][row]))
            getOrAdd(shown, flips, () => new Set<number>()).add(
              sum(byChain.map((lanes, chain) => ((lanes >>> lane) & 1) << chain)),
            );
        });
      }
      // One choice of taps cannot cancel two different patterns.
      if ([...shown.values()].some(({ size }) => size > 1)) continue;
      const pairs = Array.from(shown, ([word, [chains]]) => [word, chains] as const);
      found.set(pairs.join(), pairs);
    }
    return [...found.values()];
  }

  /** For each block and chain, the lanes in which the taps further on flip it. */
  function wrongChains(cell: number, word: number): number[][] {
    return blocks.map(({ trace, lanes }) => {
      const wrong = range(chainCount).map(() => 0);
      trace.follow(netlist.outputStart[cell], word, lanes, (net, flipped) => {
        for (const chain of bitsOf(chainsOf[net])) wrong[chain] ^= flipped;
      });
      return wrong;
    });
  }

  const cells = [...lost.undetected()].filter(([site]) => site >= 0).reverse();
  if (!cells.every(([cell, faults]) => observe(cell, faults))) return undefined;
  return [...wiresOf(source, edited)].flatMap(([net, wire]) =>
    chainsOf[net] ? { ...wire, chains: chainsOf[net] } : [],
  );
}
