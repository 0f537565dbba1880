/*
 * Estimates the area and the longest path on the OSU 0.18 um library, in two flows. `dftc map` keeps each cell whole, uses the
 * library's adders and buffers large fan-outs. Synthesis flattens the circuit, propagates its constants, and does neither.
 */

import { areaOf } from '../ir/area.js';
import { bodyOf } from '../ir/elements/element.js';
import { totalOf, unitsOf } from '../ir/elements/units.js';
import { inputPorts, type Netlist, outputPorts, resultsOnly } from '../ir/netlist.js';
import { lacksReset, REGISTER, registersOf } from '../ir/register.js';
import { trimCells } from '../ir/tied-cells.js';
import { memoized, range, sum } from '../support/collections.js';
import { lowBits } from '../support/numbers.js';
import { type CellModel, cellModel, type Stages } from './cell-model.js';
import { graphOf } from './synthesis/graph.js';
import { Synthesized } from './synthesis/synthesize.js';

/** In the library's unit, where a NAND gate has 24, and in nanoseconds. */
export interface Figures {
  readonly area: number;
  readonly delay: number;
}

export type Flow = 'mapped' | 'synthesized';

/** The share by which one estimate may be wrong against another. */
export const MARGIN = 0.08;

const NAND_AREA = 24;

/** Those of `mapped` are the library's own, at a usual slew. Those of `synthesized` are fitted to Yosys 0.23 on the examples. */
export const STAGES: Record<Flow, Stages> = {
  mapped: {
    inverting: { area: 24, pin: 0.015, delay: 0.04, drive: 1.9 },
    plain: { area: 32, pin: 0.014, delay: 0.085, drive: 1.0 },
    joined: { area: 8, pin: 0.017, delay: 0.012, drive: 0 },
    not: { area: 16, pin: 0.01, delay: 0.025, drive: 1.7 },
    xor: { area: 56, pin: 0.032, delay: 0.07, drive: 1.8 },
    mux: { area: 64, pin: 0.018, delay: 0.11, drive: 1.7 },
  },
  synthesized: {
    inverting: { area: 24, pin: 0.015, delay: 0.014, drive: 0.6 },
    plain: { area: 24, pin: 0.015, delay: 0.025, drive: 1.9 },
    joined: { area: 8, pin: 0.017, delay: 0.018, drive: 0 },
    not: { area: 16, pin: 0.01, delay: 0.016, drive: 0.7 },
    xor: { area: 56, pin: 0.03, delay: 0.097, drive: 2.25 },
    mux: { area: 48, pin: 0.018, delay: 0.025, drive: 0.6 },
  },
};

const FLIP_FLOPS = {
  plain: { area: 96, pin: 0.009, delay: 0.13, drive: 1.0 },
  withReset: { area: 176, pin: 0.009, delay: 0.24, drive: 1.9 },
};

/** It also drives each input. `load` is the most that one is given. */
const BUFFER = { pin: 0.014, delay: 0.11, drive: 0.55, load: 0.35 };
const OUTPUT_LOAD = 0.02;
/** The nanoseconds that each flip-flop adds to a reset with no buffers. */
const RESET_DELAY = 0.0105;

function buffered(drive: number, load: number): number {
  const count = Math.ceil(load / BUFFER.load);
  if (count === 0) return 0;
  const before = count > 1 ? buffered(drive, count * BUFFER.pin) : drive * BUFFER.pin;
  return Math.min(drive * load, before + BUFFER.delay + (BUFFER.drive * load) / count);
}

/** The type of each cell, and -1 for a register. */
function withoutRegisters({ types, typeOf }: Netlist): Int32Array {
  const register = types.indexOf(REGISTER);
  return register < 0 ? typeOf : typeOf.map((type) => (type === register ? -1 : type));
}

/** The time at which each net settles. One that only test inputs and constants reach has -Infinity. */
export class Arrivals {
  readonly area: number;
  readonly delay: number;
  private readonly isMapped: boolean;
  private readonly models: CellModel[];
  /** Of each cell, and -1 for a register. */
  private readonly kindOf: Int32Array;
  private readonly times: Float32Array;
  /** What its load adds to each net. */
  private readonly lags: Float32Array;
  private readonly ends: number[];

  constructor(
    private readonly netlist: Netlist,
    flow: Flow,
  ) {
    const { types } = netlist;
    const isMapped = (this.isMapped = flow === 'mapped');
    const { kinds, kindOf } = isMapped
      ? {
          kinds: types.map((logic) => ({ logic, live: lowBits(logic.outputs.length) })),
          kindOf: withoutRegisters(netlist),
        }
      : trimCells(netlist);
    this.models = kinds.map(({ logic, live }) => cellModel(logic, live, STAGES[flow], isMapped));
    this.kindOf = kindOf;
    const { d, q, unreset } = registersOf(netlist);
    const lags = (this.lags = new Float32Array(netlist.netCount));
    const times = (this.times = new Float32Array(netlist.netCount).fill(-Infinity));
    this.area = this.addLoads();
    const results = outputPorts(resultsOnly(netlist)).flatMap(({ nets }) => [...nets]);
    for (const net of results) lags[net] += OUTPUT_LOAD;
    for (const { nets } of inputPorts(netlist).filter(({ test }) => !test))
      for (const net of nets) this.settle(net, 0, BUFFER.drive);
    const isAbsent = q.length > 0 && lacksReset(netlist);
    for (const [at, net] of q.entries()) {
      const { area, delay, drive } = FLIP_FLOPS[isAbsent || unreset[at] ? 'plain' : 'withReset'];
      this.area += area;
      this.settle(net, delay, drive);
    }
    this.settleCells();
    this.ends = [...results, ...d];
    this.delay = this.ends.reduce((most, net) => Math.max(most, times[net]), 0);
  }

  /** For each cell, the longest path through it. */
  pathsThrough(): Float32Array {
    const { netlist, models, kindOf, times, lags } = this;
    const { cellCount, pins, pinStart, outputStart } = netlist;
    const [ahead, paths] = [netlist.netCount, cellCount].map((length) =>
      new Float32Array(length).fill(-Infinity),
    );
    for (const net of this.ends) ahead[net] = 0;
    for (let cell = cellCount - 1; cell >= 0; cell--)
      models[kindOf[cell]]?.delays.forEach((delays, output) => {
        const net = outputStart[cell] + output;
        paths[cell] = Math.max(paths[cell], times[net] + ahead[net]);
        delays.forEach((delay, pin) => {
          const read = pins[pinStart[cell] + pin];
          ahead[read] = Math.max(ahead[read], delay + lags[net] + ahead[net]);
        });
      });
    return paths;
  }

  /** Returns the area of the logic. */
  private addLoads(): number {
    const { models, kindOf, lags } = this;
    const { cellCount, pins, pinStart } = this.netlist;
    let area = 0;
    for (let cell = 0; cell < cellCount; cell++) {
      const first = pinStart[cell];
      if (kindOf[cell] < 0) {
        lags[pins[first]] += FLIP_FLOPS.plain.pin;
        continue;
      }
      const model = models[kindOf[cell]];
      for (let at = first, end = pinStart[cell + 1]; at < end; at++) lags[pins[at]] += model.pins[at - first];
      area += model.area;
    }
    return area;
  }

  private settleCells(): void {
    const { models, kindOf, times } = this;
    const { cellCount, pins, pinStart, outputStart } = this.netlist;
    for (let cell = 0; cell < cellCount; cell++) {
      if (kindOf[cell] < 0) continue;
      const { delays, drives } = models[kindOf[cell]];
      for (let output = 0, first = pinStart[cell]; output < delays.length; output++) {
        const own = delays[output];
        let latest = -Infinity;
        for (let pin = 0; pin < own.length; pin++) {
          const time = times[pins[first + pin]] + own[pin];
          if (time > latest) latest = time;
        }
        this.settle(outputStart[cell] + output, latest, drives[output]);
      }
    }
  }

  private settle(net: number, time: number, drive: number): void {
    const { lags } = this;
    const direct = drive * lags[net];
    // No buffer is quicker than its own delay.
    lags[net] = this.isMapped && direct > BUFFER.delay ? buffered(drive, lags[net]) : direct;
    this.times[net] = time + lags[net];
  }
}

/** No path passes through an element, so the slowest one decides. */
function ofElements(array: Netlist, estimate: (netlist: Netlist) => Figures): Figures {
  return {
    area: totalOf(array, (netlist) => estimate(netlist).area),
    delay: Math.max(
      ...unitsOf(array).map(({ netlist, isElement }) => (isElement ? estimate(netlist).delay : 0)),
    ),
  };
}

export const whenMapped = memoized((netlist: Netlist): Figures => {
  if (bodyOf(netlist)) return ofElements(netlist, whenMapped);
  const { area, delay } = new Arrivals(netlist, 'mapped');
  return { area, delay };
});

export const whenSynthesized = memoized((netlist: Netlist): Figures =>
  bodyOf(netlist)
    ? ofElements(netlist, whenSynthesized)
    : { area: NAND_AREA * areaOf(netlist), delay: new Arrivals(netlist, 'synthesized').delay },
);

/** Takes longer than `whenSynthesized`, and follows what synthesis does to logic that is spelled out. */
export const whenRestructured = memoized((netlist: Netlist): Figures => {
  const [graph, { q, unreset }] = [graphOf(netlist), registersOf(netlist)];
  const [logic, isAbsent] = [new Synthesized(graph), q.length > 0 && lacksReset(netlist)];
  const flipFlops = Array.from(q, (_, at) => FLIP_FLOPS[isAbsent || unreset[at] ? 'plain' : 'withReset']);
  const { loads, outputs } = logic;
  outputs.forEach(
    (edge, at) => (loads[edge] += at < outputs.length - q.length ? OUTPUT_LOAD : FLIP_FLOPS.plain.pin),
  );
  const drivers = [
    ...range(graph.firstGate - 1 - q.length).map(() => ({ ...BUFFER, delay: 0 })),
    ...flipFlops,
  ];
  const ends = logic.arrivals(drivers.map(({ delay, drive }, at) => delay + drive * loads[2 * (1 + at)]));
  const reset = RESET_DELAY * flipFlops.filter((own) => own === FLIP_FLOPS.withReset).length;
  return {
    area: logic.area + sum(flipFlops.map(({ area }) => area)),
    delay: ends.reduce((most, time) => Math.max(most, time), reset),
  };
});
