/* Writes the module that stands at a site. */

import { render } from '../../backends/template.js';
import { identifier } from '../../backends/verilog/syntax.js';
import { clockingOf } from '../../ir/register.js';
import type { Kind } from '../blocks.js';
import { byKind, GUARD } from '../conditions.js';
import type { Socket } from '../sockets.js';
import type { Shape } from '../survey/shapes.js';
import { collarName, controllerName, portsOf } from './kind.js';

/** Its ports and parameters, as the lines after its name. */
function headOf({ standIn, uses, widths, names, branch, isLocal }: Socket): {
  ports: string;
  declarations: string[];
} {
  const own = [
    ['input', `[${branch.down - 1}:0] `, names.down],
    ['output', `[${branch.up - 1}:0] `, names.up],
    ...(isLocal ? [['input', '', names.clock]] : []),
  ];
  const top = standIn
    ? ''
    : byKind(
        names.kind,
        uses.map(({ shape }) => shape!.context.width - 1),
        0,
      );
  const declarations = standIn?.declarations ?? [
    `parameter ${names.kind} = 1;`,
    ...widths!.map((width, side) => `input wire [${width ? width - 1 : top}:0] ${'ab'[side]};`),
    `output wire [${top}:0] y;`,
  ];
  return {
    ports: [...(standIn?.ports ?? ['a', 'b', 'y']), ...own.map(([, , name]) => name)].join(', '),
    declarations: [
      ...declarations,
      ...own.map(([direction, range, name]) => `${direction} wire ${range}${name};`),
    ],
  };
}

/** What the collar's own pins are joined to, and what the site adds to its results. */
function joinsOf(
  kind: Kind,
  shape?: Shape,
): { operands: string; results: string; extension: string | false } {
  const { operands, results } = portsOf(kind);
  const [ofOperands, ofResults] = [operands, results].map((ports) => {
    const words = ports
      .map(({ name, nets }) => (shape ? `${name}[${nets.length - 1}:0]` : identifier(name)))
      .reverse();
    return words.length === 0 ? "1'b0" : words.length === 1 ? words[0] : `{${words.join(', ')}}`;
  });
  const { result, context } = shape ?? {};
  const extension =
    result && context && context.width > result.width
      ? `assign y[${context.width - 1}:${result.width}] = {${context.width - result.width}{${result.isSigned ? `y[${result.width - 1}]` : "1'b0"}}};`
      : false;
  return { operands: ofOperands, results: ofResults, extension };
}

/** A hollow one has its head alone. */
export function socketText(socket: Socket, location: string, isHollow = false): string {
  const { module, names, uses, branch, standIn, isLocal } = socket;
  const kinds = uses.map(({ kind, shape }, at) => {
    const clock = clockingOf(kind.build.design.netlist)?.clock;
    return {
      ...joinsOf(kind, shape),
      number: at + 1,
      collar: collarName(kind),
      controller: controllerName(kind),
      clock: clock !== undefined && identifier(clock),
      rowTop: kind.parts.table.length - 1,
    };
  });
  return render('chip-site.v', {
    ...headOf(socket),
    module,
    location,
    names,
    isHollow,
    isLocal,
    kinds,
    upWidth: branch.up,
    guard: standIn !== undefined && module + GUARD,
  });
}
