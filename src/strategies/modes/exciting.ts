/*
 * Screens many endings for a script by the rows that they apply. That needs the good circuit alone, with an ending in each lane,
 * so it finds the rare few steps that load a register with one word and then add another.
 */

import { LIMITS } from '../../diagnostics/limits.js';
import { inputCount } from '../../ir/netlist.js';
import { LANES, type Vector } from '../../ir/vectors.js';
import { siteRowLanes } from '../../sim/error-trace.js';
import type { FaultList } from '../../sim/fault-list.js';
import { Machine } from '../../sim/sequential/machine.js';
import { range, sum } from '../../support/collections.js';
import { bitCount, lowestBit } from '../../support/numbers.js';
import { spendOnCells } from '../../support/work.js';
import { ENDINGS } from './budget.js';
import { linesOn } from './outline.js';
import type { Script, Stage, Step } from './script.js';

/** The endings that excite most of the open faults for their length. A fault weighs more the fewer excite it. */
export function excitingEndings(stage: Stage, script: Script, open: FaultList, draw: () => Step[]): Step[][] {
  const { design, flow } = stage;
  const [machine, faults, rows] = [new Machine(design), open.list(), new Int32Array(1 << LIMITS.cellInputs)];
  machine.run(linesOn(stage, script), new Int32Array(0));
  const start = machine.state.slice();
  const count = Math.ceil(Math.min(ENDINGS.blocks, ENDINGS.work / (design.cellCount * flow.depth)));
  const blocks = range(count).map(() => {
    const endings = range(LANES).map(draw);
    const lines = endings.map((steps) =>
      steps.flatMap((step) => new Array<Vector>(stage.clocksOf(step)).fill(stage.freshLineOf(step))),
    );
    const excited = new Int32Array(faults.length);
    machine.state.set(start);
    for (let clock = 0; lines.some(({ length }) => clock < length); clock++) {
      const inputs = new Int32Array(inputCount(design));
      let lanes = 0;
      lines.forEach((own, lane) => {
        if (clock >= own.length) return;
        lanes |= 1 << lane;
        for (let bit = 0; bit < inputs.length; bit++) inputs[bit] |= own[clock][bit] << lane;
      });
      const values = machine.settle(inputs);
      faults.forEach(({ site, fault }, at) => {
        if (site !== faults[at - 1]?.site) siteRowLanes(design, site, values, lanes, rows);
        for (const { row } of fault.effects) excited[at] |= rows[row];
      });
      machine.clock();
      spendOnCells(design.cellCount + faults.length);
    }
    return { endings, excited };
  });
  const weights = faults.map(
    (_, at) => 1 / Math.sqrt(1 + sum(blocks.map(({ excited }) => bitCount(excited[at])))),
  );
  const scored = blocks.flatMap(({ endings, excited }) => {
    const scores = new Float64Array(LANES);
    for (let at = 0; at < excited.length; at++)
      for (let lanes = excited[at]; lanes; lanes &= lanes - 1) scores[lowestBit(lanes)] += weights[at];
    return endings.map((steps, lane) => ({ steps, score: scores[lane] / (1 + steps.length) }));
  });
  return scored
    .filter(({ score }) => score > 0)
    .sort((x, y) => y.score - x.score)
    .slice(0, ENDINGS.best)
    .map(({ steps }) => steps);
}
