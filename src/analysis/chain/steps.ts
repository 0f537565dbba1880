import type { CellFault, FaultModel } from '../../faults/models.js';
import { type FaultSite, faultSiteOutput, faultSiteType } from '../../faults/sites.js';
import type { CellType } from '../../ir/cell-type.js';
import { liveNets, markedOutputs } from '../../ir/liveness.js';
import {
  driversOf,
  markNets,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  readersOf,
  resultsOnly,
} from '../../ir/netlist.js';
import { idleInputs } from '../../sim/normal-inputs.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';

/*
 * A chain is read one unit at a time: a cell, or an input bit just before its first reader. The state between two
 * steps is the values of the nets already driven and still to be read, oldest in the lowest bit. A stage of several
 * cells, a state of several bits and an input shared along the chain are then all the same thing.
 */
export const MAX_STATE_BITS = 14;

/** Equal steps of all sizes are one object. */
export interface Step {
  readonly id: number;
  readonly type: CellType;
  readonly faults: readonly CellFault[];
  /** Bits of the state before the step. */
  readonly width: number;
  /** The values that a tester can choose here: both for an input bit, and otherwise just one. */
  readonly choices: readonly number[];
  readonly isTestInput: boolean;
  /** For each pin, its bit of the state, or `-1 - value` where it is tied. A chosen value is bit `width`. */
  readonly pins: readonly number[];
  /** The bits of the state, and then the outputs, that form the next state. */
  readonly keptBits: readonly number[];
  readonly keptOutputs: readonly number[];
  /** Words of the outputs that are ports, and that are ports in normal operation. */
  readonly observed: number;
  readonly results: number;
}

/** A netlist as steps, with the unit behind each. */
export interface Reading {
  readonly netlist: Netlist;
  readonly steps: readonly Step[];
  readonly sites: readonly number[];
}

function gather(word: number, bits: readonly number[]): number {
  let gathered = 0;
  for (let at = 0; at < bits.length; at++) gathered |= ((word >> bits[at]) & 1) << at;
  return gathered;
}

export function rowAt({ pins, width }: Step, state: number, choice: number): number {
  const bits = state | (choice << width);
  let row = 0;
  for (const pin of pins) row = 2 * row + (pin < 0 ? -1 - pin : (bits >> pin) & 1);
  return row;
}

export function wordAt(step: Step, state: number, choice: number): number {
  return step.type.table[rowAt(step, state, choice)];
}

export function stateAfter({ keptBits, keptOutputs }: Step, state: number, word: number): number {
  return gather(state, keptBits) | (gather(word, keptOutputs) << keptBits.length);
}

function driverUnit(netlist: Netlist, net: number): number {
  const cell = driversOf(netlist)[net];
  return cell < 0 ? -net : cell;
}

export const depthsOf = memoized((netlist: Netlist): Int32Array => {
  const drivers = driversOf(netlist);
  const depths = new Int32Array(netlist.cellCount);
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    for (const net of pinsOf(netlist, cell))
      depths[cell] = Math.max(depths[cell], 1 + (drivers[net] < 0 ? 0 : depths[drivers[net]]));
  }
  return depths;
});

/** The given cells in turn, each after what it reads. The deepest driver goes first, so that the others wait least. */
function* onDemand(netlist: Netlist, cells: readonly number[]): Generator<number> {
  const depths = depthsOf(netlist);
  const depthOf = (site: number): number => (site < 0 ? -1 : depths[site]);
  const done = new Uint8Array(netlist.netCount);
  for (const cell of cells) {
    for (const wanted = done[faultSiteOutput(netlist, cell)] ? [] : [cell]; wanted.length > 0;) {
      const site = wanted.at(-1)!;
      const missing = (site < 0 ? [] : Array.from(pinsOf(netlist, site)))
        .filter((net) => net > ONE)
        .map((net) => driverUnit(netlist, net))
        .filter((driver) => !done[faultSiteOutput(netlist, driver)]);
      if (missing.length > 0) {
        wanted.push(missing.reduce((x, y) => (depthOf(y) > depthOf(x) ? y : x)));
        continue;
      }
      done[faultSiteOutput(netlist, site)] = 1;
      yield wanted.pop()!;
    }
  }
}

export class StepReader {
  private readonly steps = new Map<string, Step>();
  private readonly typeKey = memoized(({ name, gates, inputs, outputs, results }: CellType) => {
    const text = JSON.stringify([name, inputs, outputs, gates, results]);
    return getOrAdd(this.typeIds, text, () => this.typeIds.size);
  });
  private readonly typeIds = new Map<string, number>();

  constructor(
    private readonly model: FaultModel,
    private readonly maxWidth = MAX_STATE_BITS,
  ) {}

  /** Undefined where the state gets too wide. `cells` must lead to every cell. Steps with different labels differ. */
  read(
    netlist: Netlist,
    cells: readonly number[],
    labelOf?: (site: FaultSite) => string,
  ): Reading | undefined {
    const { model } = this;
    const { start } = readersOf(netlist);
    const unread = start.slice(1).map((end, net) => end - start[net]);
    const live = liveNets(netlist, model.onGates);
    const [isPort, isResult] = [netlist, resultsOnly(netlist)].map((each) =>
      markNets(each, outputPorts(each)),
    );
    const isTestInput = idleInputs(netlist, true);
    const steps: Step[] = [];
    const sites: number[] = [];
    let state: number[] = [];
    for (const site of onDemand(netlist, cells)) {
      const [first, isInput] = [faultSiteOutput(netlist, site), site < 0];
      const type = faultSiteType(netlist, site);
      const marked = (marks: Uint8Array): number =>
        isInput ? marks[first] : markedOutputs(netlist, site, marks);
      const nets = isInput ? [] : Array.from(pinsOf(netlist, site));
      for (const net of nets) unread[net]--;
      const shape = {
        width: state.length,
        isTestInput: isTestInput[first] === 1,
        pins: isInput ? [state.length] : nets.map((net) => (net <= ONE ? -1 - net : state.indexOf(net))),
        keptBits: range(state.length).filter((bit) => unread[state[bit]] > 0),
        keptOutputs: range(type.outputs.length).filter((output) => unread[first + output] > 0),
        observed: marked(isPort),
        results: marked(isResult),
      };
      const key = JSON.stringify([
        this.typeKey(type),
        marked(live),
        labelOf?.(site),
        ...Object.values(shape),
      ]);
      const faults = isInput && !model.onGates ? [] : model.faults(type, marked(live));
      const choices = isInput ? [0, 1] : [0];
      steps.push(getOrAdd(this.steps, key, () => ({ ...shape, id: this.steps.size, type, faults, choices })));
      sites.push(site);
      state = [...shape.keptBits.map((bit) => state[bit]), ...shape.keptOutputs.map((at) => first + at)];
      if (state.length > this.maxWidth) return undefined;
    }
    return { netlist, steps, sites };
  }
}
