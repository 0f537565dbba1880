/*
 * Sorts cells into classes, by their statement, their surroundings and their loop values modulo a period. A class has
 * the same key at every size, which is what lets one plan serve them all.
 */

import { type CellType, constantOutput } from '../ir/cell-type.js';
import { liveNets } from '../ir/liveness.js';
import {
  bundleOf,
  FIRST_INPUT,
  inputCount,
  inputPorts,
  markNets,
  mostWiresOfACell,
  type Netlist,
  ONE,
  type Origin,
  outputPorts,
  typeOfCell,
} from '../ir/netlist.js';
import { getOrAdd, memoized, range } from '../support/collections.js';
import { modulo } from '../support/numbers.js';
import { SetIds, TupleIds } from '../support/tuple-ids.js';

/** Cells that one statement made, with the same surroundings and the same loop values modulo the period. */
export interface CellClass {
  /** Says all of that in words, so that equal classes of two sizes have equal keys. */
  readonly key: string;
  readonly type: CellType;
  readonly origin: Origin;
  /** For each pin, the constant that it receives, if any. */
  readonly tied: readonly (number | undefined)[];
  /** The word of outputs with a path to a port. */
  readonly live: number;
  members: number;
}

export interface Classes {
  readonly cells: readonly CellClass[];
  readonly classOf: Int32Array;
  /** For each input bit: its port, and the pins that read it. */
  readonly inputKeys: readonly string[];
}

export function pinKey({ key, type }: CellClass, pin: number): string {
  return `${key}.${type.inputs[pin]}`;
}

export function outputKey({ key, type }: CellClass, output: number): string {
  return `${key}.${type.outputs[output]}`;
}

/** Whether the key of a class of input bits names no pin that reads them. */
export function isUnread(inputKey: string): boolean {
  return inputKey.endsWith('> ');
}

interface Shapes {
  readonly shapeOf: Int32Array;
  readonly shapes: readonly Omit<CellClass, 'members'>[];
}

/** A shape is a class without the residues: what drives each pin, and what reads each output. */
function findShapes(netlist: Netlist, throughGates: boolean): Shapes {
  const { cellCount, origins, types, originOf, typeOf, pins, pinStart, outputStart } = netlist;
  const words = ['0', '1'];
  const wordIds = new Map(words.map((word, id) => [word, id]));
  const wordId = (word: string): number => getOrAdd(wordIds, word, () => words.push(word) - 1);
  const source = new Int32Array(netlist.netCount);
  source[ONE] = 1;
  for (const { name, role = name, nets } of inputPorts(netlist))
    source.fill(wordId(role), nets[0], nets[0] + nets.length);
  // Cells that were written one by one each have a site of their own, and share only a role.
  const roles = new Map<string, number>();
  const roleOf = origins.map(({ role, instanceName }) =>
    getOrAdd(roles, `${role} ${instanceName}`, () => roles.size),
  );

  const kinds: ReturnType<typeof wordsOf>[] = [];
  const sets = new SetIds();
  const readBy = new Int32Array(netlist.netCount);
  const wordsOf = (origin: Origin, type: CellType): { bundles: number[]; sources: number[] } => ({
    bundles: type.inputs.map((_, pin) => wordId(bundleOf({ origin, type }, pin))),
    sources: type.outputs.map(
      (name, output) => constantOutput(type, output) ?? wordId(`${origin.instanceName}.${name}`),
    ),
  });
  for (let cell = 0; cell < cellCount; cell++) {
    const kind = roleOf[originOf[cell]] * types.length + typeOf[cell];
    const { bundles, sources } = (kinds[kind] ??= wordsOf(origins[originOf[cell]], types[typeOf[cell]]));
    for (let pin = 0; pin < bundles.length; pin++) {
      const net = pins[pinStart[cell] + pin];
      readBy[net] = sets.with(readBy[net], bundles[pin]);
    }
    for (let output = 0; output < sources.length; output++)
      source[outputStart[cell] + output] = sources[output];
  }

  const live = liveNets(netlist, throughGates);
  const isPort = markNets(netlist, outputPorts(netlist));
  const describe = (cell: number): Omit<CellClass, 'members'> => {
    const [origin, type] = [origins[originOf[cell]], typeOfCell(netlist, cell)];
    const sources = type.inputs.map((_, pin) => source[pins[pinStart[cell] + pin]]);
    const outputs = type.outputs.map((_, output) => outputStart[cell] + output);
    const uses = outputs.map((net) => {
      const readers = sets.members(readBy[net]).map((id) => words[id]);
      return [...readers.sort(), ...(isPort[net] ? ['port'] : live[net] ? [] : ['unused'])].join('+');
    });
    return {
      key: `${origin.role} ${type.name}(${sources.map((id) => words[id]).join(' ')} > ${uses.join(' ')})`,
      type,
      origin,
      tied: sources.map((id) => (id <= 1 ? id : undefined)),
      live: outputs.reduce((word, net, output) => word | (live[net] << output), 0),
    };
  };

  const ids = new TupleIds();
  const shapeOf = new Int32Array(cellCount);
  const shapes = [];
  const tuple = new Int32Array(2 + mostWiresOfACell(netlist));
  for (let cell = 0; cell < cellCount; cell++) {
    let length = 0;
    tuple[length++] = roleOf[originOf[cell]];
    tuple[length++] = typeOf[cell];
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) tuple[length++] = source[pins[at]];
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
      tuple[length++] = readBy[net] * 4 + isPort[net] * 2 + live[net];
    shapeOf[cell] = ids.idOf(tuple, length);
    if (shapeOf[cell] === shapes.length) shapes.push(describe(cell));
  }
  return { shapeOf, shapes };
}

function findClasses(netlist: Netlist, period: number, { shapeOf, shapes }: Shapes): Classes {
  const { places, placeStart, pins, pinStart } = netlist;
  const ids = new TupleIds();
  const cells: CellClass[] = [];
  const classOf = new Int32Array(netlist.cellCount);
  const sets = new SetIds();
  // The pins of all classes are numbered in turn.
  const pinKeys: string[] = [];
  const firstPins: number[] = [];
  const readBy = new Int32Array(netlist.outputStart[0]);
  const tuple = new Int32Array(1 + shapes.reduce((most, { origin }) => Math.max(most, origin.loops), 0));
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const shape = shapes[shapeOf[cell]];
    const { loops } = shape.origin;
    for (let loop = 0; loop < loops; loop++) tuple[loop] = modulo(places[placeStart[cell] + loop], period);
    tuple[loops] = shapeOf[cell];
    const id = (classOf[cell] = ids.idOf(tuple, loops + 1));
    if (id === cells.length) {
      cells.push({ ...shape, key: `${shape.key}[${tuple.subarray(0, loops).join(' ')}]`, members: 0 });
      firstPins.push(pinKeys.length);
      for (const pin of shape.type.inputs.keys()) pinKeys.push(pinKey(cells[id], pin));
    }
    cells[id].members++;
    for (let at = pinStart[cell], pin = firstPins[id]; at < pinStart[cell + 1]; at++, pin++) {
      const net = pins[at];
      if (net > ONE && net < readBy.length) readBy[net] = sets.with(readBy[net], pin);
    }
  }
  const inputKeys = new Array<string>(inputCount(netlist));
  for (const { name, role = name, nets } of inputPorts(netlist)) {
    const keys = new Map<number, string>();
    for (const net of nets) {
      inputKeys[net - FIRST_INPUT] = getOrAdd(keys, readBy[net], () => {
        const readers = sets.members(readBy[net]).map((pin) => pinKeys[pin]);
        return `${role} > ${readers.sort().join(', ')}`;
      });
    }
  }
  return { cells, classOf, inputKeys };
}

const known = range(2).map((throughGates) =>
  memoized((netlist: Netlist) => ({
    shapes: findShapes(netlist, throughGates === 1),
    byPeriod: new Map<number, Classes>(),
  })),
);

/** `throughGates` chooses what counts as a path to a port; see `liveNets`. */
export function classify(netlist: Netlist, period: number, throughGates: boolean): Classes {
  const { shapes, byPeriod } = known[Number(throughGates)](netlist);
  return getOrAdd(byPeriod, period, () => findClasses(netlist, period, shapes));
}
