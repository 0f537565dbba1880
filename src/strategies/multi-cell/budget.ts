/* The budgets and tuning of the constructions for several faulty cells. Each counts work and never time, so results are the same everywhere. */

/** The work of building and simulating a grid's test grows with the cube of its side. */
export const MAX_GRID_CELLS = 70_000;

/** In one test. */
export const MAX_VECTORS = 100_000;

/** Sizes up to this many cells show the count of a grid. */
export const MEASURED_GRID_CELLS = 300;

/** Table entries changed to make a cell separable. */
export const MAX_FLIPS = 4;
/** In squared rows, which is about what checking one table costs. */
export const MAX_CHANGE_WORK = 2 ** 20;

/** In cells, of a pattern for listed faults. */
export const LONGEST_PERIOD = 4;
/** Patterns of one period. */
export const MAX_CANDIDATES = 4096;
/** Sets of outputs tried as taps. */
export const MAX_TAP_CHOICES = 16;

/** In cells simulated: to find a complete set of patterns, */
export const STEPS_TO_FIND = 300_000;
/** and to find a smaller one. */
export const STEPS_TO_SHRINK = 300_000;

/** In solver conflicts, to decide whether faults can mask each other under given vectors. */
export const MASKING_CONFLICTS = 100_000;
