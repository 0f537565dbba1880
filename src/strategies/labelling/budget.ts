/* The budgets and tuning of the labelling of trees. Each counts work and never time, so results are the same everywhere. */

/** Ways to get its rows that a cell must be able to expect, so that hardly one in a billion finds none. */
export const EXPECTED_WAYS = 20;
/** Real waveforms are less even than random ones, so no way is taken to be likelier than this. */
export const MAX_CHANCE = 0.8;
/** From which that is estimated. */
export const RANDOM_LABELS = 4000;
export const MAX_XORS_A_CELL = 3;
/** In cells, of the size on which counts are tried. */
export const TRIAL_CELLS = { annealed: 2500, random: 800 };
/** Counts tried from the lower bound to twice that, */
export const STEPS_TO_THE_CAP = 8;
/** and beyond, up to this many times as many. */
export const FURTHER_COUNTS = [24, 32, 48, 64, 96, 128, 192, 256];
export const MAX_COUNT_FACTOR = 8;
/** A count that fails at some size is raised by one, and then by this factor. */
export const FURTHER_STEP = 1.25;
export const MAX_LABELLED_VECTORS = 512;
/** For cells that need as many rows as there are vectors: how many cells deep they may lie, the test pins, and the seeds of a trial. */
export const NO_SLACK_DEPTH = 3;
export const NO_SLACK_PINS = 6;
export const NO_SLACK_TRIALS = 2;
/**
 * In cells evaluated for each input bit. Another size only has to show that a test exists, so its hardware may be
 * more than the least.
 */
export const ANNEALING_EFFORT = { requested: 60_000, other: 3000 };
/** Up to this many cells, a size with one more level is built to see the kinds of cell that larger trees have. */
export const SMALL_TREE_CELLS = 2500;
/** Sizes up to this many cells show how the count of a fast final adder grows. */
export const MEASURED_CELLS = 1200;

/** Seeds tried at one size. */
export const ATTEMPTS = 12;
/** Labellings that give each cell its rows, yet leave errors that cancel. */
export const MAX_NEAR_MISSES = 6;

/** Of the effort, for trying each way of reading the inputs as words. */
export const TRIAL_SHARE = 0.1;
/** Cells with no slack must be met exactly, so they take this effort whatever is asked for. */
export const NO_SLACK_EFFORT = 30_000;

/** A cell has no slack where fewer vectors than this are left over from its rows. */
export const MIN_SLACK = 4;

/** In units of the heaviest cell's weight. `warm` is for cells that still lack a row after cooling. */
export const TEMPERATURES = {
  loose: { hot: 0.35, cold: 0.05, warm: 0.15 },
  noSlack: { hot: 0.6, cold: 0.15, warm: 0.27 },
};
/** How many times the effort those cells may take. */
export const OVERTIME = 4;
/** With more of them in the merged circuit, annealing is hopeless. */
export const MAX_CELLS_WITHOUT_SLACK = 32;
/**
 * In cells: those evaluated, and those in the cones of all choices. For a Wallace tree at N = 256, twice the evaluations save
 * under a twentieth of the XORs.
 */
export const ANNEALING_BUDGET = { evaluations: 8_000_000, cones: 4_000_000 };
/** XORs are moved this many times less often than waves are changed. */
export const FLIP_RARITY = 4;

/** A merged cell that stands for this many is worth choosing the waves for. */
export const HIGH_MULTIPLICITY = 3;

/** An XOR on a pin whose signal arrives well after the others, as on a ripple carry, costs this much more. */
export const LATE_PIN = 1.5;
/** Ways to give test pins to the pins of one cell. */
export const MAX_CHOICES = 1500;
/** Choices that are compared for what they do to the next cells. */
export const MAX_COMPARED = 24;

/** An array of this many cells shows by itself that it is no tree. */
export const TELLING_CELLS = 300;
/** The sizes at which an array's shape is read, */
export const SAMPLE_SIZES = [2, 4, 8, 16];
/** and the most cells that one of them may have. */
export const MAX_SHAPE_CELLS = 8000;

/** In XORs that a cell's outputs are guessed to cost further on: for a lopsided waveform, and for a reader left short of a row. */
export const ONWARD_COST = { lopsided: 0.3, shortReader: 0.9 };
/** Outputs that grow faster than this power of the inputs mark a divergent tree. A plane has the power 2. */
export const DIVERGENT_POWER = 2.5;

/** Sets of taps that are tried for one cell. */
export const MAX_TAP_CHOICES = 20_000;
