/*
 * The instances of a design. They are too many for a template: a million cells are written as they are made. The text of most
 * cells is that of the one before with other indices, so it is copied and renumbered.
 */

import type { CellType } from '../../ir/cell-type.js';
import { driversOf, indexOfBit, inputPorts, type Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { range } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import { batched, CHUNK_CHARACTERS } from '../output.js';
import { pieceOf, TextBuffer } from '../text-buffer.js';
import { NEGATIVE_INDEX, type VerilogNames } from './names.js';
import type { RegisterText } from './registers.js';
import { identifier, waiveUnused } from './syntax.js';

/** In place of a pin, for the names of the cell itself. */
const OWN = -1;
/** In place of a position in a cell's place, for the index of an input. */
const OF_PORT = -1;

const [NEGATIVE, FIRST_WIRE, NEXT_WIRE, LAST_WIRE] = [NEGATIVE_INDEX, '  wire ', ', ', ';\n'].map(pieceOf);

const NO_VARIABLES = { spellings: new Map<number, string>(), absorbed: new Set<number>() };

/** `read` marks the nets that something reads, and `controls` connects the pins that carry no data, such as a clock or a supply. */
export function* instances(
  netlist: Netlist,
  names: VerilogNames,
  read: Uint8Array,
  controls: (type: CellType) => string,
  { spellings, absorbed }: Pick<RegisterText, 'spellings' | 'absorbed'> = NO_VARIABLES,
): Generator<string> {
  const { types, origins, typeOf, originOf, pins, pinStart, outputStart, places, placeStart } = netlist;
  const drivers = driversOf(netlist);
  const patterns = names.patterns.map((pattern) => pattern.map(pieceOf));
  const sources = range(outputStart[0]).map((net) => pieceOf(names.net(net, identifier)));
  const wireEndings = types.map(({ outputs }) => outputs.map((name) => pieceOf(`_${name}`)));
  const heads = names.cellModules.map(({ module }) => pieceOf(`  ${module} `));
  const beforePins = names.cellModules.map(({ inputs, outputs }, type) =>
    [...inputs, ...outputs].map((pin, at) =>
      pieceOf(`${at > 0 ? '), ' : ` (${controls(types[type])}`}.${pin}(`),
    ),
  );
  const ends = origins.map(({ added }) => pieceOf(`));${added ? ` // Added for test: ${added}.` : ''}\n`));
  const text = new TextBuffer();
  // A register on a loop reads a net that comes after it, and a wire must be declared before its use.
  const { cells, d, q } = registersOf(netlist);
  const early = new Set(
    d.filter((net, at) => net > q[at] && !absorbed.has(cells[at]) && !spellings.has(net)),
  );
  const isSpelled = new Uint8Array(netlist.netCount);
  for (const net of spellings.keys()) isSpelled[net] = 1;
  yield* batched(Array.from(early, (net) => `  wire ${names.net(net)};\n`));
  const isDeclaredHere = read.slice();
  for (const net of early) isDeclaredHere[net] = 0;

  const [portOf, indexOf] = [
    Int32Array.from(sources.keys(), (net) => -1 - net),
    new Int32Array(sources.length),
  ];
  inputPorts(netlist).forEach((port, at) =>
    port.nets.forEach((net, bit) => ([portOf[net], indexOf[net]] = [at, indexOfBit(port, bit)])),
  );
  /** Where the last cell's text starts, or -1 where it is no model for the next. */
  let start = -1;
  /** Four entries for each index in that text: where it ends, its pin, its position in the place, and its value. */
  const indices = new IntList();

  function note(end: number, pin: number, position: number, value: number): void {
    indices.push(end - start);
    indices.push(pin);
    indices.push(position);
    indices.push(value);
  }

  /** As `names.instance` spells it. */
  function addInstance(cell: number, pin: number): void {
    const pattern = patterns[originOf[cell]];
    text.add(pattern[0]);
    for (let part = 1, at = placeStart[cell + 1] - pattern.length + 1; part < pattern.length; part++, at++) {
      if (places[at] < 0) text.add(NEGATIVE);
      text.addNumber(Math.abs(places[at]));
      note(text.length, pin, at - placeStart[cell], places[at]);
      text.add(pattern[part]);
    }
  }

  function addNet(net: number, pin: number): void {
    if (isSpelled[net]) return text.add(pieceOf(spellings.get(net)!));
    const cell = drivers[net];
    if (cell >= 0) addInstance(cell, pin);
    text.add(cell < 0 ? sources[net] : wireEndings[typeOf[cell]][net - outputStart[cell]]);
    if (cell < 0) note(text.length - ']'.length, pin, OF_PORT, indexOf[net]);
  }

  function addCell(cell: number): void {
    const first = outputStart[cell];
    start = text.length;
    indices.length = 0;
    let wires = 0;
    for (let net = first; net < outputStart[cell + 1]; net++) {
      if (!isDeclaredHere[net]) continue;
      text.add(wires++ > 0 ? NEXT_WIRE : FIRST_WIRE);
      addNet(net, OWN);
    }
    if (wires > 0) text.add(LAST_WIRE);
    for (let net = first; net < outputStart[cell + 1]; net++)
      if (!read[net]) text.add(pieceOf(`  ${waiveUnused(`wire ${names.net(net)};`)}\n`));
    text.add(heads[typeOf[cell]]);
    addInstance(cell, OWN);
    const before = beforePins[typeOf[cell]];
    const inputs = pinStart[cell + 1] - pinStart[cell];
    for (let pin = 0; pin < before.length; pin++) {
      text.add(before[pin]);
      if (pin < inputs) addNet(pins[pinStart[cell] + pin], pin);
      else addNet(first + pin - inputs, OWN);
    }
    text.add(ends[originOf[cell]]);
    if (first + wires < outputStart[cell + 1]) start = -1;
  }

  const areAlike = (x: number, y: number): boolean => originOf[x] === originOf[y] && typeOf[x] === typeOf[y];

  /** Whether only indices tell its text from that of the cell before. */
  function continues(cell: number): boolean {
    if (start < 0 || !areAlike(cell, cell - 1)) return false;
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
      if (!isDeclaredHere[net]) return false;
    for (let at = pinStart[cell], theirs = pinStart[cell - 1]; at < pinStart[cell + 1]; at++, theirs++) {
      const net = pins[at];
      const other = pins[theirs];
      if (isSpelled[net] || isSpelled[other]) return false;
      const x = drivers[net];
      const y = drivers[other];
      const isAlike =
        x < 0 || y < 0
          ? x === y && portOf[net] === portOf[other]
          : areAlike(x, y) && net - outputStart[x] === other - outputStart[y];
      if (!isAlike) return false;
    }
    return true;
  }

  /** Adds nothing, and returns false, where an index changes its length. */
  function addRenumbered(cell: number): boolean {
    const own = text.length;
    const { data, length } = indices;
    text.repeat(start, own - start);
    start = own;
    for (let at = 0; at < length; at += 4) {
      const net = data[at + 1] === OWN ? outputStart[cell] : pins[pinStart[cell] + data[at + 1]];
      const value = data[at + 2] === OF_PORT ? indexOf[net] : places[placeStart[drivers[net]] + data[at + 2]];
      if (value !== data[at + 3] && !text.renumber(own + data[at], data[at + 3], value)) {
        text.length = own;
        return false;
      }
      data[at + 3] = value;
    }
    return true;
  }

  /** Returns the first cell that is left. */
  function fill(cell: number): number {
    for (start = -1; cell < netlist.cellCount && text.length < CHUNK_CHARACTERS; cell++)
      if (absorbed.size > 0 && absorbed.has(cell)) start = -1;
      else if (!continues(cell) || !addRenumbered(cell)) addCell(cell);
    return cell;
  }

  for (let cell = 0; cell < netlist.cellCount;) {
    cell = fill(cell);
    yield text.take();
  }
}
