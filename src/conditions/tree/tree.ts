import { type CellType, pinBit } from '../../ir/cell-type.js';
import {
  driversOf,
  markNets,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  readersOf,
  typeOfCell,
} from '../../ir/netlist.js';
import { getOrAdd, range } from '../../support/collections.js';

/** Each cell hands a state to each of its children, and all cells of a level share their control inputs. */
export interface Tree {
  readonly type: CellType;
  readonly statePins: readonly number[];
  readonly controlPins: readonly number[];
  /** For each child, the outputs that drive its state pins. */
  readonly branches: readonly (readonly number[])[];
  /** The states that the root can be given. */
  readonly rootStates: readonly number[];
  readonly levels: number;
}

export function statesOf({ statePins }: Tree): number[] {
  return range(1 << statePins.length);
}

export function controlsOf({ controlPins }: Tree): number[] {
  return range(1 << controlPins.length);
}

export function rowOf({ type, statePins, controlPins }: Tree, state: number, control: number): number {
  const spread = (pins: readonly number[], value: number): number =>
    pins.reduce((row, pin, bit) => ((value >> bit) & 1 ? row | pinBit(type, pin) : row), 0);
  return spread(statePins, state) | spread(controlPins, control);
}

/** The state that each child receives, with the outputs in `flips` wrong. */
export function childStates(tree: Tree, state: number, control: number, flips = 0): number[] {
  const word = tree.type.table[rowOf(tree, state, control)] ^ flips;
  return tree.branches.map((outputs) =>
    outputs.reduce((child, output, bit) => child | (((word >> output) & 1) << bit), 0),
  );
}

/** Recognises a full divergent tree of one kind of cell and at least two levels, whose leaves drive ports. */
export function readTree(netlist: Netlist): Tree | undefined {
  const { cellCount, outputStart } = netlist;
  if (cellCount < 3 || netlist.types.length !== 1) return undefined;
  const type = typeOfCell(netlist, 0);
  const drivers = driversOf(netlist);
  const pins = range(type.inputs.length);
  const statePins = pins.filter((pin) => drivers[pinsOf(netlist, 1)[pin]] >= 0);
  const controlPins = pins.filter((pin) => !statePins.includes(pin));
  const netsAt = (cell: number, chosen: number[]): number[] =>
    chosen.map((pin) => pinsOf(netlist, cell)[pin]);
  if (statePins.length === 0) return undefined;

  const levelOf = [0];
  const controls = new Map([[0, netsAt(0, controlPins)]]);
  const branches = new Map<string, number[]>();
  for (let cell = 1; cell < cellCount; cell++) {
    const [state, control] = [netsAt(cell, statePins), netsAt(cell, controlPins)];
    const parent = drivers[state[0]];
    if (parent < 0 || state.some((net) => drivers[net] !== parent)) return undefined;
    levelOf[cell] = levelOf[parent] + 1;
    if (getOrAdd(controls, levelOf[cell], () => control).join() !== control.join()) return undefined;
    const outputs = state.map((net) => net - outputStart[parent]);
    branches.set(outputs.join(), outputs);
  }

  const levels = controls.size;
  const root = netsAt(0, statePins);
  const inputs = [...root.filter((net) => net > ONE), ...[...controls.values()].flat()];
  const isPort = markNets(netlist, outputPorts(netlist));
  const { start } = readersOf(netlist);
  const isWired = (net: number): boolean => {
    const readers = start[net + 1] - start[net];
    return levelOf[drivers[net]] === levels - 1 ? isPort[net] === 1 : readers === 1 && !isPort[net];
  };
  const used = [...branches.values()].flat();
  const isTree =
    branches.size > 1 &&
    used.length === type.outputs.length &&
    new Set(used).size === used.length &&
    new Set(inputs).size === inputs.length &&
    inputs.every((net) => net > ONE && drivers[net] < 0) &&
    range(netlist.netCount - outputStart[0]).every((at) => isWired(outputStart[0] + at));
  if (!isTree) return undefined;
  return {
    type,
    statePins,
    controlPins,
    branches: [...branches.values()].sort((x, y) => x[0] - y[0]),
    rootStates: range(1 << root.length).filter((state) =>
      root.every((net, bit) => net > ONE || net === ((state >> bit) & 1)),
    ),
    levels,
  };
}
