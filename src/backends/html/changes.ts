/* The cells that each of the report's changes concerns. The report has only their number and some of their names. */

import { locationOf } from '../../diagnostics/source.js';
import { type Change, type ChangeKind, describeFlips, flippedEntries } from '../../ir/changes.js';
import type { Control, Edit, Observation } from '../../ir/edits.js';
import {
  bundleOf,
  cellsOfPins,
  driversOf,
  type Netlist,
  type Origin,
  originOfCell,
  readersOf,
  typeOfCell,
} from '../../ir/netlist.js';
import { isRegister } from '../../ir/register.js';
import { COMPACTOR_XOR, TEST_MUX, TEST_XOR } from '../../ir/test-cells.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { itemsOf } from '../../support/graph.js';
import type { Build } from '../output.js';
import { regatedInDesign } from '../regated.js';
import { piecesOf } from './origins.js';
import { pack } from './packing.js';
import type { PageChange, PageSubject } from './page-data.js';

interface Subject {
  readonly cells: number[];
  readonly entries?: readonly string[];
}

/** The subjects of the changes that are listed statement by statement. */
class Subjects {
  private readonly found = new Map<string, Map<string, Subject>>();
  private readonly locationOf = memoized(locationOf);
  /** The design keeps the cells of the source in their order. */
  private readonly cellOf: Int32Array;

  constructor(
    private readonly source: Netlist,
    private readonly design: Netlist,
    edits: readonly Edit[],
  ) {
    const { originOf, origins } = design;
    this.cellOf = originOf.map((_, cell) => cell).filter((cell) => !origins[originOf[cell]].added);
    for (const edit of edits) {
      if (edit.kind === 'observe' || (edit.kind === 'control' && edit.gate !== 'mux'))
        for (const at of edit.at) this.addWire(edit, at);
      if (edit.kind !== 'replace' || edit.at.length === 0) continue;
      const written = typeOfCell(source, edit.at[0]);
      const isFlipped = edit.testPins.length === 0 && edit.description === describeFlips(written, edit.type);
      const entries = isFlipped ? flippedEntries(written, edit.type) : undefined;
      const listOf = memoized((origin: Origin) =>
        this.listOf('change', this.locationOf(origin.span), edit.description, entries),
      );
      for (const cell of edit.at) listOf(originOfCell(source, cell)).push(this.cellOf[cell]);
    }
  }

  of({ kind, location }: Change): PageSubject[] {
    const subjects = this.found.get(`${kind} ${location}`) ?? new Map<string, Subject>();
    return [...subjects.keys()].sort().map((name) => {
      const { cells, entries } = subjects.get(name)!;
      // Several pins may share one XOR.
      return { name, cells: pack(kind === 'xor' ? [...new Set(cells)] : cells), entries };
    });
  }

  private listOf(kind: ChangeKind, location: string, name: string, entries?: readonly string[]): number[] {
    const subjects = getOrAdd(this.found, `${kind} ${location}`, () => new Map<string, Subject>());
    return getOrAdd(subjects, name, (): Subject => ({ cells: [], entries })).cells;
  }

  /** An XOR leads to the gate itself, and any other test point to the cell that has the wire. */
  private addWire(edit: Control | Observation, at: number): void {
    const { source, design } = this;
    const onPin = edit.on === 'pins';
    const own = (onPin ? cellsOfPins(source) : driversOf(source))[at];
    const [cell, type] = [this.cellOf[own], typeOfCell(source, own)];
    const [origin, wire] = [
      originOfCell(design, cell),
      at - (onPin ? source.pinStart : source.outputStart)[own],
    ];
    const owner =
      edit.kind === 'observe' ? origin.instanceName : `the readers of ${origin.path.at(-1)?.name}`;
    const name = onPin ? bundleOf({ origin, type }, wire) : `${owner}.${type.outputs[wire]}`;
    const kind = edit.kind === 'observe' ? 'observe' : edit.gate === 'xor' ? 'xor' : 'drive';
    this.listOf(kind, this.locationOf(origin.span), name).push(
      kind === 'xor' ? this.xorOn(cell, wire, onPin) : cell,
    );
  }

  private xorOn(cell: number, wire: number, onPin: boolean): number {
    const { design } = this;
    if (onPin) return driversOf(design)[design.pins[design.pinStart[cell] + wire]];
    const readers = itemsOf(readersOf(design), design.outputStart[cell] + wire);
    return readers.find((each) => typeOfCell(design, each) === TEST_XOR) ?? cell;
  }
}

export function pageChanges(build: Build): PageChange[] {
  const [{ source, report }, { netlist, test }] = [build, build.design];
  const regated = regatedInDesign(build);
  const subjects = new Subjects(source.netlist, netlist, test.edits);
  const isAdded = (cell: number): boolean => originOfCell(netlist, cell).added !== undefined;
  // These name no subject, and their cells are known by what they are.
  const tests: Partial<Record<ChangeKind, (cell: number) => boolean>> = {
    compact: (cell) => typeOfCell(netlist, cell) === COMPACTOR_XOR,
    isolate: (cell) => typeOfCell(netlist, cell) === TEST_MUX,
    delay: (cell) => isRegister(netlist, cell) && isAdded(cell),
    scan: (cell) => isRegister(netlist, cell) && !isAdded(cell),
    reset: (cell) => isRegister(netlist, cell),
  };
  return report.changes.map((change, at) => {
    const { kind } = change;
    if (kind === regated[0]?.kind) {
      const cells = regated.shift()!.gates.map((net) => driversOf(netlist)[net]);
      return { kind, subjects: [{ name: '', cells: pack(cells.sort((x, y) => x - y)) }] };
    }
    const split = kind === 'split' && source.splits[report.changes.slice(0, at).filter(isSplit).length];
    const belongs = split ? piecesOf(netlist, split.type) : tests[kind];
    if (!belongs) return { kind, subjects: subjects.of(change) };
    return { kind, subjects: [{ name: '', cells: pack(range(netlist.cellCount).filter(belongs)) }] };
  });
}

function isSplit({ kind }: Change): boolean {
  return kind === 'split';
}
