/* What a chip gains: its blocks, their routes and its patched text. */

import type { Block, Kind, Site } from './blocks.js';
import type { Routes } from './routes.js';
import type { Socket } from './sockets.js';
import type { Net } from './survey/clocks.js';
import type { Untested } from './survey/contents.js';
import type { Chip, Instance } from './survey/hierarchy.js';
import type { ChipFiles } from './text/files.js';

/** A port that the top gains. Its name is its role, unless the chip has that already. */
export interface AddedPin {
  readonly role: string;
  readonly name: string;
  readonly direction: 'input' | 'output';
}

export interface Insertion {
  readonly chip: Chip;
  readonly blocks: readonly Block[];
  /** Those that are not inside a block. */
  readonly instances: readonly Instance[];
  readonly untested: readonly Untested[];
  readonly routes: Routes;
  readonly sockets: ReadonlyMap<Site, Socket>;
  /** The module at the top that runs the tests, with which the name of every other new one starts, and its instance. */
  readonly prefix: string;
  readonly instance: string;
  readonly pins: readonly AddedPin[];
  /** Only with a JTAG port. */
  readonly idcode?: number;
  /** Those of the chip that the controllers at the top run on. */
  readonly clocks: readonly Net[];
  /** By the name of the module: why. */
  readonly rewritten: ReadonlyMap<string, string>;
  /** With their patches. */
  readonly files: ChipFiles;
}

export const kindsOf = ({ sockets }: Insertion): Kind[] => [
  ...new Set([...sockets.values()].flatMap(({ uses }) => uses.map(({ kind }) => kind))),
];

/** Of the longest, each in its own clock. */
export const clocksOfTest = ({ blocks }: Insertion): number =>
  blocks.reduce((most, { kind }) => Math.max(most, kind.facts.clocks), 0);
