/* Reads what a compile of a fabric wrote, and what `dftc place` and `dftc diagnose` did. */

import { NETLIST_FORMAT_VERSION } from '../../backends/netlist/write.js';
import type { Json } from '../../diagnostics/json.js';
import type { Parameters } from '../../ir/family.js';
import { nameIn, readNumbers } from '../../ir/json.js';
import { describeTileFault, type FabricFault, faultsOfTile } from '../faults/lines.js';
import { type Fabric, padCount, type SelfTestRound, type TileTest } from '../model/fabric.js';
import { MAX_TEST, readFabric, readTileTest } from '../model/json.js';
import { type Layout, type LutDesign, NO_NODE } from '../place-and-route/design.js';
import { checksumOf, LAYOUT_FORMAT_VERSION } from './layout.js';

export interface BuiltFabric {
  readonly fabric: Fabric;
  readonly module: string;
  readonly parameters: Parameters;
  readonly test: TileTest;
  /** Each round has as many configurations as the first, numbered after those of the test. */
  readonly selfTest: readonly (Pick<SelfTestRound, 'blocks' | 'comparators'> & {
    readonly configurations: number;
  })[];
}

/** Undefined for the netlist of an array. */
export function readBuiltFabric(root: Json): BuiltFabric | undefined {
  if (!root.field('fabric').optional()) return undefined;
  root.expectVersion(NETLIST_FORMAT_VERSION);
  const fabric = readFabric(root.field('fabric'));
  const selfTest = root
    .field('selfTest')
    .items()
    .map((round) => ({
      blocks: [...readNumbers(round.field('blocks'), 0, fabric.tiles * fabric.tile.elements - 1)],
      comparators: [...readNumbers(round.field('comparators'), 0, padCount(fabric) - 1)],
      configurations: round.field('configurations').integer(1, MAX_TEST.settings),
    }));
  return {
    fabric,
    selfTest,
    module: nameIn(root.field('module')),
    parameters: root.field('parameters').integers(),
    test: readTileTest(root, fabric),
  };
}

export const ELEMENT_FAILS = 'its element fails the self-test';

/** The faults of a list of `{ cell, faults }`, as a diagnosis gives its candidates. */
export function readFabricFaults(list: Json, fabric: Fabric): FabricFault[] {
  const { tile } = fabric;
  return list.items().flatMap((entry) => {
    const [, row, column, name] = /^tile\[(\d+)\]\[(\d+)\]\.(\w+)$/.exec(entry.field('cell').text()) ?? [];
    const at = fabric.tileAt(Number(row), Number(column));
    const node = tile.nodes.findIndex((each) => each.name === name);
    if (at === undefined || node < 0) return entry.field('cell').reject('a resource of the fabric');
    const own = faultsOfTile(tile).filter((fault) => fault.node === node);
    return entry
      .field('faults')
      .items(1)
      .flatMap((label) => {
        const named = own.filter((fault) =>
          label.text() === ELEMENT_FAILS
            ? fault.kind === 'stuck'
            : describeTileFault(tile, fault) === label.text(),
        );
        return named.length > 0
          ? named.map((fault) => ({ ...fault, tile: at }))
          : label.reject('a fault of that resource');
      });
  });
}

export interface Placed {
  readonly layout: Layout;
  /** Of the fabric. */
  readonly module: string;
  /** Those of earlier repairs. */
  readonly faults: readonly FabricFault[];
}

function readLutDesign(root: Json, { tile }: Fabric): LutDesign {
  const list = (name: string): Json[] => root.field(name).items();
  const [inputs, luts] = [list('inputs').map((each) => each.text()), list('luts')];
  const readSignal = (json: Json): number => json.integer(0, inputs.length + luts.length - 1);
  return {
    name: nameIn(root.field('top')),
    inputs,
    outputs: list('outputs').map((each) => ({
      name: each.field('name').text(),
      signal: readSignal(each.field('signal')),
    })),
    luts: luts.map((each) => {
      const signals = each.field('inputs').items(0, tile.lutInputs).map(readSignal);
      const table = each
        .field('table')
        .text(new RegExp(`^[01]{${1 << signals.length}}$`), 'a digit for each address');
      return { inputs: signals, table, isRegistered: each.field('isRegistered').boolean() };
    }),
  };
}

/** A `NAME.layout.json`. */
export function readPlaced(root: Json): Placed {
  root.expectVersion(LAYOUT_FORMAT_VERSION);
  const fabric = readFabric(root.field('fabric'));
  const design = readLutDesign(root, fabric);
  const { inputs, outputs, luts } = design;
  const numbers = (json: Json, count: number, least: number, end: number): number[] =>
    json.items(count, count).map((each) => each.integer(least, end - 1));
  const pairs = (json: Json, most: number): Map<number, number> =>
    new Map(
      json
        .items()
        .map((pair) => pair.items(2, 2))
        .map(([node, value]) => [node.integer(0, fabric.nodeCount - 1), value.integer(NO_NODE, most)]),
    );
  const layout: Layout = {
    fabric,
    design,
    slots: numbers(root.field('slots'), luts.length, 0, fabric.tiles * fabric.tile.elements),
    pins: root
      .field('pins')
      .items(luts.length, luts.length)
      .map((each, lut) => numbers(each, luts[lut].inputs.length, 0, fabric.tile.lutInputs)),
    routes: root
      .field('routes')
      .items(inputs.length + luts.length, inputs.length + luts.length)
      .map((each) => pairs(each, fabric.nodeCount - 1)),
    padsIn: numbers(root.field('padsIn'), inputs.length, NO_NODE, fabric.nodeCount),
    padsOut: numbers(root.field('padsOut'), outputs.length, 0, fabric.firstPad),
    history: pairs(root.field('history'), Number.MAX_SAFE_INTEGER),
  };
  if (root.field('checksum').text() !== checksumOf(layout))
    root.field('checksum').reject('that of the layout');
  return {
    layout,
    module: nameIn(root.field('module')),
    faults: readFabricFaults(root.field('faults'), fabric),
  };
}
