/* The module that stands at a site. It holds one block for each way in which the site is used, and a parameter picks one. */

import { freeName } from '../support/text.js';
import type { Block, Kind, Place, Site } from './blocks.js';
import { type StandIn, standInFor } from './conditions.js';
import type { Branch, Routes } from './routes.js';
import type { Chip } from './survey/hierarchy.js';
import type { Shape } from './survey/shapes.js';
import { isSelfDetermined } from './text/operands.js';
import { Unpatchable } from './text/patches.js';

export interface Socket {
  readonly module: string;
  readonly site: Site;
  readonly branch: Branch;
  readonly isLocal: boolean;
  /** They count from 1, and 0 leaves the operator to the user's own text. */
  readonly uses: readonly { readonly kind: Kind; readonly shape?: Shape }[];
  readonly useAt: (place: Place) => number;
  /** Of a whole instance. */
  readonly standIn?: StandIn;
  /** Of an operator: for each operand, its width, unless it has to be worked out at that of its context. */
  readonly widths?: readonly (number | undefined)[];
  /** The names of its parameter, of its buses, and of the clock for a controller. */
  readonly names: Record<'kind' | 'down' | 'up' | 'clock', string>;
}

export const BUSES = { down: 'bist_in', up: 'bist_out' };

export const isBlock = (place: Place): place is Block => 'span' in place;

function socketAt(
  chip: Chip,
  site: Site,
  branch: Branch,
): Omit<Socket, 'module' | 'site' | 'branch' | 'isLocal'> {
  const places = branch.turns.map(({ place }) => place!);
  const held = places.flatMap((place) => place.held ?? []);
  const taken = held[0]?.text!.tokens.map(({ text }) => text) ?? [];
  const [kind, down, up, clock] = ['KIND', BUSES.down, BUSES.up, 'bist_clk'].map((name) =>
    freeName(name, taken),
  );
  const names = { kind, down, up, clock };
  if ('statement' in site) {
    const standIn = standInFor(chip, held, kind);
    return {
      names,
      standIn,
      uses: standIn.variants.map((first) => ({ kind: places.find((place) => place.held === first)!.kind! })),
      useAt: (place) => 1 + standIn.variants.findIndex(({ variant }) => variant === place.held!.variant),
    };
  }
  const keyOf = ({ kind, shape }: Place): string | undefined => kind && JSON.stringify(shape);
  const byKey = new Map(
    places.flatMap((place) =>
      place.kind ? [[keyOf(place), { kind: place.kind, shape: place.shape! }] as const] : [],
    ),
  );
  const [uses, keys] = [[...byKey.values()], [...byKey.keys()]];
  const { module, first, at, last } = site;
  const widths = [
    [first, at - 1],
    [at + 1, last],
  ].map(([from, to], side) =>
    isSelfDetermined(module.tokens, from, to)
      ? Math.max(...uses.map(({ shape }) => shape.operands[side].width))
      : undefined,
  );
  if (widths.includes(undefined) && new Set(uses.map(({ shape }) => shape.context.isSigned)).size > 1)
    throw new Unpatchable(module.name, 'an operator is signed in only some of its instances');
  return { names, uses, widths, useAt: (place) => 1 + keys.indexOf(keyOf(place)) };
}

export function socketsOf(chip: Chip, routes: Routes, prefix: string): Map<Site, Socket> {
  const sockets = new Map<Site, Socket>();
  for (const branch of [...routes.modules.values()].flatMap(({ branches }) => branches)) {
    const site = branch.of;
    if ('module' in site)
      sockets.set(site, {
        ...socketAt(chip, site, branch),
        module: `${prefix}_site${sockets.size + 1}`,
        site,
        branch,
        isLocal: routes.isLocal(site),
      });
  }
  return sockets;
}
