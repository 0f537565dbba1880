/* The script that a search starts from: clocks that make the state known, and then each vector of the view's test. */

import type { Rules } from '../../verify/recipe.js';
import { inputCount } from '../../ir/netlist.js';
import { isFullyReset, lacksReset, resetNet } from '../../ir/register.js';
import { packVectors, type Vectors } from '../../ir/vectors.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { unknownAfter } from '../../sim/sequential/power-up.js';
import { maxBy, range } from '../../support/collections.js';
import { HOLD_SLACK, SCRIPT, SETTING } from './budget.js';
import { Replay } from './replay.js';
import type { Script, Stage, Step } from './script.js';
import { type Pin, pinOf } from './settings.js';

export function linesOn(stage: Stage, script: Script): Vectors {
  return packVectors(stage.loopsOf(script).flat(), inputCount(stage.design));
}

/** The flips that turn the first setting into the one that clears. */
export function clearingFlips({ mode: { settings, clear } }: Stage): Pin[] | undefined {
  const valueOf = (port: number, bit: number): number =>
    settings[0].find((own) => own[0] === port && own[1] === bit)?.[2] ?? 0;
  return clear
    ?.filter(([port, bit, value]) => value !== valueOf(port, bit))
    .map(([port, bit]) => [port, bit]);
}

function openingOf(stage: Stage): Step[] {
  const { design } = stage;
  const reset: Step[] = lacksReset(design) ? [] : [{ flips: [pinOf(design, resetNet(design))], clocks: 1 }];
  const flips = clearingFlips(stage);
  if (isFullyReset(design) || !flips) return reset;
  // A synchronous reset may pass flip-flops of its own.
  const ways = [reset, ...range(SETTING.clearing).map((clocks) => [...reset, { flips, clocks: clocks + 1 }])];
  return maxBy(ways, (opening) => -unknownAfter(design, linesOn(stage, { opening, steps: [] })))!;
}

/** In a shallow pipeline, each vector lasts for the fewest clocks that lose next to nothing. */
export function outlineOf(
  stage: Stage,
  rules: Pick<Rules, 'model'>,
  isShallow: boolean,
  isOneSize: boolean,
): Script {
  const opening = openingOf(stage);
  const lasting = (clocks?: number): Script => ({
    opening,
    steps: stage.reached.pool.map((_, vector) => ({ vector, clocks })),
  });
  const lengths = isShallow
    ? range(stage.flow.depth + 1).map((clocks) => clocks + 1)
    : [undefined, ...(rules.model.captures ? [1] : [])];
  const scripts = lengths.map(lasting);
  if (scripts.length === 1) return scripts[0];
  const some = clockedFaults(stage.design, rules.model, false).sample(SCRIPT.guardedFaults);
  const left = scripts.map((script) => new Replay(stage, script, some).leftBy(script).undetectedCount);
  // Generated vectors each have faults of their own, which a test pin that comes at the wrong time would lose.
  const slack = isOneSize && stage.reached.edits.length > 0 ? 1 : HOLD_SLACK;
  return scripts[left.findIndex((count) => count <= slack * Math.min(...left))];
}

export function leavesUnknown(stage: Stage, script: Script): boolean {
  return unknownAfter(stage.design, linesOn(stage, script)) > 0;
}
