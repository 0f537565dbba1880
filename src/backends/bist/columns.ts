import type { Port } from '../../ir/netlist.js';
import { buildVectors, bitAt, lanesOf, type Vectors } from '../../ir/vectors.js';
import { getOrAdd, range } from '../../support/collections.js';

/** Vectors without their repeats: bits that have the same value in every vector share one column. */
export interface Columns {
  readonly table: Vectors;
  /** For each port, the column of each bit, least significant first. */
  readonly ofPorts: readonly (readonly number[])[];
}

/** `ports` are all the inputs, or all the outputs. */
export function shareColumns(ports: readonly Port[], vectors: Vectors): Columns {
  const byWaveform = new Map<string, number>();
  const firstBits: number[] = [];
  const columns = range(vectors.width).map((bit) => {
    const waveform = vectors.blocks.map((words, block) => words[bit] & lanesOf(vectors, block)).join();
    return getOrAdd(byWaveform, waveform, () => firstBits.push(bit) - 1);
  });
  let first = 0;
  return {
    table: buildVectors(vectors.count, firstBits.length, (vector, column) =>
      bitAt(vectors, vector, firstBits[column]),
    ),
    ofPorts: ports.map(({ nets }) => columns.slice(first, (first += nets.length))),
  };
}
