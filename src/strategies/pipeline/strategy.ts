/*
 * Registers with no feedback only delay, so the combinational strategies test the array with wires in their place. Their
 * vectors then follow each other down the stages.
 */

import { isBalanced, isPipeline } from '../../analysis/timing.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { EditMismatch } from '../../ir/edits.js';
import type { Family } from '../../ir/family.js';
import { FIRST_INPUT, inputCount, markNets, type Netlist, outputPorts, readersOf } from '../../ir/netlist.js';
import { hasFeedback, isClocked } from '../../ir/register.js';
import { bitAt, buildVectors, packVectors, type Vectors } from '../../ir/vectors.js';
import { asWires, wireView } from '../../ir/views.js';
import { hoped } from '../../search/rule/cost.js';
import { beats } from '../../search/rule/prefer.js';
import { range } from '../../support/collections.js';
import { clocksIn, linesOf } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';
import { buildAt, isCounterexample } from '../../verify/simulate/trial.js';
import { completing } from '../sequence/strategy.js';
import { type Delegate, type Goals, once, type Proposal, type Strategy } from '../strategy.js';
import { editsOnPipeline } from './edits.js';
import { schedule } from './schedule.js';

const GENERATED_CLOCKS_A_VECTOR = 2;

/** An input that only passes through registers is nothing to the search, but they have to hold both values. */
function withPassingBitsToggled(wires: Netlist, vectors: Vectors): Vectors {
  const { start } = readersOf(wires);
  const isOutput = markNets(wires, outputPorts(wires));
  const passes = (net: number): boolean => isOutput[net] === 1 && start[net] === start[net + 1];
  if (!range(vectors.width).some((bit) => passes(FIRST_INPUT + bit))) return vectors;
  return buildVectors(Math.max(2, vectors.count), vectors.width, (vector, bit) =>
    passes(FIRST_INPUT + bit) ? vector & 1 : Number(vector < vectors.count && bitAt(vectors, vector, bit)),
  );
}

function scheduled(source: Netlist, wires: Test): Test {
  if (!isClocked(source)) throw new EditMismatch('it has no registers');
  // Hardware for the wire view is right only if vectors keep apart.
  if (wires.edits.length > 0 && !isBalanced(source))
    throw new EditMismatch('an input is read in several clocks');
  const edits = editsOnPipeline(source, wires.edits);
  const { netlist } = applyEdits(source, edits);
  const vectors = withPassingBitsToggled(
    applyEdits(wireView(source).netlist, wires.edits).netlist,
    linesOf(wires.phases),
  );
  return {
    edits,
    phases: [{ kind: 'waves', lines: packVectors(schedule(netlist, vectors), inputCount(netlist)) }],
  };
}

/** Undefined where the strategies find nothing, or hardware that does not suit the registers. */
function throughWires(
  family: Family,
  goals: Goals,
  design: Delegate,
): (Proposal & { vectors: number }) | undefined {
  const wires = design(asWires(family), {
    ...goals,
    testReset: false,
    delaysTestPins: true,
    candidates: goals.candidates?.within('pipeline'),
  });
  if (!wires || isCounterexample(wires)) return undefined;
  const at = once((circuit) => {
    const view = asWires(family).at(family.sizeOf(circuit));
    const test = view && wires.recipe.at(view);
    return test && scheduled(circuit.netlist, test);
  });
  const own = buildAt(family.requested, { at });
  if (isCounterexample(own)) return undefined;
  return {
    ...wires.recipe,
    ...(wires.sizes.reason !== null && { reason: wires.sizes.reason }),
    vectors: own.count,
    at,
    saved: { ...wires.recipe.saved, wires: wires.strategy.name },
    honours: [...wires.honours, 'testReset'],
  };
}

/** `design` makes the test of the wires. Where a `follower` does so from a plan, no other design may take its place. */
export function pipelineStrategy(design: Delegate, follower?: Strategy): Strategy {
  const followsPlan = follower !== undefined;
  return {
    name: 'pipeline',
    summary: 'the test of the same array without registers, one vector a clock',
    needs: 'registers with no feedback',
    scope: 'clocked',
    honours: ['optimize', 'testReset'],

    *propose(family, goals) {
      const { netlist } = family.requested;
      // The design for the wires has been compared already.
      if (!isPipeline(netlist) || goals.rival) return;
      const mayAddHardware = followsPlan || (goals.addHardware && isBalanced(netlist));
      // A design that was cut down to save area may lose its claim among the registers, which strict goals cannot accept.
      const mayInsist = mayAddHardware && !followsPlan && goals.strict && !goals.atAnyArea;
      for (const aims of mayInsist ? [goals, { ...goals, atAnyArea: true }] : [goals]) {
        const recipe =
          (mayAddHardware ? throughWires(family, aims, design) : undefined) ??
          (followsPlan ? undefined : throughWires(family, { ...aims, addHardware: false }, design));
        if (!recipe) return;
        const clocks = clocksIn(recipe.at(family.requested)!.phases);
        // Where inputs are held for most of the clocks, generated ones may do with fewer.
        const own = hoped({ growth: recipe.reason === undefined ? 'constant' : 'unknown', clocks });
        const generated = hoped({ growth: 'unknown', clocks: GENERATED_CLOCKS_A_VECTOR * recipe.vectors });
        if (followsPlan || isBalanced(netlist) || !beats(generated, own, goals))
          yield* completing(family, recipe, followsPlan ? { ...aims, addHardware: false } : aims);
      }
    },

    misfit: (plan, family, goals) =>
      hasFeedback(family.requested.netlist) ? undefined : follower?.misfit?.(plan, asWires(family), goals),
  };
}
