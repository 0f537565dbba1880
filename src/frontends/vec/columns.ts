/* The names that a file may give to a port, or to some of its bits. */

import { vectorLine } from '../../backends/vec/write.js';
import { Namespace } from '../../backends/verilog/names.js';
import { fail } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import {
  appliedPorts,
  bitOfIndex,
  type Netlist,
  outputPorts,
  type Port,
  realPorts,
} from '../../ir/netlist.js';
import { groupBy, range } from '../../support/collections.js';
import { bitsOfPort, type Column } from './table.js';

const ADDED_PORT = /^test_(in|out|rst)_*$/;
/** `a[3]`, `a[3:0]`, `a[0..4]`, `a<3>`, `a(3 downto 0)` without its spaces, `a3` and `a_3`. */
const SELECTIONS = [/^(.+)[[(<](-?\d+)(?:(:|\.\.|downto|to)(-?\d+))?[\])>]$/i, /^(.+?)_?(\d+)$/];

export class PortNames {
  private readonly exact = new Map<string, Port>();
  private readonly folded: Map<string, Port[]>;

  constructor(readonly netlist: Netlist) {
    const ports = realPorts(netlist);
    // dftc's own files use the Verilog names, which differ for keywords.
    new Namespace()
      .claimAll(ports.map(({ name }) => name))
      .forEach((name, at) => this.exact.set(name, ports[at]));
    for (const port of ports) this.exact.set(port.name, port);
    this.folded = groupBy(ports, ({ name }) => name.toLowerCase());
  }

  has(text: string): boolean {
    return this.find(text) !== undefined;
  }

  column(text: string, span: Span): Column {
    const { name, ports } = this.netlist;
    const found = this.find(text);
    if (!found) {
      const bare = text.replace(/[[(<].*/, '');
      if (ADDED_PORT.test(bare)) fail('added-port', span, name, bare);
      return fail(
        'unknown-member',
        span,
        name,
        'port',
        text,
        ports.map((port) => port.name),
      );
    }
    const { port, first, last = first, isHalfOpen } = found;
    if (first === undefined || last === undefined) return { name: port.name, span, bits: bitsOfPort(port) };
    if (isHalfOpen && last <= first) fail('reversed-slice', span, port.name, first, last, first + 1);
    const [from, to] = (isHalfOpen ? [last - 1, first] : [first, last]).map(
      (index) =>
        bitOfIndex(port, index) ??
        fail('out-of-range', span, port.name, index, port.nets.length, '', port.range),
    );
    const bits = range(Math.abs(to - from) + 1).map((at) => ({
      port,
      bit: from + at * Math.sign(to - from),
    }));
    return { name: text, span, bits };
  }

  /** A header that would do. */
  header(): string {
    const namesOf = (ports: readonly Port[]): string[] => ports.map(({ name }) => name);
    return vectorLine(namesOf(appliedPorts(this.netlist)), namesOf(outputPorts(this.netlist)));
  }

  private port(name: string): Port | undefined {
    const alike = this.folded.get(name.toLowerCase());
    return this.exact.get(name) ?? (alike?.length === 1 ? alike[0] : undefined);
  }

  private find(
    text: string,
  ): { port: Port; first?: number; last?: number; isHalfOpen?: boolean } | undefined {
    const whole = this.port(text);
    if (whole) return { port: whole };
    for (const selection of SELECTIONS) {
      const [, name, first, between, last] = selection.exec(text.replace(/\s/g, '')) ?? [];
      const port = name && this.port(name);
      if (port)
        return {
          port,
          first: Number(first),
          last: last ? Number(last) : undefined,
          isHalfOpen: between === '..',
        };
    }
    return undefined;
  }
}
