/* Long lists of vectors, cut and joined a word at a time, and as runs in which only the serial inputs change. */

import { range, sum } from '../support/collections.js';
import { bitsOf, lowBits } from '../support/numbers.js';
import { bitAt, emptyVectors, LANES, lanesOf, type Vector, vectorAt, type Vectors } from './vectors.js';

/** A line that is held while each serial input takes its `bits` in turn. */
export interface Run {
  readonly line: Vector;
  readonly bits: readonly Uint8Array[];
}

function copyLines(source: Vectors, from: number, count: number, target: Vectors, to: number): void {
  for (const end = from + count; from < end;) {
    const some = Math.min(end - from, LANES - (from & 31), LANES - (to & 31));
    const [read, written, lanes] = [source.blocks[from >> 5], target.blocks[to >> 5], lowBits(some)];
    for (let bit = 0; bit < written.length; bit++)
      written[bit] |= ((read[bit] >>> (from & 31)) & lanes) << (to & 31);
    from += some;
    to += some;
  }
}

export function sliceVectors(vectors: Vectors, from: number, to = vectors.count): Vectors {
  const slice = emptyVectors(to - from, vectors.width);
  copyLines(vectors, from, slice.count, slice, 0);
  return slice;
}

/** There is at least one part. */
export function joinVectors(parts: readonly Vectors[]): Vectors {
  const joined = emptyVectors(sum(parts.map(({ count }) => count)), parts[0].width);
  let at = 0;
  for (const part of parts) {
    copyLines(part, 0, part.count, joined, at);
    at += part.count;
  }
  return joined;
}

export function packRuns(runs: readonly Run[], width: number, serials: readonly number[]): Vectors {
  const vectors = emptyVectors(sum(runs.map(({ bits }) => bits[0].length)), width);
  let at = 0;
  for (const { line, bits } of runs) {
    const ones = range(width).filter((bit) => line[bit] && !serials.includes(bit));
    for (let done = 0; done < bits[0].length;) {
      const [block, first] = [vectors.blocks[at >> 5], at & 31];
      const some = Math.min(bits[0].length - done, LANES - first);
      for (const bit of ones) block[bit] |= lowBits(some) << first;
      serials.forEach((serial, chain) => {
        for (let each = 0; each < some; each++) block[serial] |= bits[chain][done + each] << (first + each);
      });
      [done, at] = [done + some, at + some];
    }
  }
  return vectors;
}

/** The longest runs. Each has its first line. */
export function runsOf(vectors: Vectors, serials: readonly number[]): Run[] {
  const held = range(vectors.width).filter((bit) => !serials.includes(bit));
  const starts = vectors.blocks.flatMap((block, at) => {
    const before = vectors.blocks[at - 1] ?? block;
    let changes = Number(at === 0);
    for (const bit of held) changes |= block[bit] ^ ((block[bit] << 1) | (before[bit] >>> 31));
    return bitsOf(changes & lanesOf(vectors, at)).map((lane) => at * LANES + lane);
  });
  return starts.map((start, at) => ({
    line: vectorAt(vectors, start),
    bits: serials.map((serial) =>
      new Uint8Array((starts[at + 1] ?? vectors.count) - start).map((_, clock) =>
        bitAt(vectors, start + clock, serial),
      ),
    ),
  }));
}

/** The first line from which on no bit is 0. */
export function allOnesFrom(vectors: Vectors): number {
  const zeros = vectors.blocks.map((block, at) => lanesOf(vectors, at) & ~block.reduce((x, y) => x & y, -1));
  const last = zeros.findLastIndex(Boolean);
  return last < 0 ? 0 : (last + 1) * LANES - Math.clz32(zeros[last]);
}

/** Bit by bit, with `word` for 32 lines at once. */
export function combined(
  vectors: Vectors,
  other: Vectors,
  word: (own: number, other: number) => number,
): Vectors {
  return {
    ...vectors,
    blocks: vectors.blocks.map((block, at) => block.map((own, bit) => word(own, other.blocks[at][bit]))),
  };
}

export const complement = (vectors: Vectors): Vectors => combined(vectors, vectors, (own) => ~own);
