/*
 * Decides whether a repeating test is complete for a chain of every length, in any model of single faults. The design is
 * read as a head, a stage that repeats and a tail. An error's fate depends only on how many stages it still has to pass,
 * and is eventually periodic in that number, so finitely many cases cover all lengths. An input that every cell shares
 * is a wire that stays open, and needs no case of its own.
 */

import { dropByStructure } from '../../../atpg/redundancy.js';
import type { FaultModel } from '../../../faults/models.js';
import { faultSiteType } from '../../../faults/sites.js';
import type { Family } from '../../../ir/family.js';
import { lanesOf } from '../../../ir/vectors.js';
import { siteRowLanes } from '../../../sim/error-trace.js';
import { FaultList } from '../../../sim/fault-list.js';
import { type Launched, launchedIn } from '../../../sim/launch.js';
import { Budget, unlessExhausted } from '../../../support/budget.js';
import { range, sortedSet } from '../../../support/collections.js';
import { leastCommonMultiple, modulo } from '../../../support/numbers.js';
import { orbit } from '../../../support/orbit.js';
import type { Proof } from '../../claim.js';
import type { TiledRecipe } from '../../recipe.js';
import { ErrorFates, type Progress } from './error-fates.js';
import { HarmlessProofs, type MissedFault } from './harmless.js';
import { type ChainInstance, MIN_STAGES, readInstance } from './instance.js';

/** In stages passed by an error, and cells evaluated in eights. */
const WORK = 20_000_000;
/** Each residue of the chain's own period is a shape of its own. */
const MAX_RESIDUES = 16;

/** In stages. Test hardware can make the head and the tail longer than the source's own. */
const LONGER_ENDS = 4;

/** The values along a chain may repeat later than its inputs do, as a counter's. */
const STRIDE_FACTORS = [1, 2, 3, 4];

/** A size at which some fault is missed that could not be proved harmless. */
export interface Doubt {
  readonly doubtful: number;
}

class ChainDecision {
  private readonly budget = new Budget(WORK);
  private readonly blocks: ErrorFates[];
  private readonly launched: Launched[];
  private readonly faults: FaultList;

  constructor(
    private readonly chain: ChainInstance,
    model: FaultModel,
  ) {
    const { netlist, vectors } = chain;
    this.blocks = vectors.blocks.map(
      (inputs, at) => new ErrorFates(chain, inputs, lanesOf(vectors, at), this.budget),
    );
    this.launched = vectors.blocks.map((_, block) => launchedIn(netlist, vectors, block));
    this.faults = new FaultList(netlist, model);
    dropByStructure(this.faults, true);
  }

  /** How many stages a chain has in which a harmful fault may be missed; null where there is none. */
  run(): number | null {
    const { chain } = this;
    const parts = [
      {
        from: 0,
        to: chain.startOfStage(0),
        fewest: chain.stages,
        length: (passed: number) => chain.stages + passed,
      },
      {
        from: chain.startOfStage(1),
        to: chain.startOfStage(2),
        fewest: 0,
        length: (passed: number) => passed + 1,
      },
      { from: chain.startOfStage(chain.stages), to: chain.sites.length, length: () => chain.stages },
    ];
    const proofs = new HarmlessProofs(chain);
    try {
      for (const { from, to, fewest, length } of parts) {
        for (let position = from; position < to; position++) {
          const harmful = this.missedAt(position, to, fewest).find((missed) => !proofs.isHarmless(missed));
          if (harmful) return Math.max(chain.stages, length(harmful.isMissed.indexOf(true)));
        }
      }
      return null;
    } finally {
      proofs.dispose();
    }
  }

  /** `end` is where the step's own part ends. `fewest` stages or more follow it; none can follow the tail. */
  private missedAt(position: number, end: number, fewest?: number): MissedFault[] {
    const { chain, blocks } = this;
    const site = chain.sites[position];
    const faults = this.faults.undetectedIn(site);
    const words = sortedSet(faults.flatMap(({ effects }) => effects.map(({ flips }) => flips)));
    const rows = blocks.map(({ good, lanes }) => {
      const applied = new Int32Array(faultSiteType(chain.netlist, site).table.length);
      siteRowLanes(chain.netlist, site, good, lanes, applied);
      return applied;
    });
    const advance = (errors: Progress[][]): Progress[][] => {
      this.budget.spend(1 + words.length + (faults.length >> 2));
      return fewest === undefined
        ? errors
        : errors.map((some, block) => some.map((each) => blocks[block].next(each)));
    };
    const { items, cycle } = orbit(
      range(fewest ?? 0).reduce(
        advance,
        blocks.map((block) => words.map((word) => block.start(position, word, end))),
      ),
      advance,
      (errors) => errors.flatMap((some) => some.map(({ shown, fate }) => `${shown} ${fate.id}`)).join(),
    );
    const shown = items.map((errors) =>
      errors.map((some, block) =>
        some.map((each) => (fewest === undefined ? each.shown : blocks[block].shownAtEnd(each))),
      ),
    );
    return faults.flatMap((fault) => {
      const acts = this.launched.map((launched) => launched(site, fault));
      const isMissed = shown.map((byBlock) =>
        fault.effects.every(({ row, flips }) =>
          byBlock.every((lanes, block) => !(rows[block][row] & acts[block] & lanes[words.indexOf(flips)])),
        ),
      );
      return isMissed.includes(true)
        ? { position, fault, isMissed, repeatsFrom: items.length - cycle.length }
        : [];
    });
  }
}

/** Undefined where the design is not shown to be a chain at every size, or the budget runs out. */
export function decideChain(
  family: Family,
  recipe: TiledRecipe,
  model: FaultModel,
): Proof | Doubt | undefined {
  const periodicity = family.source.periodicity?.();
  if (!periodicity) return undefined;
  const stride = leastCommonMultiple(periodicity.period, recipe.period ?? recipe.modulus);
  for (const factor of STRIDE_FACTORS.filter((each) => each * stride <= MAX_RESIDUES * recipe.modulus)) {
    const decision = decideInStrides(family, recipe, model, periodicity.from, factor * stride);
    if (decision !== 'unread') return decision;
  }
  return undefined;
}

/** The source repeats from the size `regular` on. `unread` where the design is no chain whose stages are `stride` long. */
function decideInStrides(
  family: Family,
  recipe: TiledRecipe,
  model: FaultModel,
  regular: number,
  stride: number,
): Proof | Doubt | 'unread' | undefined {
  const { modulus } = recipe;
  const [start] = family.congruent(regular + (MIN_STAGES + 1) * stride, modulus);
  // No claim is sought below the requested size, unless that is a large one.
  const least = Math.min(start, ...family.sizeOf(family.requested));
  let from = 0;
  for (let first = start; first < start + stride; first += modulus) {
    const readFrom = (size: number): ReturnType<typeof readInstance> =>
      readInstance(family, recipe, model, { least, first: size, stride });
    const chain = readFrom(first) ?? readFrom(first + LONGER_ENDS * stride);
    if (typeof chain !== 'object') return chain === undefined ? 'unread' : { doubtful: chain };
    const stages = unlessExhausted(() => new ChainDecision(chain, model).run());
    if (stages === undefined) return undefined;
    if (stages !== null) return { doubtful: chain.size + (stages - chain.stages) * stride };
    from = Math.max(from, chain.size - stride + modulus);
  }
  return { parameter: family.sizeParameters[0], from, modulus, residue: modulo(from, modulus) };
}
