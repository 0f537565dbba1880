/* The verifier's part for fabrics: it simulates every fault of every tile under each configuration, at each size that a claim needs. */

import { isInCluster } from '../faults/fabric.js';
import type { Fabric, Session, Setting } from '../ir/fabric.js';
import type { Circuit, Family } from '../ir/family.js';
import { emptyVectors } from '../ir/vectors.js';
import { FabricFaults, SessionSimulator } from '../sim/fabric/session.js';
import { range } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import type { FaultCounts } from './assessment.js';
import { claimBySimulation, noClaim } from './certify.js';
import { describeFailure, type SizeClaim } from './claim.js';
import { type Counterexample, MISSES_FAULTS, type Rules } from './recipe.js';
import { isCounterexample } from './trial.js';

/** The same settings in every tile of a fabric of any size. Those for the cluster come first, and then the one for its flip-flops. */
export interface FabricRecipe {
  readonly settings: readonly Setting[];
  /** In each configuration. */
  readonly vectors: number;
}

export interface FabricCertificate {
  readonly recipe: FabricRecipe;
  readonly sessions: readonly Session[];
  readonly simulators: readonly SessionSimulator[];
  readonly faults: FaultCounts;
  readonly escapes: FabricFaults;
  /** After how many configurations every fault of the clusters is detected, and every one of the routing; null if never. */
  readonly completeAfter: Readonly<Record<'clusters' | 'routing', number | null>>;
  readonly sizes: SizeClaim;
}

/** Plans rest on these very values. An error may have to pass a flip-flop in every row and column, so that takes more clocks. */
export function sessionsOf(fabric: Fabric, { settings, vectors }: FabricRecipe): Session[] {
  const { tile, shape } = fabric;
  return settings.map((setting, at) => {
    const isRegistered = range(tile.elements).some((element) =>
      tile.selected(setting, tile.out(element)).includes(tile.flipFlop(element)),
    );
    const lines = emptyVectors(
      vectors + (isRegistered ? shape.rows + shape.columns : 0),
      fabric.nodeCount - fabric.firstPad,
    );
    const random = seededRandom(1000 + at);
    return {
      configuration: fabric.uniformly(setting),
      lines: { ...lines, blocks: lines.blocks.map((block) => block.map(random)) },
    };
  });
}

function simulateAt(
  circuit: Circuit,
  recipe: FabricRecipe,
): Omit<FabricCertificate, 'sizes'> | Counterexample {
  const fabric = circuit.fabric!;
  if (recipe.settings.some(({ length }) => length !== fabric.tile.bits))
    return { circuit, failure: 'its tiles are of another kind' };
  const [sessions, escapes] = [sessionsOf(fabric, recipe), new FabricFaults(fabric)];
  const simulators: SessionSimulator[] = [];
  const completeAfter: Record<'clusters' | 'routing', number | null> = { clusters: null, routing: null };
  for (const [at, { lines }] of sessions.entries()) {
    const simulator = SessionSimulator.of(fabric, recipe.settings[at], lines);
    if (typeof simulator === 'string') return { circuit, failure: simulator };
    escapes.apply(simulator);
    simulators.push(simulator);
    for (const part of ['clusters', 'routing'] as const)
      if (
        !escapes.left.some((faults) =>
          faults.some((fault) => isInCluster(fabric.tile, fault) === (part === 'clusters')),
        )
      )
        completeAfter[part] ??= at + 1;
  }
  const { total, count } = escapes;
  return {
    recipe,
    sessions,
    simulators,
    escapes,
    completeAfter,
    faults: { total, detected: total - count, harmless: 0, escaped: count },
  };
}

/** A test that misses faults at some size is certified with no claim. */
export function certifyFabric(
  family: Family,
  recipe: FabricRecipe,
  onProgress: Rules['onProgress'],
): FabricCertificate | Counterexample {
  const { requested } = family;
  onProgress('simulating faults');
  const own = simulateAt(requested, recipe);
  if (isCounterexample(own)) return own;
  const refute = (circuit: Circuit): Counterexample | undefined => {
    onProgress('checking other sizes');
    const outcome = circuit === requested ? own : simulateAt(circuit, recipe);
    return isCounterexample(outcome)
      ? outcome
      : outcome.faults.escaped > 0
        ? { circuit, failure: MISSES_FAULTS }
        : undefined;
  };
  const claim =
    refute(requested) ??
    claimBySimulation(family, { reuse: 'tiled', modulus: 1, vectors: recipe.vectors }, refute);
  return { ...own, sizes: isCounterexample(claim) ? noClaim(family, describeFailure(family, claim)) : claim };
}
