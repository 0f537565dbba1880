/* How the test of a combinational view reaches the clocked circuit behind it. */

import { type Control, type Edit, EditMismatch, testPinsOf } from '../../ir/edits.js';
import type { Netlist } from '../../ir/netlist.js';
import { typeOfCell } from '../../ir/netlist.js';
import { lacksReset } from '../../ir/register.js';
import type { Vector } from '../../ir/vectors.js';
import { cellsOfWires } from '../../ir/views.js';
import { range } from '../../support/collections.js';
import type { Test } from '../../verify/recipe.js';
import type { Flow } from './flow.js';

/** The hardware, and the lines that apply the view's vectors in the mode: the source's inputs, and then the test pins. */
export interface Reached {
  readonly edits: readonly Edit[];
  readonly pool: readonly Vector[];
  /** Input ports, by position, that those lines leave at 0 and have no use for. */
  readonly spare?: readonly number[];
  /** The last test pin is for a script to use. */
  readonly hasPoints?: boolean;
}

export interface Access {
  readonly view: Netlist;
  /** The test pins that it may need beside those of the view's test. */
  readonly pins: number;
  /** Throws an EditMismatch where that test cannot be applied. */
  readonly reach: (test: Test) => Reached;
}

/** What a cell of a view stands for: a cell of the source, and that cell's pin for each of its own. */
export interface Original {
  readonly cell: number;
  readonly pins?: readonly number[];
}

/** Moves edits from a view to the source. A cell of the view may stand for several alike. */
export function editsOnOriginals(
  source: Netlist,
  view: Netlist,
  originals: readonly (readonly Original[])[],
  inputOf: (net: number) => number,
  edits: readonly Edit[],
): Edit[] {
  return edits.map((edit): Edit => {
    if (!('at' in edit)) return edit;
    const cells = edit.kind === 'replace' ? edit.at : cellsOfWires(view, edit);
    const placeOf = ({ cell, pins }: Original, index: number): number => {
      if (edit.kind === 'replace') {
        if (typeOfCell(source, cell) !== typeOfCell(view, cells[index]))
          throw new EditMismatch('it changes a cell that the controls reach');
        return cell;
      }
      if (edit.on === 'outputs')
        return source.outputStart[cell] + edit.at[index] - view.outputStart[cells[index]];
      const pin = edit.at[index] - view.pinStart[cells[index]];
      return source.pinStart[cell] + (pins?.[pin] ?? pin);
    };
    const moved = range(cells.length)
      .flatMap((index) =>
        originals[cells[index]].map((original) => ({ index, at: placeOf(original, index) })),
      )
      .sort((x, y) => x.at - y.at);
    const alongside = (values: Int32Array): Int32Array =>
      Int32Array.from(moved, ({ index }) => values[index]);
    const at = Int32Array.from(moved, (each) => each.at);
    if (edit.kind === 'replace') return { ...edit, at, testPins: edit.testPins.map(alongside) };
    if (edit.kind === 'observe') return { ...edit, at, taps: edit.taps && alongside(edit.taps) };
    const { substitute } = edit;
    return {
      ...edit,
      at,
      substitute: substitute && 'input' in substitute ? { input: inputOf(substitute.input) } : substitute,
    };
  });
}

export function freePin(edits: readonly Edit[]): number {
  return (testPinsOf(edits).at(-1) ?? -1) + 1;
}

/**
 * For delay faults, whose vectors follow each other in consecutive clocks: each test pin reaches a stage when its vector does.
 * Flip-flops with no reset would power up with a test in them, so one more pin then guards theirs.
 */
export function withDelays(source: Netlist, { stages }: Flow, { edits, pool, spare }: Reached): Reached {
  const isLate = (edit: Edit): edit is Control & Edit =>
    edit.kind === 'control' && cellsOfWires(source, edit).some((cell) => stages[cell] > 0);
  const guard = lacksReset(source) && edits.some(isLate) ? freePin(edits) : undefined;
  return {
    edits: edits.map((edit) =>
      isLate(edit)
        ? { ...edit, guard, delays: cellsOfWires(source, edit).map((cell) => stages[cell]) }
        : edit,
    ),
    spare,
    pool: guard === undefined ? pool : pool.map((line) => Uint8Array.from([...line, 1])),
  };
}
