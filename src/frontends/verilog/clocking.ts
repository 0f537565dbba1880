/* Sets the clock and the asynchronous reset apart from the other ports. The IR has one of each. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { locationOf } from '../../diagnostics/source.js';
import { REGISTER } from '../../ir/register.js';
import { absentReset } from '../gates/assemble.js';
import type { PartBuilder } from '../gates/builder.js';
import { GATES, inOrder, type Part, type WiredPort, type Wiring } from '../gates/parts.js';
import type { FlipFlop } from './lowering.js';

const PINS = {
  clock:
    'a clock gate must be an AND of the clock and a latch that is open while it is low, and only an input pin may turn it on past the latch; make any other clock outside the module',
  'asynchronous reset':
    'a reset may pass a synchroniser, and no other logic; make it outside the module, and give it a port of its own',
};

function requireAlike(flipFlops: readonly FlipFlop[], value: (node: number) => number): void {
  const [[first], resetting] = [flipFlops, flipFlops.find(({ reset }) => reset)];
  const resetOf = ({ reset }: FlipFlop): string => `${value(reset!.node)} ${reset!.activeHigh}`;
  mapAll(flipFlops, (each) => {
    if (value(each.clock) !== value(first.clock))
      fail(
        'unsupported',
        each.span,
        'a second clock',
        `this flip-flop has another than the one at ${locationOf(first.span)}; give dftc one clock domain at a time`,
      );
    if (each.reset && resetOf(each) !== resetOf(resetting!))
      fail(
        'unsupported',
        each.span,
        `a flip-flop with another asynchronous reset than the one at ${locationOf(resetting!.span)}`,
        'give the same one to all flip-flops that have any',
      );
  });
}

/** `all` has the flip-flops in the order of the builder's registers. */
export function withoutClock(
  ports: readonly WiredPort[],
  builder: PartBuilder,
  all: readonly FlipFlop[],
): Pick<Wiring, 'ports' | 'reset' | 'parts'> {
  const [parts, value] = [builder.resolved(), (node: number): number => builder.value(node)];
  const results = ports.flatMap(({ direction, nodes }) => (direction === 'output' ? nodes : []));
  const live = inOrder(parts, results);
  const pinsOf = new Map(parts.filter(({ type }) => type === REGISTER).map((part, at) => [part, all[at]]));
  // Yosys also makes flip-flops for the variables of an always block, which nothing reads.
  const isLive = new Set(live);
  const flipFlops = [...pinsOf].flatMap(([part, pins]) => (isLive.has(part) ? pins : []));
  if (flipFlops.length === 0) return { ports, parts };

  const portOf = (what: keyof typeof PINS, node: number, { span }: FlipFlop): WiredPort => {
    const own = value(node);
    const port = ports.find(({ direction, nodes }) => direction === 'input' && nodes.includes(own));
    if (port?.nodes.length === 1) return port;
    const pin = `a${what === 'clock' ? '' : 'n'} ${what}`;
    if (port)
      return fail('unsupported', span, `${pin} that is a bit of '${port.name}'`, 'give it a port of its own');
    const driver = parts.find(({ outputs }) => outputs.includes(own));
    return fail(
      'unsupported',
      driver?.span ?? span,
      `${pin} that ${driver ? 'this logic makes' : 'no input drives'}`,
      PINS[what],
    );
  };
  const readerOf = ({ nodes: [node], span }: WiredPort): Pick<Part, 'span'> | undefined =>
    live.find(({ inputs }) => inputs.includes(node)) ?? (results.includes(node) ? { span } : undefined);
  requireAlike(flipFlops, value);
  const clock = portOf('clock', flipFlops[0].clock, flipFlops[0]);
  const reader = readerOf(clock);
  if (reader)
    fail(
      'unsupported',
      reader.span ?? clock.span,
      `logic that reads the clock '${clock.name}'`,
      'the clock may only go to flip-flops',
    );
  const clocking = {
    clock: clock.name,
    clockPosition: clock.position,
    startsAtZero: flipFlops.some((each) => each.startsAtZero),
  };
  const resetting = flipFlops.find(({ reset }) => reset);
  const others = ports.filter((port) => port !== clock);
  if (!resetting)
    return {
      ports: others,
      parts,
      reset: absentReset(
        ports.map(({ name }) => name),
        clocking,
      ),
    };

  const { node, activeHigh } = resetting.reset!;
  const pin = portOf('asynchronous reset', node, resetting);
  const read = readerOf(pin) && (activeHigh ? builder.node() : pin.nodes[0]);
  // The net of a reset is 0 while it acts, whatever the polarity of its pin.
  const inverter: Part[] =
    read && activeHigh
      ? [{ type: GATES.not, inputs: [read], outputs: pin.nodes, span: pin.span, isLoose: true }]
      : [];
  return {
    ports: others.filter((port) => port !== pin),
    parts: [
      ...parts.map((part): Part =>
        pinsOf.has(part) && !pinsOf.get(part)!.reset ? { ...part, isUnreset: true } : part,
      ),
      ...inverter,
    ],
    reset: {
      name: pin.name,
      position: pin.position,
      node: read,
      clocking: { ...clocking, activeHigh, pin: 'source' },
    },
  };
}
