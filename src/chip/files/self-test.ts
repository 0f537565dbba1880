/* The file with every module that a chip gains, but for the designs of its blocks. */

import { render } from '../../backends/template.js';
import { locationOf } from '../../diagnostics/source.js';
import { sum } from '../../support/collections.js';
import { kindsOf, type Insertion } from '../insertion.js';
import { widthOf } from '../routes.js';
import { commentOf } from './comments.js';
import { INSTRUCTIONS, digitsOfIdcode } from './jtag.js';
import { collarText, controllerName, controllerText } from './kind.js';
import { socketText } from './socket.js';

function socketTexts({ sockets, chip }: Insertion, isHollow: boolean): string[] {
  return Array.from(sockets.values(), (socket) => {
    const { site } = socket;
    const span = chip.files.spanOf(site.module, 'statement' in site ? site.statement.item.first : site.first);
    return socketText(socket, commentOf(locationOf(span)), isHollow);
  });
}

function topText(insertion: Insertion, isHollow: boolean): string {
  const { routes, blocks, pins, clocks, prefix, idcode, chip } = insertion;
  const [{ atTop }, { down, up }] = [routes, routes.modules.get(chip.top.type)!];
  const numbers = new Map(blocks.map((block, at) => [block, at]));
  const offsetOf = (at: number): number => sum(atTop.slice(0, at).map(widthOf));
  const joined = (bits: string[]): string => (bits.length > 1 ? `{${bits.reverse().join(', ')}}` : bits[0]);
  const controllers = routes.controllers.map((controller, number) => {
    const { kind, clock, blocks: own, isLocal } = controller;
    const [offset, slots] = [
      offsetOf(atTop.indexOf(controller)),
      own.map((block) => routes.slotAtTop(block)),
    ];
    return {
      number,
      isLocal,
      module: controllerName(kind),
      count: own.length,
      clock: clock ? `clock${clocks.indexOf(clock) + 1}` : 'bist_clk',
      row: `down[${offset + widthOf(controller) - 1}:${offset}]`,
      mismatches: joined(slots.map((slot) => `up[${slot}]`)),
      passes: joined(own.map((block) => `passes[${numbers.get(block)}]`)),
      flags: `up[${slots[0] + 1}:${slots[0]}]`,
    };
  });
  return render('chip-top.v', {
    prefix,
    isHollow,
    pins: [...pins, ...clocks.map((_, at) => ({ direction: 'input', role: `clock${at + 1}` }))],
    downTop: down - 1,
    upTop: up - 1,
    blocks: blocks.map(({ path }) => commentOf(path)),
    blockTop: blocks.length - 1,
    controllerTop: controllers.length - 1,
    controllers,
    startAt: atTop.includes('start') && `down[${offsetOf(atTop.indexOf('start'))}]`,
    hasJtag: idcode !== undefined,
  });
}

/** What the patched text needs in order to be read back. */
export function hollowModules(insertion: Insertion): string {
  return [...socketTexts(insertion, true), topText(insertion, true)].join('\n');
}

export function selfTestText(insertion: Insertion, title: string): string {
  const { prefix, idcode, blocks } = insertion;
  const port = { prefix, ...INSTRUCTIONS, blockTop: blocks.length - 1, dataTop: blocks.length + 2 };
  return render('chip.v', {
    title,
    modules: [
      topText(insertion, false),
      ...(idcode === undefined ? [] : [render('chip-jtag.v', { ...port, idcode: digitsOfIdcode(idcode) })]),
      ...socketTexts(insertion, false),
      ...kindsOf(insertion).flatMap((kind) => [controllerText(kind), collarText(kind)]),
    ].join('\n'),
  });
}
