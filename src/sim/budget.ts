/* The limits and the tuning of simulation. Each counts work and never time, so results are the same everywhere. */

/** Inputs of normal operation. Very wide ones get fewer samples, down to the corners, so as to stay within `bitsDrawn`. */
export const NORMAL_INPUTS = { exhaustiveBits: 16, samples: 1024, bitsDrawn: 1 << 25 };

/** In cells visited, to find where unknown bits come from. */
export const MAX_UNKNOWNS_WORK = 100_000_000;

/** Of a combination that is drawn. */
export const MAX_FAULTY_CELLS = 5;

/** Nets in the heap of a walk that are still worth asking one by one. */
export const MAX_WAITING = 16;

/** A walk looks its front up once it is so long, and then at one net in 2 to the power of `rarity`. */
export const LOOK_UPS = { afterSteps: 8, rarity: 3 };
/** Of a front that is looked up. */
export const MAX_FRONT_NETS = 40;
/** Then the table of fronts starts afresh. The errors of the last few cells are the ones that recur. */
export const MAX_FRONT_ENTRIES = 2_000_000;

/** Sites between two calls of `foresee`. */
export const FORESIGHT = 64;

/**
 * A batch may pass every gate, which for each lane of an error costs as much as a step of a walk for so many `gates`. Fewer
 * steps than `minSteps` say too little, and a batch takes about 100 bytes for each of up to `maxGates`.
 */
export const BATCH = { gates: 30_000, minSteps: 5000, maxGates: 2_000_000 };

/**
 * For the faults of a scan test that no argument settles, in clocks times cells. All are simulated in a `short` test, and those
 * that may have a test at all in one of up to `exact`. A longer one has those of its chains simulated in its first so many `loads`, before all.
 */
export const SCANNED = { short: 500_000, exact: 200_000_000, loads: [3, 24] };

/** Errors are kept from clock to clock in a test of so many `clocks`, where at most this `share` of the cells change in a clock. */
export const HELD = { clocks: 64, share: 0.3 };
