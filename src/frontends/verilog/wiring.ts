/* The top module as flat wiring, with its ports as they are declared, and its clock and its reset set apart. */

import { plainName } from '../../backends/verilog/syntax.js';
import type { Circuit } from '../../ir/family.js';
import type { CellLibrary } from '../../ir/library.js';
import { LOWERING, renumberedStructure } from '../../ir/structure.js';
import type { TypeTable, WiredPort, Wiring } from '../gates/parts.js';
import { checkPortNames } from '../gates/port-names.js';
import type { Implementation } from './arithmetic.js';
import { withoutClock } from './clocking.js';
import type { Elaborated } from './reader.js';
import { Flattener, Library } from './flatten.js';
import { joinOpenLatches } from './latches.js';
import type { LibraryClocks } from './library-clocks.js';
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

function scanCellsIn(clocks: LibraryClocks, ports: readonly WiredPort[]): Circuit['scanCells'] {
  const all = new Map(clocks.scanEnables().map((each) => [`${each.node} ${each.level}`, each]));
  const enables = [...all.values()].flatMap(({ node, level }) =>
    ports.flatMap(({ name, direction, nodes }) =>
      direction === 'input' && nodes.includes(node) ? { port: name, bit: nodes.indexOf(node), level } : [],
    ),
  );
  const spans = clocks.flipFlops.flatMap(({ cell, origin }) => (cell.scanEnable ? origin.span : []));
  return all.size > 0 ? { enables, spans } : undefined;
}

export function wiringOf(
  { modules, top, name }: Elaborated,
  sources: Sources,
  types: TypeTable,
  liberty?: CellLibrary,
  lowering = LOWERING,
  implementation?: Implementation,
): Wiring & Pick<Circuit, 'mapped' | 'scanCells'> & { lowered: Flattener['lowered'] } {
  const flattener = new Flattener(new Library(modules, sources, types, liberty, lowering), implementation);
  const nodes = flattener.open(top, '');
  const declared = portsOf(top, sources, (_, port) => nodes.get(port)!);
  const inouts = Object.entries(top.ports).flatMap(([port, { direction }]) =>
    direction === 'inout' ? plainName(port) : [],
  );
  // Before lowering 4, a supply was a port like any other.
  const mapped = flattener.supplies.tie(lowering > 3 ? declared : [], inouts);
  flattener.finish([...nodes.values()].flat());
  joinOpenLatches(flattener.builder, flattener.latches, [...nodes.values()].flat());
  const value = (node: number): number => flattener.builder.value(node);
  cutIdleLoops(flattener.builder, [...nodes.values()].flat().map(value));
  const span = sources.spanOf(top.attributes.src);
  const ports = declared
    .filter((port) => !mapped?.supplies.some((supply) => supply.name === port.name))
    .map((port) => ({ ...port, nodes: port.nodes.map(value) }));
  // The clock and the reset are among these, and soon no more.
  checkPortNames(ports);
  const { builder, lowerer } = flattener;
  const nodeNames = new Map(flattener.names.toReversed().map(([node, text]) => [value(node), text]));
  for (const node of lowerer.absorbed) nodeNames.delete(value(node));
  return {
    name,
    span,
    nodeNames,
    mapped,
    scanCells: lowering > 3 ? scanCellsIn(flattener.clocks, ports) : undefined,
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
