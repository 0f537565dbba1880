/*
 * A test for delay faults from a static one. The static vectors capture each fault, so they only need an order, with
 * repeats, in which each is launched too. A repeating test has the same pairs at every size, and keeps one order.
 */

import { shortestOrder } from '../atpg/ordering.js';
import { distinctPairings, launchingVectors, type Pairing, pairingsOf } from '../atpg/pairs.js';
import type { FaultModel } from '../faults/models.js';
import { EditMismatch, unlessMismatch } from '../ir/edits.js';
import type { Circuit, Family } from '../ir/family.js';
import { packNumbers } from '../ir/json.js';
import type { Netlist } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../ir/vectors.js';
import { FaultList } from '../sim/fault-list.js';
import { givenPhase, withVectors } from '../strategies/pipeline/schedule.js';
import { type Design, type Goals, once, type Proposal, type Proposals } from '../strategies/strategy.js';
import { memoized, range } from '../support/collections.js';
import { describeFailure } from '../verify/claim.js';
import { countVectors, linesOf } from '../verify/phases.js';
import type { Counterexample, Recipe, SearchedRecipe, Test, TiledRecipe } from '../verify/recipe.js';
import { buildAt, isCounterexample } from '../verify/simulate/trial.js';
import { rejectResetDelays, requireWaves, wavesOf } from '../verify/simulate/waves.js';
import { designOf, findDesign, scopeOf } from './driver.js';

/** The order of a repeating test is found on sizes up to this many cells, and checked on the others. */
const MAX_SAMPLE_CELLS = 3000;
/** Orders sought, each with the size at which the last one failed. */
const MAX_ORDERS = 5;

/** A static test at one size, as the vectors that an order picks from. */
class Pool {
  readonly vectors: Vector[];
  private readonly kept: Vectors;
  private known?: Pairing[];

  /** The first `keptLines` of the test stay in front as they are. */
  constructor(
    private readonly netlist: Netlist,
    readonly test: Test,
    private readonly model: FaultModel,
    keptLines: number,
  ) {
    const lines = linesOf(test.phases);
    this.vectors = unpackVectors(wavesOf(netlist, lines, 0).inputs);
    this.kept = packVectors(unpackVectors(lines).slice(0, keptLines), lines.width);
  }

  get pairings(): Pairing[] {
    return (this.known ??= pairingsOf(this.openFaults(), this.vectors));
  }

  /** The same test, with vectors for the faults that none of these launches. */
  withLaunches(): Pool {
    const added = launchingVectors(this.openFaults(), this.vectors);
    return added.length > 0
      ? new Pool(this.netlist, withVectors(this.netlist, this.test, added), this.model, this.kept.count)
      : this;
  }

  /** Every static vector stays in, so that the test is still complete in the static model. */
  shortestOrder(pairings = this.pairings): number[] {
    const { netlist, kept, vectors } = this;
    const added = countVectors(netlist, this.test) - this.keptVectors().count;
    const needed = range(vectors.length).slice(Math.max(0, vectors.length - added));
    return shortestOrder(
      pairings,
      vectors.length,
      needed,
      kept.count > 0 && !isClocked(netlist) ? kept.count - 1 : undefined,
    );
  }

  inOrder(order: readonly number[]): Test {
    const { netlist, test, kept, vectors } = this;
    if (order.some((vector) => vector >= vectors.length))
      throw new EditMismatch('it has fewer vectors than its order names');
    return withVectors(
      netlist,
      { ...test, phases: [givenPhase(netlist, kept)] },
      order.map((vector) => vectors[vector]),
    );
  }

  private keptVectors(): Vectors {
    return wavesOf(this.netlist, this.kept).inputs;
  }

  private openFaults(): FaultList {
    return new FaultList(this.netlist, this.model).apply(this.keptVectors());
  }
}

/** What a plan says of the order: its numbers, and how many lines stand before it. */
export interface StoredOrder {
  readonly order?: readonly number[];
  readonly kept: number;
}

class Ordering {
  private readonly poolAt = memoized((circuit: Circuit): Pool => {
    const built = buildAt(circuit, this.design.recipe, this.goals);
    if (isCounterexample(built)) throw new EditMismatch(built.failure);
    return new Pool(built.edited.netlist, built.test, this.goals.model, this.stored.kept);
  });

  /** For a test that is made afresh at each size. */
  readonly ownAt = memoized((circuit: Circuit): { pool: Pool; order: readonly number[] } => {
    const { order } = this.stored;
    if (order && circuit === this.family.requested) return { pool: this.poolAt(circuit), order };
    this.goals.onProgress('ordering the vectors');
    const pool = this.poolAt(circuit).withLaunches();
    return { pool, order: pool.shortestOrder() };
  });

  constructor(
    private readonly family: Family,
    private readonly design: Design,
    private readonly goals: Goals,
    private readonly stored: StoredOrder,
  ) {}

  *propose(): Proposals {
    const { recipe, sizes } = this.design;
    let failure: Counterexample | undefined;
    if (recipe.reuse === 'tiled') failure = yield* this.withOneOrder(recipe);
    else if (recipe.reuse === 'searched-again' && sizes.ground !== 'none')
      failure = yield* this.withOneLength(recipe);
    if (recipe.reuse === 'tiled' && this.stored.order) return;
    const reason = failure ? describeFailure(this.family, failure) : sizes.reason!;
    const at = once((circuit) => this.ownAt(circuit).pool.inOrder(this.ownAt(circuit).order));
    const saved = this.saved(this.ownAt(this.family.requested).order);
    yield { ...recipe, reuse: 'one-size', reason, detects: 'most', law: undefined, at, saved };
  }

  private saved(order: readonly number[]): Recipe['saved'] {
    return { ...this.design.recipe.saved, order: packNumbers(order), kept: this.stored.kept || undefined };
  }

  private simulatedSizes(): Circuit[] {
    const { family, design } = this;
    return design.sizes.simulated.map((parameters) => family.atValues(parameters));
  }

  private *withOneOrder(recipe: TiledRecipe): Generator<Proposal, Counterexample, Counterexample> {
    const { stored } = this;
    const samples = this.simulatedSizes().filter(
      ({ netlist }, at) => at === 0 || netlist.cellCount <= MAX_SAMPLE_CELLS,
    );
    for (let tries = 1; ; tries++) {
      this.goals.onProgress('ordering the vectors');
      const order =
        stored.order ??
        this.poolAt(samples[0]).shortestOrder(
          distinctPairings(samples.flatMap((circuit) => this.poolAt(circuit).pairings)),
        );
      const at = once((circuit) => this.poolAt(circuit).inOrder(order));
      const failure = yield {
        ...recipe,
        vectors: order.length,
        detects: 'harmful',
        law: undefined,
        at,
        saved: this.saved(order),
      };
      if (stored.order || tries === MAX_ORDERS || samples.includes(failure.circuit)) return failure;
      samples.push(failure.circuit);
    }
  }

  /** Each size has an order of its own, which repeats its last vector up to the longest. */
  private *withOneLength(recipe: SearchedRecipe): Generator<Proposal, Counterexample, Counterexample> {
    const lengthAt = (circuit: Circuit): number =>
      unlessMismatch(() => this.ownAt(circuit).order.length) ?? 0;
    let length = this.stored.order?.length ?? Math.max(...this.simulatedSizes().map(lengthAt));
    for (let tries = 1; ; tries++) {
      const vectors = length;
      const padded = (circuit: Circuit): number[] => {
        const { order } = this.ownAt(circuit);
        return [...order, ...range(vectors - order.length).map(() => order.at(-1)!)];
      };
      const at = once((circuit) => this.ownAt(circuit).pool.inOrder(padded(circuit)));
      const saved = this.saved(padded(this.family.requested));
      const failure = yield { ...recipe, vectors, detects: 'harmful', law: undefined, at, saved };
      length = lengthAt(failure.circuit);
      if (this.stored.order || tries === MAX_ORDERS || length <= vectors) return failure;
    }
  }
}

/** The design that `find` gives. For delay faults it is found in the static model, put in order and certified again. */
export function inModel<D extends Design | undefined>(
  family: Family,
  goals: Goals,
  find: (goals: Goals) => D,
  storedFor: (design: Design) => StoredOrder = () => ({ kept: goals.extend?.count ?? 0 }),
): D | Design {
  const { captures } = goals.model;
  if (!captures) return find(goals);
  const { requested, source } = family;
  rejectResetDelays(requested.netlist, goals);
  requireWaves(requested.netlist, goals.model, source.span);
  const design = find({ ...goals, model: captures, candidates: goals.candidates?.within(captures.name) });
  if (!design) return design;
  requireWaves(design.netlist, goals.model, source.span);
  const ordering = new Ordering(family, design, goals, storedFor(design));
  const strategy = { ...design.strategy, scope: scopeOf(family, goals), propose: () => ordering.propose() };
  const found = designOf(findDesign([strategy], family, goals));
  const unordered = found.recipe.reuse === 'tiled' ? design.test : ordering.ownAt(requested).pool.test;
  return { ...found, strategy: design.strategy, honours: design.honours, unordered };
}
