/* The area and the delays of one kind of cell on the OSU 0.18 um library, without that library: from its gates and a few figures. */

import { type CellLogic, cellType } from '../ir/cell-type.js';
import { coverRows, GateBuilder } from '../ir/gates.js';
import { bitsOf } from '../support/numbers.js';
import { maxBy, range } from '../support/collections.js';
import { matchAdders, signalsNeeded } from './adders.js';

/** A gate in the library's unit of area, picofarads on each pin, nanoseconds, and nanoseconds for each picofarad that it drives. */
export interface Stage {
  readonly area: number;
  readonly pin: number;
  readonly delay: number;
  readonly drive: number;
}

/** A `plain` gate is an AND or an OR with an inverter behind it. One that is `joined` is a part of the gate that reads it. */
export type Stages = Record<'inverting' | 'plain' | 'joined' | 'not' | 'xor' | 'mux', Stage>;

const ADDERS = {
  2: { area: 80, pins: [0.025, 0.021], sum: 0.125, carry: 0.085, drive: 1.9 },
  3: { area: 120, pins: [0.061, 0.057, 0.042], sum: 0.185, carry: 0.145, drive: 1.8 },
};

export interface CellModel {
  readonly area: number;
  readonly pins: readonly number[];
  /** For each output: the delay from each pin with no load, which is -Infinity where there is no path, and its drive. */
  readonly delays: readonly (readonly number[])[];
  readonly drives: readonly number[];
}

/** What makes one signal. */
interface Made {
  readonly operands: readonly number[];
  readonly delay: number;
  readonly drive: number;
}

const WIRE = { area: 0, pin: 0, delay: 0 };

/** Mapping may find another form of a cell's function, where that has no more pins than this. */
const MAX_COVERED_PINS = 6;

/** Each output as the shorter sum of products, of its ones or of its zeros. */
function twoLevel(logic: CellLogic): CellLogic {
  const [{ table, inputs }, gates] = [cellType(logic), new GateBuilder(logic.inputs.length)];
  const results = logic.results.map((_, output) => {
    const [zeros, ones] = [0, 1].map((value) =>
      coverRows(
        range(table.length).filter((row) => ((table[row] >> output) & 1) === value),
        inputs.length,
      ),
    );
    return zeros.length < ones.length
      ? gates.add('not', gates.sumOfProducts(zeros))
      : gates.sumOfProducts(ones);
  });
  return { ...logic, gates: gates.gates, results };
}

export function cellModel(logic: CellLogic, live: number, stages: Stages, takesAdders: boolean): CellModel {
  const forms =
    logic.keepsGates || logic.inputs.length > MAX_COVERED_PINS ? [logic] : [logic, twoLevel(logic)];
  return maxBy(
    forms.map((form, at) => modelOfGates(form, live, stages, takesAdders && at === 0)),
    ({ area }) => -area,
  )!;
}

function modelOfGates(logic: CellLogic, live: number, stages: Stages, takesAdders: boolean): CellModel {
  const { inputs, gates, results } = logic;
  const adders = takesAdders && !logic.keepsGates ? matchAdders(logic, live, [3, 2]) : [];
  const needed = signalsNeeded(logic, live, adders);
  const outputs = bitsOf(live).map((output) => results[output]);
  const gateOf = (signal: number): (typeof gates)[number] | undefined => gates[signal - inputs.length];
  const soleReader = (signal: number): string | undefined => {
    const readers = [...needed].filter((other) => gateOf(other)?.operands.includes(signal));
    return readers.length === 1 && !outputs.includes(signal) ? gateOf(readers[0])!.kind : undefined;
  };
  const [made, loads] = [[] as Made[], range(inputs.length + gates.length).map(() => 0)];
  let area = 0;
  for (const { operands, sum, carry } of adders) {
    const [own, signals] = [ADDERS[operands.length as 2 | 3], operands.map(({ signal }) => signal)];
    area +=
      own.area + stages.not.area * [...operands, sum, carry].filter(({ isInverted }) => isInverted).length;
    signals.forEach((signal, pin) => (loads[signal] += own.pins[pin]));
    made[sum.signal] = { operands: signals, delay: own.sum, drive: own.drive };
    made[carry.signal] = { operands: signals, delay: own.carry, drive: own.drive };
  }
  gates.forEach(({ kind, operands }, at) => {
    const signal = inputs.length + at;
    if (!needed.has(signal) || made[signal] || kind === 'zero' || kind === 'one') return;
    const [reader, before] = [soleReader(signal), made[operands[0]]];
    const stage = ((): Stage => {
      // The gate before an inverter is built the other way up.
      if (kind === 'not') return before ? { ...WIRE, drive: before.drive } : stages.not;
      if (kind === 'xor' || kind === 'mux') return stages[kind];
      if (reader === (kind === 'and' ? 'or' : 'and')) return stages.joined;
      return outputs.includes(signal) ? stages.plain : stages.inverting;
    })();
    area += stage.area;
    for (const operand of operands) loads[operand] += stage.pin;
    made[signal] = { operands, delay: stage.delay, drive: stage.drive };
  });
  const paths = inputs.map((_, pin) => inputs.map((__, other) => (other === pin ? 0 : -Infinity)));
  made.forEach(({ operands, delay, drive }, signal) => {
    paths[signal] = inputs.map(
      (_, pin) =>
        Math.max(...operands.map((own) => paths[own]?.[pin] ?? -Infinity)) + delay + drive * loads[signal],
    );
  });
  return {
    area,
    pins: loads.slice(0, inputs.length),
    delays: results.map((signal) => paths[signal] ?? inputs.map(() => -Infinity)),
    drives: results.map((signal) => made[signal]?.drive ?? stages.not.drive),
  };
}
