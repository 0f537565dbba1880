import type { Span } from '../../diagnostics/span.js';
import { getOrAdd } from '../../support/collections.js';
import { NetlistBuilder } from '../builder.js';
import type { CellType, GateKind } from '../cell-type.js';
import { looseOrigin, ONE, type Origin, ZERO } from '../netlist.js';
import { oneGate } from '../test-cells.js';

const gateType = (kind: GateKind, ...inputs: string[]): CellType => oneGate(kind, kind, inputs, 'y');

export const GATE_TYPES = {
  not: gateType('not', 'a'),
  and: gateType('and', 'a', 'b'),
  or: gateType('or', 'a', 'b'),
  xor: gateType('xor', 'a', 'b'),
  mux: gateType('mux', 's', 'a', 'b'),
};

/** Makes each gate once, and none that has a constant input. */
export class Gates {
  readonly builder = new NetlistBuilder();
  cells = 0;
  /** Of the cells that come next. */
  name = '';
  private readonly made = new Map<string, number>();
  private readonly origins = new Map<string, Origin>();

  constructor(private readonly span: Span) {}

  add(type: CellType, pins: number[]): number {
    const origin = getOrAdd(this.origins, this.name, () => ({
      ...looseOrigin(this.name, this.span),
      added: 'the design is to test itself',
    }));
    this.cells++;
    return this.builder.addCell(type, origin, [], pins);
  }

  named<T>(name: string, make: () => T): T {
    this.name = name;
    return make();
  }

  readonly not = (x: number): number => (x <= ONE ? x ^ 1 : this.gate('not', x));
  readonly and = (...all: number[]): number => this.tree('and', ZERO, all);
  readonly or = (...all: number[]): number => this.tree('or', ONE, all);
  readonly xor = (x: number, y: number): number =>
    x === ZERO ? y : y > ONE ? this.gate('xor', x, y) : y === ONE ? this.not(x) : x;

  readonly mux = (select: number, high: number, low: number): number => {
    if (select <= ONE || high === low) return select === ZERO ? low : high;
    if (high <= ONE) return high === ONE ? this.or(select, low) : this.and(this.not(select), low);
    if (low <= ONE) return low === ONE ? this.or(this.not(select), high) : this.and(select, high);
    return this.gate('mux', select, high, low);
  };

  private tree(kind: 'and' | 'or', decisive: number, all: readonly number[]): number {
    const open = all.filter((net) => net > ONE);
    if (all.includes(decisive) || open.length < 2)
      return all.includes(decisive) ? decisive : (open[0] ?? decisive ^ 1);
    const halves = [open.slice(0, open.length >> 1), open.slice(open.length >> 1)];
    return this.gate(kind, ...halves.map((half) => this.tree(kind, decisive, half)));
  }

  private gate(kind: keyof typeof GATE_TYPES, ...pins: number[]): number {
    return getOrAdd(this.made, `${kind} ${pins.join()}`, () => this.add(GATE_TYPES[kind], pins));
  }
}
