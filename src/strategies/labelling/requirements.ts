import type { FaultModel } from '../../faults/models.js';
import { requirementsOf } from '../../faults/requirements.js';
import { type CellType, pinBit } from '../../ir/cell-type.js';
import { liveNets, markedOutputs } from '../../ir/liveness.js';
import { type Netlist, typeOfCell } from '../../ir/netlist.js';
import { fewestRows } from '../../sat/fewest-rows.js';
import { range } from '../../support/collections.js';
import { MIN_SLACK } from './budget.js';

/** The rows that one kind of cell must receive, where any error on its outputs will be seen. */
export class CellRequirements {
  /** No fewer vectors can meet it. */
  readonly leastVectors: number;
  /** For each need, the rows that meet it. */
  readonly needs: number[][];
  /** For each pin, the rows in which an error on it passes. */
  readonly passing: number[][];
  /** The lanes of the last block in which each row is applied, and not 0 for those of any block. */
  private readonly rows: Int32Array;
  private readonly applied: Int32Array;
  private readonly unmetByRows: number[] = [];

  constructor(
    readonly type: CellType,
    live: number,
    model: FaultModel,
  ) {
    const { table, inputs } = type;
    const needs = requirementsOf(
      type,
      live,
      model,
      table.map(() => 1),
    );
    this.leastVectors = fewestRows(needs);
    const rowSets = needs.map((need) => [...new Set(need.map(({ row }) => row))]);
    this.needs = [...new Map(rowSets.map((rows) => [rows.join(), rows])).values()];
    this.passing = inputs.map((_, pin) =>
      range(table.length).filter((row) => (table[row] ^ table[row ^ pinBit(type, pin)]) & live),
    );
    [this.rows, this.applied] = [new Int32Array(table.length), new Int32Array(table.length)];
  }

  /** Whether so few vectors are to spare that a few XORs would not give a cell its rows. */
  hasNoSlack(vectors: number): boolean {
    return vectors - this.leastVectors < MIN_SLACK;
  }

  /** Takes a block of vectors, in which each pin has its wave in `waves`. The first one starts the count afresh. */
  apply(waves: Int32Array, lanes: number, isFirst: boolean): this {
    const { rows, applied } = this;
    rows[0] = lanes;
    for (let pin = this.passing.length - 1, count = 1; pin >= 0; pin--, count *= 2) {
      for (let row = 0; row < count; row++) {
        rows[count + row] = rows[row] & waves[pin];
        rows[row] &= ~waves[pin];
      }
    }
    for (let row = 0; row < rows.length; row++) applied[row] = isFirst ? rows[row] : applied[row] | rows[row];
    return this;
  }

  /** How many needs those vectors do not meet. */
  unmet(): number {
    const { needs, applied } = this;
    let unmet = 0;
    for (let need = 0; need < needs.length; need++) if (!lanesIn(applied, needs[need])) unmet++;
    return unmet;
  }

  /** The same, summed over some sets of lanes, each of which counts by itself. */
  unmetWithin(sets: readonly number[]): number {
    const { needs, applied } = this;
    let unmet = 0;
    for (let need = 0; need < needs.length; need++) {
      const lanes = lanesIn(applied, needs[need]);
      for (let at = 0; at < sets.length; at++) if (!(lanes & sets[at])) unmet++;
    }
    return unmet;
  }

  /** The same for a small cell that receives these rows, one bit each. */
  unmetBy(rows: number): number {
    return (this.unmetByRows[rows] ??= this.needs.filter(
      (need) => !need.some((row) => (rows >> row) & 1),
    ).length);
  }

  /** The vectors of the last block in which an error on the pin passes. */
  lanesPassing(pin: number): number {
    return lanesIn(this.rows, this.passing[pin]);
  }
}

function lanesIn(byRow: Int32Array, rows: readonly number[]): number {
  let lanes = 0;
  for (let at = 0; at < rows.length; at++) lanes |= byRow[rows[at]];
  return lanes;
}

/** The rows that a gate with these two waves receives in `lanes`, one bit each. */
export function rowsOfPair(x: number, y: number, lanes: number): number {
  return (
    (~x & ~y & lanes ? 1 : 0) | (~x & y & lanes ? 2 : 0) | (x & ~y & lanes ? 4 : 0) | (x & y & lanes ? 8 : 0)
  );
}

/** The requirements of each cell, which are none where it is `exempt`. Cells of one type with the same live outputs share one. */
export function cellRequirementsOf(
  netlist: Netlist,
  model: FaultModel,
  exempt?: Uint8Array,
): CellRequirements[] {
  const live = liveNets(netlist, model.onGates);
  const known = netlist.types.map((): CellRequirements[] => []);
  return range(netlist.cellCount).map((cell) => {
    const outputs = exempt?.[cell] ? 0 : markedOutputs(netlist, cell, live);
    return (known[netlist.typeOf[cell]][outputs] ??= new CellRequirements(
      typeOfCell(netlist, cell),
      outputs,
      model,
    ));
  });
}
