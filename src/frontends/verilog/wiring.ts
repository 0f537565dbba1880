/* The top module as flat wiring, with its ports as they are declared, and its clock and its reset set apart. */

import { plainName } from '../../backends/verilog/syntax.js';
import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { locationOf } from '../../diagnostics/source.js';
import type { CellLibrary } from '../../ir/library.js';
import { REGISTER } from '../../ir/register.js';
import { absentReset } from '../gates/assemble.js';
import { inOrder, type Part, type TypeTable, type WiredPort, type Wiring } from '../gates/parts.js';
import { checkPortNames } from '../gates/port-names.js';
import type { Elaborated } from './elaborator.js';
import { Flattener, type FlipFlop, Library } from './flatten.js';
import { joinOpenLatches } from './latches.js';
import { cutIdleLoops } from './loops.js';
import type { Sources } from './sources.js';
import type { YosysModule } from './yosys.js';

type Clocked = Pick<Wiring, 'ports' | 'reset'>;

/** The IR has one clock and one asynchronous reset, which reach every register and nothing else. */
function withoutClock(
  ports: readonly WiredPort[],
  parts: readonly Part[],
  flipFlops: readonly FlipFlop[],
  value: (node: number) => number,
): Clocked {
  const [first] = flipFlops;
  if (!first) return { ports };
  const results = ports.flatMap(({ direction, nodes }) => (direction === 'output' ? nodes : []));
  const portOf = (what: string, node: number): WiredPort => {
    const port = ports.find(
      ({ direction, nodes }) => direction === 'input' && nodes.length === 1 && nodes[0] === value(node),
    );
    if (!port)
      return fail(
        'unsupported',
        first.span,
        `a ${what} that is no input of one bit`,
        `make the ${what} outside the module, and give it a port of its own`,
      );
    const reader = parts.find(({ inputs }) => inputs.includes(value(node)));
    if (reader || results.includes(value(node)))
      fail(
        'unsupported',
        reader?.span ?? port.span,
        `logic that reads the ${what} '${port.name}'`,
        `the ${what} may only go to flip-flops`,
      );
    return port;
  };
  const resetOf = ({ reset }: FlipFlop): string => (reset ? `${value(reset.node)} ${reset.activeHigh}` : '');
  mapAll(flipFlops, (each) => {
    const other = `the one at ${locationOf(first.span)}`;
    if (value(each.clock) !== value(first.clock))
      fail(
        'unsupported',
        each.span,
        'a second clock',
        `this flip-flop has another than ${other}; give dftc one clock domain at a time`,
      );
    if (resetOf(each) !== resetOf(first))
      fail(
        'unsupported',
        each.span,
        `a flip-flop with another asynchronous reset than ${other}`,
        'give all flip-flops the same one, or none',
      );
  });
  const [clock, reset] = [
    portOf('clock', first.clock),
    first.reset && portOf('asynchronous reset', first.reset.node),
  ];
  const clocking = {
    clock: clock.name,
    clockPosition: clock.position,
    startsAtZero: flipFlops.some((each) => each.startsAtZero),
  };
  return {
    ports: ports.filter((port) => port !== clock && port !== reset),
    reset: reset
      ? {
          name: reset.name,
          position: reset.position,
          clocking: { ...clocking, activeHigh: first.reset!.activeHigh, pin: 'source' },
        }
      : absentReset(
          ports.map(({ name }) => name),
          clocking,
        ),
  };
}

/** JSON puts names that are numbers first, but Yosys numbers the bits of ports in their order. */
function declaredPorts({ ports }: YosysModule): [string, YosysModule['ports'][string]][] {
  const all = Object.entries(ports);
  return all.some(([name]) => /^\d+$/.test(name))
    ? all.sort(([, x], [, y]) => Number(x.bits[0]) - Number(y.bits[0]))
    : all;
}

export function wiringOf(
  { modules, top, name }: Elaborated,
  sources: Sources,
  types: TypeTable,
  liberty?: CellLibrary,
): Wiring & { lowered: Flattener['lowered'] } {
  const flattener = new Flattener(new Library(modules, sources, types, liberty));
  const nodes = flattener.open(top, '');
  flattener.addLibraryFlipFlops();
  joinOpenLatches(flattener.builder, flattener.latches, [...nodes.values()].flat());
  const value = (node: number): number => flattener.builder.value(node);
  cutIdleLoops(flattener.builder, [...nodes.values()].flat().map(value));
  const span = sources.spanOf(top.attributes.src);
  const ports = declaredPorts(top).map(
    ([port, { direction, bits, offset = 0, upto, signed }], position): WiredPort => {
      const [low, high] = [offset, offset + bits.length - 1];
      const { src, single_bit_vector: isVector } = top.netnames[port]?.attributes ?? {};
      return {
        name: plainName(port),
        direction: direction === 'input' ? 'input' : 'output',
        nodes: nodes.get(port)!.map(value),
        scalar: bits.length === 1 && offset === 0 && !isVector,
        position,
        range: upto ? [low, high] : offset !== 0 ? [high, low] : undefined,
        signed: signed ? true : undefined,
        span: sources.spanIn(src) ?? span,
      };
    },
  );
  // The clock and the reset are among these, and soon no more.
  checkPortNames(ports);
  const parts = flattener.builder.resolved();
  const live = inOrder(
    parts,
    ports.flatMap((port) => port.nodes),
  );
  // Yosys also makes flip-flops for the variables of an always block, which nothing reads.
  const registers = new Set(live.filter(({ type }) => type === REGISTER));
  const flipFlops = parts
    .filter(({ type }) => type === REGISTER)
    .flatMap((part, at) => (registers.has(part) ? flattener.flipFlops[at] : []));
  const nodeNames = new Map(flattener.names.toReversed().map(([node, text]) => [value(node), text]));
  return {
    name,
    span,
    parts,
    nodeNames,
    lowered: flattener.lowered,
    ...withoutClock(ports, live, flipFlops, value),
  };
}
