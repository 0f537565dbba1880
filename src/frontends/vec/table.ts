/* What every kind of vector file comes down to: columns that stand for bits of ports, and rows of digits. */

import { type Diagnostic, fail } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import type { Netlist, Port } from '../../ir/netlist.js';
import { isFullyReset } from '../../ir/register.js';

export interface PortBit {
  readonly port: Port;
  /** A position in the port's nets. */
  readonly bit: number;
}

export interface Column {
  /** For messages. */
  readonly name: string;
  readonly span: Span;
  /** In the order in which their digits are written. All are inputs, or all are outputs. */
  readonly bits: readonly PortBit[];
}

export interface Value {
  /** One of `0`, `1` and `x` for each bit of its column. An input that is `x` is left open. */
  readonly digits: string;
  readonly span: Span;
}

export interface Table {
  readonly columns: readonly Column[];
  /** Where a message about a missing column points. */
  readonly end: Span;
  /** Each reads one vector, and may fail. A response that the file leaves out is undefined. */
  readonly rows: readonly (() => { span: Span; isPeek?: boolean; values: readonly (Value | undefined)[] })[];
  readonly warnings?: readonly Diagnostic[];
}

export function isInput({ bits }: Column): boolean {
  return bits[0].port.direction === 'input';
}

/** For a reset with no clock edge in it. A row is a clock, which does the same only where the reset reaches every flip-flop. */
export function requireFullReset(netlist: Netlist, span: Span): void {
  if (!isFullyReset(netlist))
    fail('misplaced', span, 'a reset with no clock edge in it', 'hold the reset over a rising edge');
}

/** Most significant first. */
export function bitsOfPort(port: Port): PortBit[] {
  return Array.from(port.nets, (_, bit) => ({ port, bit })).reverse();
}
