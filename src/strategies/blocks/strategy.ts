/*
 * A line of blocks, each too large to fold: vectors are generated for a few short lines at once, whose inputs are tied
 * together so that they repeat from block to block.
 */

import { hasConstantTest } from '../../analysis/chain/repetition.js';
import { blockWidthOf, type Structure, structureOf } from '../../analysis/growth-shape.js';
import { type Effort, USUAL_EFFORT } from '../../atpg/budget.js';
import { stepsOf } from '../../atpg/progress.js';
import { shortTest } from '../../atpg/short-test.js';
import type { Json } from '../../diagnostics/json.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { unlessMismatch } from '../../ir/edits.js';
import { bySize, type Circuit, type Family } from '../../ir/family.js';
import { bitAt, buildVectors, type Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { dropHarmful } from '../../sim/masked.js';
import { memoized, range, sum } from '../../support/collections.js';
import type { Aim, TiledRecipe } from '../../verify/recipe.js';
import { buildAt, isCounterexample } from '../../verify/simulate/trial.js';
import { chooseControls } from '../atpg/test-points/choose.js';
import { controlEdits, type Controls, NO_CONTROLS, withControls } from '../atpg/test-points/controls.js';
import { readWaveform, type Waveform } from '../periodic/plan.js';
import { generatedAtBest, type Goals, oncePlain, type Proposals, type Strategy } from '../strategy.js';
import {
  type Layout,
  onPatterns,
  patternBits,
  patternWidth,
  type PortPattern,
  portPatterns,
} from './pattern.js';

/** A block that keeps its carry repeats at once, and one that inverts it alternates with its opposite. */
const USUAL_LAYOUT: Layout = { period: 2, edge: 0 };
/** For a chain that is known to have a constant test: longer periods, and room at the ends to reach and leave them. */
const FURTHER_LAYOUTS = [2, 4, 6, 12, 5, 7].map((period): Layout => ({ period, edge: Math.max(4, period) }));
/** The further layouts are many, and their lines long, so each gets the usual effort. */
const EFFORT: Effort = { ...USUAL_EFFORT, exchanges: 200 };
/** Of sizes at which a test failed, and which the next must serve too. */
const MAX_ADDED_SAMPLES = 3;
/** A test that first fails on a line this many times as long as the samples has met blocks of another kind. */
const MAX_SAMPLE_FACTOR = 3;
/** The share of its faults that a long line must have left, and that so many blocks of random operands show. */
const DOOMED = { share: 0.02, blocks: 4 };
const MAX_NUMBER = 1 << 16;

interface BlockPlan {
  /** In units of the size. */
  readonly modulus: number;
  readonly period: number;
  readonly controls: Controls;
  readonly patterns: readonly PortPattern[];
  /** For each bit of the patterns. */
  readonly waveforms: readonly Waveform[];
}

function recipeOf(plan: BlockPlan, detects: Aim): TiledRecipe {
  const { modulus, period, controls, patterns, waveforms } = plan;
  const vectors = waveforms[0]?.length ?? 1;
  const at = oncePlain(({ netlist }) => {
    const edits = controlEdits(netlist, controls);
    const bits = patternBits(applyEdits(netlist, edits).netlist, patterns);
    return {
      edits,
      vectors: buildVectors(vectors, bits.length, (vector, bit) => Number(waveforms[bits[bit]][vector])),
    };
  });
  const saved = { recipe: { ...plan, controls: Object.fromEntries(controls) } };
  return { reuse: 'tiled', vectors, modulus, period, detects, at, saved };
}

function readBlockPlan(json: Json): BlockPlan {
  const count = (from: Json, name: string, least = 1): number => from.field(name).integer(least, MAX_NUMBER);
  const patterns = json
    .field('patterns')
    .items()
    .map((each) => ({
      name: each.field('name').text(),
      period: count(each, 'period'),
      edge: count(each, 'edge', 0),
    }));
  const width = sum(patterns.map(patternWidth));
  const waveforms = json.field('waveforms').items(width, width);
  const vectors = Math.max(1, waveforms[0]?.text().length ?? 0);
  const controls = json.field('controls');
  return {
    modulus: count(json, 'modulus'),
    period: count(json, 'period'),
    controls: new Map(controls.keys().map((group) => [group, count(controls, group, 0)])),
    patterns,
    waveforms: waveforms.map((each) => readWaveform(each, vectors)),
  };
}

/** Whether a line has so many harmful faults left that no shorter test with the same aims will serve it. */
function missesMany(circuit: Circuit, plan: BlockPlan, goals: Goals): boolean {
  const built = buildAt(circuit, recipeOf(plan, 'harmful'));
  if (isCounterexample(built)) return false;
  const left = new FaultList(built.edited.netlist, goals.model).apply(built.vectors);
  const harmful = left.undetectedCount - dropHarmful(left, DOOMED.blocks).undetectedCount;
  return harmful > DOOMED.share * left.total;
}

/** `block` is by how much the size rises from one block to the next. */
function* proposeWith(
  family: Family,
  block: number,
  layout: Layout,
  controls: Controls,
  goals: Goals,
): Proposals {
  const { model, onProgress } = goals;
  const { period, edge } = layout;
  // With ends of their own, where the high one meets the period depends on the length.
  const step = edge > 0 ? period : 1;
  const [first] = family.congruent((edge > 0 ? 2 * edge + period : 3) * block, step * block);
  const [shorter, longer] = [first, first + step * block].map((size) => family.at([size]));
  if (!shorter || !longer) return;
  const controlled = memoized(({ netlist }: Circuit) => withControls(netlist, controls));
  const patterns = portPatterns(controlled(shorter), controlled(longer), step, layout);
  const onStep = stepsOf(onProgress, 'generating vectors that repeat from block to block');
  const planOf = (test: Vectors): BlockPlan => {
    const waveforms = range(test.width).map((bit) =>
      range(test.count)
        .map((vector) => bitAt(test, vector, bit))
        .join(''),
    );
    return { modulus: step * block, period: period * block, controls, patterns, waveforms };
  };
  const far = family.at([first + 2 * MAX_SAMPLE_FACTOR * step * block]);
  for (const samples = [shorter, longer]; samples.length <= 2 + MAX_ADDED_SAMPLES;) {
    const joined = unlessMismatch(() => onPatterns(bySize(samples).map(controlled), patterns, model));
    if (!joined) return;
    const { vectors } = shortTest(joined, model, onStep, {
      effort: layout === USUAL_LAYOUT ? EFFORT : USUAL_EFFORT,
      isDoomed: (test) =>
        layout === USUAL_LAYOUT && far !== undefined && missesMany(far, planOf(test), goals),
    });
    const plan = planOf(vectors);
    // A fault that only a test pin shows is harmless, but the pin is there to show it.
    const { circuit } = yield recipeOf(plan, 'testable');
    if (samples.includes(circuit) || family.sizeOf(circuit)[0] > MAX_SAMPLE_FACTOR * family.sizeOf(longer)[0])
      return;
    samples.push(circuit);
  }
}

/** For the arrays of one structure. */
export function blocksStrategy(structure: Structure): Strategy {
  return {
    name: 'blocks',
    summary: 'generated vectors that repeat from block to block',
    needs: 'a combinational line of like cells or blocks',
    scope: 'combinational',
    honours: [],
    hope: (_family, goals) => (structure === 'grid' ? generatedAtBest(goals) : {}),

    *propose(family, goals) {
      const block = structureOf(family) === structure ? blockWidthOf(family) : undefined;
      const two = block && family.at(family.congruent(2 * block, block));
      if (!block || !two) return;
      for (const controls of new Set([chooseControls(two.netlist, goals), NO_CONTROLS]))
        yield* proposeWith(family, block, USUAL_LAYOUT, controls, goals);
      if (goals.rival || !hasConstantTest(family, goals.model)) return;
      for (const layout of FURTHER_LAYOUTS) yield* proposeWith(family, block, layout, NO_CONTROLS, goals);
    },

    *follow(plan) {
      yield recipeOf(readBlockPlan(plan.field('recipe')), 'harmful');
    },
  };
}
