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
/** Where fewer of the flip-flops load in it, as in a register file, cutting the others off would test too little. */
export const LOADING_SHARE = 0.5;
/** Times that the vectors may be applied, each with the selects another way; rounds to solve for operands; test pins kept for the rest. */
export const OPERANDS = { passes: 4, rounds: 40, pins: 2 };

/**
 * In cells times stages. Past the first, simulating the clocks of a script takes longer than a scan chain does. Past the second,
 * so does generating vectors for a whole pipeline, whose logic is as deep as all its stages together.
 */
export const MAX_PIPELINE = { simulated: 1_000_000, generated: 12_000 };

/** A pipeline of more stages is always given time to settle. */
export const SHALLOW = 3;
/** In one with fewer, vectors may follow each other sooner if that leaves at most this many times as many faults. */
export const HOLD_SLACK = 1.05;

/** The search for a script. */
export const SCRIPT = {
  /** The most that the view's vectors may leave of all faults. More show that the circuit is no pipeline in the mode. */
  share: 0.35,
  /** Drawn in each round. Behind a loop most of them spoil later steps, and endings serve better. */
  moves: 48,
  movesInALoop: 8,
  /** They change one of so many steps. */
  lastSteps: 24,
  /** They are tried on so many open faults, or on all targets where those are at most `allFaults`. */
  faults: 128,
  allFaults: 500,
  /** The best are then tried on the targets of every size. Behind a loop those include so many that are detected. */
  best: 3,
  guardedFaults: 3500,
  /** It ends after so many rounds in a row with no gain, or simulations of every fault, or cells simulated. */
  fruitless: 4,
  checks: 4,
  work: 120_000_000,
  /** With no more faults left it gets as much again, since test points would take a further search. */
  nearlyDone: 128,
  /** Tries in a row to do with one step less. */
  repairs: 3,
};
/** Endings for a script: the most `blocks` of them, the cells times stages for all, the most `steps`, and the `best` that are tried. */
export const ENDINGS = { blocks: 48, work: 60_000, steps: 4, best: 12 };
/** What a move costs beside its vectors: for each time through the pipeline, and at the least. */
export const MOVE_COST = { flush: 0.3, least: 0.3 };
/** Of a size that a script is made on: its cells, times the clocks of its vectors. */
export const MAX_SAMPLE_WORK = 20_000;
/** Test points go on at most this `share` of the cells and so `many`, and are tried on so many `pins` of each. */
export const POINTS = { share: 0.3, many: 128, pins: 3 };
/** Of the work that is left: for proving the faults of a script harmless, and for generating clocks. Test points can do without either. */
export const SHARES = { proofs: 0.1, clocks: 0.25 };
/** Sizes at which a script may fail, and be mended. */
export const MAX_MENDINGS = 3;
/** Inputs of up to so many bits are flipped one bit at a time, as selects are. */
export const NARROW_BITS = 4;
