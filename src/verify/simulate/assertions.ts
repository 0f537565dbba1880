/* Checks each `ensure` by simulation, on all inputs where they are few and on corner and random ones otherwise. */

import { type Diagnostic, error, warning } from '../../diagnostics/diagnostic.js';
import type { Assertion, Circuit } from '../../ir/family.js';
import { FIRST_INPUT, type Netlist } from '../../ir/netlist.js';
import { hasFeedback, registersOf, resetNet } from '../../ir/register.js';
import { LANES } from '../../ir/vectors.js';
import { outputNets } from '../../sim/logic.js';
import { samplesOf } from '../../sim/normal-inputs.js';
import { Machine } from '../../sim/sequential/machine.js';
import { formatValues } from '../../support/text.js';

const MAX_SETTLING_CLOCKS = 4096;

export interface FunctionCheck {
  readonly inputs: number;
  readonly exhaustive: boolean;
  /** The inputs that met every `assume`; undefined without an `ensure`. */
  readonly ensured?: number;
  readonly diagnostics: readonly Diagnostic[];
}

const BITS_AT_ONCE = 30;

function portValue(nets: Int32Array, values: Int32Array, lane: number, from = 0, to = nets.length): bigint {
  if (to - from > BITS_AT_ONCE) {
    const middle = (from + to) >> 1;
    const high = portValue(nets, values, lane, middle, to);
    return (high << BigInt(middle - from)) | portValue(nets, values, lane, from, middle);
  }
  let value = 0;
  for (let bit = to - 1; bit >= from; bit--) value = (value << 1) | ((values[nets[bit]] >>> lane) & 1);
  return BigInt(value);
}

/** True, false, or why the claim has no value. */
function outcome(claim: Assertion, ports: bigint[]): boolean | string {
  try {
    return claim.evaluate(ports) !== 0n;
  } catch (thrown) {
    if (thrown instanceof RangeError) return thrown.message;
    throw thrown;
  }
}

/** Enough for a value to pass every register twice. */
function settlingClocks(netlist: Netlist): number {
  return Math.min(MAX_SETTLING_CLOCKS, 2 * registersOf(netlist).cells.length + 2);
}

/** Fills in the values of the ports once the inputs have been held from reset on. Returns the lanes that have not come to rest. */
function holdInputs(netlist: Netlist, block: number, values: Int32Array): number {
  const { vectors, responses } = samplesOf(netlist);
  const inputs = vectors.blocks[block];
  if (!hasFeedback(netlist)) {
    values.set(inputs, FIRST_INPUT);
    const outputs = responses().blocks[block];
    outputNets(netlist).forEach((net, bit) => (values[net] = outputs[bit]));
    return 0;
  }
  const machine = new Machine(netlist);
  const running = inputs.with(resetNet(netlist) - FIRST_INPUT, -1);
  let moving = -1;
  for (let clock = 0; moving && clock < settlingClocks(netlist); clock++) {
    values.set(machine.settle(running));
    moving = machine.clock();
  }
  return moving;
}

/** Checks each `ensure` of a circuit wherever its assumptions hold. */
export function checkAssertions({ netlist, assertions, fabric, element }: Circuit): FunctionCheck {
  // A fabric has no function until it is configured, and an array with an `ensure` is not folded.
  if (fabric || element) return { inputs: 0, exhaustive: false, diagnostics: [] };
  const { vectors, exhaustive } = samplesOf(netlist);
  const [assumes, ensures] = ['assume', 'ensure'].map((kind) =>
    assertions.filter((claim) => claim.kind === kind),
  );
  const result = { inputs: vectors.count, exhaustive };
  if (ensures.length === 0) return { ...result, diagnostics: [] };
  const values = new Int32Array(netlist.netCount);
  let [ensured, moving] = [0, 0];
  for (let vector = 0; vector < vectors.count; vector++) {
    if (vector % LANES === 0) moving = holdInputs(netlist, vector / LANES, values);
    const ports = netlist.ports.map(({ nets }) => portValue(nets, values, vector % LANES));
    if (!assumes.every((claim) => outcome(claim, ports) === true)) continue;
    if ((moving >> (vector % LANES)) & 1)
      return {
        ...result,
        ensured,
        diagnostics: [error('ensure-unsettled', ensures[0].span, settlingClocks(netlist))],
      };
    ensured++;
    const broken = ensures.find((claim) => outcome(claim, ports) !== true);
    if (!broken) continue;
    const shown = netlist.ports.flatMap((port, at) =>
      port.test || port.reset ? [] : [[port.name, ports[at]] as const],
    );
    const why = outcome(broken, ports);
    const example = formatValues(Object.fromEntries<number | bigint>([...broken.constants, ...shown]));
    return {
      ...result,
      ensured,
      diagnostics: [error('ensure-failed', broken.span, why ? `${example}: ${why}` : example)],
    };
  }
  return {
    ...result,
    ensured,
    diagnostics: ensured > 0 ? [] : [warning('ensure-unchecked', assumes[0].span, vectors.count)],
  };
}
