/* The budgets and tuning of the periodic search. Each counts work and never time, so results are the same everywhere. */

import type { Effort } from '../../atpg/budget.js';

/** Periods at which every requirement can be met alone, and which are then solved. A chain gets twice as many. */
export const FEASIBLE_PERIODS = 3;
/** Rounds in which nets whose errors cancel are made to be observed. */
export const OBSERVATION_ROUNDS = 3;
/** The same, where a test of a plane is built vector by vector. */
export const COVER_ROUNDS = 1;
/** In the units of `PeriodSearch.effortSpent`; a few seconds. */
export const MAX_EFFORT_A_LEVEL = 60_000;
/** The same, for the last try. */
export const MAX_EFFORT_AT_LAST = 300_000;

/** Searches, each of which must also serve the sizes at which those before it failed. */
export const MAX_SEARCHES = 6;
/** A size at which a plan fails is not folded into the next search beyond this many cells. */
export const MAX_CELLS_FOLDED = 50_000;

/** In cells, in the order in which they are tried. */
export const PERIODS = [1, 2, 3, 4, 6, 5, 8, 7, 12];
/** A period is left out when its fold would have more table rows than this; a long one, a quarter of this. */
export const MAX_ROWS = 2500;

/** Beyond the lower bound, a count is not tried when it times the fold's table rows exceeds this. */
export const MAX_ROW_VECTORS = 120_000;
/** Up to this, a longer period is tried for the sake of leaner hardware. */
export const CHEAP_ROW_VECTORS = 20_000;
/** Periods tried where the test inputs are limited. */
export const PERIODS_UNDER_A_PIN_LIMIT = 2;
/** No test is longer than this, or than twice its lower bound. */
export const USUAL_MAX_VECTORS = 64;

/** Solutions in a row that may lose a fault in simulation. */
export const RETRIES_WHEN_MASKED = 8;

/** In solver conflicts. One vector on a fold is so small a formula that this is hardly ever reached. */
export const PROBE_CONFLICTS = 2000;

/** In solver conflicts. */
export const HARDWARE_CONFLICTS = { find: 12_000, refute: 800, drop: 300 };
/**
 * Each trade for less hardware must get below this share of its cost, within this many conflicts. A circuit of one size
 * has many small classes, so that single steps would be many.
 */
export const TRADE = { usual: { share: 1, conflicts: 1500 }, atOneSize: { share: 0.8, conflicts: 3000 } };
/** Below this, other gates could hardly be fewer, and the search for them is slow. */
export const FEW_XOR_CLASSES = 5;

/** A merge that the last solution does not nearly allow is seldom worth more conflicts than this. */
export const CONFLICTS_A_MERGE = 100;
/** Getting down to this many test pins is worth a long search; each pin after that, a short one. */
export const FEW_PINS = 7;
/** With more pins than this too many after the first descent, a longer search will not meet the limit. */
export const HOPELESS_EXCESS = 6;
/** From this many too many, it seldom will, and a further vector is the quicker way. */
export const UNLIKELY_EXCESS = 3;
/** The pins of XOR gates merge far less well than those of driven constants: hardly ever more than so many into one. */
export const XORS_A_PIN = 2.5;
/** Solver calls that may pass without a better solution. */
export const PATIENCE = { few: 60, many: 600, unlikely: 300, hopeless: 30 };

/** Periods probed for a plan that leaves faults out. */
export const PERIODS_FOR_A_PARTIAL_PLAN = 4;
/** Blocks of random operands that may show such a fault to be harmful. */
export const RANDOM_BLOCKS = 8;
/** On a plane, a longer period takes long to solve, and its plan is hardly ever complete. */
export const LONGEST_HOPEFUL_PERIOD = 2;

/** The effort of a refutation, as a share of that of a thousand conflicts. */
export const EFFORT_OF_A_REFUTATION = 0.02;
/** Each test grows by these factors of its lower bound until one is found. */
export const VECTOR_LADDER = [1.5, 2, 4, 8, 16, 32, Infinity];

/** On a plane, all vectors are solved at once with hardware only up to this many table rows times vectors. */
export const MAX_ROW_VECTORS_ON_A_PLANE = 6000;

export const COVER_EFFORT: Effort = { work: 6_000_000, exchanges: 8 };
/** Such a test is given up at this many times its lower bound. */
export const MAX_COVER_FACTOR = 4;
/** Pairs of pins that may turn out not to merge. */
export const MAX_REFUSED_MERGES = 60;
/** With no more than this many pins too many, the solver assigns them. For a cover it has this many vectors and rounds. */
export const NEAR_MISS_PINS = { exact: 3, cover: 4 };
/** Vectors that may be added for the sake of fewer test points, and so of fewer pins. */
export const SPARE_VECTORS = 3;
export const PIN_WITNESSES = 12;
export const PIN_ROUNDS = 24;

/** Random waveforms for a test pin of the compactor's own. */
export const CHAIN_STARTS_TRIED = 200;
/** Rounds of other solutions that are tried where a compactor loses faults. */
export const SOLUTION_ROUNDS = 3;
/** Lost faults that one further vector is aimed at, */
export const TARGETS_A_CANDIDATE = 16;
/** and blocks of such vectors that may detect none. */
export const FRUITLESS_TOP_UPS = 2;

/** The area of a plane's test points is judged as if it had at least this many cells. */
export const JUDGED_CELLS = 256;
