/* A small array with the wiring of the real one, on which the search runs. So a program is the same whatever size was asked for. */

import { type Grid, gridOf } from '../../analysis/elements/grid.js';
import type { FaultModel } from '../../faults/models.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { NetlistBuilder } from '../../ir/builder.js';
import type { Edit, Implementation } from '../../ir/edits.js';
import { elementType, plainPort } from '../../ir/elements/element.js';
import { FIRST_INPUT, looseOrigin, type Netlist, originOfCell } from '../../ir/netlist.js';
import { clockingOf } from '../../ir/register.js';
import type { FaultList } from '../../sim/fault-list.js';
import { getOrAdd, memoized, range, sum } from '../../support/collections.js';
import { assessInputs } from '../../verify/elements/assessment.js';
import type { Remaining } from '../../verify/elements/class-faults.js';
import { coverageOf } from '../../verify/elements/coverage.js';
import { PROOFS } from '../../verify/elements/harmless.js';
import { windowsIn } from '../../verify/phases.js';
import { editsOf, type Hardware } from './hardware.js';
import { type Column, columnsOf, phaseOf, type Stretch } from './program.js';

/** Elements a side. With fewer, a value that grows along a link could pass for one that does not. */
const SIDE = { plane: 4, line: 5 };

export function sampleOf(
  { body, feeds, results, rows: ownRows, columns: ownColumns }: Grid,
  further = 0,
): [Netlist, Grid] {
  const side = further + (ownRows > 1 && ownColumns > 1 ? SIDE.plane : SIDE.line);
  const [rows, columns] = [ownRows > 1 ? side : 1, ownColumns > 1 ? side : 1];
  const [cells, type, { reset }] = [range(rows * columns), elementType(body), clockingOf(body)!];
  const [rowOf, columnOf] = [
    Int32Array.from(cells, (cell) => Math.floor(cell / columns)),
    Int32Array.from(cells, (cell) => cell % columns),
  ];
  const sourceOf = (cell: number, pin: number): number | undefined => {
    const [down, across] = feeds[pin].link?.offset ?? [Infinity, 0];
    const [row, column] = [rowOf[cell] - down, columnOf[cell] - across];
    return row >= 0 && row < rows && column >= 0 && column < columns ? row * columns + column : undefined;
  };
  const inputs = new Map<string, number>();
  const resetPin = reset.nets[0] - FIRST_INPUT;
  const outer = cells.map((cell) =>
    feeds.map(({ outside }, pin) => {
      if (sourceOf(cell, pin) !== undefined || pin === resetPin) return -1;
      if (typeof outside === 'number') return outside;
      const place = { all: 0, row: rowOf[cell], column: columnOf[cell], element: cell }[outside];
      return getOrAdd(inputs, `${pin} ${place}`, () => FIRST_INPUT + inputs.size);
    }),
  );
  const builder = new NetlistBuilder();
  const [data, resets] = [builder.addInputs(inputs.size), builder.addInputs(1)];
  const netOf = (cell: number, output: number): number => resets[0] + 1 + cell * type.outputs.length + output;
  const [origin, read] = [looseOrigin(body.name, originOfCell(body, 0).span, 2), new Set<number>()];
  for (const cell of cells) {
    const pins = outer[cell].map((net, pin) =>
      pin === resetPin ? resets[0] : net >= 0 ? net : netOf(sourceOf(cell, pin)!, feeds[pin].link!.output),
    );
    builder.addCell(type, origin, [rowOf[cell], columnOf[cell]], pins);
    for (const net of pins) read.add(net);
  }
  const shown = cells.flatMap((cell) =>
    results.flatMap((where, output) =>
      where === 'all' || (where === 'edge' && !read.has(netOf(cell, output))) ? netOf(cell, output) : [],
    ),
  );
  const netlist = builder.finish(body.name, [
    plainPort('in', 'input', data),
    plainPort('out', 'output', Int32Array.from(shown)),
    { ...reset, name: 'reset', nets: resets },
  ]);
  return [netlist, { body, rows, columns, rowOf, columnOf, feeds, results }];
}

/** Whether some pin is a constant in every element, and not the same in all, as a filter's fixed coefficients are. */
const hasOwnConstants = memoized((array: Netlist): boolean =>
  gridOf(array)!.feeds.some(
    ({ link, outside }, pin) =>
      !link &&
      typeof outside === 'number' &&
      range(array.cellCount).some((cell) => array.pins[array.pinStart[cell] + pin] !== outside),
  ),
);

/** What a program leaves in the sample. */
export interface Progress {
  /** By cell of the design. */
  readonly left: ReadonlyMap<number, Remaining>;
  /** Without those that are known to be harmless. */
  readonly open: (left: Remaining) => FaultList;
  readonly count: number;
  /** Counts the faults on the array's inputs that escape. */
  readonly missedInputs: () => number;
}

/** With so few faults left in a class, each is worth a long try at a proof before another round is. */
const FEW_FAULTS = { logic: 400, induction: 48 };

export class Sample {
  readonly source: Netlist;
  readonly grid: Grid;
  readonly edits: readonly Edit[];
  readonly design: Netlist;
  readonly cellOf: Int32Array;
  readonly columns: readonly (Column | undefined)[];

  /** The array stands for itself, since its elements get different constants. */
  readonly isWhole: boolean;

  /** It has `further` rows and columns beyond the usual. */
  constructor(
    array: Netlist,
    readonly hardware: Hardware,
    readonly model: FaultModel,
    { further, implementation }: { further?: number; implementation?: Implementation } = {},
  ) {
    this.isWhole = hardware.kind === 'paths' && hasOwnConstants(array);
    [this.source, this.grid] = this.isWhole ? [array, gridOf(array)!] : sampleOf(gridOf(array)!, further);
    this.edits = editsOf(this.source, this.grid, hardware, implementation);
    ({ netlist: this.design, cellOf: this.cellOf } = applyEdits(this.source, this.edits));
    this.columns = columnsOf(this.source, this.grid, hardware, this.edits);
  }

  phaseOf(stretches: readonly Stretch[]): ReturnType<typeof phaseOf> {
    return phaseOf(this.source, this.grid, this.hardware, this.edits, stretches);
  }

  progress(stretches: readonly Stretch[]): Progress {
    const [{ design, model }, phase] = [this, this.phaseOf(stretches)];
    const windows = windowsIn([phase]);
    const coverage = coverageOf(design, phase.lines, windows, model);
    const byCell = new Map(
      [...coverage.left].flatMap(([{ cells }, remaining]) =>
        cells.map((cell, member) => [cell, remaining[member]] as const),
      ),
    );
    const open = memoized((each: Remaining) =>
      each.inCells(each.faults.undetectedCount <= FEW_FAULTS.logic ? PROOFS.logic : undefined),
    );
    return {
      left: byCell,
      open,
      count: sum(Array.from(byCell.values(), (each) => open(each).undetectedCount)),
      missedInputs: () =>
        assessInputs(design, phase.lines, windows, coverage, model, false).escapes.undetectedCount,
    };
  }

  /** Whether all that is left in the elements is proved harmless. */
  isComplete({ left, open }: Progress): boolean {
    const classes = [...new Set(left.values())];
    return (
      classes.every((each) => open(each).undetectedCount <= FEW_FAULTS.induction) &&
      classes.every((each) => each.inCells(PROOFS.induction, true).undetectedCount === 0)
    );
  }
}
