/* What lies within an instance: an array that is tested as a whole, or something that dftc has no test for. */

import type { YosysCell, YosysModule } from '../../frontends/verilog/yosys.js';
import { countsOf, getOrAdd, memoized, sum } from '../../support/collections.js';
import { clockPinOf, freeRunning, type Net, netIn } from './clocks.js';
import { type Chip, type Instance, pathIn, wordsOf } from './hierarchy.js';
import { shapeOf, SYMBOLS } from './shapes.js';
import { bitsOf, isPrimitive } from './words.js';

/** An array of cells has so many XORs or sums of a few bits, which is about an 8-bit multiplier. A part with this `share` of them stands for it. */
export const ARRAYS = { adders: 96, bitsOfAnAdder: 3, share: 0.9, elements: 4 };

/** docs/reference/json.md describes each field. */
export interface Untested {
  readonly path: string;
  readonly kind: 'memory' | 'latch' | 'inout' | 'black box' | 'skipped' | 'left out';
  readonly reason?: string;
}

interface Profile {
  /** Of its own, without those of its instances. */
  readonly logic: number;
  readonly adders: number;
  readonly sums: number;
  readonly registers: number;
  readonly operators: number;
  /** Memories, latches, black boxes and `inout` ports. */
  readonly obstacles: number;
}

const cellsOf = memoized(({ cells }: YosysModule) =>
  Object.entries(cells).filter(([, cell]) => isPrimitive(cell)),
);

function isBlackBox({ module }: Instance): boolean {
  const outputs = Object.values(module.ports).flatMap(({ direction, bits }) =>
    direction === 'output' ? bitsOf(bits) : [],
  );
  const isOpen = (bit: number): boolean => bit > 1 && wordsOf(module).driversOf(bit).length === 0;
  return Boolean(module.attributes.blackbox) || (outputs.length > 0 && outputs.every(isOpen));
}

/** Those that it has itself. */
function obstaclesIn(instance: Instance): Untested[] {
  const { module, children, path, type } = instance;
  if (isBlackBox(instance)) return [{ path, kind: 'black box', reason: type }];
  const nameOf = ({ connections }: YosysCell): string =>
    Object.entries(module.netnames).find(
      ([, { hide_name, bits }]) => !hide_name && bits.includes(connections.Q[0]),
    )?.[0] ?? '';
  const isRead = ({ connections }: YosysCell): boolean =>
    bitsOf(connections.Q).some((bit) => wordsOf(module).isLive(bit));
  return [
    ...Object.entries(module.ports).flatMap(([name, { direction }]): Untested[] =>
      direction === 'inout' ? [{ path: pathIn(instance, name), kind: 'inout' }] : [],
    ),
    ...Object.entries(module.cells).flatMap(([name, cell]): Untested[] => {
      if (!isPrimitive(cell))
        return children.has(name)
          ? []
          : [{ path: pathIn(instance, name), kind: 'black box', reason: cell.type }];
      if (cell.type.startsWith('$mem')) return [{ path: pathIn(instance, name), kind: 'memory' }];
      return cell.type.includes('dlatch') && isRead(cell)
        ? [{ path: pathIn(instance, nameOf(cell)), kind: 'latch' }]
        : [];
    }),
  ];
}

/** An `inout` is listed where it leaves the chip. */
export function untestedIn({ instances, files }: Chip): Untested[] {
  return instances
    .filter(({ type }) => !files.unread.has(type))
    .flatMap((instance) => obstaclesIn(instance).filter(({ kind }) => kind !== 'inout' || !instance.parent));
}

const profiles = new WeakMap<YosysModule, Profile>();

function profileOf(instance: Instance): Profile {
  const { module, children } = instance;
  return getOrAdd(profiles, module, () => {
    const cells = cellsOf(module).map(([, cell]) => cell);
    const inner = Array.from(children.values(), profileOf);
    const total = (field: keyof Profile, counts: (cell: YosysCell) => unknown): number =>
      cells.filter(counts).length + sum(inner.map((each) => each[field]));
    return {
      logic: cells.filter(({ type }) => type !== '$pos').length,
      adders: total(
        'adders',
        ({ type, connections }) =>
          /^\$(xn?or|add)$/.test(type) && connections.Y.length <= ARRAYS.bitsOfAnAdder,
      ),
      sums: total('sums', ({ type }) => /^\$(add|sub|mul)$/.test(type)),
      registers: total('registers', (cell) => clockPinOf(cell)),
      operators: total(
        'operators',
        (cell) => SYMBOLS[cell.type] && shapeOf(wordsOf(module), cell)?.isWorthATest,
      ),
      obstacles: obstaclesIn(instance).length + total('obstacles', () => false),
    };
  });
}

/** The instances with logic of their own, where only wires lie between them. */
function elementsOf(instance: Instance): Instance[] {
  return profileOf(instance).logic > 0 ? [instance] : [...instance.children.values()].flatMap(elementsOf);
}

/** A guess from the cells alone. The compile of an array of `elements` decides whether their wiring folds. */
export function arrayIn(instance: Instance): 'cells' | 'elements' | undefined {
  const { adders, sums, registers, operators, obstacles } = profileOf(instance);
  if (obstacles > 0 || !instance.parent) return undefined;
  const isMost = (child: Instance): boolean =>
    profileOf(child).adders >= Math.max(ARRAYS.adders, ARRAYS.share * adders);
  if (registers === 0)
    return operators === 0 && adders >= ARRAYS.adders && ![...instance.children.values()].some(isMost)
      ? 'cells'
      : undefined;
  const elements = elementsOf(instance);
  const isAlike = elements.every(({ variant }) => variant === elements[0].variant);
  return isAlike && elements.length >= ARRAYS.elements && sums + adders > 0 ? 'elements' : undefined;
}

/** Each clock before its gates, with that of the most registers first. */
export const clocksOf = memoized(({ instances }: Chip): Net[] => {
  const all = instances.flatMap((instance) =>
    cellsOf(instance.module).flatMap(([, cell]) => {
      const bit = clockPinOf(cell);
      return bit === undefined ? [] : freeRunning(netIn(instance, bit));
    }),
  );
  return [...countsOf(all)].sort(([, x], [, y]) => y - x).flatMap(([net]) => (net.bit > 1 ? net : []));
});
