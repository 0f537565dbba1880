import { type Diagnostic, error, warning } from '../diagnostics/diagnostic.js';
import { FIRST_INPUT, inputCount, inputPorts, type Netlist, outputPorts, totalWidth } from '../ir/netlist.js';
import { hasFeedback, isClocked, registersOf, resetNet } from '../ir/register.js';
import { buildVectors, emptyVectors, LANES, lanesOf, type Vectors } from '../ir/vectors.js';
import type { Assertion } from '../frontends/arr/assertions.js';
import type { Circuit } from '../frontends/arr/elaborate.js';
import { range } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import { formatValues } from '../support/text.js';
import { Machine } from '../sim/sequential/machine.js';
import { timingOf } from '../analysis/timing.js';
import { simulateBlock } from '../sim/logic.js';

const MAX_EXHAUSTIVE_BITS = 16;
const SAMPLES = 1024;
const MAX_SETTLING_CLOCKS = 4096;

export interface FunctionCheck {
  readonly inputs: number;
  readonly exhaustive: boolean;
  /** The inputs that met every `assume`; undefined without an `ensure`. */
  readonly ensured?: number;
  readonly diagnostics: readonly Diagnostic[];
}

/** Corner values, and random ones of every length so that narrow assumptions are met too. */
function drawPort(width: number, style: number, random: () => number): (bit: number) => number {
  const length = (random() >>> 0) % (width + 1);
  const styles = [
    () => 0,
    () => 1,
    (bit: number) => Number(bit === 0),
    (bit: number) => Number(bit === width - 1),
    (bit: number) => Number(bit < width - 1),
    (bit: number) => bit & 1,
    (bit: number) => Number(bit === length),
    (bit: number) => Number(bit < length),
  ];
  if (style < styles.length) return styles[style];
  const top = [length, length, width - 1, width][style % 4];
  return (bit) => (bit < top ? random() & 1 : 0);
}

/** Inputs for normal operation: all of them when they are few. Test inputs stay 0. */
export function normalInputs(netlist: Netlist, samples = SAMPLES): { vectors: Vectors; exhaustive: boolean } {
  const ports = inputPorts(netlist).filter((port) => !port.test && !port.reset);
  const freeBits = totalWidth(ports);
  if (freeBits <= MAX_EXHAUSTIVE_BITS) {
    const positions = new Map(
      ports.flatMap((port) => [...port.nets]).map((net, at) => [net - FIRST_INPUT, at]),
    );
    const shifts = range(inputCount(netlist)).map((bit) => positions.get(bit) ?? 31);
    return {
      vectors: buildVectors(2 ** freeBits, shifts.length, (vector, bit) => (vector >> shifts[bit]) & 1),
      exhaustive: true,
    };
  }
  const random = seededRandom(1);
  const vectors = emptyVectors(samples, inputCount(netlist));
  for (let vector = 0; vector < samples; vector++) {
    const block = vectors.blocks[vector >> 5];
    ports.forEach(({ nets }, at) => {
      const style = vector < 64 ? (vector >> (3 * (at % 2))) & 7 : (random() >>> 0) % 64;
      const draw = drawPort(nets.length, style, random);
      nets.forEach((net, bit) => (block[net - FIRST_INPUT] |= draw(bit) << (vector & 31)));
    });
  }
  return { vectors, exhaustive: false };
}

function portValue(nets: Int32Array, values: Int32Array, lane: number): bigint {
  let total = 0n;
  for (let end = nets.length; end > 0; end -= 30) {
    let part = 0;
    for (let bit = end - 1; bit >= Math.max(0, end - 30); bit--)
      part = (part << 1) | ((values[nets[bit]] >>> lane) & 1);
    total = end === nets.length ? BigInt(part) : (total << BigInt(Math.min(30, end))) | BigInt(part);
  }
  return total;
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

/** Fills in the values once the inputs have been held from reset on. Returns the lanes that have not come to rest. */
function holdInputs(netlist: Netlist, inputs: Int32Array, values: Int32Array): number {
  if (!hasFeedback(netlist)) {
    simulateBlock(netlist, inputs, values);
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
export function checkAssertions({ netlist, assertions }: Circuit): FunctionCheck {
  const { vectors, exhaustive } = normalInputs(netlist);
  const [assumes, ensures] = ['assume', 'ensure'].map((kind) =>
    assertions.filter((claim) => claim.kind === kind),
  );
  const result = { inputs: vectors.count, exhaustive };
  if (ensures.length === 0) return { ...result, diagnostics: [] };
  const values = new Int32Array(netlist.netCount);
  let [ensured, moving] = [0, 0];
  for (let vector = 0; vector < vectors.count; vector++) {
    if (vector % LANES === 0) moving = holdInputs(netlist, vectors.blocks[vector / LANES], values);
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

/** Gives the values under one block of inputs after another. With registers, each block is a clock. */
function normalOperation(netlist: Netlist): (inputs: Int32Array) => Int32Array {
  if (!isClocked(netlist)) {
    const values = new Int32Array(netlist.netCount);
    return (inputs) => simulateBlock(netlist, inputs, values);
  }
  const machine = new Machine(netlist);
  return (inputs) => {
    machine.clock();
    return machine.settle(inputs.with(resetNet(netlist) - FIRST_INPUT, -1));
  };
}

/** Whether `design`, whose ports begin with those of `source`, gives the same results with its further inputs at 0. */
export function agreesInNormalOperation(source: Netlist, design: Netlist): boolean {
  const { vectors } = normalInputs(source);
  const [runSource, runDesign] = [source, design].map(normalOperation);
  const designOutputs = outputPorts(design);
  // Two circuits with registers are compared clock by clock, until each block has had time to come out.
  const rounds =
    isClocked(source) && !hasFeedback(source)
      ? 1 + Math.ceil(timingOf(source).latency / vectors.blocks.length)
      : 1;
  return range(rounds * vectors.blocks.length).every((clock) => {
    const block = clock % vectors.blocks.length;
    const inputs = vectors.blocks[block];
    const [expected, got] = [runSource(inputs), runDesign(inputs)];
    return outputPorts(source).every(({ nets }, port) =>
      nets.every(
        (net, bit) => ((expected[net] ^ got[designOutputs[port].nets[bit]]) & lanesOf(vectors, block)) === 0,
      ),
    );
  });
}
