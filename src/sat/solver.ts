import { Cadical, type CadicalModule, createModule } from 'cadical-wasm';

/** A variable's number, negated for its complement. */
export type Literal = number;
export const TRUE = 1;
export const FALSE = -1;

export type Outcome = 'satisfiable' | 'unsatisfiable' | 'unknown';

/** These steps pay on one large problem. Here each would run again for each of hundreds of small ones. */
const FOR_MANY_SMALL_PROBLEMS = { lucky: false, preprocesslight: false, inprocessing: false, walk: false };

let compiled: (() => WebAssembly.Module) | undefined;
let loading: Promise<CadicalModule> | undefined;
let engine: CadicalModule | undefined;

/** For a caller that has CaDiCaL's WebAssembly compiled already. */
export function takeSolverFrom(source: () => WebAssembly.Module): void {
  compiled = source;
}

/** Must have finished before the first solver is made. */
export async function loadSolver(): Promise<void> {
  const instantiateWasm = (
    imports: WebAssembly.Imports,
    use: (instance: WebAssembly.Instance) => void,
  ): void => use(new WebAssembly.Instance(compiled!(), imports));
  engine = await (loading ??= createModule(compiled && { instantiateWasm }));
}

/** An incremental SAT solver. Its limits count conflicts, so its answers are the same on every machine. */
export class Solver {
  private readonly cadical: Cadical;
  /** Since `countConflicts`. */
  conflicts = 0;
  private variables = TRUE;
  private outcome?: Outcome;

  constructor(seed = 0) {
    if (!engine) throw new Error('the solver is not loaded');
    this.cadical = new Cadical(engine, { ...FOR_MANY_SMALL_PROBLEMS, quiet: true, seed });
    this.cadical.addClause([TRUE]);
  }

  get size(): number {
    return this.variables;
  }

  variable(): Literal {
    return ++this.variables;
  }

  add(clause: readonly Literal[]): void {
    if (clause.includes(TRUE)) return;
    this.outcome = undefined;
    this.cadical.addClause(clause.includes(FALSE) ? clause.filter((literal) => literal !== FALSE) : clause);
  }

  /** The solver does not say how many it had, but it learns one clause from each. */
  countConflicts(): void {
    this.cadical.setLearn(2 ** 30, () => this.conflicts++);
  }

  /** Makes the solver try `literal` first. */
  prefer(literal: Literal): void {
    if (Math.abs(literal) === TRUE) return;
    this.outcome = undefined;
    this.cadical.ensureVars(Math.abs(literal));
    this.cadical.phase(literal);
  }

  solve(assumptions: readonly Literal[], conflicts: number): Outcome {
    this.cadical.ensureVars(this.variables);
    return (this.outcome = this.cadical.solve({ assumptions, conflicts }));
  }

  // CaDiCaL aborts the process when it is asked in the wrong state, hence the two guards.
  value(literal: Literal): boolean {
    if (this.outcome !== 'satisfiable') throw new Error('the solver holds no solution');
    return this.cadical.value(Math.abs(literal)) === literal > 0;
  }

  /** Whether the last refutation needed this assumption. */
  needed(assumption: Literal): boolean {
    if (this.outcome !== 'unsatisfiable') throw new Error('the solver holds no refutation');
    return this.cadical.failed(assumption);
  }

  dispose(): void {
    this.cadical.dispose();
  }
}

/** Runs `use` and then frees the solver's memory, which the garbage collector does not see. */
export function withSolver<T>(use: (solver: Solver) => T, seed = 0): T {
  const solver = new Solver(seed);
  try {
    return use(solver);
  } finally {
    solver.dispose();
  }
}
