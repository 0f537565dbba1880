/* Builds a module of Yosys's JSON netlist. Names go in as data, so none is ever part of a script. */

import type { Bit } from '../frontends/verilog/yosys.js';
import type { GateKind } from '../ir/cell-type.js';
import type { Port } from '../ir/netlist.js';

const GATE_TYPES = { not: '$_NOT_', and: '$_AND_', or: '$_OR_', xor: '$_XOR_', mux: '$_MUX_' };

/** The backslash marks a name as the user's, whatever it starts with. */
const escaped = (name: string): string => `\\${name}`;

export class ModuleBuilder {
  private readonly ports: Record<string, object> = {};
  private readonly cells: Record<string, object> = {};
  private count = 2;

  bit(): number {
    return this.count++;
  }

  port(
    name: string,
    direction: Port['direction'],
    bits: readonly Bit[],
    { range: bounds, signed }: Partial<Port> = {},
  ): void {
    const [left, right] = bounds ?? [bits.length - 1, 0];
    this.ports[escaped(name)] = {
      direction,
      bits,
      offset: Math.min(left, right),
      upto: Number(left < right),
      signed: Number(signed ?? 0),
    };
  }

  /** Without a name, Yosys numbers it. */
  instance(
    type: string,
    connections: Iterable<readonly [string, Bit | readonly Bit[]]>,
    name?: string,
  ): void {
    const pins = Array.from(connections, ([pin, bits]) => [escaped(pin), [bits].flat()] as const);
    this.cells[name === undefined ? `$${this.bit()}` : escaped(name)] = {
      type,
      connections: Object.fromEntries(pins),
    };
  }

  gate(kind: GateKind, ...operands: Bit[]): Bit {
    if (kind === 'zero' || kind === 'one') return kind === 'one' ? '1' : '0';
    const output = this.bit();
    const pins = kind === 'mux' ? ['S', 'B', 'A'] : ['A', 'B'];
    this.instance(GATE_TYPES[kind], [...operands.map((bit, at) => [pins[at], bit] as const), ['Y', output]]);
    return output;
  }

  finish(attributes: Readonly<Record<string, number>> = {}): object {
    return { attributes, ports: this.ports, cells: this.cells };
  }
}

/** A module that is only its ports. */
export function blackBox(inputs: readonly string[], outputs: readonly string[]): object {
  const builder = new ModuleBuilder();
  for (const pin of inputs) builder.port(pin, 'input', [builder.bit()]);
  for (const pin of outputs) builder.port(pin, 'output', [builder.bit()]);
  return builder.finish({ blackbox: 1 });
}
