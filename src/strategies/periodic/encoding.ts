/*
 * The variables and clauses of a fold: one value for each class of wires under each vector, tied together by the
 * cells' tables and the test points.
 */

import { pinBit } from '../../ir/cell-type.js';
import { and, atMostOne, equate, spelling, xor } from '../../sat/formulas.js';
import { FALSE, type Literal, type Solver, TRUE } from '../../sat/solver.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import type { Branch, Fold, FoldedCell, FoldedNet, FoldedPin } from './fold.js';
import type { TestPointCandidate } from './test-points.js';
import { entryKey, type HardwareKind } from './plan.js';

/** One literal for each vector. */
export type Literals = readonly Literal[];

export interface LabellingShape {
  readonly vectors: number;
  /** The hardware that the solver may use. */
  readonly options: readonly TestPointCandidate[];
  /** All of `options` is present, instead of being the solver's choice. */
  readonly fixed?: boolean;
  /** How many test pins the options share. Without it, each has a pin of its own. */
  readonly pins?: number;
}

/** The value of every class of wires under each vector, and the hardware that acts on them, as a formula. */
export class Signals {
  readonly vectors: readonly number[];
  /** Whether each option is present. */
  readonly present = new Map<TestPointCandidate, Literal>();
  /** The value of the test pin behind each drive and XOR. */
  readonly controls = new Map<TestPointCandidate, Literals>();
  /** Under a limit on pins: for each control, whether it follows each pin. */
  readonly pinChoices: Literals[] = [];
  private readonly options = new Map<string, TestPointCandidate>();
  private readonly joined = new Map<FoldedNet | FoldedPin, FoldedNet | FoldedPin>();
  private readonly values = new Map<FoldedNet | FoldedPin, Literals>();
  private readonly rowsByWires = new Map<string, Literals[]>();
  private readonly rowsOf = memoized((pins: readonly Literals[]) =>
    getOrAdd(this.rowsByWires, pins.map((pin) => pin[0]).join(), (): Literals[] => []),
  );

  constructor(
    readonly solver: Solver,
    readonly fold: Fold,
    shape: LabellingShape,
  ) {
    this.vectors = range(shape.vectors);
    for (const option of shape.options) {
      const present = shape.fixed ? TRUE : solver.variable();
      solver.prefer(-present);
      this.options.set(`${option.kind} ${option.at}`, option);
      this.present.set(option, present);
      if (option.kind !== 'drive' && option.kind !== 'xor') continue;
      this.controls.set(option, this.fresh());
      for (const control of this.controls.get(option)!) solver.add([present, -control]);
    }
    if (shape.pins !== undefined) this.sharePins(shape.pins);

    // Wires with nothing between them share their variables.
    for (const branch of fold.branches.filter((each) => !this.control('xor', each.key))) {
      for (const pin of branch.pins) {
        if (pin.cell.tied[pin.index] === undefined) this.joined.set(this.root(pin), this.root(branch.net));
      }
    }
    for (const branch of fold.branches) this.constrainXor(branch);
    const done = new Set<string>();
    for (const cell of fold.cells) this.constrainCell(cell, done);
  }

  has(kind: HardwareKind, at: string): Literal {
    const option = this.options.get(`${kind} ${at}`);
    return option ? this.present.get(option)! : FALSE;
  }

  control(kind: HardwareKind, at: string): Literals | undefined {
    const option = this.options.get(`${kind} ${at}`);
    return option && this.controls.get(option);
  }

  /** The value of an output in one row of the table, which a change may flip. */
  entry(cell: FoldedCell, row: number, output: number): Literal {
    const changed = cell.reachable[row] ? FALSE : this.has('change', entryKey(cell, row, output));
    return (cell.type.table[row] >> output) & 1 ? -changed : changed;
  }

  value(wire: FoldedNet | FoldedPin): Literals {
    const tied = 'cell' in wire ? wire.cell.tied[wire.index] : undefined;
    if (tied === undefined) return getOrAdd(this.values, this.root(wire), () => this.fresh());
    const control = this.control('drive', wire.key) ?? this.vectors.map(() => FALSE);
    return tied ? control.map((literal) => -literal) : control;
  }

  /** For each vector, whether `pins` spell `row`. */
  row(pins: readonly Literals[], row: number): Literals {
    return (this.rowsOf(pins)[row] ??= this.vectors.map((vector) =>
      and(
        this.solver,
        spelling(
          pins.map((pin) => pin[vector]),
          row,
        ),
      ),
    ));
  }

  pinsOf(cell: FoldedCell): Literals[] {
    return cell.pins.map((pin) => this.value(pin));
  }

  fresh(): Literals {
    return this.vectors.map(() => this.solver.variable());
  }

  private root(wire: FoldedNet | FoldedPin): FoldedNet | FoldedPin {
    const next = this.joined.get(wire);
    return next && next !== wire ? this.root(next) : wire;
  }

  private constrainXor(branch: Branch): void {
    const control = this.control('xor', branch.key);
    if (!control) return;
    this.solver.add([this.has('xor', branch.key), -this.has('observe', branch.key)]);
    const given = this.value(branch.net);
    for (const vector of this.vectors) {
      const result = xor(this.solver, given[vector], control[vector]);
      for (const pin of branch.pins) equate(this.solver, this.value(pin)[vector], result);
    }
  }

  private constrainCell(cell: FoldedCell, done: Set<string>): void {
    const pins = this.pinsOf(cell);
    const rows = range(cell.type.table.length);
    const wires = pins.map((pin) => pin[0]).join();
    if (!done.has(wires)) {
      done.add(wires);
      pins.forEach((pin, at) =>
        this.support(
          pins,
          pin,
          rows.map((row) => (row & pinBit(cell.type, at) ? TRUE : FALSE)),
        ),
      );
    }
    cell.outputs.forEach((net, output) => {
      if (net.branches.size === 0) return;
      const result = this.value(net);
      // Many classes differ only in who reads them, and end up with the same variables.
      const entries = rows.map((row) => this.entry(cell, row, output));
      const key = `${entries.join()} ${wires} ${result[0]}`;
      if (done.has(key)) return;
      done.add(key);
      entries.forEach((entry, row) =>
        this.row(pins, row).forEach((applied, vector) => equate(this.solver, result[vector], entry, applied)),
      );
      this.support(pins, result, entries);
    });
  }

  /**
   * Says that each value of `wire` needs one of the rows that may give it. This follows from the other clauses,
   * but lets the solver reason from the rows that a class still lacks to its wires, which makes it several times faster.
   */
  private support(pins: readonly Literals[], wire: Literals, valueInRow: readonly Literal[]): void {
    if (this.vectors.length === 1) return;
    for (const sign of [1, -1]) {
      const rows = valueInRow.flatMap((value, row) => (sign * value === FALSE ? [] : [this.row(pins, row)]));
      for (const vector of this.vectors)
        this.solver.add([-sign * wire[vector], ...rows.map((applied) => applied[vector])]);
    }
  }

  /** Pins are taken in order, which removes their symmetry. */
  private sharePins(count: number): void {
    const { solver } = this;
    const pins = range(count).map(() => this.fresh());
    let taken: Literal[] = pins.map(() => FALSE);
    for (const [option, control] of this.controls) {
      const choices = pins.map((_, pin) => (pin > 0 && taken[pin - 1] === FALSE ? FALSE : solver.variable()));
      solver.add([-this.present.get(option)!, ...choices]);
      atMostOne(solver, choices);
      this.pinChoices.push(choices);
      choices.forEach((chosen, pin) => {
        if (pin > 0) solver.add([-chosen, taken[pin - 1]]);
        for (const vector of this.vectors) equate(solver, control[vector], pins[pin][vector], chosen);
      });
      taken = taken.map((before, pin) => -and(solver, [-before, -choices[pin]]));
    }
  }
}
