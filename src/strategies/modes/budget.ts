/* The budgets and tuning of tests through modes. Each counts work and never time, so results are the same everywhere. */

/**
 * A setting is sought over so many `clocks` of held inputs, in the `last` of which each load must happen. A condition with more
 * `cells` behind it is data. A mode has at most so many `settings`, and a clear is held for at most `clearing` clocks.
 */
export const SETTING = { clocks: 24, last: 6, cells: 600, conflicts: 500, settings: 3, clearing: 6 };
/** A simulation of the controls ends after so many clocks in which no further register loads. */
export const QUIET_CLOCKS = 8;

/** A product of fewer cells is left with the logic around it. */
export const MIN_PRODUCT_CELLS = 8;
/** Products are tested apart where they are this share of the cells that data flow through. */
export const PRODUCT_SHARE = 0.3;
/** A mode is worth a test where data flow through this share of the logic, leaving aside the enables and resets. */
export const FLOW_SHARE = 0.5;
/** Times that the vectors may be applied, each with the selects another way; rounds to solve for operands; test pins kept for the rest. */
export const OPERANDS = { passes: 4, rounds: 40, pins: 2 };

/** A pipeline of more stages is always given time to settle. */
export const SHALLOW = 3;
/** In one with fewer, vectors may follow each other sooner if that leaves at most this many times as many faults. */
export const HOLD_SLACK = 1.05;

/**
 * In each round of the search for a script: the `moves` that are drawn, the `faults` that they are tried on, and the `best` that
 * are then tried on all. It ends after so many `fruitless` rounds, or `checks` of the whole test, or that much `work`, in
 * cells simulated. It tries `repairs` times to do with one step less.
 */
export const SCRIPT = {
  moves: 48,
  faults: 160,
  best: 3,
  fruitless: 6,
  checks: 4,
  work: 120_000_000,
  repairs: 4,
};
/** What a move costs beside its vectors: for each time through the pipeline, and at the least. */
export const MOVE_COST = { flush: 0.3, least: 0.3 };
/** Of a size that a script is made on: its cells, times the clocks of its vectors. */
export const MAX_SAMPLE_WORK = 200_000;
/** Sizes at which a script may fail, and be mended. */
export const MAX_MENDINGS = 3;
/** Inputs of up to so many bits are flipped one bit at a time, as selects are. */
export const NARROW_BITS = 4;
