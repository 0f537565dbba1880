/*
 * Applies the test of bare products through the logic around them. Simulation shows which input each operand bit follows, and
 * which selects have to be turned for every bit of a result to be seen. A bit that no input can set, such as a sign that is
 * decoded, gets an XOR with a test pin.
 */

import { type CellFault } from '../../faults/models.js';
import { type Edit, EditMismatch, testPinsOf } from '../../ir/edits.js';
import {
  driversOf,
  FIRST_INPUT,
  inputCount,
  inputPorts,
  type Netlist,
  pinsOf,
  typeOfCell,
} from '../../ir/netlist.js';
import type { Level } from '../../ir/structure.js';
import { LANES, packVectors, unpackVectors } from '../../ir/vectors.js';
import { outputNets } from '../../sim/logic.js';
import { FaultGroup } from '../../sim/sequential/fault-group.js';
import { Machine } from '../../sim/sequential/machine.js';
import { ParallelFaultSimulator } from '../../sim/sequential/parallel-fault-simulator.js';
import { getOrAdd, groupBy, maxBy, range } from '../../support/collections.js';
import { bitsOf, lowBits, seededRandom } from '../../support/numbers.js';
import { linesOf } from '../../verify/phases.js';
import { type Access, editsOnOriginals, freePin } from './access.js';
import { NARROW_BITS, OPERANDS } from './budget.js';
import type { Flow } from './flow.js';
import { type Product, viewOfProducts } from './products.js';
import { levelsOf, type Mode, withLevels } from './settings.js';

const REASON = 'no input can set this bit of the operand';

/** An input bit under one of the mode's settings. */
type Slot = readonly [setting: number, bit: number];

class Surroundings {
  /** The input that each operand bit follows, where there is one. */
  readonly drivers = new Map<number, Slot>();
  private readonly source: Netlist;
  private readonly levels: Level[][];
  private readonly clocks: number;

  constructor(
    private readonly flow: Flow,
    { settings }: Mode,
    private readonly products: readonly Product[],
  ) {
    this.source = flow.held.netlist;
    this.levels = settings.map((setting) => levelsOf(this.source, setting));
    this.clocks = flow.depth + flow.warmUp + 1;
    this.findDrivers();
  }

  /** For each setting, a word of lanes for each input: 0 but for the setting, and for the input that is `turned`. */
  rest(turned?: number): Int32Array[] {
    const zeros = new Int32Array(inputCount(this.source));
    return this.levels.map((levels) =>
      withLevels(turned === undefined ? zeros : zeros.with(turned, -1), levels),
    );
  }

  /** Sets the inputs so that each operand bit gets the lanes that it wants. Returns those in which it still does not. */
  drive(inputs: Int32Array[], wanted: ReadonlyMap<number, number>): Map<number, number> {
    for (let round = 0; ; round++) {
      const values = this.settled(inputs);
      const wrong = [...wanted]
        .map(([net, lanes]) => [net, lanes ^ values[net]] as const)
        .filter(([, lanes]) => lanes);
      const driven = wrong.filter(([net]) => this.drivers.has(net));
      if (driven.length === 0 || round === OPERANDS.rounds) return new Map(wrong);
      for (const [net, lanes] of driven) {
        const [setting, bit] = this.drivers.get(net)!;
        inputs[setting][bit] ^= lanes;
      }
    }
  }

  /** The input to turn in each pass of the vectors, if any, so that between them the passes show every bit of the results. */
  passes(): (number | undefined)[] {
    const hidden = (turned: number | undefined, nets: readonly number[]): number[] =>
      this.hidden(this.rest(turned), nets);
    const all = this.products.flatMap(({ results }) => results);
    let left = hidden(undefined, all);
    const passes: (number | undefined)[] = left.length < all.length ? [undefined] : [];
    const isDriver = new Set(Array.from(this.drivers.values(), ([, bit]) => bit));
    const selects = [...new Set(this.free().map(([, bit]) => bit))].filter((bit) => !isDriver.has(bit));
    while (left.length > 0 && passes.length < OPERANDS.passes) {
      // A few bits tell which input is worth a look at them all.
      const some = left.filter((_, at) => at % Math.ceil(left.length / LANES) === 0);
      const best = maxBy(
        selects.map((bit) => ({ bit, gain: some.length - hidden(bit, some).length })),
        ({ gain }) => gain,
      );
      if (!best?.gain) break;
      passes.push(best.bit);
      left = hidden(best.bit, left);
    }
    return passes;
  }

  private free(): Slot[] {
    const read = new Set(this.flow.cells.flatMap((cell) => this.flow.held.netsBefore(cell)));
    return this.levels.flatMap((levels, setting) =>
      range(inputCount(this.source))
        .filter((bit) => read.has(FIRST_INPUT + bit) && !levels.some(({ net }) => net === FIRST_INPUT + bit))
        .map((bit): Slot => [setting, bit]),
    );
  }

  /** The value of every net once each setting has been held for long enough. */
  private settled(inputs: readonly Int32Array[]): Int32Array {
    const machine = new Machine(this.source);
    for (const words of inputs)
      for (let clock = 0; clock < this.clocks; clock++) {
        machine.settle(words);
        machine.clock();
      }
    return machine.settle(inputs.at(-1)!);
  }

  /** Each operand bit takes, of the inputs that change it and are not yet taken, the one that changes the fewest others. */
  private findDrivers(): void {
    const [free, base] = [this.free(), this.settled(this.rest())];
    const operands = [...new Set(this.products.flatMap((product) => product.operands.flat()))];
    const [changers, reach] = [new Map<number, Slot[]>(), new Map<Slot, number>()];
    for (let first = 0; first < free.length; first += LANES) {
      const [inputs, slots] = [this.rest(), free.slice(first, first + LANES)];
      slots.forEach(([setting, bit], lane) => (inputs[setting][bit] = 1 << lane));
      const values = this.settled(inputs);
      for (const net of operands)
        for (const slot of bitsOf((values[net] ^ base[net]) & lowBits(slots.length)).map(
          (lane) => slots[lane],
        )) {
          getOrAdd(changers, net, (): Slot[] => []).push(slot);
          reach.set(slot, (reach.get(slot) ?? 0) + 1);
        }
    }
    for (const net of operands) {
      const slot = maxBy(
        changers.get(net)?.filter((each) => reach.has(each)) ?? [],
        (each) => -reach.get(each)!,
      );
      if (slot && reach.delete(slot)) this.drivers.set(net, slot);
    }
  }

  /** Those of some nets whose inverse no output shows, under a few random operands. */
  private hidden(inputs: readonly Int32Array[], nets: readonly number[]): number[] {
    const { source, clocks } = this;
    const random = seededRandom(53);
    const lines = range(2).flatMap(() => {
      const own = inputs.map((words) => Uint8Array.from(words, (word) => word & 1));
      for (const [setting, bit] of this.drivers.values()) own[setting][bit] = random() & 1;
      return own.flatMap((line) => range(clocks).map(() => line));
    });
    const [trace, simulator] = [
      new Machine(source).run(packVectors(lines, inputCount(source))),
      new ParallelFaultSimulator(source),
    ];
    const drivers = driversOf(source);
    return range(Math.ceil(nets.length / LANES)).flatMap((at) => {
      const [group, own] = [new FaultGroup(), nets.slice(at * LANES, (at + 1) * LANES)];
      for (const net of own) {
        const [site, flips] = [drivers[net], 1 << (net - source.outputStart[drivers[net]])];
        const fault: CellFault = {
          effects: range(typeOfCell(source, site).table.length).map((row) => ({ row, flips })),
          label: '',
        };
        group.add(source, { site, fault });
      }
      for (let line = 0; line < lines.length && group.open; line++) {
        simulator.step(group, { values: trace.blocks[line >> 5] }, line & 31);
        for (const net of outputNets(source)) group.open &= ~simulator.errors[net];
      }
      return bitsOf(group.open).map((lane) => own[lane]);
    });
  }
}

/** An XOR before the pins that read each of these operand bits. Bits with the same waveform share a test pin. */
function correctionsOf(
  source: Netlist,
  products: readonly Product[],
  waveforms: ReadonlyMap<number, string>,
  pinOf: (waveform: string) => number,
): Edit[] {
  const pins = products.flatMap(({ cells }) =>
    cells.flatMap((cell) =>
      [...pinsOf(source, cell)].flatMap((net, pin) =>
        waveforms.has(net) ? source.pinStart[cell] + pin : [],
      ),
    ),
  );
  return Array.from(
    groupBy(pins, (at) => waveforms.get(source.pins[at])!),
    ([waveform, at]): Edit => ({
      kind: 'control',
      gate: 'xor',
      on: 'pins',
      at: Int32Array.from(at).sort(),
      testPin: pinOf(waveform),
      shared: true,
      reason: REASON,
    }),
  );
}

export function productAccess(flow: Flow, mode: Mode, shapes: readonly Product[][]): Access {
  const [{ netlist: source }, products] = [flow.held, shapes.flat()];
  const { view, originals } = viewOfProducts(source, shapes);
  const around = new Surroundings(flow, mode, products);
  // For each input of the view, that operand bit of every product of its shape.
  const readers = shapes.flatMap((alike) =>
    alike[0].operands.flat().map((_, at) => alike.map(({ operands }) => operands.flat()[at])),
  );
  const undriven = readers.filter(([net]) => !around.drivers.has(net));
  return {
    view,
    pins: Math.min(OPERANDS.pins, undriven.length),
    reach({ edits, phases }) {
      const vectors = linesOf(phases);
      const inputOf = (): never => {
        throw new EditMismatch('it feeds a cell from an operand');
      };
      const moved = editsOnOriginals(source, view, originals, inputOf, edits);
      const applied = around.passes().flatMap((turned) =>
        vectors.blocks.map((block, at) => {
          const [inputs, count] = [around.rest(turned), Math.min(LANES, vectors.count - at * LANES)];
          const wrong = around.drive(
            inputs,
            new Map(readers.flatMap((nets, bit) => nets.map((net) => [net, block[bit]] as const))),
          );
          return { inputs, wrong, count, testPins: block.subarray(readers.length) };
        }),
      );
      if (applied.length === 0) throw new EditMismatch('no output shows its products');
      const waveformOf = (lanesIn: (own: (typeof applied)[number]) => number): string =>
        applied.map((own) => lanesIn(own) & lowBits(own.count)).join();
      const silent = waveformOf(() => 0);
      const waveforms = new Map(
        readers
          .flat()
          .map((net) => [net, waveformOf(({ wrong }) => wrong.get(net) ?? 0)] as const)
          .filter(([, own]) => own !== silent),
      );
      const [own, added] = [testPinsOf(moved), [] as string[]];
      const pins = new Map(own.map((pin, bit) => [waveformOf(({ testPins }) => testPins[bit]), pin]));
      const corrections = correctionsOf(source, products, waveforms, (waveform) =>
        getOrAdd(pins, waveform, () => freePin(moved) + added.push(waveform) - 1),
      );
      const pool = applied.flatMap(({ inputs, count, testPins }, at) => {
        const further = added.map((waveform) => Number(waveform.split(',')[at]));
        const bySetting = inputs.map((words) =>
          unpackVectors({
            count,
            width: words.length + testPins.length + added.length,
            blocks: [Int32Array.from([...words, ...testPins, ...further])],
          }),
        );
        return range(count).flatMap((vector) => bySetting.map((lines) => lines[vector]));
      });
      const spare = inputPorts(source).flatMap(({ nets }, port) =>
        nets.length > NARROW_BITS && pool.every((line) => nets.every((net) => !line[net - FIRST_INPUT]))
          ? port
          : [],
      );
      return { edits: [...corrections, ...moved], pool, spare };
    },
  };
}
