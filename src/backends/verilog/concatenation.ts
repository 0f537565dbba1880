import { maxBy, range } from '../../support/collections.js';

const LONGEST_PERIOD = 24;
/** Verilator takes a longer replication for a mistake. */
const MAX_REPEATS = 8192;
const ITEMS_A_LINE = 6;

function repeatsAt(bits: readonly string[], start: number, period: number): number {
  const limit = Math.min(bits.length, start + period * MAX_REPEATS);
  let end = start + period;
  while (end < limit && bits[end] === bits[end - period]) end++;
  return Math.floor((end - start) / period);
}

/** Joins one-bit expressions, most significant first. What repeats is written once, as a replication. */
export function concatenation(bits: readonly string[]): string {
  const items: string[] = [];
  for (let start = 0; start < bits.length;) {
    const runs = range(LONGEST_PERIOD).map((at) => ({
      period: at + 1,
      repeats: repeatsAt(bits, start, at + 1),
    }));
    const { period, repeats } = maxBy(runs, (run) => run.period * (run.repeats - 1))!;
    const group = bits.slice(start, start + period).join(', ');
    items.push(repeats > 1 ? `{${repeats}{${group}}}` : group);
    start += period * repeats;
  }
  if (items.length === 1) return items[0];
  const lines = range(Math.ceil(items.length / ITEMS_A_LINE)).map((line) =>
    items.slice(line * ITEMS_A_LINE, (line + 1) * ITEMS_A_LINE).join(', '),
  );
  return `{${lines.join(',\n    ')}}`;
}
