/* One element's test for a whole array: by its own paths where they serve, and else by a scan chain in each element. */

import { type Grid, gridOf, type Offset } from '../../analysis/elements/grid.js';
import { type OnStep, stepsOf } from '../../atpg/progress.js';
import { type Edit, type Implementation, testInputsOf, testOutputsOf } from '../../ir/edits.js';
import { withBody } from '../../ir/elements/implement.js';
import type { Netlist } from '../../ir/netlist.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { Allowance } from '../../support/work.js';
import { countVectors } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';
import { type Goals, once, pinBudget, type Proposal, type Strategy } from '../strategy.js';
import { type Setting, settingsOf } from './flows.js';
import { editsOf, type Hardware, tiedPinsOf } from './hardware.js';
import { PathSearch } from './paths.js';
import { NO_LAG, ONE_COLOUR, phaseOf, sequenceOf, type Stretch } from './program.js';
import { Sample } from './sample.js';
import { colouringOf, scanProgram } from './scan.js';
import { type Program, programAsJson, readProgram } from './stored.js';

/** Of the work that is left, for one way through the array's own paths. */
const SHARE = 0.5;

function testOf(
  array: Netlist,
  { hardware, stretches }: Program,
  implementation?: Implementation,
): Test | undefined {
  const grid = gridOf(array);
  const edits = grid && editsOf(array, grid, hardware, implementation);
  return (
    edits && {
      edits,
      phases: [phaseOf(array, grid, hardware, edits, stretches)],
      sequence: sequenceOf(array, grid, hardware, edits, stretches),
    }
  );
}

function recipeOf(array: Netlist, program: Program, implementation?: Implementation): Proposal {
  const at = once(({ netlist }) => testOf(netlist, program));
  const own = testOf(array, program, implementation)!;
  return {
    reuse: 'tiled',
    modulus: 1,
    vectors: countVectors(applyEdits(array, own.edits).netlist, own),
    detects: 'harmful',
    reason: implementation && 'its vectors were completed for this netlist alone',
    at: (circuit) => (circuit.netlist === array ? own : at(circuit)),
    saved: { repeats: true, program: programAsJson(program), ...(program.leans && { leans: true }) },
  };
}

/** The lag with which all links keep step, where one setting makes them all flow. */
function lagOfWaves(settings: readonly Setting[]): Offset | undefined {
  const { flows = [] } =
    settings.filter(({ isSafe }) => isSafe).sort((x, y) => y.flows.length - x.flows.length)[0] ?? {};
  const [down, across] = [0, 1].map(
    (axis) => new Set(flows.flatMap(({ offset, latency }) => (offset[axis] > 0 ? latency : []))),
  );
  return down.size === 1 && across.size === 1 ? [[...down][0], [...across][0]] : undefined;
}

/** Waves take the fewest clocks. */
function* pathHardware(grid: Grid, settings: readonly Setting[], goals: Goals): Generator<Hardware> {
  const seedsBeside = (pins: number): number =>
    goals.addHardware ? Math.max(0, Math.min(pinBudget(goals).inputs - pins, tiedPinsOf(grid).length)) : 0;
  const lag = lagOfWaves(settings);
  if (lag)
    yield {
      kind: 'paths',
      seedPins: seedsBeside(1),
      holds: false,
      lag,
      colouring: { count: 2, steps: [1, 0] },
    };
  yield { kind: 'paths', seedPins: seedsBeside(2), holds: true, lag: NO_LAG, colouring: ONE_COLOUR };
}

function scanHardware(grid: Grid, goals: Goals): Hardware | undefined {
  const colouring = colouringOf(grid);
  const spare = colouring ? pinBudget(goals).inputs - 2 - colouring.count : 0;
  const seedPins = Math.min(Math.max(1, spare), tiedPinsOf(grid).length);
  const paired = goals.model.captures && seedPins > 0 && { paired: true };
  return colouring && { kind: 'scan', seedPins, holds: false, ...paired, lag: NO_LAG, colouring };
}

function keepsTo(edits: readonly Edit[], goals: Goals): boolean {
  const { inputs, outputs } = pinBudget(goals);
  return goals.addHardware
    ? testInputsOf(edits) <= inputs && testOutputsOf(edits) <= outputs
    : edits.length === 0;
}

/** Where a link runs back, the colour of its edge changes with the size, so larger samples follow. */
function scanned(
  array: Netlist,
  sample: Sample,
  onStep: OnStep,
  before?: readonly Stretch[],
): readonly Stretch[] {
  const { grid, hardware, model, edits } = sample;
  const implementation = edits.find((edit) => edit.kind === 'implement');
  const runsBack = grid.feeds.some(({ link }) => link?.offset.some((step) => step < 0));
  let stretches = scanProgram(sample, onStep, before);
  for (let further = 1; runsBack && further < hardware.colouring.count; further++)
    stretches = scanProgram(
      new Sample(array, hardware, model, { further, implementation }),
      onStep,
      stretches,
    );
  return stretches;
}

/** With further rounds, for the faults of a library's cells. */
function completed(
  array: Netlist,
  { hardware, stretches }: Program,
  implementation: Implementation,
  goals: Goals,
): Program {
  const onStep = stepsOf(goals.onProgress, 'testing one element');
  // The paths are found in the mapped element. A scan chain is part of that, and the sample adds its own.
  const own = hardware.kind === 'paths' ? withBody(array, implementation.body) : array;
  const sample = new Sample(own, hardware, goals.model, { implementation });
  return {
    hardware,
    stretches:
      hardware.kind === 'paths'
        ? new PathSearch(sample, settingsOf(own, gridOf(own)!), onStep, stretches).complete()
        : scanned(own, sample, onStep, stretches),
  };
}

export const foldStrategy: Strategy = {
  name: 'fold',
  summary: "one element's test, which all elements get together",
  needs:
    'a line or grid of like elements with registers, joined by wires alone, and each wired to its neighbours in the same way',
  scope: 'elements',
  honours: [],

  *propose({ requested: { netlist } }, goals) {
    const grid = gridOf(netlist);
    if (!grid) return;
    const [settings, onStep] = [settingsOf(netlist, grid), stepsOf(goals.onProgress, 'testing one element')];
    for (const hardware of settings.length > 0 ? pathHardware(grid, settings, goals) : []) {
      const sample = new Sample(netlist, hardware, goals.model);
      const stretches = keepsTo(sample.edits, goals)
        ? new Allowance(SHARE).run(() => new PathSearch(sample, settings, onStep).run())
        : undefined;
      const forOneSize = sample.isWhole && {
        reason: 'its vectors suit the constants that these elements get',
      };
      if (stretches)
        yield { ...recipeOf(netlist, { hardware, stretches, leans: hardware.seedPins > 0 }), ...forOneSize };
      if (stretches && forOneSize) return;
    }
    const hardware = scanHardware(grid, goals);
    const sample = hardware && new Sample(netlist, hardware, goals.model);
    if (!sample || !keepsTo(sample.edits, goals)) return;
    yield recipeOf(netlist, { hardware, stretches: scanned(netlist, sample, onStep) });
  },

  *follow(plan, { requested: { netlist, implementation } }, goals) {
    const grid = gridOf(netlist);
    const stored = grid && readProgram(plan.field('program'), grid);
    const program = stored && implementation ? completed(netlist, stored, implementation, goals) : stored;
    const leans = plan.field('leans').optional()?.boolean();
    if (program) yield recipeOf(netlist, { ...program, leans }, implementation);
  },
};
