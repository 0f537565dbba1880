import { NetlistBuilder } from '../ir/builder.js';
import {
  FIRST_INPUT,
  inputCount,
  type Netlist,
  ONE,
  pinsOf,
  placeOf,
  readersOf,
  type Site,
  siteOfCell,
  typeOfCell,
  ZERO,
} from '../ir/netlist.js';
import { packVectors } from '../ir/vectors.js';
import { verified } from '../ir/verify.js';
import { Coverage } from '../sim/coverage.js';
import { FAULT_MODELS } from '../sim/fault-models.js';
import { getOrAdd, groupBy, maxBy, range, sum } from '../support/collections.js';
import { TEST_INVERTER, TEST_XOR } from './added-cells.js';
import { type Change, ChangeLog } from './changes.js';
import { bundleOf } from './classes.js';
import type { SearchSettings } from './search.js';
import { generateVectors } from './top-up.js';

const REASON = 'the logic there is redundant, so some of its faults have no test as written';
const MOST_CONTROLS = 6;
const MOST_CANDIDATES = 16;
/** Hardware is out of proportion beyond one added gate for this many of the source. */
const GATES_AN_ADDED_GATE = 8;

/** The test pin for each group of cell pins that is put under control. */
export type Controls = ReadonlyMap<string, number>;

export const NO_CONTROLS: Controls = new Map();

/** One pin of the cells that one statement makes, the tied ones apart. The same at every size. */
function groupOf(netlist: Netlist, cell: number, pin: number): string {
  const tied = pinsOf(netlist, cell)[pin] <= ONE;
  return `${siteOfCell(netlist, cell).role} ${typeOfCell(netlist, cell).name} ${pin} ${tied}`;
}

function groupsOf(netlist: Netlist, cell: number): string[] {
  return typeOfCell(netlist, cell).inputs.map((_, pin) => groupOf(netlist, cell, pin));
}

function allGroups(netlist: Netlist): string[] {
  return range(netlist.cellCount).flatMap((cell) => groupsOf(netlist, cell));
}

/** The circuit with a test pin XORed into each controlled pin, or driving it where it was tied. */
export function withControls(source: Netlist, controls: Controls): { netlist: Netlist; changes: Change[] } {
  const used = controls.size > 0 ? allGroups(source).flatMap((group) => controls.get(group) ?? []) : [];
  if (used.length === 0) return { netlist: source, changes: [] };
  const builder = new NetlistBuilder();
  const log = new ChangeLog();
  const gateSites = new Map<string, Site>();
  const netOf = new Int32Array(source.netCount);
  netOf[ONE] = ONE;
  netOf.set(builder.addInputs(inputCount(source)), FIRST_INPUT);
  const testPins = builder.addInputs(Math.max(...new Set(used)) + 1);

  for (let cell = 0; cell < source.cellCount; cell++) {
    const [site, type, place] = [siteOfCell(source, cell), typeOfCell(source, cell), placeOf(source, cell)];
    const pins = pinsOf(source, cell).map((net, pin) => {
      const group = groupOf(source, cell, pin);
      if (!controls.has(group)) return netOf[net];
      const testPin = testPins[controls.get(group)!];
      log.count(net <= ONE ? 'drive' : 'xor', site, bundleOf({ site, type }, pin));
      if (net === ZERO) return testPin;
      const name = `${type.inputs[pin]}_${net === ONE ? 'not' : 'xor'}`;
      const gateSite = getOrAdd(gateSites, group, () => ({
        ...site,
        path: [...site.path, { name, indices: 0, group: 'added' }],
        role: `${site.role}.${name}`,
        family: `${site.family}.${name}`,
        added: REASON,
      }));
      return net === ONE
        ? builder.addCell(TEST_INVERTER, gateSite, place, [testPin])
        : builder.addCell(TEST_XOR, gateSite, place, [netOf[net], testPin]);
    });
    const first = builder.addCell(type, site, place, pins);
    type.outputs.forEach((_, output) => (netOf[source.outputStart[cell] + output] = first + output));
  }

  let name = 'test_in';
  while (source.ports.some((port) => port.name === name)) name += '_';
  const netlist = builder.finish(source.name, [
    ...source.ports.map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net]) })),
    { name, direction: 'input', nets: testPins, scalar: false, test: true },
  ]);
  return {
    netlist: verified('control redundant logic', netlist),
    changes: log.changes().map((change) => ({ ...change, reason: REASON })),
  };
}

/** The unit of each stuck-at fault that changes its cell's table, and yet has no test. */
function redundantFaults(netlist: Netlist, onStep: () => void): number[] {
  const model = FAULT_MODELS['stuck-at'];
  const vectors = packVectors(generateVectors(new Coverage(netlist, model), onStep), inputCount(netlist));
  return [...new Coverage(netlist, model).apply(vectors).undetected()].flatMap(([unit, faults]) =>
    faults.filter(({ effects }) => effects.length > 0).map(() => unit),
  );
}

/** Errors are masked at the faulty cell or soon after, so the pins of the last such cells and their readers come first. */
function candidatesFor(netlist: Netlist, units: readonly number[]): string[] {
  const { start, items } = readersOf(netlist);
  const faulty = [...new Set(units)].filter((unit) => unit >= 0).sort((x, y) => y - x);
  const readers = faulty.flatMap((cell) => [
    ...items.subarray(start[netlist.outputStart[cell]], start[netlist.outputStart[cell + 1]]),
  ]);
  const isRead = new Set(readers);
  // Cells that redundant logic feeds are where it rejoins the rest.
  const joins = faulty.filter((cell) => isRead.has(cell) && typeOfCell(netlist, cell).gates.length > 1);
  return [...new Set([...joins, ...faulty, ...readers].flatMap((cell) => groupsOf(netlist, cell)))];
}

/** Puts each group on the first earlier pin that serves as well as its own, and drops those not needed at all. */
function leanest(groups: readonly string[], serves: (controls: Controls) => boolean): Controls {
  const controls = new Map(groups.map((group, pin) => [group, pin]));
  let pins = 0;
  for (const group of groups) {
    controls.delete(group);
    if (serves(controls)) continue;
    const shared = range(pins).find((pin) => serves(new Map(controls).set(group, pin)));
    controls.set(group, shared ?? pins++);
  }
  return controls;
}

/**
 * Chooses, greedily and by trial on one small size, the few test gates that make its redundant logic testable.
 * None where that would leave most of the redundant faults as they are.
 */
export function chooseControls(sample: Netlist, settings: SearchSettings): Controls {
  const { addHardware, model, maxTestInputs = Infinity, onProgress } = settings;
  if (!addHardware || model.normalOnly || maxTestInputs === 0) return NO_CONTROLS;
  const onStep = (): void => onProgress('making redundant logic testable');
  const leftBy = (controls: Controls): number =>
    redundantFaults(withControls(sample, controls).netlist, onStep).length;
  const redundant = redundantFaults(sample, onStep);
  if (redundant.length === 0) return NO_CONTROLS;

  const members = groupBy(allGroups(sample), (group) => group);
  const gatesOf = (groups: readonly string[]): number =>
    sum(groups.map((group) => members.get(group)!.length));
  const mostGates =
    sum(range(sample.cellCount).map((cell) => typeOfCell(sample, cell).gates.length)) / GATES_AN_ADDED_GATE;
  let candidates = candidatesFor(sample, redundant)
    .filter((group) => gatesOf([group]) <= mostGates)
    .slice(0, MOST_CANDIDATES);
  const chosen: string[] = [];
  let left = redundant.length;
  while (left > 0 && chosen.length < MOST_CONTROLS) {
    const trials = candidates
      .filter((group) => gatesOf([...chosen, group]) <= mostGates)
      .map((group) => ({ group, left: leftBy(new Map([...chosen, group].map((each, pin) => [each, pin]))) }))
      .filter((trial) => trial.left < left);
    const best = maxBy(trials, (trial) => -trial.left - gatesOf([trial.group]) / (mostGates + 1));
    if (!best) break;
    chosen.push(best.group);
    left = best.left;
    candidates = trials.filter((trial) => trial !== best).map(({ group }) => group);
  }
  if (2 * left > redundant.length) return NO_CONTROLS;
  const controls = leanest(chosen, (fewer) => leftBy(fewer) <= left);
  return new Map([...controls].filter(([, pin]) => pin < maxTestInputs));
}
