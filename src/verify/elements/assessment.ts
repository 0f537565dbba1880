/* The verdict on every fault of an array of elements: those of the elements, of the test hardware round them, and of the inputs. */

import { Held } from '../../analysis/held.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { hasLoopOfElements, plainPort } from '../../ir/elements/element.js';
import { inputsOfMember, type Unit, unitsOf } from '../../ir/elements/units.js';
import {
  driversOf,
  FIRST_INPUT,
  inputCount,
  inputPorts,
  markNets,
  type Netlist,
  outputPorts,
  pinsOf,
  resultsOnly,
  typeOfCell,
} from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import type { Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { outputNets } from '../../sim/logic.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { countsOf, getOrAdd, memoized, range, sum } from '../../support/collections.js';
import { postOrder } from '../../support/graph.js';
import { lowerBound } from '../lower-bound.js';
import type { Window } from '../phases.js';
import { type Assessment } from '../simulate/assessment.js';
import { faultsOfClass, inputSite, type Remaining } from './class-faults.js';
import { type Coverage, coverageOf, isSeenDirectly } from './coverage.js';
import { PROOFS } from './harmless.js';
import { showsInArray } from './input-faults.js';

function countInCells(faults: FaultList): number {
  return sum(Array.from(faults.undetected(), ([site, own]) => (site < 0 ? 0 : own.length)));
}

const escapesOf = (left: Remaining, untilEscape = false): FaultList =>
  left.inCells(PROOFS.induction, untilEscape);

/** Marks the inputs of a class that can change a result while its test pins are 0. */
const inputsThatMatter = memoized((netlist: Netlist): Uint8Array => {
  const levels = inputPorts(netlist).flatMap(({ test, nets }) =>
    test ? Array.from(nets, (net) => ({ net, value: 0 })) : [],
  );
  const [held, results] = [new Held(netlist, levels), outputNets(resultsOnly(netlist))];
  const marks = markNets(netlist, outputPorts(resultsOnly(netlist)));
  for (const { net } of levels) marks[net] = 1;
  // Held takes a register as constant once it has settled, so every register is followed here whatever it holds.
  const before = (cell: number): number[] =>
    held.takenBy(cell) === undefined ? held.netsBefore(cell) : [held.takenBy(cell)!];
  const drivers = driversOf(netlist);
  for (const cell of postOrder(
    results.map((net) => drivers[net]),
    (each) => before(each).map((net) => drivers[net]),
  ))
    for (const net of before(cell)) marks[net] = 1;
  return marks.subarray(FIRST_INPUT, FIRST_INPUT + inputCount(netlist));
});

/** The cells between the elements that a result can depend on in normal operation. A fault in any other is harmless. */
const neededCells = memoized((array: Netlist): ReadonlySet<number> => {
  const drivers = driversOf(array);
  const between = (nets: Iterable<number>): number[] =>
    [...nets].flatMap((net) =>
      drivers[net] >= 0 && !typeOfCell(array, drivers[net]).body ? drivers[net] : [],
    );
  const roots = new Set(between(outputNets(resultsOnly(array))));
  for (const { netlist, inputs } of unitsOf(array).filter(({ isElement }) => isElement)) {
    const matters = inputsThatMatter(netlist);
    inputs.forEach((net, at) => {
      if (matters[at % matters.length] && drivers[net] >= 0 && !typeOfCell(array, drivers[net]).body)
        roots.add(drivers[net]);
    });
  }
  return new Set(postOrder(roots, (cell) => between(pinsOf(array, cell))));
});

interface Reader {
  readonly unit: Unit;
  readonly member: number;
  readonly bit: number;
}

/** For one input of the array. */
interface Readers {
  /** The first element, and one for each pin of each class. */
  first: Reader;
  readonly kinds: Map<Unit, Set<number>>;
  count: number;
  /** Some element has it on two pins, which its class cannot show. */
  isDoubled: boolean;
}

function readersOfInputs(array: Netlist): Map<number, Readers> {
  const found = new Map<number, Readers>();
  const lastReader = new Int32Array(array.outputStart[0]).fill(-1);
  for (const unit of unitsOf(array).filter(({ isElement }) => isElement))
    unit.cells.forEach((cell, member) =>
      inputsOfMember(unit, member).forEach((net, bit) => {
        if (net < FIRST_INPUT || net >= array.outputStart[0]) return;
        const own = getOrAdd(found, net, (): Readers => ({
          first: { unit, member, bit },
          kinds: new Map(),
          count: 0,
          isDoubled: false,
        }));
        if (cell < own.first.unit.cells[own.first.member]) own.first = { unit, member, bit };
        getOrAdd(own.kinds, unit, () => new Set<number>()).add(bit);
        own.count++;
        own.isDoubled ||= lastReader[net] === cell;
        lastReader[net] = cell;
      }),
    );
  return found;
}

/** The inputs alone, so that their faults have names. */
function inputsOf(array: Netlist): Netlist {
  const builder = new NetlistBuilder();
  const nets = builder.addInputs(inputCount(array));
  return builder.finish(array.name, [...inputPorts(array), plainPort('', 'output', nets)]);
}

export interface InputFaults {
  readonly total: number;
  readonly harmless: number;
  readonly escapes: FaultList;
}

export function assessInputs(
  array: Netlist,
  lines: Vectors,
  windows: readonly Window[],
  { run, left }: Coverage,
  model: FaultModel,
  untilEscape: boolean,
): InputFaults {
  const [escapes, readers, needed] = [
    new FaultList(inputsOf(array), model),
    readersOfInputs(array),
    neededCells(array),
  ];
  const readBetween = new Map<number, boolean>();
  for (const unit of unitsOf(array).filter(({ isElement }) => !isElement))
    unit.cells.forEach((cell, member) => {
      for (const net of inputsOfMember(unit, member))
        if (net < array.outputStart[0])
          readBetween.set(net, readBetween.get(net) === true || needed.has(cell));
    });
  for (const net of outputNets(array)) readBetween.set(net, true);
  const isListed = (faults: FaultList, bit: number, fault: CellFault): boolean =>
    faults.undetectedIn(inputSite(bit)).includes(fault);
  const isDirect = isSeenDirectly(array, windows) && !hasLoopOfElements(array);
  let [total, harmless, hasEscape] = [0, 0, false];
  for (const net of range(array.outputStart[0]).slice(FIRST_INPUT)) {
    const own = readers.get(net);
    const isIn = (list: (unit: Unit) => FaultList, fault: CellFault): boolean =>
      [...(own?.kinds ?? [])].some(([unit, bits]) =>
        [...bits].some((bit) => isListed(list(unit), bit, fault)),
      );
    escapes.drop(-net, (fault) => {
      if (!readBetween.has(net) && !isIn(({ netlist }) => faultsOfClass(netlist, model).all, fault))
        return true;
      total++;
      const matters =
        own?.isDoubled || isIn(({ netlist }) => faultsOfClass(netlist, model).first.faults, fault);
      if (!matters && !readBetween.get(net)) return ++harmless > 0;
      if (own && !own.isDoubled && !readBetween.has(net) && (own.count === 1 || isDirect)) {
        const { unit, member, bit } = own.first;
        const { of, faults } = left.get(unit)![member];
        if (isListed(of.first.faults, bit, fault) && !isListed(faults, bit, fault)) return true;
      }
      if (hasEscape && untilEscape) return false;
      const shows = showsInArray(
        array,
        lines,
        run,
        net,
        fault,
        own && own.first.unit.cells[own.first.member],
      );
      hasEscape ||= !shows;
      return shows;
    });
  }
  return { total, harmless, escapes };
}

const faultsOfCell = (netlist: Netlist, model: FaultModel): FaultList =>
  isClocked(netlist) ? clockedFaults(netlist, model, false) : new FaultList(netlist, model);

/** With `untilEscape`, there is no verdict where any fault escapes. */
export function assessArray(
  array: Netlist,
  lines: Vectors,
  windows: readonly Window[],
  model: FaultModel,
  untilEscape: boolean,
  from = 0,
): (Assessment & { readonly lowerBound: () => number }) | undefined {
  const coverage = coverageOf(array, lines, windows, model, from);
  const classes = [...countsOf([...coverage.left.values()].flat())];
  if (untilEscape && classes.some(([left]) => escapesOf(left, true).undetectedCount > 0)) return undefined;
  const inputs = assessInputs(array, lines, windows, coverage, model, untilEscape);
  if (untilEscape && inputs.escapes.undetectedCount > 0) return undefined;
  let [total, harmless, escaped] = [inputs.total, inputs.harmless, inputs.escapes.undetectedCount];
  const lists = [inputs.escapes];
  for (const [left, count] of classes) {
    const [all, open, missed, escapes] = [
      left.of.all,
      left.of.first.faults,
      left.faults,
      escapesOf(left),
    ].map(countInCells);
    total += count * all;
    harmless += count * (all - open + missed - escapes);
    escaped += count * escapes;
    lists.push(escapesOf(left));
  }
  const needed = neededCells(array);
  for (const { netlist, cells } of unitsOf(array).filter(({ isElement }) => !isElement)) {
    const faults = faultsOfCell(netlist, model);
    const [each, open] = [countInCells(faults), cells.filter((cell) => needed.has(cell)).length];
    total += cells.length * each;
    harmless += (cells.length - open) * each;
    escaped += open * each;
    if (open > 0) lists.push(faults);
  }
  if (untilEscape && escaped > 0) return undefined;
  const boundOf = ({ of, faults }: Remaining): number => {
    const missed = of.all.copy();
    for (const site of missed.sites())
      missed.drop(
        site,
        (fault) =>
          of.first.faults.undetectedIn(site).includes(fault) && !faults.undetectedIn(site).includes(fault),
      );
    return lowerBound(missed, of.own.cellCount);
  };
  return {
    faults: { total, detected: total - harmless - escaped, harmless, escaped },
    escapes: lists.find(({ undetectedCount }) => undetectedCount > 0) ?? inputs.escapes,
    lowerBound: () => Math.max(...classes.map(([left]) => boundOf(left))),
  };
}
