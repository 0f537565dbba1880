/*
 * One elaborated module, in Yosys's word-level cells: what drives and reads each bit, which bits are surely equal, and which can
 * reach a port. Verilog widens operands to their context, so the last two tell how large an operator really is.
 */

import type { Bit, YosysCell, YosysModule } from '../../frontends/verilog/yosys.js';
import { exactWidthOf, extended, trimmed } from '../../ir/architecture.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import type { Operand, Term } from '../../ir/structure.js';
import { getOrAdd } from '../../support/collections.js';

/** A bit of a cell's port, or without a cell, of the module's own. */
export interface Pin {
  readonly cell?: YosysCell;
  /** The cell's. */
  readonly name: string;
  readonly port: string;
  readonly index: number;
}

const BITWISE = /^\$(pos|buf|not|and|or|xor|xnor|mux|a?dff|aldff|dlatch)$/;
const WIDE_PINS = /^(A|B|D|AD)$/;
/** No bit of a result depends on higher bits of the operands. */
const CARRYING = /^\$(add|sub|mul|neg)$/;

const CONSTANTS: Readonly<Record<string, number>> = { 0: ZERO, 1: ONE, x: -1, z: -2 };

/** As nets, with x and z below 0. */
export const bitsOf = (bits: readonly Bit[]): number[] =>
  bits.map((bit) => (typeof bit === 'number' ? bit : CONSTANTS[bit]));

export const isPrimitive = ({ type }: YosysCell): boolean => /^\$(?!paramod)/.test(type);
export const isSignedCell = ({ parameters }: YosysCell): boolean =>
  parameters.A_SIGNED?.includes('1') ?? false;

/** At one width, a sum or a product has the same bits however its operands are read. */
export function narrowest(bits: readonly number[]): Operand {
  const [plain, signed] = [false, true].map((isSigned) => trimmed({ bits, isSigned }));
  return signed.bits.length < plain.bits.length ? signed : plain;
}

export class Words {
  private readonly drivers = new Map<number, Pin[]>();
  private readonly readers = new Map<number, Pin[]>();
  private readonly values = new Map<YosysCell, readonly number[]>();
  private live?: Set<number>;

  /** `zeros` are nets with no driver that are to count as 0. */
  constructor(
    readonly module: YosysModule,
    private readonly zeros: ReadonlySet<Bit> = new Set(),
  ) {
    const unknown: [number, Pin][] = [];
    const add = (bits: readonly Bit[], direction: string | undefined, pin: Omit<Pin, 'index'>): void =>
      bitsOf(bits).forEach((net, index) => {
        if (net <= ONE) return;
        if (direction !== 'output') getOrAdd(this.readers, net, (): Pin[] => []).push({ ...pin, index });
        if (direction === undefined) unknown.push([net, { ...pin, index }]);
        else if (direction !== 'input') getOrAdd(this.drivers, net, (): Pin[] => []).push({ ...pin, index });
      });
    const inward = { input: 'output', output: 'input', inout: 'inout' };
    for (const [port, { bits, direction }] of Object.entries(module.ports))
      add(bits, inward[direction], { name: '', port });
    for (const [name, cell] of Object.entries(module.cells))
      for (const [port, bits] of Object.entries(cell.connections))
        add(bits, cell.port_directions?.[port], { cell, name, port });
    // A black box drives what nothing else does.
    for (const [net, pin] of unknown) getOrAdd(this.drivers, net, () => [pin]);
  }

  driversOf(net: number): readonly Pin[] {
    return this.drivers.get(net) ?? [];
  }

  readersOf(net: number): readonly Pin[] {
    return this.readers.get(net) ?? [];
  }

  /** The constant or the first net that is known to equal a net. */
  value(net: number): number {
    if (this.zeros.has(net)) return ZERO;
    const [pin, other] = this.driversOf(net);
    if (!pin?.cell || other || pin.port !== 'Y' || !isPrimitive(pin.cell)) return net;
    if (!this.values.has(pin.cell)) {
      // On a loop, a cell's outputs stand for themselves.
      this.values.set(pin.cell, bitsOf(pin.cell.connections.Y));
      this.values.set(pin.cell, this.resultOf(pin.cell));
    }
    return this.values.get(pin.cell)![pin.index];
  }

  /** At the width of the result. */
  operand(cell: YosysCell, port: string, width = cell.connections.Y.length): readonly number[] {
    const bits = bitsOf(cell.connections[port] ?? []).map((net) => this.value(net));
    return extended({ bits, isSigned: isSignedCell(cell) }, width);
  }

  /** Whether a net may matter to a port, an instance or a message. */
  isLive(net: number): boolean {
    return (this.live ??= this.liveNets()).has(net);
  }

  liveWidth(cell: YosysCell): number {
    return bitsOf(cell.connections.Y).findLastIndex((net) => this.isLive(net)) + 1;
  }

  private resultOf(cell: YosysCell): readonly number[] {
    const { type, connections } = cell;
    const own = bitsOf(connections.Y);
    if (!BITWISE.test(type) && !CARRYING.test(type)) return own;
    const [a, b] = ['A', 'B'].map((port) => this.operand(cell, port));
    if (CARRYING.test(type)) {
      const [x, y] = [a, b].map(narrowest);
      const terms: Term[] =
        type === '$mul'
          ? [{ factors: [x, y], scale: 1n }]
          : [
              { factors: [x], scale: type === '$neg' ? -1n : 1n },
              { factors: [y], scale: type === '$sub' ? -1n : 1n },
            ];
      const { width, isSigned } = exactWidthOf(terms);
      return extended({ bits: own.slice(0, width), isSigned }, own.length);
    }
    const select = type === '$mux' ? this.value(bitsOf(connections.S)[0]) : undefined;
    if (type === '$pos' || type === '$buf' || select === ZERO) return a;
    if (select === ONE) return b;
    const first = new Map<string, number>();
    return own.map((net, at) => {
      const hasZero = a[at] === ZERO || b[at] === ZERO;
      if (type === '$mux' && a[at] === b[at]) return a[at];
      if (hasZero && type === '$and') return ZERO;
      if (hasZero && (type === '$or' || type === '$xor')) return a[at] + b[at];
      return getOrAdd(first, `${a[at]} ${b[at]}`, () => net);
    });
  }

  private liveNets(): Set<number> {
    const isEnd = ({ cell }: Pin): boolean =>
      !cell || !isPrimitive(cell) || !Object.values(cell.port_directions ?? {}).includes('output');
    const live = new Set([...this.readers].flatMap(([net, pins]) => (pins.some(isEnd) ? net : [])));
    const whole = new Set<YosysCell>();
    for (const net of live)
      for (const { cell, index } of this.driversOf(net)) {
        if (!cell || !isPrimitive(cell) || whole.has(cell)) continue;
        const [isBitwise, carries] = [BITWISE, CARRYING].map((types) => types.test(cell.type));
        if (!isBitwise && !carries) whole.add(cell);
        for (const [port, bits] of Object.entries(cell.connections)) {
          if (cell.port_directions![port] === 'output') continue;
          const at = Math.min(index, bits.length - 1);
          const read = whole.has(cell) || !WIDE_PINS.test(port) ? bits : bits.slice(carries ? 0 : at, at + 1);
          for (const each of bitsOf(read)) live.add(each);
        }
      }
    return live;
  }
}
