/*
 * The test of a fabric, after Harris and Tessier: every LUT is an XOR, and every tile has the same setting. The configurations
 * that the cluster needs test the routing too, and further ones follow for what they leave. Each is the best of a few
 * draws on a fabric of one tile.
 */

import { LANES } from '../../ir/vectors.js';
import { maxBy, range, sum } from '../../support/collections.js';
import { bitCount, drawBelow, seededRandom, shuffled } from '../../support/numbers.js';
import { faultsOfTile, stuckBitOf, type TileFault } from '../faults/lines.js';
import { Fabric, type Setting, type Tile, type TileTest } from '../model/fabric.js';
import { SessionSimulator } from '../simulation/session.js';
import { type Crossbar, functionsOf, scheduleCrossbars } from './crossbar.js';
import { drawRouting, type Routing } from './routing.js';
import { sessionsOf } from './sessions.js';

/** Routings drawn for one configuration: at most, and until so many are invertible. */
const DRAWS = { most: 4000, valid: 16 };
/** Further configurations in a row that may detect nothing. */
const FRUITLESS = 6;
/** A switch is on in one configuration of many, so its fault is worth this many others. */
const OPEN_WEIGHT = 50;
/** Random vectors for each address of a LUT. */
const VECTORS_AN_ADDRESS = 4;

/** What the elements do in one configuration. */
interface Cluster {
  /** The source of each LUT pin, as the tile numbers it. */
  readonly sources: readonly (readonly number[])[];
  readonly functions: readonly number[];
  readonly isRegistered: boolean;
}

function clusterOf(tile: Tile, crossbar: Crossbar): Cluster {
  const sources = crossbar.map((own) =>
    own.map((source) => (source < tile.inputs ? tile.input(source) : tile.out(source - tile.inputs))),
  );
  return { sources, functions: functionsOf(crossbar, tile.inputs) as number[], isRegistered: false };
}

/** Each element passes one input on through its flip-flop, which its other pins read. */
function registered(tile: Tile, random: () => number): Cluster {
  const pins = shuffled(range(tile.inputs), random).slice(0, tile.elements);
  const sources = pins.map((input, element) =>
    range(tile.lutInputs).map((pin) => (pin > 0 ? tile.flipFlop(element) : tile.input(input))),
  );
  return { sources, functions: pins.map((pin) => 1 << pin), isRegistered: true };
}

/** XOR and XNOR take turns, so that each bit of a LUT holds both values. */
function settingOf(tile: Tile, { sources, isRegistered }: Cluster, routing: Routing, turn: number): Setting {
  const setting = new Uint8Array(tile.bits);
  const connect = (node: number, source: number): number => (setting[tile.switchBit(node, source)!] = 1);
  routing.forEach((source, node) => connect(node, source));
  sources.forEach((own, element) => {
    own.forEach((source, pin) => connect(tile.lutPin(element, pin), source));
    connect(tile.out(element), isRegistered ? tile.flipFlop(element) : tile.lut(element));
    const table = tile.tableOf(setting, element);
    table.set(table.map((_, address) => (bitCount(address) + turn) & 1));
  });
  return setting;
}

export function searchSettings({ shape }: Fabric, onStep: () => void): TileTest {
  const sample = new Fabric({ ...shape, rows: 1, columns: 1 });
  const [{ tile }, random] = [sample, seededRandom(47)];
  const vectors = Math.max(2 * LANES, VECTORS_AN_ADDRESS << shape.lutInputs);
  const settings: Setting[] = [];
  let left = faultsOfTile(tile);

  /** Returns whether it added a configuration. */
  function add(drawCluster: () => Cluster, mustDetect = false): boolean {
    onStep();
    const untested = new Set(
      left.filter(({ kind }) => kind === 'open').map((fault) => stuckBitOf(tile, fault)),
    );
    const isUntested = (node: number, source: number): boolean => untested.has(tile.switchBit(node, source));
    const tries: { setting: Setting; left: TileFault[] }[] = [];
    for (let draws = 0; draws < DRAWS.most && tries.length < DRAWS.valid; draws++) {
      const cluster = drawCluster();
      const routing = drawRouting(tile, cluster.functions, isUntested, random);
      if (!routing) continue;
      const setting = settingOf(tile, cluster, routing, settings.length);
      const { lines } = sessionsOf(sample, { settings: [...settings, setting], vectors }).at(-1)!;
      const simulator = SessionSimulator.of(sample, setting, lines);
      if (typeof simulator !== 'string')
        tries.push({ setting, left: left.filter((fault) => !simulator.detects(0, fault)) });
    }
    const best = maxBy(
      tries,
      (each) => -sum(each.left.map(({ kind }) => (kind === 'open' ? OPEN_WEIGHT : 1))),
    );
    if (!best || (mustDetect && best.left.length === left.length)) return false;
    settings.push(best.setting);
    left = best.left;
    return true;
  }

  const clusters = scheduleCrossbars(tile, random).map((crossbar) => clusterOf(tile, crossbar));
  for (const cluster of clusters) add(() => cluster);
  add(() => registered(tile, random));
  for (let fruitless = 0; left.length > 0 && clusters.length > 0 && fruitless < FRUITLESS;)
    fruitless = add(() => clusters[drawBelow(random, clusters.length)], true) ? 0 : fruitless + 1;
  return { settings, vectors };
}
