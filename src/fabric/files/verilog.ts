/* A fabric as Verilog, and a testbench that loads configurations into it and checks each. */

import { render } from '../../backends/template.js';
import { literal } from '../../backends/verilog/syntax.js';
import { responseColumns } from '../../backends/verilog/testbench.js';
import { formatBits } from '../../ir/vectors.js';
import { range, sum } from '../../support/collections.js';
import { plural } from '../../support/text.js';
import { type Fabric, HEADINGS, opposite, padCount, type Setting, type Tile } from '../model/fabric.js';
import { settingAsHex } from '../model/json.js';
import { padPorts } from '../model/netlist.js';
import { type Checked, NUMBER_BITS, NUMBER_COLUMN } from './files.js';

const NANOSECONDS_A_NODE = 2;

/** Named after the side that they are on. */
function sidesOf({ padsIn }: Fabric): { side: string; top: number }[] {
  return padsIn.map((pads, heading) => ({ side: HEADINGS[heading], top: pads.length - 1 }));
}

/** For a concatenation, which has the last first. */
function listOf(tile: Tile, nodes: readonly number[]): string {
  return nodes
    .map((node) => tile.nameOf(node))
    .reverse()
    .join(', ');
}

function equationsOf(tile: Tile): object[] {
  return tile.nodes.map(({ kind, name, element, sources, firstBit }) => {
    const pins = range(tile.lutInputs).map((pin) => tile.lutPin(element, pin));
    return {
      name,
      isFlipFlop: kind === 'q',
      lut: element >= 0 && tile.nameOf(tile.lut(element)),
      table: kind === 'lut' && {
        bits: `${firstBit + (1 << tile.lutInputs) - 1}:${firstBit}`,
        top: (1 << tile.lutInputs) - 1,
        address: listOf(tile, pins),
      },
      switches: sources.length > 0 && {
        bits: `${firstBit + sources.length - 1}:${firstBit}`,
        sources: listOf(tile, sources),
      },
    };
  });
}

export function fabricVerilog(fabric: Fabric, module: string, title: string): string {
  const { tile, shape } = fabric;
  const segments = (first: number): string =>
    listOf(
      tile,
      range(tile.tracks).map((track) => first + track),
    );
  return render('fabric.v', {
    title,
    module,
    ...shape,
    bits: tile.bits,
    sides: sidesOf(fabric).map((side, heading) => ({
      ...side,
      leaving: segments(tile.segment(heading, 0)),
      entering: segments(tile.incoming(opposite(heading), 0)),
    })),
    nodes: equationsOf(tile),
  });
}

/** `compared` has a digit for each output pad, last first. */
export function fabricTestbench(
  fabric: Fabric,
  names: { module: string; bench: string; title: string },
  sessions: readonly Checked[],
  compared: string,
  firstNumber = 0,
): string {
  const [inputs, outputs] = Object.values(padPorts(fabric)).map((ports) => ports.map(({ name }) => name));
  const hex = (setting: Setting): string => `${fabric.tile.bits}'h${settingAsHex(setting)}`;
  return render('fabric-testbench.v', {
    ...names,
    ...fabric.shape,
    bits: fabric.tile.bits,
    // A path may pass every element of each tile on its way across.
    wait: NANOSECONDS_A_NODE * (fabric.shape.rows + fabric.shape.columns) * (3 * fabric.tile.elements + 3),
    top: padCount(fabric) - 1,
    numberTop: NUMBER_BITS - 1,
    sides: sidesOf(fabric),
    inputs: inputs.toReversed().join(', '),
    outputs: outputs.toReversed().join(', '),
    compared: literal(compared),
    ...responseColumns([NUMBER_COLUMN, ...inputs], outputs),
    values: [...inputs, ...outputs].join(', '),
    count: `${plural(sessions.length, 'configuration')}, ${plural(sum(sessions.map(({ lines }) => lines.count)), 'clock')}`,
    sessions: sessions.map(({ configuration, lines, expected }, at) => ({
      number: firstNumber + at + 1,
      everyTile: new Set(configuration).size === 1 && hex(configuration[0]),
      settings: new Set(configuration).size === 1 ? [] : configuration.map(hex),
      lines: range(lines.count).map((line) =>
        [lines, expected].map((each) => literal(formatBits(each, line, 0, padCount(fabric)))).join(', '),
      ),
    })),
  });
}
