/* The two kinds of hardware that an array may get, at any size: a little at its edges, or a scan chain in each element. */

import type { Grid } from '../../analysis/elements/grid.js';
import { sinksOf } from '../../analysis/elements/links.js';
import { compactorEdits, type Edit, type Implementation, type Seeding } from '../../ir/edits.js';
import { elementsOf, outletsOf } from '../../ir/elements/element.js';
import { driversOf, type Netlist, ONE } from '../../ir/netlist.js';
import { isRegister } from '../../ir/register.js';
import { outputNets } from '../../sim/logic.js';
import { memoized, range, sortedSet } from '../../support/collections.js';
import { along, colourOf, type Timing } from './program.js';

export interface Hardware extends Timing {
  readonly kind: 'paths' | 'scan';
  /** The test pins that fill the registers behind tied pins. With none, those pins stay tied. */
  readonly seedPins: number;
  /** They keep a value while it is used, and else it moves on with the lag. */
  readonly holds: boolean;
  /** Each tied pin has two stages, and so gets any values in the two clocks that a delay fault needs. */
  readonly paired?: boolean;
}

/** The test pin that shifts the scan chains. One for each colour follows. */
export const SHIFT = 0;

/** The test pin that lets the seeds through. The next one shifts those that hold. */
export const guardOf = ({ kind, colouring }: Hardware): number => (kind === 'scan' ? 1 + colouring.count : 0);

export const firstSeedOf = (hardware: Hardware): number => guardOf(hardware) + 1 + Number(hardware.holds);

export const testPinCount = (hardware: Hardware): number =>
  hardware.seedPins > 0 ? firstSeedOf(hardware) + hardware.seedPins : guardOf(hardware);

/** The pins that have a link, but are constants at the edge. */
export const tiedPinsOf = memoized(({ feeds }: Grid): number[] =>
  feeds.flatMap(({ link, outside }, pin) => (link && typeof outside === 'number' ? pin : [])),
);

/** Where the value for a tied pin enters, and how many clocks before it is used. With scan, each colour has its own. */
export function seedOf(
  hardware: Hardware,
  grid: Grid,
  index: number,
  colour: number,
): { pin: number; delay: number } {
  const { kind, seedPins, holds, paired } = hardware;
  const place = index + (kind === 'scan' ? colour * tiedPinsOf(grid).length : 0);
  return {
    pin: firstSeedOf(hardware) + (place % seedPins),
    delay: (paired ? 2 : 1) * Math.floor(place / seedPins) + Number(holds),
  };
}

function seeding(source: Netlist, grid: Grid, hardware: Hardware): Edit[] {
  const seeds = elementsOf(source).flatMap((cell) =>
    tiedPinsOf(grid).flatMap((pin, index) => {
      const at = source.pinStart[cell] + pin;
      if (hardware.seedPins === 0 || source.pins[at] > ONE) return [];
      const seed = seedOf(hardware, grid, index, colourOf(hardware.colouring, grid, cell));
      return {
        at,
        pin: seed.pin,
        delay: seed.delay + (hardware.holds ? 0 : along(hardware.lag, grid, cell)),
      };
    }),
  );
  const edit: Seeding = {
    kind: 'seed',
    pins: Int32Array.from(seeds, ({ at }) => at),
    testPins: Int32Array.from(seeds, ({ pin }) => pin),
    delays: Int32Array.from(seeds, ({ delay }) => delay),
    guard: guardOf(hardware),
    shift: hardware.holds ? guardOf(hardware) + 1 : undefined,
  };
  return seeds.length > 0
    ? [{ ...edit, reason: 'an element at the edge would get only a constant there' }]
    : [];
}

/** Each link that ends with no port gets a test output for its parity. */
function parities(source: Netlist, { body, feeds }: Grid): Edit[] {
  const isRead = new Uint8Array(source.netCount);
  for (const net of source.pins) isRead[net] = 1;
  return outletsOf(body).flatMap(({ first, width }, port): Edit | [] => {
    const isLink = feeds.some(({ link }) => link && link.output >= first && link.output < first + width);
    const isOpen = (cell: number): boolean =>
      !sinksOf(source)[port].has(cell) &&
      !isRead
        .subarray(source.outputStart[cell] + first, source.outputStart[cell] + first + width)
        .includes(1);
    const cells = Int32Array.from(isLink ? elementsOf(source).filter(isOpen) : []);
    return cells.length > 0
      ? {
          kind: 'gather',
          port,
          cells,
          reason: 'its errors would leave the array unseen, or cancel in a result',
        }
      : [];
  });
}

/** No register of its own sees the logic behind an element's outputs, so their parity joins its scan output between shifts. */
const scanEdits = memoized((body: Netlist): Edit[] => {
  const drivers = driversOf(body);
  const gated = sortedSet(outputNets(body)).filter(
    (net) => drivers[net] >= 0 && !isRegister(body, drivers[net]),
  );
  return [
    { kind: 'scan', reason: "the array's own paths cannot give every element all that its test needs" },
    ...compactorEdits(
      gated.map((at) => ({ on: 'outputs', at, chains: 1 })),
      { testPin: SHIFT, isShutByPin: true },
      'no register of the element takes them',
    ),
  ];
});

function scan(source: Netlist, grid: Grid, { colouring }: Hardware): Edit[] {
  const cells = Int32Array.from(range(source.cellCount));
  const own = cells.map((cell) => SHIFT + 1 + colourOf(colouring, grid, cell));
  return [
    { kind: 'within', edits: scanEdits(grid.body), testPins: [cells.map(() => SHIFT), own], reason: '' },
    {
      kind: 'gather',
      port: outletsOf(grid.body).length,
      cells,
      against: own,
      reason: 'like elements have the same answer',
    },
  ];
}

export function editsOf(
  source: Netlist,
  grid: Grid,
  hardware: Hardware,
  implementation?: Implementation,
): Edit[] {
  return [
    ...seeding(source, grid, hardware),
    ...(hardware.kind === 'scan' ? scan(source, grid, hardware) : parities(source, grid)),
    ...(implementation ? [{ kind: 'implement', ...implementation, reason: '' } as const] : []),
  ];
}
