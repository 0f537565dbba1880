import type { CellType } from '../../ir/cell-type.js';
import type { Edit } from '../../ir/edits.js';
import { type Netlist, ONE, pinsOf } from '../../ir/netlist.js';
import { outputNets } from '../../sim/logic.js';
import { sortedSet } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import type { Argument } from '../../verify/proofs/multi-cell/argument.js';
import { type Block, type Direction, lineNumbers } from '../../verify/proofs/multi-cell/blocks.js';
import type { Stimulus } from './stimulus.js';

/** A cell that takes the place of a block's own. */
export interface SeparableCell {
  readonly type: CellType;
  /** For each pin after the source's, the lines that share a test input there. */
  readonly controls: readonly Direction[];
  readonly description: string;
}

/** How one chain or grid is tested: its hardware, its vectors, and why they are enough. */
export interface BlockTest {
  readonly block: Block;
  /** Every other tied pin gets a test input of its own. */
  readonly tiedPins: readonly number[];
  /** The outputs to bring out at every cell. The last cell of a line always has its links brought out. */
  readonly taps?: number;
  readonly replacement?: SeparableCell;
  /** By cell, the pins to XOR with a test input of their own. */
  readonly flipped?: ReadonlyMap<number, readonly number[]>;
  readonly argument: Argument;
  /** No length of these chains needs more vectors. Undefined for a grid. */
  readonly mostVectors?: number;
  readonly apply: (stimulus: Stimulus) => void;
}

const REASONS = {
  drive: 'the test must set the input of each line on its own',
  xor: 'the test must set the first state apart from the other pin that reads this wire',
  observe: 'faults in later cells could otherwise undo an error there',
  change: "the cell as written does not meet Schlag and Ferguson's conditions",
};

function netsToObserve(source: Netlist, tests: readonly BlockTest[], between: ReadonlySet<number>): number[] {
  const nets = new Set(between);
  for (const { block, taps = 0 } of tests) {
    for (const { links, lines } of block.down ? [block.across, block.down] : [block.across]) {
      for (const line of lines)
        for (const { output } of links) nets.add(source.outputStart[line.at(-1)!] + output);
    }
    for (const output of bitsOf(taps))
      for (const cell of block.cells) nets.add(source.outputStart[cell] + output);
  }
  for (const net of outputNets(source)) nets.delete(net);
  return sortedSet(nets);
}

/** The test pins and changed cells of all blocks. `between` are the nets from one block to another. */
export function blockEdits(
  source: Netlist,
  blocks: readonly BlockTest[],
  between: ReadonlySet<number>,
): Edit[] {
  const edits: Edit[] = [];
  let testPins = 0;
  for (const { block, tiedPins, replacement, flipped } of blocks) {
    if (replacement) {
      const { type, controls, description } = replacement;
      const at = Int32Array.from(block.cells);
      const pins = controls.map((direction) => {
        const [first, lineOf] = [testPins, lineNumbers(direction)];
        testPins += direction.lines.length;
        return at.map((cell) => first + lineOf.get(cell)!);
      });
      edits.push({ kind: 'replace', at, type, testPins: pins, description, reason: REASONS.change });
    }
    for (const cell of block.cells) {
      pinsOf(source, cell).forEach((net, pin) => {
        if (net > ONE ? !flipped?.get(cell)?.includes(pin) : tiedPins.includes(pin)) return;
        const [gate, reason] =
          net > ONE ? (['xor', REASONS.xor] as const) : (['tie', REASONS.drive] as const);
        const at = Int32Array.of(source.pinStart[cell] + pin);
        edits.push({ kind: 'control', gate, on: 'pins', at, testPin: testPins++, shared: false, reason });
      });
    }
  }
  const observed = Int32Array.from(netsToObserve(source, blocks, between));
  return observed.length > 0
    ? [...edits, { kind: 'observe', on: 'outputs', at: observed, reason: REASONS.observe }]
    : edits;
}
