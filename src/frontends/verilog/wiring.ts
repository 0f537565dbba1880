/* The top module as flat wiring, with its ports as they are declared, and its clock and its reset set apart. */

import { plainName } from '../../backends/verilog/syntax.js';
import type { CellLibrary } from '../../ir/library.js';
import { LOWERING, renumberedStructure } from '../../ir/structure.js';
import type { TypeTable, WiredPort, Wiring } from '../gates/parts.js';
import { checkPortNames } from '../gates/port-names.js';
import type { Implementation } from './arithmetic.js';
import { withoutClock } from './clocking.js';
import type { Elaborated } from './reader.js';
import { Flattener, Library } from './flatten.js';
import { joinOpenLatches } from './latches.js';
import { cutIdleLoops } from './loops.js';
import type { Sources } from './sources.js';
import type { Bit, YosysModule } from './yosys.js';

/** JSON puts names that are numbers first, but Yosys numbers the bits of ports in their order. */
function declaredPorts({ ports }: YosysModule): [string, YosysModule['ports'][string]][] {
  const all = Object.entries(ports);
  return all.some(([name]) => /^\d+$/.test(name))
    ? all.sort(([, x], [, y]) => Number(x.bits[0]) - Number(y.bits[0]))
    : all;
}

export function portsOf(
  module: YosysModule,
  sources: Sources,
  nodesOf: (bits: readonly Bit[], port: string) => number[],
): WiredPort[] {
  return declaredPorts(module).map(([port, { direction, bits, offset = 0, upto, signed }], position) => {
    const [low, high] = [offset, offset + bits.length - 1];
    const { src, single_bit_vector: isVector } = module.netnames[port]?.attributes ?? {};
    return {
      name: plainName(port),
      direction: direction === 'input' ? 'input' : 'output',
      nodes: nodesOf(bits, port),
      scalar: bits.length === 1 && offset === 0 && !isVector,
      position,
      range: upto ? [low, high] : offset !== 0 ? [high, low] : undefined,
      signed: signed ? true : undefined,
      span: sources.spanIn(src) ?? sources.spanOf(module.attributes.src),
    };
  });
}

export function wiringOf(
  { modules, top, name }: Elaborated,
  sources: Sources,
  types: TypeTable,
  liberty?: CellLibrary,
  lowering = LOWERING,
  implementation?: Implementation,
): Wiring & { lowered: Flattener['lowered'] } {
  const flattener = new Flattener(new Library(modules, sources, types, liberty, lowering), implementation);
  const nodes = flattener.open(top, '');
  flattener.finish([...nodes.values()].flat());
  joinOpenLatches(flattener.builder, flattener.latches, [...nodes.values()].flat());
  const value = (node: number): number => flattener.builder.value(node);
  cutIdleLoops(flattener.builder, [...nodes.values()].flat().map(value));
  const span = sources.spanOf(top.attributes.src);
  const ports = portsOf(top, sources, (_, port) => nodes.get(port)!.map(value));
  // The clock and the reset are among these, and soon no more.
  checkPortNames(ports);
  const { builder, lowerer } = flattener;
  const nodeNames = new Map(flattener.names.toReversed().map(([node, text]) => [value(node), text]));
  for (const node of lowerer.absorbed) nodeNames.delete(value(node));
  return {
    name,
    span,
    nodeNames,
    lowered: [
      ...flattener.lowered,
      ...[...lowerer.merged].flatMap(([own, operators]) =>
        operators.map((operator) => ({ operator, span: own })),
      ),
    ],
    boundaries: new Set(Array.from(lowerer.boundaries, value)),
    ...(lowering > 1 && {
      structure: renumberedStructure({ top: flattener.top, regated: lowerer.regated }, value),
    }),
    ...withoutClock(ports, builder, lowerer.flipFlops),
  };
}
