import { range } from '../support/collections.js';
import { lowBits } from '../support/numbers.js';

export const LANES = 32;

/** Values of `width` bits under `count` vectors. Vector v is lane `v % 32` of the words in block `v / 32`. */
export interface Vectors {
  readonly count: number;
  readonly width: number;
  readonly blocks: readonly Int32Array[];
}

export function emptyVectors(count: number, width: number): Vectors {
  return { count, width, blocks: range(Math.ceil(count / LANES)).map(() => new Int32Array(width)) };
}

/** The lanes of a block that hold a vector. */
export function lanesOf(vectors: Vectors, block: number): number {
  return lowBits(vectors.count - block * LANES);
}

export function bitAt(vectors: Vectors, vector: number, bit: number): number {
  return (vectors.blocks[vector >> 5][bit] >>> (vector & 31)) & 1;
}

export function buildVectors(
  count: number,
  width: number,
  value: (vector: number, bit: number) => number,
): Vectors {
  const vectors = emptyVectors(count, width);
  for (let vector = 0; vector < count; vector++) {
    const block = vectors.blocks[vector >> 5];
    for (let bit = 0; bit < width; bit++) block[bit] |= value(vector, bit) << (vector & 31);
  }
  return vectors;
}

/** One byte a bit. */
export type Vector = Uint8Array;

export function packVectors(list: readonly Vector[], width: number): Vectors {
  const vectors = emptyVectors(list.length, width);
  list.forEach((vector, at) => {
    const block = vectors.blocks[at >> 5];
    for (let bit = 0; bit < width; bit++) block[bit] |= vector[bit] << (at & 31);
  });
  return vectors;
}

export function unpackVectors(vectors: Vectors): Vector[] {
  return range(vectors.count).map((vector) => vectorAt(vectors, vector));
}

export function vectorAt(vectors: Vectors, vector: number): Vector {
  const bits = new Uint8Array(vectors.width);
  for (let bit = 0; bit < bits.length; bit++) bits[bit] = bitAt(vectors, vector, bit);
  return bits;
}

const ZERO_CODE = 48;
const DECODER = new TextDecoder();

/** `width` bits of one vector from bit `first` on, most significant first. */
export function formatBits(vectors: Vectors, vector: number, first: number, width: number): string {
  const digits = new Uint8Array(width);
  for (let bit = 0; bit < width; bit++)
    digits[width - 1 - bit] = ZERO_CODE + bitAt(vectors, vector, first + bit);
  return DECODER.decode(digits);
}
