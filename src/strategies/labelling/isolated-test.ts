/* A fast final adder has no constant test, so multiplexers cut it off from the tree and it gets generated vectors. */

import { SLIGHT_EFFORT } from '../../atpg/budget.js';
import { dropByStructure, dropUntestableIn } from '../../atpg/redundancy.js';
import { extension, shortTest } from '../../atpg/short-test.js';
import type { FaultModel } from '../../faults/models.js';
import { applyEdits } from '../../ir/apply-edits.js';
import type { Edited } from '../../ir/edited.js';
import { driversOf, inputCount, type Netlist, ONE, pinsOf } from '../../ir/netlist.js';
import { packVectors, unpackVectors } from '../../ir/vectors.js';
import { regionView } from '../../ir/views.js';
import { FaultList } from '../../sim/fault-list.js';
import type { VectorTest } from '../../verify/recipe.js';

/** For each net that the isolated adder reads from outside, the input that it then follows. */
function operandsOf({ netlist, editOf }: Edited, cells: readonly number[]): Map<number, number> {
  const drivers = driversOf(netlist);
  const operands = new Map<number, number>();
  for (const net of cells.flatMap((cell) => [...pinsOf(netlist, cell)]).filter((each) => each > ONE)) {
    if (drivers[net] < 0) operands.set(net, net);
    else if (editOf.has(drivers[net])) operands.set(net, pinsOf(netlist, drivers[net])[1]);
  }
  return operands;
}

/** The tree's vectors, then those of the isolated adder, then a few for what both leave. */
export function withAdderVectors(
  source: Netlist,
  tree: VectorTest,
  { model, onStep }: { model: FaultModel; onStep: () => void },
): VectorTest {
  const edited = applyEdits(source, tree.edits);
  const { netlist, cellOf } = edited;
  const width = inputCount(netlist);
  const cells = tree.region!.map((cell) => cellOf[cell]);
  const adder = regionView(netlist, cells, operandsOf(edited, cells)).netlist;
  const forAdder = unpackVectors(shortTest(adder, model, onStep).vectors);
  const parts = [...unpackVectors(tree.vectors), ...forAdder.map((vector) => vector.fill(1, width - 1))];
  const open = new FaultList(netlist, model).apply(packVectors(parts, width));
  dropByStructure(open, false);
  dropUntestableIn(open, false, new Set(cells));
  return {
    ...tree,
    vectors: packVectors([...parts, ...extension(open, onStep, { effort: SLIGHT_EFFORT })], width),
  };
}
