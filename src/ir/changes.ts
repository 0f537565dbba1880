import { locationOf } from '../diagnostics/source.js';
import { type CellType, formatRow, formatWord } from './cell-type.js';
import type { Site } from './netlist.js';
import type { Split } from '../frontends/arr/link.js';
import { getOrAdd, range } from '../support/collections.js';
import { listSome, plural } from '../support/text.js';
import type { HardwareKind } from '../strategies/periodic/plan.js';

/** One kind of difference from the source, at one statement. */
export interface Change {
  readonly kind: HardwareKind | 'split' | 'isolate' | 'delay' | 'scan';
  /** How many pins, gates, wires or cells. */
  readonly count: number;
  readonly description: string;
  readonly reason: string;
  readonly location: string;
}

export const REASONS: Record<HardwareKind | 'split' | 'isolate', string> = {
  split: 'whole cells form a loop, though their bits do not',
  isolate: 'the tree cannot give a fast adder the operands that test it',
  drive: 'a tied pin keeps its cell from receiving every row',
  xor: 'the wire cannot otherwise carry the values that the repeating pattern needs',
  observe: 'errors there are otherwise masked before they reach an output',
  change: 'the pattern cannot repeat through these rows as written, and normal operation never reaches them',
};

const DESCRIPTIONS: Record<HardwareKind, (count: number, subjects: string) => string> = {
  drive: (count, pins) => `${plural(count, 'tied pin')} driven from test_in (${pins})`,
  xor: (count, pins) => `${plural(count, 'XOR gate')} with test_in, before ${pins}`,
  observe: (count, wires) => `${plural(count, 'wire')} brought out to test_out (${wires})`,
  change: (count, flips) => `${plural(count, 'cell')} changed (${flips})`,
};

export function describeFlips(type: CellType, changed: CellType): string {
  const entries = range(type.table.length).flatMap((row) => {
    const flips = type.table[row] ^ changed.table[row];
    return flips ? `${formatWord(type, changed.table[row], flips)} in row ${formatRow(type, row)}` : [];
  });
  return `${type.name}: ${listSome(entries, 4)}`;
}

export function splitChange({ type, site, count }: Split): Change {
  const description = `${plural(count, 'cell')} split by output (${type.name}: ${type.outputs.join(', ')})`;
  return { kind: 'split', count, description, reason: REASONS.split, location: locationOf(site.span) };
}

/** Counts the hardware as it goes in. */
export class ChangeLog {
  private readonly entries = new Map<
    HardwareKind,
    Map<Site['span'], { count: number; subjects: Set<string> }>
  >((Object.keys(DESCRIPTIONS) as HardwareKind[]).map((kind) => [kind, new Map()]));

  count(kind: HardwareKind, site: Site, subject: string): void {
    const entry = getOrAdd(this.entries.get(kind)!, site.span, () => ({
      count: 0,
      subjects: new Set<string>(),
    }));
    entry.count++;
    entry.subjects.add(subject);
  }

  changes(): Change[] {
    return [...this.entries].flatMap(([kind, bySpan]) =>
      [...bySpan].map(([span, { count, subjects }]) => ({
        kind,
        count,
        description: DESCRIPTIONS[kind](count, listSome([...subjects].sort())),
        reason: REASONS[kind],
        location: locationOf(span),
      })),
    );
  }
}
