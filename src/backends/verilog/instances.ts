/* The instances of a design. They are too many for a template: a million cells are written as they are made. */

import { driversOf, type Netlist } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import { range } from '../../support/collections.js';
import { CHUNK_CHARACTERS } from '../output.js';
import { pieceOf, TextBuffer } from '../text-buffer.js';
import { NEGATIVE_INDEX, type VerilogNames } from './names.js';
import { identifier, waiveUnused } from './syntax.js';

const [NEGATIVE, FIRST_WIRE, NEXT_WIRE, LAST_WIRE] = [NEGATIVE_INDEX, '  wire ', ', ', ';\n'].map(pieceOf);

/** `read` marks the nets that something reads, and `controls` connects a flip-flop's clock and reset. */
export function* instances(
  netlist: Netlist,
  names: VerilogNames,
  read: Uint8Array,
  controls: string,
): Generator<string> {
  const { types, sites, typeOf, siteOf, pins, pinStart, outputStart, places, placeStart } = netlist;
  const drivers = driversOf(netlist);
  const patterns = names.patterns.map((pattern) => pattern.map(pieceOf));
  const sources = range(outputStart[0]).map((net) => pieceOf(names.net(net, identifier)));
  const wireEndings = types.map(({ outputs }) => outputs.map((name) => pieceOf(`_${name}`)));
  const heads = names.cellModules.map(({ module }) => pieceOf(`  ${module} `));
  const beforePins = names.cellModules.map(({ inputs, outputs }, type) =>
    [...inputs, ...outputs].map((pin, at) =>
      pieceOf(`${at > 0 ? '), ' : ` (${types[type] === REGISTER ? controls : ''}`}.${pin}(`),
    ),
  );
  const ends = sites.map(({ added }) => pieceOf(`));${added ? ` // Added for test: ${added}.` : ''}\n`));
  const text = new TextBuffer();

  /** The last name that was spelled, and where it stands in the text. A cell's own name comes several times in a row. */
  const last = { cell: -1, start: 0, length: 0 };

  /** As `names.instance` spells it. */
  function addInstance(cell: number): void {
    if (cell === last.cell) return text.repeat(last.start, last.length);
    last.cell = cell;
    last.start = text.length;
    const pattern = patterns[siteOf[cell]];
    text.add(pattern[0]);
    for (let part = 1, at = placeStart[cell + 1] - pattern.length + 1; part < pattern.length; part++, at++) {
      if (places[at] < 0) text.add(NEGATIVE);
      text.addNumber(Math.abs(places[at]));
      text.add(pattern[part]);
    }
    last.length = text.length - last.start;
  }

  function addNet(net: number): void {
    const cell = drivers[net];
    if (cell < 0) return text.add(sources[net]);
    addInstance(cell);
    text.add(wireEndings[typeOf[cell]][net - outputStart[cell]]);
  }

  function addCell(cell: number): void {
    const first = outputStart[cell];
    let wires = 0;
    for (let net = first; net < outputStart[cell + 1]; net++) {
      if (!read[net]) continue;
      text.add(wires++ > 0 ? NEXT_WIRE : FIRST_WIRE);
      addNet(net);
    }
    if (wires > 0) text.add(LAST_WIRE);
    for (let net = first; net < outputStart[cell + 1]; net++)
      if (!read[net]) text.add(pieceOf(`  ${waiveUnused(`wire ${names.net(net)};`)}\n`));
    text.add(heads[typeOf[cell]]);
    addInstance(cell);
    const before = beforePins[typeOf[cell]];
    const inputs = pinStart[cell + 1] - pinStart[cell];
    for (let pin = 0; pin < before.length; pin++) {
      text.add(before[pin]);
      addNet(pin < inputs ? pins[pinStart[cell] + pin] : first + pin - inputs);
    }
    text.add(ends[siteOf[cell]]);
  }

  for (let cell = 0; cell < netlist.cellCount; cell++) {
    addCell(cell);
    if (text.length < CHUNK_CHARACTERS) continue;
    last.cell = -1;
    yield text.take();
  }
  yield text.take();
}
