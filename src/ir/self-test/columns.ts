import { getOrAdd, range } from '../../support/collections.js';
import { bitAt, buildVectors, lanesOf, type Vectors } from '../vectors.js';

/** Vectors without their repeats: bits that have the same value in every vector share one column. */
export interface Columns {
  readonly table: Vectors;
  readonly ofBits: readonly number[];
}

export function shareColumns(vectors: Vectors): Columns {
  const byWaveform = new Map<string, number>();
  const firstBits: number[] = [];
  const ofBits = range(vectors.width).map((bit) => {
    const waveform = vectors.blocks.map((words, block) => words[bit] & lanesOf(vectors, block)).join();
    return getOrAdd(byWaveform, waveform, () => firstBits.push(bit) - 1);
  });
  const table = buildVectors(vectors.count, firstBits.length, (vector, column) =>
    bitAt(vectors, vector, firstBits[column]),
  );
  return { table, ofBits };
}
