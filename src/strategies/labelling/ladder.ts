/*
 * Chooses the vectors and test pins of a labelling, from the lower bound up. The count must serve every size, so it
 * follows from the kinds of cell and from trials on one large size, and never from the size requested.
 */

import { depthsOf } from '../../analysis/chain/steps.js';
import { growsExponentially, workOfACell } from '../../analysis/samples.js';
import type { FaultModel } from '../../faults/models.js';
import { AREA_LIMIT, testPointShare } from '../../ir/area.js';
import type { Circuit, Family } from '../../ir/family.js';
import { TEST_XOR } from '../../ir/test-cells.js';
import { LANES } from '../../ir/vectors.js';
import { type Cost, hoped, mostVectorsFor } from '../../search/rule/cost.js';
import { takesMuchArea, WORTHWHILE_TRADE } from '../../search/rule/prefer.js';
import { range, sortedSet } from '../../support/collections.js';
import { lowBits, seededRandom } from '../../support/numbers.js';
import { type Goals, PIN_BUDGET, pinBudget, weigh } from '../strategy.js';
import {
  ANNEALING_EFFORT,
  EXPECTED_WAYS,
  FURTHER_COUNTS,
  FURTHER_STEP,
  MAX_CHANCE,
  MAX_COUNT_FACTOR,
  MAX_XORS_A_CELL,
  NO_SLACK_DEPTH,
  NO_SLACK_PINS,
  NO_SLACK_TRIALS,
  RANDOM_LABELS,
  STEPS_TO_THE_CAP,
  TRIAL_CELLS,
} from './budget.js';
import { isolatedAdder } from './final-adder.js';
import { labellingFor, type LabelSettings, testsOfSeeds } from './labeller.js';
import { CellRequirements, cellRequirementsOf, rowsOfPair } from './requirements.js';

/** The chance that XORs with random test pins give a cell its rows, and receive their own. */
function chanceOfServing(kind: CellRequirements, gate: CellRequirements, vectors: number): number {
  const random = seededRandom(31);
  const waves = new Int32Array(kind.type.inputs.length);
  const blocks = range(Math.ceil(vectors / LANES)).map((block) => lowBits(vectors - block * LANES));
  const shareOf = (isServed: () => boolean): number =>
    range(RANDOM_LABELS).filter(isServed).length / RANDOM_LABELS;
  const ofCell = shareOf(
    () => blocks.map((lanes, at) => kind.apply(waves.map(random), lanes, at === 0))[0].unmet() === 0,
  );
  const ofGate = shareOf(
    () => gate.unmetBy(blocks.reduce((rows, lanes) => rows | rowsOfPair(random(), random(), lanes), 0)) === 0,
  );
  return ofCell * ofGate ** Math.min(MAX_XORS_A_CELL, waves.length);
}

/** The fewest test pins with which a cell of each kind can expect enough ways to get its rows. Infinite where none will do. */
function pinsFor(kinds: readonly CellRequirements[], model: FaultModel, vectors: number): number {
  const gate = new CellRequirements(TEST_XOR, 1, model);
  const needed = kinds
    .filter(({ leastVectors, type }) => leastVectors > 0 && type.inputs.length > 1)
    .map((kind) => {
      const pins = kind.type.inputs.length;
      const places = pins > MAX_XORS_A_CELL ? (pins * (pins - 1) * (pins - 2)) / 6 : 1;
      const ways =
        EXPECTED_WAYS / -Math.log1p(-Math.min(MAX_CHANCE, chanceOfServing(kind, gate, vectors))) / places;
      return Math.ceil(ways ** (1 / Math.min(MAX_XORS_A_CELL, pins)) - 1);
    });
  return Math.max(1, ...needed);
}

/** Every count up to where vectors may be traded for area, and a few beyond. */
function countsFrom(least: number): number[] {
  const [step, most] = [Math.ceil(least / STEPS_TO_THE_CAP), mostVectorsFor(least)];
  const traded = range(Math.floor((most - least) / step) + 1).map((at) => least + at * step);
  return [
    ...new Set([...traded, most]),
    ...FURTHER_COUNTS.filter((count) => count > most && count <= MAX_COUNT_FACTOR * most),
  ];
}

/** The largest power of two that gives a circuit small enough for trials. */
function trialSize(family: Family, cells: number): Circuit {
  const maxCells = Math.min(
    cells / workOfACell(family.requested.netlist),
    family.source.maxSampleCells ?? Infinity,
  );
  const isSteep = growsExponentially(family);
  let largest: Circuit | undefined;
  for (let size = 2; size <= cells && family.sizeParameters.length > 0; size += isSteep ? 1 : size) {
    const circuit = family.within(
      family.sizeParameters.map(() => size),
      maxCells,
    );
    if (circuit === 'too-large') break;
    if (circuit !== 'invalid') largest = circuit;
  }
  return largest ?? family.requested;
}

/** With the share of area that its trial added. */
export type TriedLabelling = LabelSettings & { readonly areaShare: number; readonly mostVectors?: number };

/** The labelling to use, and then others for the case that it fails at some size. */
export function* ladderOf(family: Family, goals: Goals, isTree: boolean): Generator<TriedLabelling> {
  const trial = trialSize(family, isTree ? TRIAL_CELLS.annealed : TRIAL_CELLS.random);
  const kindsIn = ({ netlist }: Circuit): CellRequirements[] =>
    cellRequirementsOf(netlist, goals.model, isolatedAdder(netlist, isTree)?.has);
  const kinds = [...new Set([trial, family.requested].flatMap(kindsIn))];
  const least = Math.max(2, ...kinds.map(({ leastVectors }) => leastVectors));
  const isIsolated = isolatedAdder(trial.netlist, isTree) !== undefined;
  const mostPins = Math.min(PIN_BUDGET.inputs, pinBudget(goals).inputs) - Number(isIsolated);

  function hasNoSlackNearInputs(vectors: number): boolean {
    const { netlist } = trial;
    const requirements = cellRequirementsOf(netlist, goals.model);
    const depths = depthsOf(netlist).filter((_, cell) => requirements[cell].hasNoSlack(vectors));
    return depths.length > 0 && depths.every((depth) => depth <= NO_SLACK_DEPTH);
  }

  function trialWith(vectors: number): TriedLabelling | undefined {
    // Annealing can meet a cell with no slack exactly, where it lies near the inputs.
    const isExact = isTree && vectors === LANES && hasNoSlackNearInputs(vectors);
    const fewest = isExact ? Math.min(mostPins, NO_SLACK_PINS) : pinsFor(kinds, goals.model, vectors);
    if (fewest > mostPins) return undefined;
    for (const testPins of new Set(isTree || goals.optimize === 'pins' ? [fewest, mostPins] : [mostPins])) {
      const labelling = labellingFor(goals, { vectors, testPins }, isTree);
      const shareWith = (effort: number, seed: number): number => {
        const [test] = testsOfSeeds(trial, labelling, effort, [seed]);
        return test ? testPointShare(trial.netlist, test.edits) : Infinity;
      };
      let quick = Infinity;
      for (let seed = 0; seed < (isExact ? NO_SLACK_TRIALS : 1) && quick === Infinity; seed++)
        quick = shareWith(ANNEALING_EFFORT.other, seed);
      if (quick === Infinity) continue;
      const mayGetUnder =
        isTree && vectors <= LANES && quick > AREA_LIMIT && WORTHWHILE_TRADE * quick <= AREA_LIMIT;
      const areaShare = mayGetUnder ? Math.min(quick, shareWith(ANNEALING_EFFORT.requested, 0)) : quick;
      return { ...labelling, areaShare };
    }
    return undefined;
  }

  const counts = countsFrom(least);
  const cap = mostVectorsFor(least);
  // More vectors need both fewer gates and fewer pins.
  const first = isTree && ['pins', 'area'].includes(goals.optimize) ? Math.max(least, LANES) : least;
  // Outside a tree the area is nearly always over its limit. Only strict goals accept that and a long test as well.
  const order = isTree ? counts : counts.filter((count) => (goals.strict ? count >= cap : count === cap));
  const estimate = ({ vectors, areaShare, testPins }: TriedLabelling): Cost =>
    hoped({ vectors, area: areaShare, pins: testPins, mostVectors: cap });
  let chosen: TriedLabelling | undefined;
  const allowed = order.filter((count) => count >= first);
  for (const vectors of allowed) {
    if (chosen && (!takesMuchArea(estimate(chosen), goals) || vectors > cap)) break;
    const tried = trialWith(vectors);
    if (!tried) continue;
    const cost = estimate(tried);
    if (!chosen || weigh(isTree ? 'tree' : 'labelling', estimate(chosen), cost, goals) === cost)
      chosen = tried;
  }
  if (!chosen) return;
  chosen = { ...chosen, mostVectors: mostVectorsFor(first) };
  // Just above a count that failed, the odd cell of a large size would still find no way.
  const { vectors: passed } = chosen;
  if (!isTree && passed > allowed[0])
    chosen = { ...chosen, vectors: allowed.find((count) => count > passed) ?? passed };
  yield chosen;
  // A size that fails gets more pins first, and then more vectors.
  if (chosen.testPins < mostPins) yield { ...chosen, testPins: mostPins };
  const more = [
    chosen.vectors + 1,
    ...counts.filter((count) => count >= FURTHER_STEP * chosen.vectors).slice(0, 1),
    2 * chosen.vectors,
  ];
  for (const vectors of sortedSet(more)) yield { ...chosen, vectors, testPins: mostPins };
}
