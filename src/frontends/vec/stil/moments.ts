/*
 * A tester may compare outputs in a cycle with no clock, or after the edge. Such a comparison joins the next clock if that has the
 * same inputs wherever they can reach the output. Any other stays apart, as a peek.
 */

import type { Span } from '../../../diagnostics/source.js';
import { driversOf, type Netlist, pinsOf } from '../../../ir/netlist.js';
import { isRegister, resetNet } from '../../../ir/register.js';
import type { Role } from './levels.js';

/** What all the signals hold at one time: `0`, `1` or `x` for each. */
export interface Moment {
  digits: string;
  isPeek: boolean;
  readonly span: Span;
  /** Of some of its characters, by their signals. */
  readonly spans: [signal: number, span: Span][];
}

/** The nets on which one depends within a clock. */
function coneOf(netlist: Netlist, net: number): Set<number> {
  const [drivers, cone] = [driversOf(netlist), new Set([net, resetNet(netlist)])];
  for (const each of cone)
    if (drivers[each] >= 0 && !isRegister(netlist, drivers[each]))
      for (const pin of pinsOf(netlist, drivers[each])) cone.add(pin);
  return cone;
}

export class Moments {
  private readonly all: Moment[] = [];
  private readonly sources: number[][] = [];

  /** `nets` has that of each input and output. */
  constructor(
    private readonly netlist: Netlist,
    private readonly roles: readonly Role[],
    private readonly nets: readonly number[],
  ) {}

  add(moment: Moment): void {
    const { all } = this;
    for (let at = all.length - 1; !moment.isPeek && all[at]?.isPeek; at--)
      if (this.joins(all[at], moment)) all.splice(at, 1);
    all.push(moment);
  }

  /** A clock after the last comparison changes nothing that is seen. */
  finish(): Moment[] {
    const last = this.all.pop();
    if (last) this.add({ ...last, isPeek: false });
    return this.all;
  }

  /** Moves what it can, and says whether that was all. */
  private joins(peek: Moment, line: Moment): boolean {
    const { roles } = this;
    const put = (moment: Moment, at: number, digit: string): string =>
      moment.digits.slice(0, at) + digit + moment.digits.slice(at + 1);
    let isEmpty = true;
    for (let at = 0; at < roles.length; at++) {
      const digit = peek.digits[at];
      if (roles[at] !== 'output' || digit === 'x') continue;
      const fits =
        [digit, 'x'].includes(line.digits[at]) &&
        this.sourcesOf(at).every((input) => peek.digits[input] === line.digits[input]);
      isEmpty &&= fits;
      if (!fits) continue;
      [line.digits, peek.digits] = [put(line, at, digit), put(peek, at, 'x')];
      line.spans.unshift(...peek.spans.filter(([signal]) => signal === at));
    }
    return isEmpty;
  }

  private sourcesOf(output: number): number[] {
    if (!this.sources[output]) {
      const cone = coneOf(this.netlist, this.nets[output]);
      this.sources[output] = [...this.roles.keys()].filter(
        (at) => /input|reset/.test(this.roles[at]) && cone.has(this.nets[at]),
      );
    }
    return this.sources[output];
  }
}
