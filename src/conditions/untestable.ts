/*
 * Counts the faults that have no test at one size: reachable rows, random vectors, and then SAT for each that is left.
 */

import { reachableRows } from '../analysis/reachability.js';
import { growsExponentially, sizesWithOtherBranches } from '../analysis/samples.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import type { Circuit, Family } from '../ir/family.js';
import { inputCount } from '../ir/netlist.js';
import { packVectors } from '../ir/vectors.js';
import { withSatAtpg } from '../sat/sat-atpg.js';
import { FaultList } from '../sim/fault-list.js';
import { normalInputs } from '../sim/normal-inputs.js';
import { getOrAdd, groupBy, memoized } from '../support/collections.js';
import type { Analysis, Answers, Untestable } from './analysis.js';
import { faultsIn, findingsOf, type Obstacle, untestableKind } from './findings.js';
import { GROUNDS } from './wording.js';

/** In cells times vectors, and cells times faults: a large array gets fewer of each. */
const SIMULATION_WORK = 4_000_000;
const SOLVER_WORK = 400_000;
const MAX_RANDOM_VECTORS = 2048;
const MAX_CELLS_COUNTED = 600;
const MAX_CELLS_SOLVED = 5000;
const MAX_FAILURES = 3;
const MAX_TINY_CELLS = 15;
const MAX_OTHER_SIZES = 3;

/** Takes off the faults whose rows one pass over the wiring rules out. */
function takeUnreachable(faultList: FaultList): Obstacle[] {
  const { setOf, sets } = reachableRows(faultList.netlist, false);
  const known = memoized<readonly CellFault[], Map<number, Map<Obstacle['kind'], CellFault[]>>>(
    () => new Map(),
  );
  return [...faultList.undetected()].flatMap(([site, all]) => {
    if (site < 0) return [];
    const isUnreachable = ({ effects }: CellFault): boolean =>
      effects.every(({ row }) => !sets[setOf[site]][row]);
    const byKind = getOrAdd(known(all), setOf[site], () =>
      groupBy(all.filter(isUnreachable), (fault) => untestableKind(fault, false)),
    );
    if (byKind.size > 0) faultList.drop(site, isUnreachable);
    return [...byKind].map(([kind, faults]) => ({ kind, site, faults }));
  });
}

/** Leaves in `coverage` only the faults that are neither detected nor proved untestable, and returns the latter. */
export function takeUntestable(faultList: FaultList): Obstacle[] {
  const { netlist } = faultList;
  const obstacles = takeUnreachable(faultList);
  // The verdict is then settled, and an exact count is not worth the wait.
  if (obstacles.length > 0 && netlist.cellCount > MAX_CELLS_COUNTED) return obstacles;
  const random = Math.min(MAX_RANDOM_VECTORS, Math.floor(SIMULATION_WORK / netlist.netCount));
  if (random >= 32) faultList.apply(normalInputs(netlist, random).vectors);
  if (faultList.undetectedCount === 0 || netlist.cellCount > MAX_CELLS_SOLVED) return obstacles;
  let attempts = SOLVER_WORK / Math.max(1, netlist.cellCount);
  let failures = 0;
  withSatAtpg(netlist, false, (prover) => {
    for (const [site, faults] of faultList.undetected()) {
      for (const fault of faults) {
        const isOpen = (): boolean => faultList.undetectedIn(site).includes(fault);
        // Applying the row is far cheaper to solve than following the error, and usually enough.
        for (const excited of [false, true]) {
          if (!isOpen()) break;
          if (--attempts < 0 || failures > MAX_FAILURES) return;
          const verdict = excited ? prover.generateTest(site, fault) : prover.excite(site, fault);
          if (verdict === 'aborted') {
            failures++;
            break;
          }
          if (verdict === 'untestable') {
            obstacles.push({ kind: untestableKind(fault, excited), site, faults: [fault] });
            faultList.drop(site, (each) => each === fault);
          } else faultList.apply(packVectors([verdict], inputCount(netlist)));
        }
      }
    }
  });
  return obstacles;
}

function proveAt(
  { netlist, parameters }: Circuit,
  model: FaultModel,
): Partial<Answers> & { untestable: Untestable } {
  const faultList = new FaultList(netlist, model);
  const obstacles = takeUntestable(faultList);
  const undecided = faultList.undetectedCount;
  return {
    untestable: { parameters, count: faultsIn(obstacles), undecided },
    findings: findingsOf(netlist, model, obstacles),
    grounds: [GROUNDS.faultProofs(parameters, undecided)],
  };
}

/** A tiny array has no interior, and may be free of the untestable faults that all larger ones have. */
function largerThanTiny(family: Family): Circuit | undefined {
  const { requested, sizeParameters } = family;
  if (sizeParameters.length === 0 || requested.netlist.cellCount > MAX_TINY_CELLS) return undefined;
  const values = family.sizeOf(requested);
  return (
    family.at(values.map((value) => value + (growsExponentially(family) ? 2 : 4))) ??
    family.at(values.map((value) => 4 * value))
  );
}

/** The larger sizes that may have untestable faults where the requested one has none. */
function* otherSizes(family: Family): Generator<Circuit> {
  const larger = largerThanTiny(family);
  if (larger) yield larger;
  if (family.sizeParameters.length === 0) return;
  for (const size of sizesWithOtherBranches(family, [family.requested, larger ?? family.requested], 1).slice(
    -MAX_OTHER_SIZES,
  )) {
    const circuit = family.within(size, MAX_CELLS_SOLVED);
    if (typeof circuit !== 'string') yield circuit;
  }
}

/** Finds the untestable faults of any circuit: at the requested size, or else at one that differs from it in kind. */
export const faultProofs: Analysis = ({ family, model, onProgress }, known) => {
  // Such a model asks only for faults that some input shows.
  if (known.untestable || model.normalOnly) return undefined;
  onProgress('looking for untestable faults');
  const own = proveAt(family.requested, model);
  for (const circuit of own.untestable.count === 0 ? otherSizes(family) : []) {
    const other = proveAt(circuit, model);
    if (other.untestable.count > 0) return other;
  }
  return own;
};
