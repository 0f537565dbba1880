import { takeEveryBranch } from '../../analysis/samples.js';
import { locationOf } from '../../diagnostics/source.js';
import type { Circuit, Family } from '../../ir/family.js';
import { cellName, type Netlist, originOfCell, readersOf } from '../../ir/netlist.js';
import { Budget, unlessExhausted } from '../../support/budget.js';
import { lowBits } from '../../support/numbers.js';
import type { Analysis } from '../analysis.js';
import { type Finding, findingsOf, type Obstacle } from '../findings.js';
import { GROUNDS, STRUCTURES, TREE_CONCLUSIONS, TREE_CONDITIONS } from '../wording.js';
import {
  confusedStates,
  constantTestSize,
  controlIsIdle,
  faultsThatCannotRepeat,
  missingStates,
  statesNotBroadcast,
} from './conditions.js';
import { readTree, statesOf, type Tree } from './tree.js';

const MIN_DEPTHS = 3;
const MAX_SAMPLE_CELLS = 2000;
const MAX_VALUE = 64;
const PATTERN_STEPS = 2_000_000;

interface TreeSamples {
  readonly tree: Tree;
  /** Shallowest first. */
  readonly seen: readonly Circuit[];
}

/** Sizes count levels in some sources and leaves in others, so small values are tried one by one. */
function findTrees(family: Family): TreeSamples | undefined {
  const { requested, sizeParameters } = family;
  const { cellCount, types } = requested.netlist;
  if (sizeParameters.length !== 1 || types.length !== 1 || (cellCount > 1 && !readTree(requested.netlist)))
    return undefined;
  const byDepth = new Map<number, Circuit>();
  const beyondConstants = 2 * (family.source.largestConstant?.() ?? 1);
  const shapes = new Map<string, Tree>();
  let value = 1;
  for (; byDepth.size < MIN_DEPTHS || value <= beyondConstants; value += value < MAX_VALUE ? 1 : value) {
    const circuit = family.at([value]);
    const tree = circuit && readTree(circuit.netlist);
    if (tree) byDepth.set(tree.levels, circuit);
    if (value > MAX_SAMPLE_CELLS || (circuit?.netlist.cellCount ?? 0) > MAX_SAMPLE_CELLS) break;
    if (circuit && !tree && circuit.netlist.cellCount > 1 && byDepth.size > 0) return undefined;
  }
  const seen = [...new Set([...byDepth.values(), ...(cellCount > 1 ? [requested] : [])])];
  for (const { netlist } of seen) {
    const tree = readTree(netlist)!;
    shapes.set(JSON.stringify({ ...tree, levels: 0 }), tree);
  }
  const reachedFar = byDepth.size >= MIN_DEPTHS && value >= beyondConstants / 2;
  return reachedFar && shapes.size === 1 && takeEveryBranch(family, seen, 1)
    ? { tree: [...shapes.values()][0], seen }
    : undefined;
}

function failedConditions(tree: Tree, netlist: Netlist): Finding[] {
  const { type, statePins, branches, controlPins } = tree;
  const spell = (names: readonly string[], state: number): string =>
    names.map((name, bit) => `${name}=${(state >> bit) & 1}`).join(' ');
  const asInput = (state: number): string =>
    spell(
      statePins.map((pin) => type.inputs[pin]),
      state,
    );
  const messages = [
    ...missingStates(tree).map(({ branch, state }) =>
      TREE_CONDITIONS.neverGives(
        spell(
          branches[branch].map((output) => type.outputs[output]),
          state,
        ),
      ),
    ),
    ...confusedStates(tree).map(([first, second]) =>
      TREE_CONDITIONS.confuses(asInput(first), asInput(second)),
    ),
    ...(controlPins.length > 0 ? statesNotBroadcast(tree) : []).map((state) =>
      TREE_CONDITIONS.cannotBroadcast(asInput(state)),
    ),
    ...(controlIsIdle(tree) ? [TREE_CONDITIONS.idleControl] : []),
  ];
  return messages.map((message) => ({
    kind: 'tree-condition',
    message: `${type.name}: ${message}`,
    location: locationOf(originOfCell(netlist, 0).span),
    cellType: type.name,
    cells: [cellName(netlist, 0)],
    faults: [],
  }));
}

/** Applies Blanton and Hayes's conditions to a divergent tree. */
export const treeConditions: Analysis = ({ family, model }, known) => {
  const samples = known.growth ? undefined : findTrees(family);
  if (!samples) return undefined;
  const { tree, seen } = samples;
  const { type, branches, statePins, controlPins, rootStates } = tree;
  const { netlist } = seen[0];
  const faults = model.faults(type, lowBits(type.outputs.length)).filter(({ effects }) => effects.length > 0);
  const passesErrors = confusedStates(tree).length === 0;
  const testable =
    passesErrors && missingStates(tree).length === 0 && rootStates.length === statesOf(tree).length;

  // With test pins, a fault that is testable may still be harmless, and so need no test.
  const allNeeded = passesErrors && !(model.normalOnly && netlist.ports.some(({ test }) => test));
  const { start, items } = readersOf(netlist);
  const obstacles = (allNeeded ? branches : [])
    .map(([output], branch): Obstacle => ({
      kind: 'row-cannot-repeat',
      site: items[start[netlist.outputStart[0] + output]],
      faults: faultsThatCannotRepeat(tree, branch, faults),
    }))
    .filter((each) => each.faults.length > 0);
  // The argument covers faults inside cells, and a model on gates has them on the inputs too.
  const vectors =
    testable && obstacles.length === 0 && !model.onGates
      ? unlessExhausted(() => constantTestSize(tree, faults, new Budget(PATTERN_STEPS)))
      : undefined;
  const growth = obstacles.length > 0 ? 'growing' : vectors === undefined ? undefined : 'constant';
  const byLevel = testable && growth !== 'constant' && statesNotBroadcast(tree).length === 0;
  const conclusions = [
    ...(testable && !model.onGates ? [TREE_CONCLUSIONS.testable] : []),
    ...(vectors === undefined
      ? [TREE_CONCLUSIONS[growth ? 'growing' : 'open']]
      : [TREE_CONCLUSIONS.constant]),
    ...(byLevel ? [TREE_CONCLUSIONS.byLevel] : []),
  ];
  return {
    structure: STRUCTURES.tree(branches.length, statePins.length, controlPins.length),
    growth,
    findings:
      growth === 'constant'
        ? []
        : [...findingsOf(netlist, model, obstacles), ...failedConditions(tree, netlist)],
    grounds: [GROUNDS.tree(seen, conclusions.join('; '))],
  };
};
