import { locationOf, type Span } from '../diagnostics/source.js';
import { getOrAdd, range } from '../support/collections.js';
import { listSome, plural } from '../support/text.js';
import { type CellType, formatRow, formatWord } from './cell-type.js';
import type { Circuit, Split } from './family.js';
import type { Origin, TestPortNames } from './netlist.js';
import { regatedIn } from './regated.js';
import type { Regated } from './structure.js';

/** What the front end has done to the source, before any edit. */
type SourceKind = 'split' | Regated['kind'];

export type ChangeKind =
  | SourceKind
  | 'drive'
  | 'xor'
  | 'observe'
  | 'compact'
  | 'change'
  | 'isolate'
  | 'cut'
  | 'delay'
  | 'scan'
  | 'load'
  | 'seed'
  | 'parity'
  | 'compare'
  | 'reset';

/** One kind of difference from the source, as the report lists it. */
export interface Change {
  readonly kind: ChangeKind;
  /** How many pins, gates, wires or cells. */
  readonly count: number;
  readonly description: string;
  readonly reason: string;
  readonly location: string;
}

const DESCRIPTIONS: Record<
  Exclude<ChangeKind, SourceKind>,
  (count: number, subjects: string, ports: TestPortNames) => string
> = {
  drive: (count, pins, { input }) => `${plural(count, 'tied pin')} driven from ${input} (${pins})`,
  xor: (count, pins, { input }) => `${plural(count, 'XOR gate')} with ${input}, before ${pins}`,
  observe: (count, wires, { output }) => `${plural(count, 'wire')} brought out to ${output} (${wires})`,
  compact: (count, _, { output }) =>
    `${plural(count, 'XOR gate')} in chains, which compact those wires into ${output}`,
  change: (count, flips) => `${plural(count, 'cell')} changed (${flips})`,
  isolate: (count) =>
    `${plural(count, 'multiplexer')} before the final adder, which feed it from the inputs under test`,
  cut: (count, pins, { input }) => `${plural(count, 'gate')} with which ${input} cuts a loop, before ${pins}`,
  delay: (count, names, { input }) =>
    `${plural(count, 'flip-flop')} added to delay ${input}${names.includes('out') ? ' and the compactor' : ''}`,
  scan: (count, chains, { input }) =>
    chains === '1'
      ? `${plural(count, 'flip-flop')} joined into a scan chain (${input}[0] shifts ${input}[1] in)`
      : `${plural(count, 'flip-flop')} joined into ${chains} scan chains (${input}[0] shifts ${input}[${chains}:1] in)`,
  load: (count, _, { input }) =>
    `${plural(count, 'multiplexer')} with which ${input} loads the flip-flops from the inputs`,
  seed: (count, _, { input }) => `${plural(count, 'flip-flop')} in shift registers behind ${input}`,
  parity: (count, ports, { output }) =>
    `${plural(count, 'XOR gate')} in trees, which give ${output} the parity of ${ports}`,
  compare: (count, _, { input, output }) =>
    `${plural(count, 'gate')} with which ${output} tells whether any element's answer differs from ${input}`,
  reset: (count, pin) => `${plural(count, 'flip-flop')} given an asynchronous reset, on the test pin ${pin}`,
};

type EditKind = keyof typeof DESCRIPTIONS;

/** The others are listed statement by statement. */
const LISTED_ONCE: readonly ChangeKind[] = ['compact', 'isolate', 'delay', 'scan', 'load'];

export function flippedEntries(type: CellType, changed: CellType): string[] {
  return range(type.table.length).flatMap((row) => {
    const flips = type.table[row] ^ changed.table[row];
    return flips ? `${formatWord(type, changed.table[row], flips)} in row ${formatRow(type, row)}` : [];
  });
}

export function describeFlips(type: CellType, changed: CellType): string {
  return `${type.name}: ${listSome(flippedEntries(type, changed), 4)}`;
}

function splitChange({ type, origin, count }: Split): Change {
  const description = `${plural(count, 'cell')} split by output (${type.name}: ${type.outputs.join(', ')})`;
  const reason = 'whole cells form a loop, though their bits do not';
  return { kind: 'split', count, description, reason, location: locationOf(origin.span) };
}

const REGATED: Record<Regated['kind'], readonly [became: string, reason: string]> = {
  'clock-gate': [
    'given an enable in place of a gated clock',
    'the test needs one clock, straight from its pin',
  ],
  'reset-synchroniser': [
    'reset by the pin, and held by a gate until the synchroniser lets go',
    'the test needs one asynchronous reset, straight from its pin',
  ],
};

function regatedChange({ kind, gates: { length: count }, span }: Regated): Change {
  const [became, reason] = REGATED[kind];
  const description = `${plural(count, 'flip-flop')} ${became}`;
  return { kind, count, description, reason, location: locationOf(span) };
}

export function inEachElement(changes: readonly Change[], elements: number): Change[] {
  return changes.map((change) => ({
    ...change,
    count: change.count * elements,
    description: `in each element, ${change.description}`,
  }));
}

/** How a circuit differs from its source before any edit. */
export function changesOfSource({ netlist, splits, structure, element }: Circuit): Change[] {
  if (element) return inEachElement(changesOfSource(element), netlist.cellCount);
  return [...splits.map(splitChange), ...regatedIn(netlist, structure).map(regatedChange)];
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
    (Object.keys(DESCRIPTIONS) as EditKind[]).map((kind) => [kind, new Map<Span | undefined, Entry>()]),
  );

  count(kind: EditKind, { span }: Origin, reason: string, subject = '', count = 1): void {
    const entry = getOrAdd(this.entries.get(kind)!, LISTED_ONCE.includes(kind) ? undefined : span, () => ({
      count: 0,
      span,
      reason,
      subjects: new Set<string>(),
    }));
    entry.count += count;
    entry.subjects.add(subject);
  }

  changes(ports: TestPortNames): Change[] {
    return [...this.entries].flatMap(([kind, bySpan]) =>
      [...bySpan.values()].map(({ count, span, reason, subjects }) => ({
        kind,
        count,
        description: DESCRIPTIONS[kind](count, listSome([...subjects].sort()), ports),
        reason,
        location: locationOf(span),
      })),
    );
  }
}
