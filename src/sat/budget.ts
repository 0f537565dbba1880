/* The limits of the provers. Each counts conflicts or cells and never time, so results are the same everywhere. */

/** For one fault of a combinational circuit. */
export const ONE_FAULT = {
  conflicts: { excite: 3000, expose: 10_000, glance: 20, hardRow: 100 },
  /** In cells encoded or searched. */
  work: 40_000_000,
  encodingWork: 30,
  /** In cells. A larger faulty copy would soon have the solver reset, and what it has learnt of the rows lost. */
  glanceReach: 30,
  patience: 20,
};

/** Where conflicts count: what one costs by itself and for each cell, and the share of all work that one question may take. */
export const METERED = { aConflict: 150, aCell: 1 / 16, share: 1 / 16 };

/** For one fault of a clocked circuit. */
export const SEQUENCES = {
  conflicts: { find: 5000, briefly: 200, prove: 3000, share: 50 },
  /** In cells encoded, and in conflicts of calls that gave up. Past this, nothing more is tried. */
  work: 1_500_000,
  solverWork: 100,
  /** In conflicts times cells, for one question. */
  hastyWork: 4_000_000,
  idleTries: 1000,
};

/** For a fault that keeps registers unknown: the conflicts in one clock, the cells times the clocks, and how many are tried. A formula of more `variables` is asked again after this `growth`. */
export const POWER_UP = { conflicts: 20, cells: 3_000_000, faults: 400, variables: 20_000, growth: 1.5 };

/** For the errors in a register that is not read: the later stages that they may pass, how many cells deep its controls are followed, and the questions and their conflicts. */
export const OVERWRITTEN = { stages: 3, depth: 12, tries: 200, conflicts: 2000, conflictsACell: 4 };

/** For the delay faults that nothing launches: the questions, and the conflicts of each. */
export const UNLAUNCHED = { rounds: 400, conflicts: 1000, conflictsAFault: 4 };

/** Sharing ends once the faults that did not fit, times the cells of the formula, pass `misses`. */
export const SCALED = { workACell: 1000, misses: 300_000 };

/** For telling two faults apart. Past `work`, in cells encoded, every answer is 'aborted'. */
export const PAIRS = { conflicts: 2000, work: 1_000_000, solverWork: 20, cellsNearby: 16 };

export const MASKING = { entriesApplied: 1_500_000, conflictsToSpareACell: 200 };
export const FEWEST_ROWS_CONFLICTS = 2000;
