/* What a design costs. Every choice between two designs is made on these figures, by prefer.ts. */

import type { Law } from '../../verify/recipe.js';

export interface Cost {
  readonly escaped: number;
  /** Only a claim makes it `constant`, and a circuit of one size has none. */
  readonly growth: Law | 'unknown';
  readonly vectors: number;
  readonly clocks: number;
  /** The longest test that may take the place of this one to save area. */
  readonly mostVectors: number;
  /** Test inputs and outputs that are added. */
  readonly pins: number;
  /**
   * The share that test points add to a large size, since the edges of any array weigh much in a small one. In a mapped
   * netlist it is infinite: they would have to be mapped in their turn.
   */
  readonly area: number;
  /** That of a scan chain alone, through which each vector takes more clocks the larger the array is. */
  readonly chainArea: number;
  /** The share added to the longest path to a result: by test hardware, or of an architecture, to what synthesis would make. */
  readonly delay: number;
  readonly changesCircuit: boolean;
}

/** How far a test may grow beyond its lower bound to save area or pins. */
export function mostVectorsFor(least: number): number {
  return Math.max(2 * least, least + 8);
}

/** A cost of which only some figures are known yet. The others are as good as can be. */
export function hoped(known: Partial<Cost>): Cost {
  const { vectors = 1, area = 0 } = known;
  return {
    escaped: 0,
    growth: 'constant',
    vectors,
    clocks: vectors,
    mostVectors: mostVectorsFor(vectors),
    pins: 0,
    area,
    chainArea: 0,
    delay: 0,
    changesCircuit: area > 0,
    ...known,
  };
}
