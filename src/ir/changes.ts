import { locationOf, type Span } from '../diagnostics/source.js';
import { getOrAdd, range } from '../support/collections.js';
import { listSome, plural } from '../support/text.js';
import { type CellType, formatRow, formatWord } from './cell-type.js';
import type { Split } from './family.js';
import type { Site } from './netlist.js';

export type ChangeKind = 'split' | 'drive' | 'xor' | 'observe' | 'change' | 'isolate' | 'delay' | 'scan';

/** One kind of difference from the source, as the report lists it. */
export interface Change {
  readonly kind: ChangeKind;
  /** How many pins, gates, wires or cells. */
  readonly count: number;
  readonly description: string;
  readonly reason: string;
  readonly location: string;
}

const DESCRIPTIONS: Record<ChangeKind, (count: number, subjects: string) => string> = {
  split: (count, type) => `${plural(count, 'cell')} split by output (${type})`,
  drive: (count, pins) => `${plural(count, 'tied pin')} driven from test_in (${pins})`,
  xor: (count, pins) => `${plural(count, 'XOR gate')} with test_in, before ${pins}`,
  observe: (count, wires) => `${plural(count, 'wire')} brought out to test_out (${wires})`,
  change: (count, flips) => `${plural(count, 'cell')} changed (${flips})`,
  isolate: (count) =>
    `${plural(count, 'multiplexer')} before the final adder, which feed it from the inputs under test`,
  delay: (count) => `${plural(count, 'flip-flop')} added to delay test_in`,
  scan: (count) => `${plural(count, 'flip-flop')} joined into a scan chain (test_in[0] shifts test_in[1] in)`,
};

/** The others are listed statement by statement. */
const LISTED_ONCE: readonly ChangeKind[] = ['isolate', 'delay', 'scan'];

export function describeFlips(type: CellType, changed: CellType): string {
  const entries = range(type.table.length).flatMap((row) => {
    const flips = type.table[row] ^ changed.table[row];
    return flips ? `${formatWord(type, changed.table[row], flips)} in row ${formatRow(type, row)}` : [];
  });
  return `${type.name}: ${listSome(entries, 4)}`;
}

export function splitChange({ type, site, count }: Split): Change {
  const description = DESCRIPTIONS.split(count, `${type.name}: ${type.outputs.join(', ')}`);
  const reason = 'whole cells form a loop, though their bits do not';
  return { kind: 'split', count, description, reason, location: locationOf(site.span) };
}

interface Entry {
  count: number;
  readonly span: Span;
  readonly reason: string;
  readonly subjects: Set<string>;
}

/** Counts the hardware as it goes in. */
export class ChangeLog {
  private readonly entries = new Map(
    (Object.keys(DESCRIPTIONS) as ChangeKind[]).map((kind) => [kind, new Map<Span | undefined, Entry>()]),
  );

  count(kind: ChangeKind, { span }: Site, reason: string, subject = ''): void {
    const entry = getOrAdd(this.entries.get(kind)!, LISTED_ONCE.includes(kind) ? undefined : span, () => ({
      count: 0,
      span,
      reason,
      subjects: new Set<string>(),
    }));
    entry.count++;
    entry.subjects.add(subject);
  }

  changes(): Change[] {
    return [...this.entries].flatMap(([kind, bySpan]) =>
      [...bySpan.values()].map(({ count, span, reason, subjects }) => ({
        kind,
        count,
        description: DESCRIPTIONS[kind](count, listSome([...subjects].sort())),
        reason,
        location: locationOf(span),
      })),
    );
  }
}
