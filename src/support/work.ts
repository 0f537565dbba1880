/*
 * The work of a compile, and its one budget. Work is counted in steps and never in time, so every machine gives up at the same
 * point. A step is about as long as one cell takes to simulate.
 */

export const EFFORTS = ['low', 'medium', 'high'] as const;
export type EffortLevel = (typeof EFFORTS)[number];

/** The budget of a `medium` effort, and what each cell of the circuit adds to it. Verifying a design takes none of it. */
const BUDGET = { steps: 900_000_000, aCell: 2000 };
const SCALES: Record<EffortLevel, number> = { low: 1 / 8, medium: 1, high: 8 };

/** In steps. A conflict and a solution also go through much of the formula. */
export const STEPS = { aLiteral: 4, aConflict: 600, aVariableInAConflict: 1 / 8, aVariableSolved: 3 };

/** What has been spent so far. */
export const work = { solverCalls: 0, cellsSimulated: 0, steps: 0 };

export type Work = Readonly<typeof work>;

export function workSince({ solverCalls, cellsSimulated, steps }: Work): Work {
  return {
    solverCalls: work.solverCalls - solverCalls,
    cellsSimulated: work.cellsSimulated - cellsSimulated,
    steps: Math.round(work.steps - steps),
  };
}

/** The steps left to the compile or to one search in it. Only a search is stopped when they run out. */
interface Account {
  left: number;
  readonly stops: boolean;
}

class Spent extends Error {
  constructor(readonly account: Account) {
    super();
  }
}

/** The outermost first. */
let accounts: readonly Account[] = [];
let scale = 1;

function charging<T>(own: readonly Account[], run: () => T): T {
  const before = accounts;
  accounts = own;
  try {
    return run();
  } finally {
    accounts = before;
  }
}

export function spend(steps: number): void {
  work.steps += steps;
  for (const account of accounts) account.left -= steps;
  for (const account of accounts) if (account.stops && account.left < 0) throw new Spent(account);
}

export function spendOnCells(cells: number): void {
  work.cellsSimulated += cells;
  spend(cells);
}

export function withBudget<T>(effort: EffortLevel, cells: number, run: () => T): T {
  const before = scale;
  scale = SCALES[effort];
  try {
    return charging([{ left: scale * (BUDGET.steps + cells * BUDGET.aCell), stops: false }], run);
  } finally {
    scale = before;
  }
}

/** A limit on work that only shortens a test, at the effort that was asked for. */
export function scaled(limit: number): number {
  return scale * limit;
}

/** For work that no result can do without. */
export function offBudget<T>(run: () => T): T {
  return charging([], run);
}

/** A share of what is left of the budget, for a search that may be given up. */
export class Allowance {
  private readonly account: Account;

  constructor(share: number) {
    this.account = { left: share * Math.min(...accounts.map(({ left }) => left)), stops: true };
  }

  /** Undefined once it is spent. */
  run<T>(search: () => T): T | undefined {
    try {
      return charging([...accounts, this.account], search);
    } catch (thrown) {
      if (thrown instanceof Spent && thrown.account === this.account) return undefined;
      throw thrown;
    }
  }
}
