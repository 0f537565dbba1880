/* The self-test of one kind of block as two modules: the controller that like blocks share, and the collar round each. */

import { equationsOf } from '../../backends/bist/equations.js';
import { render } from '../../backends/template.js';
import { concatenation } from '../../backends/verilog/concatenation.js';
import { identifier } from '../../backends/verilog/syntax.js';
import {
  FIRST_INPUT,
  inputPorts,
  originOfCell,
  outputPorts,
  type Port,
  realPorts,
  totalWidth,
} from '../../ir/netlist.js';
import { clockingOf, isRegister, resetNet } from '../../ir/register.js';
import { groupBy, range } from '../../support/collections.js';
import type { Kind } from '../blocks.js';

export const controllerName = ({ build }: Kind): string => `${build.names.module}_control`;
export const collarName = ({ build }: Kind): string => `${build.names.module}_collar`;

/** The block's own ports, in the order of the collar's two buses from bit 0. */
export function portsOf({
  build: {
    design: { netlist },
  },
}: Kind): Record<'operands' | 'results', Port[]> {
  return {
    operands: inputPorts(netlist).filter(({ test, clocking }) =>
      clocking ? clocking.pin === 'source' : !test,
    ),
    results: outputPorts(netlist).filter(({ test }) => !test),
  };
}

/** For the cells of one part, whose other nets are in `given`. */
function linesOf(
  { selfTest }: Kind,
  cells: readonly number[],
  given: ReadonlyMap<number, string>,
): { texts: string[]; lines: object } {
  const { netlist } = selfTest.wrapper;
  const texts = ["1'b0", "1'b1"];
  for (const [role, own] of groupBy(range(netlist.cellCount), (cell) => originOfCell(netlist, cell).role))
    own.forEach((cell, at) => {
      texts[netlist.outputStart[cell]] =
        own.length === 1 && isRegister(netlist, cell) ? role : `${role}${at}`;
    });
  for (const [net, text] of given) texts[net] = text;
  const [registers, gates] = [true, false].map((wanted) =>
    equationsOf(
      netlist,
      cells.filter((cell) => isRegister(netlist, cell) === wanted),
      texts,
    ),
  );
  return { texts, lines: { registers, gates, reset: texts[resetNet(netlist)] ?? '' } };
}

export function controllerText(kind: Kind): string {
  const {
    parts,
    selfTest: { wrapper },
  } = kind;
  const given = new Map([
    [resetNet(wrapper.netlist), 'start'],
    [wrapper.mismatch, 'mismatches[block]'],
  ]);
  const [shared, verdict] = [parts.shared, parts.verdict].map((cells) => linesOf(kind, cells, given));
  return render('chip-controller.v', {
    module: controllerName(kind),
    description: kind.description,
    rowTop: parts.table.length - 1,
    row: concatenation(parts.table.map((net) => shared.texts[net]).reverse()),
    shared: shared.lines,
    verdict: verdict.lines,
    done: shared.texts[wrapper.flags[0]],
    pass: shared.texts[wrapper.flags[1]],
  });
}

export function collarText(kind: Kind): string {
  const {
    parts,
    selfTest: { wrapper },
    build: {
      names,
      design: { netlist },
    },
  } = kind;
  const [{ operands, results }, outputs, clocking] = [
    portsOf(kind),
    outputPorts(netlist),
    clockingOf(netlist),
  ];
  // In the netlist, every reset is active low.
  const levels = (port: Port, bits: string[]): string[] =>
    bits.map((bit) => (port.clocking?.activeHigh ? `(!${bit})` : bit));
  let next = 0;
  const ofOperands = operands.flatMap((port) =>
    levels(
      port,
      Array.from(port.nets, () => `operands[${next++}]`),
    ),
  );
  const responseOf = (port: Port): string => `response${outputs.indexOf(port)}`;
  const ofResponses = outputs.flatMap((port) =>
    Array.from(port.nets, (_, bit) => `${responseOf(port)}[${bit}]`),
  );
  const { texts, lines } = linesOf(
    kind,
    parts.collar,
    new Map([
      ...Array.from(wrapper.operands, (net, at) => [net, ofOperands[at]] as const),
      ...Array.from(wrapper.responses, (net, at) => [net, ofResponses[at]] as const),
      ...parts.table.map((net, at) => [net, `row[${at}]`] as const),
    ]),
  );
  const driven = (port: Port): string =>
    concatenation(
      levels(
        port,
        Array.from(port.nets, (net) => texts[wrapper.drives[net - FIRST_INPUT]]),
      ).reverse(),
    );
  return render('chip-collar.v', {
    module: collarName(kind),
    design: identifier(names.top),
    clocked: clocking !== undefined,
    operandTop: Math.max(1, totalWidth(operands)) - 1,
    resultTop: totalWidth(results) - 1,
    rowTop: parts.table.length - 1,
    responses: outputs.map((port) => ({ name: responseOf(port), top: port.nets.length - 1 })),
    results: concatenation(results.map(responseOf).reverse()),
    lines,
    mismatch: texts[wrapper.mismatch],
    connections: [
      ...realPorts(netlist).map((port) => [
        names.port(port),
        port.direction === 'input' ? driven(port) : responseOf(port),
      ]),
      ...(clocking ? [[clocking.clock, 'clk']] : []),
    ]
      .map(([pin, net]) => `.${identifier(pin)}(${net})`)
      .join(',\n    '),
  });
}
