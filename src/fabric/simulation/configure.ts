/* A configured fabric as a netlist, with a fault built in if one is given. A switch that is on becomes a wire. */

import { NetlistBuilder } from '../../ir/builder.js';
import { type CellType, cellType } from '../../ir/cell-type.js';
import { coverRows, GateBuilder } from '../../ir/gates.js';
import { looseOrigin, type Netlist, ZERO } from '../../ir/netlist.js';
import { REGISTER, resetPort } from '../../ir/register.js';
import type { Vectors } from '../../ir/vectors.js';
import { outputNets } from '../../sim/logic.js';
import { runInLanes } from '../../sim/sequential/machine.js';
import { getOrAdd, memoized, range, sum } from '../../support/collections.js';
import { bitCount } from '../../support/numbers.js';
import { type FabricFault, nodesOfFault, stuckBitOf } from '../faults/lines.js';
import { type Configuration, type Fabric, padCount, type Setting, type Tile } from '../model/fabric.js';
import { padPorts } from '../model/netlist.js';

export interface Configured {
  /** Its inputs are the pads and a reset, and its outputs the pads. */
  readonly netlist: Netlist;
  readonly netOf: Int32Array;
}

/** A node's cell, and the nodes that it reads. */
interface Logic {
  readonly type: CellType;
  readonly reads: readonly number[];
}

const types = new Map<string, CellType>();

/** Pin 0 is the lowest bit of an address. */
function typeOfTable(table: ArrayLike<number>): CellType {
  return getOrAdd(types, Array.from(table).join(''), () => {
    const pins = Math.log2(table.length);
    const gates = new GateBuilder(pins);
    const reversed = (row: number): number =>
      range(pins).reduce((address, pin) => 2 * address + ((row >> pin) & 1), 0);
    const rows = range(table.length).filter((row) => table[reversed(row)]);
    const isParity = range(table.length).every(
      (address) => table[address] === (table[0] ^ (bitCount(address) & 1)),
    );
    const parity = (): number =>
      range(pins).reduce((own, pin) => gates.add('xor', own, pin), gates.add(table[0] ? 'one' : 'zero'));
    const results = [isParity ? parity() : gates.sumOfProducts(coverRows(rows, pins))];
    const inputs = range(pins).map((pin) => `in${pin}`);
    return cellType({ name: 'node', inputs, outputs: ['out'], gates: gates.gates, results });
  });
}

const anyOf = (reads: readonly number[]): Logic => ({
  type: typeOfTable(range(1 << reads.length).map((row) => Number(row > 0))),
  reads,
});

/** A pin that the table ignores is not read, so nothing that reaches it can close a loop. */
function lutLogic(tile: Tile, setting: Setting, element: number): Logic {
  const table = tile.tableOf(setting, element);
  const pins = range(tile.lutInputs).filter((pin) =>
    table.some((value, address) => value !== table[address ^ (1 << pin)]),
  );
  const own = range(1 << pins.length).map(
    (row) => table[sum(pins.map((pin, at) => ((row >> at) & 1) << pin))],
  );
  return { type: typeOfTable(own), reads: pins.map((pin) => tile.lutPin(element, pin)) };
}

/** By the tile's own numbers. */
export const logicByTile = memoized((tile: Tile) =>
  memoized((setting: Setting) =>
    tile.nodes.map(({ kind, element }, node): Logic => {
      if (kind === 'q') return { type: REGISTER, reads: [tile.lut(element)] };
      return kind === 'lut' ? lutLogic(tile, setting, element) : anyOf(tile.selected(setting, node));
    }),
  ),
);

const SITE = looseOrigin('node', { file: { path: '', text: '' }, line: 1, column: 1, length: 1 });

/** Undefined where the configuration, or the fault, closes a loop with no flip-flop on it. */
export function configure(fabric: Fabric, given: Configuration, fault?: FabricFault): Configured | undefined {
  const { tile, firstPad, nodeCount } = fabric;
  const bit = fault && stuckBitOf(tile, fault);
  const configuration =
    bit === undefined ? given : given.with(fault!.tile, given[fault!.tile].with(bit, fault!.value));
  const logics = configuration.map(logicByTile(tile));
  const sound = (node: number): Logic => {
    const at = Math.floor(node / tile.size);
    const { type, reads } = logics[at][node % tile.size];
    return { type, reads: reads.map((own) => fabric.node(at, own)) };
  };
  const faulty = new Map<number, Logic>();
  const lines = fault ? nodesOfFault(fault).map((own) => fabric.node(fault.tile, own)) : [];
  if (fault?.kind === 'stuck') faulty.set(lines[0], { type: typeOfTable([fault.value]), reads: [] });
  if (fault?.kind === 'bridge') {
    // Two further nodes drive the lines as before.
    const joined = { type: typeOfTable([0, fault.value, fault.value, 1]), reads: [nodeCount, nodeCount + 1] };
    lines.forEach((line, at) => faulty.set(nodeCount + at, sound(line)).set(line, joined));
  }
  const logicOf = (node: number): Logic => faulty.get(node) ?? sound(node);

  const builder = new NetlistBuilder();
  const netOf = new Int32Array(nodeCount + 2);
  netOf.set(builder.addInputs(padCount(fabric)), firstPad);
  const reset = builder.addInputs(1);
  const registers = range(fabric.tiles)
    .flatMap((at) => range(tile.elements).map((element) => fabric.node(at, tile.flipFlop(element))))
    .filter((node) => !faulty.has(node));
  for (const node of registers) netOf[node] = builder.addCell(REGISTER, SITE, [], [ZERO]);
  const isEntered = new Uint8Array(netOf.length);
  for (let root = 0; root < firstPad; root++) {
    for (const path = netOf[root] ? [] : [{ node: root, logic: logicOf(root) }]; path.length > 0;) {
      const { node, logic } = path[path.length - 1];
      const next = logic.reads.find((read) => !netOf[read]);
      isEntered[node] = 1;
      if (next === undefined) {
        const pins = logic.reads.map((read) => netOf[read]);
        netOf[path.pop()!.node] = builder.addCell(logic.type, SITE, [], pins);
      } else if (isEntered[next]) return undefined;
      else path.push({ node: next, logic: logicOf(next) });
    }
  }
  const { inputs, outputs } = padPorts(fabric, (node) => netOf[node]);
  const netlist = builder.finish('fabric', [...inputs, resetPort(reset), ...outputs]);
  registers.forEach((node, cell) => (netlist.pins[cell] = netOf[sound(node).reads[0]]));
  return { netlist, netOf };
}

/** The value of every net in each clock. The flip-flops start at 0, as loading leaves them. */
export function traceOf({ netlist }: Configured, lines: Vectors): Vectors {
  const blocks = lines.blocks.map((block) => Int32Array.of(...block, -1));
  return runInLanes(netlist, { count: lines.count, width: lines.width + 1, blocks });
}

export function padResponses(configured: Configured, lines: Vectors): Vectors {
  const nets = outputNets(configured.netlist);
  return {
    count: lines.count,
    width: nets.length,
    blocks: traceOf(configured, lines).blocks.map((values) => nets.map((net) => values[net])),
  };
}
