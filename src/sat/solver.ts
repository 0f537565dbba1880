import { spend, STEPS, work } from '../support/work.js';
import { type Engine, loadCadical } from './cadical.js';

/** A variable's number, negated for its complement. */
export type Literal = number;
export const TRUE = 1;
export const FALSE = -1;

export type Outcome = 'satisfiable' | 'unsatisfiable' | 'unknown';

const OUTCOMES: Record<number, Outcome> = { 0: 'unknown', 10: 'satisfiable', 20: 'unsatisfiable' };

/** These steps pay on one large problem. Here each would run again for each of hundreds of small ones. */
const FOR_MANY_SMALL_PROBLEMS = { lucky: 0, preprocesslight: 0, inprocessing: 0, walk: 0 };

let engine: Engine | undefined;

/** Must have finished before the first solver is made. */
export async function loadSolver(): Promise<void> {
  engine = await loadCadical();
}

/** An incremental SAT solver. Its limits count conflicts, so its answers are the same on every machine. */
export class Solver {
  private readonly cadical: Engine;
  private address: number;
  conflicts = 0;
  private variables = TRUE;
  private outcome?: Outcome;
  /** Since the last solution. */
  private literals = 0;

  constructor(seed = 0) {
    if (!engine) throw new Error('the solver is not loaded');
    [this.cadical, this.address] = [engine, engine.init()];
    for (const [name, value] of Object.entries({ ...FOR_MANY_SMALL_PROBLEMS, quiet: 1, seed }))
      engine.set_option(this.address, name, value);
    for (const literal of [TRUE, 0]) engine.add(this.address, literal);
    // The solver does not say how many conflicts it had, but it learns one clause from each.
    engine.set_learn(this.address, 0, 2 ** 30, engine.learning.callback);
  }

  get size(): number {
    return this.variables;
  }

  variable(): Literal {
    return ++this.variables;
  }

  add(clause: readonly Literal[]): void {
    for (let at = 0; at < clause.length; at++) if (checked(clause[at]) === TRUE) return;
    const { add } = this.cadical;
    const address = this.changing();
    for (let at = 0; at < clause.length; at++) if (clause[at] !== FALSE) add(address, clause[at]);
    add(address, 0);
    this.literals += clause.length;
  }

  /** Makes the solver try `literal` first. */
  prefer(literal: Literal): void {
    if (Math.abs(literal) === TRUE) return;
    this.declare(Math.abs(literal));
    this.cadical.phase(this.address, literal);
  }

  /** Makes it try random values first. On the inputs that do not matter, those detect other faults by the way. */
  scatter(literals: Iterable<Literal>, random: () => number): void {
    for (const literal of literals) this.prefer(random() & 1 ? literal : -literal);
  }

  solve(assumptions: readonly Literal[], conflicts: number): Outcome {
    const { cadical, address } = this;
    this.declare(this.variables);
    cadical.limit(address, 'conflicts', conflicts);
    for (let at = 0; at < assumptions.length; at++) cadical.assume(address, checked(assumptions[at]));
    work.solverCalls++;
    const learnt = cadical.learning.clauses;
    this.outcome = OUTCOMES[cadical.solve(address)];
    const [conflictsHad, { variables, literals }] = [cadical.learning.clauses - learnt, this];
    this.conflicts += conflictsHad;
    this.literals = 0;
    spend(
      literals * STEPS.aLiteral +
        conflictsHad * (STEPS.aConflict + variables * STEPS.aVariableInAConflict) +
        (this.outcome === 'satisfiable' ? variables * STEPS.aVariableSolved : 0),
    );
    return this.outcome;
  }

  // CaDiCaL aborts the process when it is asked in the wrong state, hence the guards.
  value(literal: Literal): boolean {
    if (this.outcome !== 'satisfiable') throw new Error('the solver holds no solution');
    return this.cadical.val(this.address, Math.abs(literal)) > 0 === literal > 0;
  }

  values(literals: Iterable<Literal>): Uint8Array {
    return Uint8Array.from(literals, (literal) => Number(this.value(literal)));
  }

  /** Whether the last refutation needed this assumption. */
  needed(assumption: Literal): boolean {
    if (this.outcome !== 'unsatisfiable') throw new Error('the solver holds no refutation');
    return this.cadical.failed(this.address, assumption) !== 0;
  }

  dispose(): void {
    this.cadical.release(this.changing());
    this.address = 0;
  }

  private declare(variables: number): void {
    const missing = variables - this.cadical.vars(this.changing());
    if (missing > 0) this.cadical.declare_more_variables(this.address, missing);
  }

  /** The solver's address, for a call that ends its last answer. */
  private changing(): number {
    if (!this.address) throw new Error('the solver is disposed');
    this.outcome = undefined;
    return this.address;
  }
}

/** A missing literal would end a clause early, and so prove what is false. */
function checked(literal: Literal): Literal {
  if (!literal) throw new Error('a literal is missing');
  return literal;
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
