/* Places the cells of one operator. Constants on their pins are worked out at once, and a cell that is there already is used again. */

import type { Span } from '../../diagnostics/source.js';
import {
  type CellLogic,
  type CellType,
  cellType,
  coneOf,
  type GateKind,
  restricted,
} from '../../ir/cell-type.js';
import { GateBuilder } from '../../ir/gates.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { irredundant, simplified } from '../../ir/simplify.js';
import type { Word } from '../../ir/structure.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import type { PartBuilder } from '../gates/builder.js';
import type { Part, TypeTable } from '../gates/parts.js';

export type AddGate = (kind: GateKind, ...operands: number[]) => number;

/** `make` gets the signals of the pins, and returns those of the outputs. */
export function cellLogic(
  name: string,
  inputs: readonly string[],
  outputs: readonly string[],
  make: (gate: AddGate, ...pins: number[]) => number[],
): CellLogic {
  const gates = new GateBuilder(inputs.length);
  const results = make((kind, ...operands) => gates.add(kind, ...operands), ...inputs.keys());
  return { name, inputs, outputs, gates: gates.gates, results };
}

/** One of those that were chosen for their speed. */
export function fastLogic(...written: Parameters<typeof cellLogic>): CellLogic {
  return { ...cellLogic(...written), keepsGates: true };
}

const twoInput = (name: string, kind: GateKind, isInverted: boolean): CellLogic =>
  fastLogic(name, ['x', 'y'], ['out'], (gate, x, y) => [
    isInverted ? gate('not', gate(kind, x, y)) : gate(kind, x, y),
  ]);

export const [AND, NAND] = [twoInput('and', 'and', false), twoInput('nand', 'and', true)];
export const [OR, NOR] = [twoInput('or', 'or', false), twoInput('nor', 'or', true)];
export const [XOR, XNOR] = [twoInput('xor', 'xor', false), twoInput('xnor', 'xor', true)];
const NOT = fastLogic('not', ['x'], ['out'], (gate, x) => [gate('not', x)]);

export const HALF_ADDER = cellLogic('half_adder', ['x', 'y'], ['sum', 'carry'], (gate, x, y) => [
  gate('xor', x, y),
  gate('and', x, y),
]);
export const FULL_ADDER = cellLogic('full_adder', ['x', 'y', 'z'], ['sum', 'carry'], (gate, x, y, z) => {
  const half = gate('xor', x, y);
  return [gate('xor', half, z), gate('or', gate('and', x, y), gate('and', half, z))];
});
/** A half adder of inverted bits. */
const ADDER_OF_ONE = cellLogic('half_adder_plus_one', ['x', 'y'], ['sum', 'carry'], (gate, x, y) => [
  gate('not', gate('xor', x, y)),
  gate('or', x, y),
]);

/** What is left of a cell with some pins tied to constants or to each other, and some outputs alone wanted. */
interface Tied {
  readonly type: CellType;
  /** Those that it still reads. */
  readonly pins: readonly number[];
  readonly results: readonly (
    { constant: number } | { pin: number; isInverted: boolean } | { output: number }
  )[];
}

const knownTies = memoized<CellLogic, Map<string, Tied>>(() => new Map());

/** For each pin: its constant, or -1 less the first pin on the same node. */
type Ties = readonly number[];

function tied(written: CellLogic, ties: Ties, count: number): Tied {
  const first = (signal: number): number => (ties[signal] < 0 ? -1 - ties[signal] : signal);
  const joined = {
    ...written,
    gates: written.gates.map((gate) => ({ ...gate, operands: gate.operands.map(first) })),
  };
  const isWhole = ties.every((tie, pin) => tie === -1 - pin);
  const logic = cellType(
    isWhole ? written : simplified(joined, (signal) => (ties[signal] >= 0 ? ties[signal] : undefined)),
  );
  const kept: number[] = [];
  const results = range(count).map((output): Tied['results'][number] => {
    const column = Array.from(logic.table, (word) => (word >> output) & 1);
    if (!column.includes(1 - column[0])) return { constant: column[0] };
    const pin = ties.findIndex((_, own) =>
      column.every((value, row) => value === (((row >> (ties.length - 1 - own)) & 1) ^ column[0])),
    );
    return pin < 0 ? { output: kept.push(output) - 1 } : { pin, isInverted: column[0] === 1 };
  });
  const left = {
    ...logic,
    name: isWhole && count === logic.outputs.length ? logic.name : `${logic.name}_part`,
    outputs: kept.map((output) => logic.outputs[output]),
    results: kept.map((output) => logic.results[output]),
  };
  const plain = irredundant(cellType(left));
  const used = coneOf(plain, -1);
  return {
    type: cellType(restricted(plain, used)),
    pins: range(ties.length).filter((pin) => used[pin]),
    results,
  };
}

/** What all operators of a design have placed. */
export class Placed {
  /** By the kind of cell and its inputs. */
  readonly outputs = new Map<string, Word>();
  readonly drivers = new Map<number, Part>();
  readonly typeOf: (logic: CellLogic) => CellType;

  constructor(
    readonly builder: PartBuilder,
    types: TypeTable,
  ) {
    this.typeOf = memoized(({ name, inputs, outputs, gates, results, keepsGates }: CellLogic) =>
      types.get({ name, inputs, outputs, gates, results, keepsGates }),
    );
  }
}

export class Cells {
  private readonly counts = new Map<string, number>();
  private readonly inverses = new Map<number, number>();

  constructor(
    private readonly placed: Placed,
    private readonly name: string,
    private readonly span: Span,
  ) {}

  /** Refuses an operator that is sure to need too many cells. */
  requireRoom(cells: number): void {
    this.placed.builder.requireRoom(cells, this.span);
  }

  /** The first `count` outputs. The cell is named by its `role` and its `column`. */
  place(logic: CellLogic, inputs: Word, role: string, column: number, count = logic.outputs.length): Word {
    const ties = inputs.map((node) => (node <= ONE ? node : -1 - inputs.indexOf(node)));
    const { type, pins, results } = getOrAdd(knownTies(logic), `${ties.join()} ${count}`, () =>
      tied(logic, ties, count),
    );
    const read = pins.map((pin) => inputs[pin]);
    const outputs = type.outputs.length > 0 ? this.add(type, read, role, column) : [];
    return results.map((own) => {
      if ('constant' in own) return own.constant;
      return 'output' in own ? outputs[own.output] : this.not(inputs[own.pin], column, own.isInverted);
    });
  }

  gate(logic: CellLogic, inputs: Word, role: string, column: number): number {
    return this.place(logic, inputs, role, column)[0];
  }

  /** The node itself unless it `isInverted`. */
  not(node: number, column: number, isInverted = true): number {
    const { inverses } = this;
    if (!isInverted || node <= ONE) return node ^ Number(isInverted);
    const inverse = getOrAdd(inverses, node, () => this.add(NOT, [node], 'not', column)[0]);
    getOrAdd(inverses, inverse, () => node);
    return inverse;
  }

  /** The sum and the carry of three bits. The last is the quickest way in. */
  addBits(bits: Word, role: string, column: number): Word {
    const free = bits.filter((node) => node > ONE);
    if (free.length !== 2) return this.place(FULL_ADDER, bits, role, column);
    return this.place(bits.includes(ZERO) ? HALF_ADDER : ADDER_OF_ONE, free, role, column);
  }

  private add(logic: CellLogic, inputs: Word, role: string, column: number): Word {
    const { builder, outputs, drivers, typeOf } = this.placed;
    const type = typeOf(logic);
    return getOrAdd(outputs, `${type.name} ${inputs.join()}`, () => {
      const stem = `${this.name}_${role}[${column}]`;
      const count = this.counts.get(stem) ?? 0;
      this.counts.set(stem, count + 1);
      const own = builder.add(type, inputs, { name: `${stem}[${count}]`, span: this.span });
      for (const node of own) drivers.set(node, builder.parts.at(-1)!);
      return own;
    });
  }
}
