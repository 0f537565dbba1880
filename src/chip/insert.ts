/* Gives a chip its self-test: finds the blocks, routes them, patches the text and proves it. What resists is rewritten, or left out. */

import { basename } from 'node:path';
import { fail, InputError } from '../diagnostics/diagnostic.js';
import type { Parameters } from '../ir/family.js';
import { range } from '../support/collections.js';
import { freeName, plainIdentifier } from '../support/text.js';
import { Choice, type Designer, isWithin, type Wishes } from './blocks.js';
import { numberOf } from './conditions.js';
import { hollowModules } from './files/self-test.js';
import type { AddedPin, Insertion } from './insertion.js';
import { patchesFor } from './patch.js';
import { firstChanged, type Standing } from './proof.js';
import { withRewritten } from './rewrite.js';
import { Routes, Unroutable, widthOf } from './routes.js';
import { socketsOf } from './sockets.js';
import { type Net, netIn, originOf } from './survey/clocks.js';
import { untestedIn } from './survey/contents.js';
import { type Chip, type Instance, readChip } from './survey/hierarchy.js';
import { type Survey, surveyOf } from './survey/operators.js';
import { readableChip } from './survey/readable.js';
import { bitsOf } from './survey/words.js';
import type { ChipFiles } from './text/files.js';
import { Unpatchable } from './text/patches.js';

export interface Order extends Pick<Wishes, 'block' | 'skip' | 'plan'> {
  readonly top: string;
  readonly parameters: Parameters;
  readonly idcode?: number;
  /** Those that a plan has rewritten, in their order. */
  readonly rewritten: ReadonlyMap<string, string>;
  readonly onProgress: (activity: string) => void;
}

const PINS = {
  input: /^(bist_start|bist_clk|tck|tms|tdi|trst_n)$/,
  own: ['bist_start', 'bist_done', 'bist_pass'],
  jtag: ['tck', 'tms', 'tdi', 'tdo', 'trst_n'],
};

export function prefixFor(files: ChipFiles, top: string): string {
  const isTaken = (prefix: string): boolean =>
    [...files.raws].some(
      ([path, raw]) => basename(path).startsWith(prefix) || new RegExp(`\\bmodule\\s+${prefix}`).test(raw),
    );
  let prefix = `${plainIdentifier(top)}_bist`;
  for (let count = 2; isTaken(prefix); count++) prefix = `${plainIdentifier(top)}_bist${count}`;
  return prefix;
}

/** Reads the patched text back. Every module must be as it was, and each wire of the test must end where it is meant to. */
function prove(insertion: Insertion, source: Chip): void {
  const { files, sockets, routes, prefix } = insertion;
  const byModule = new Map(Array.from(sockets.values(), (socket) => [socket.module, socket]));
  const { top, instances } = readChip(files, source.top.type, source.parameters, {
    further: hollowModules(insertion),
  });
  const changed = firstChanged(source.top, top, ({ type, values }): Standing | undefined => {
    const socket = byModule.get(type);
    const use = socket && numberOf(values[socket.names.kind])! - 1;
    if (!socket?.uses[use!]) return socket || type === prefix ? 'nothing' : undefined;
    return socket.standIn
      ? { variant: socket.standIn.variants[use!].variant }
      : { shape: socket.uses[use!].shape! };
  });
  if (changed) throw new Unpatchable(changed, 'an operator has other operands outside its statement');

  const byPath = new Map(instances.map((each) => [each.path, each]));
  const origins = (instance: Instance, port: string): Net[] =>
    bitsOf(instance.module.ports[port].bits).map((bit) => originOf(netIn(instance, bit)));
  const [down, up] = ['down', 'up'].map((port) => origins(byPath.get(insertion.instance)!, port));
  const signals = routes.atTop.flatMap((signal) => range(widthOf(signal)).map(() => signal));
  for (const { branch, names, useAt } of sockets.values())
    for (const { place, holder } of branch.turns) {
      const [own, signal] = [byPath.get(place!.path), routes.signalOf(place!)];
      const isRouted =
        own !== undefined &&
        numberOf(own.values[names.kind]) === useAt(place!) &&
        origins(own, names.down).every((net, bit) =>
          signal ? bit >= widthOf(signal) || net === down[signals.indexOf(signal) + bit] : net.bit === 0,
        ) &&
        origins(own, names.up).every((net, bit) => net === up[routes.slotAtTop(place!) + bit]);
      if (!isRouted)
        throw new Unpatchable(holder.type, 'its parameters and genvars do not tell its blocks apart');
    }
}

function attempt(
  survey: Survey,
  wishes: Wishes,
  order: Order,
  design: Designer,
  rewritten: Insertion['rewritten'],
): Insertion {
  const { chip, plain } = survey;
  const choice = new Choice(survey, wishes, design);
  const { blocks, instances } = choice;
  const untested = [...choice.untested, ...untestedIn(plain)];
  const lost = order.plan && order.block.find((path) => !blocks.some((block) => block.path === path));
  if (lost) fail('plan-misfit', undefined, order.plan, `the chip has no block ${lost}`);
  if (blocks.length === 0)
    fail(
      'nothing-to-test',
      plain.sources.spanOf(plain.top.module.attributes.src),
      chip.top.type,
      choice.untested.map(
        ({ path, reason }) => `${path} is ${reason ? `left out, since ${reason}` : 'skipped'}`,
      ),
    );
  order.onProgress('patching');
  const [routes, prefix] = [new Routes(choice), prefixFor(chip.files, order.top)];
  const taken = [...chip.top.text!.tokens.map(({ text }) => text), ...Object.keys(chip.top.module.netnames)];
  const roles = [
    ...PINS.own,
    ...(blocks.some(({ clock }) => !clock) ? ['bist_clk'] : []),
    ...(order.idcode === undefined ? [] : PINS.jtag),
  ];
  const planned = {
    chip,
    blocks,
    instances,
    untested,
    routes,
    sockets: socketsOf(chip, routes, prefix),
    prefix,
    instance: freeName('self_test', taken),
    pins: roles.map((role): AddedPin => ({
      role,
      name: freeName(role, taken),
      direction: PINS.input.test(role) ? 'input' : 'output',
    })),
    idcode: order.idcode,
    clocks: [
      ...new Set(routes.controllers.flatMap(({ clock, isLocal }) => (clock && !isLocal ? clock : []))),
    ],
    rewritten,
  };
  const insertion = { ...planned, files: chip.files.patched(patchesFor(planned)) };
  prove(insertion, plain);
  return insertion;
}

/** A simulator's paths start with the top. */
function withoutTop({ top, instances }: Chip, path: string): string {
  const isOwn = instances.some((each) => isWithin(each.path, top.type));
  return !isOwn && path.startsWith(`${top.type}.`) ? path.slice(top.type.length + 1) : path;
}

export function insertInto(written: ChipFiles, order: Order, design: Designer): Insertion {
  const { top, parameters } = order;
  order.onProgress('reading the chip');
  const first = readableChip(written, top, parameters);
  const given = first.files;
  const [refused, left, rewritten] = [
    new Map<string, string>(),
    new Map<string, string>(),
    new Map(order.rewritten),
  ];
  let files = [...rewritten.keys()].reduce((own, type) => withRewritten(own, top, parameters, type), given);
  const giveUp = ({ module, message }: Unpatchable): void => {
    if (refused.has(module))
      fail(
        'cannot-patch',
        given.modules.has(module) ? given.spanOf(given.modules.get(module)!) : undefined,
        module,
        message,
      );
    refused.set(module, message);
    rewritten.clear();
    files = given;
  };
  for (;;)
    try {
      order.onProgress('finding blocks');
      const survey = surveyOf(files === given ? first : readChip(files, top, parameters));
      const [block, skip] = [order.block, order.skip].map((paths) =>
        paths.map((path) => withoutTop(survey.plain, path)),
      );
      return attempt(survey, { ...order, block, skip, refused, left }, order, design, rewritten);
    } catch (thrown) {
      if (thrown instanceof Unroutable) for (const path of thrown.paths) left.set(path, thrown.message);
      else if (!(thrown instanceof Unpatchable)) throw thrown;
      else if (rewritten.has(thrown.module) || refused.has(thrown.module)) giveUp(thrown);
      else
        try {
          files = withRewritten(files, top, parameters, thrown.module);
          rewritten.set(thrown.module, thrown.message);
        } catch (failure) {
          if (!(failure instanceof Unpatchable || failure instanceof InputError)) throw failure;
          giveUp(new Unpatchable(thrown.module, failure.message));
        }
    }
}
