/* The wires, cells and names of a module, as they are collected. */

import { LIMITS } from '../../../diagnostics/limits.js';
import { range } from '../../../support/collections.js';
import { insist } from '../../../support/insist.js';
import type { Bit, YosysCell, YosysModule, YosysNet } from '../yosys.js';

/** Its message says what the module has too many of. */
export class TooLarge extends Error {
  constructor(
    what: string,
    readonly most: number = LIMITS.flatGates,
  ) {
    super(what);
  }
}

export interface Wire extends YosysNet {
  direction?: 'input' | 'output';
}

/** What a name stands for: an integer, a wire, a generate block, or an array of wires or blocks. */
export type Member = number | Wire | Scope | Map<number, Member>;

/** A module or a generate block. */
export class Scope {
  readonly members = new Map<string, Member>();
  /** The generate constructs so far, which number the blocks that have no name. */
  constructs = 0;

  constructor(
    readonly prefix = '',
    private readonly outer?: Scope,
  ) {}

  find(name: string): Member | undefined {
    return this.members.get(name) ?? this.outer?.find(name);
  }

  /** It may hide no other name, since a use of that before this point would have meant this one. */
  declare<T extends Member>(name: string, member: T): T {
    insist(this.find(name) === undefined);
    this.members.set(name, member);
    return member;
  }
}

export class Contents {
  private readonly wires = new Map<string, Wire>();
  private readonly cells = new Map<string, YosysCell>();
  /** The bit that each assigned bit follows. */
  private readonly assigned = new Map<Bit, Bit>();
  private bitCount = 2;
  hasOperators = false;

  constructor(private readonly mostBits: number) {}

  requireRoom(bits: number): void {
    if (this.bitCount + bits > this.mostBits) throw new TooLarge('bits of wires', this.mostBits);
  }

  addWire(name: string, width: number, shape: Omit<YosysNet, 'bits'>): Wire {
    insist(!this.wires.has(name));
    this.requireRoom(width);
    const wire = { ...shape, bits: range(width).map(() => this.bitCount++) };
    this.wires.set(name, wire);
    return wire;
  }

  addCell(name: string, type: string, src: string, connections: YosysCell['connections']): void {
    insist(!this.cells.has(name) && !this.wires.has(name));
    if (this.cells.size >= LIMITS.flatGates) throw new TooLarge('gates and instances');
    this.cells.set(name, { type, parameters: {}, attributes: { src }, connections });
  }

  addOperator(kind: string, src: string, ...inputs: Bit[]): Bit {
    this.hasOperators = true;
    return this.addGate(kind, src, ...inputs);
  }

  /** A gate of Yosys, by its pins A, B and S. */
  addGate(kind: string, src: string, ...inputs: Bit[]): Bit {
    const output = this.bitCount++;
    const connections: Record<string, Bit[]> = { Y: [output] };
    inputs.forEach((bit, pin) => (connections['ABS'[pin]] = [bit]));
    this.addCell(`$${output}`, `$_${kind}_`, src, connections);
    return output;
  }

  assign(targets: readonly Bit[], values: readonly Bit[]): void {
    targets.forEach((target, at) => {
      insist(typeof target === 'number' && !this.assigned.has(target));
      this.assigned.set(target, values[at]);
    });
  }

  /** Whether Yosys might fold a constant, a repeated operand or an inverter. Call after `finish`. */
  mayBeSimplified(): boolean {
    const gates = [...this.cells.values()].filter(({ type }) => type.startsWith('$_'));
    const inverted = new Set(
      gates.flatMap(({ type, connections }) => (type === '$_NOT_' ? connections.Y : [])),
    );
    return gates.some(({ type, connections }) => {
      const bits = Object.values(connections).flat();
      const [steering] = type === '$_NOT_' ? connections.A : (connections.S ?? []);
      return (
        bits.some((bit, at) => typeof bit === 'string' || bits.indexOf(bit) < at) || inverted.has(steering)
      );
    });
  }

  finish(portNames: readonly string[]): Pick<YosysModule, 'ports' | 'cells' | 'netnames'> {
    const { wires, cells, assigned } = this;
    const resolve = (bits: readonly Bit[]): void =>
      bits.forEach((bit, at) => {
        const way: Bit[] = [];
        for (; assigned.has(bit); bit = assigned.get(bit)!) insist(way.push(bit) <= assigned.size);
        // No chain of assignments is followed twice.
        for (const each of way) assigned.set(each, bit);
        (bits as Bit[])[at] = bit;
      });
    const ports = portNames.map((name) => [name, wires.get(name)] as const);
    // An input that is driven too would lose its own bits.
    insist(
      ports.every(([, wire]) => wire?.direction !== 'input' || !wire.bits.some((bit) => assigned.has(bit))),
    );
    insist(ports.every(([name, wire]) => wire?.direction && !/^\d+$/.test(name)));
    insist(
      new Set(portNames).size === portNames.length &&
        portNames.length === [...wires.values()].filter((wire) => wire.direction).length,
    );
    for (const { bits } of wires.values()) resolve(bits);
    for (const { connections } of cells.values()) Object.values(connections).forEach(resolve);
    return {
      ports: Object.fromEntries(ports) as YosysModule['ports'],
      cells: Object.fromEntries(cells),
      netnames: Object.fromEntries([...wires].sort(([x], [y]) => (x < y ? -1 : 1))),
    };
  }
}
