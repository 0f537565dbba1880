import { locationOf } from '../../diagnostics/source.js';
import { NetlistBuilder } from '../../ir/builder.js';
import type { CellType } from '../../ir/cell-type.js';
import {
  FIRST_INPUT,
  inputCount,
  inputPorts,
  type Netlist,
  ONE,
  pinsOf,
  placeOf,
  siteOfCell,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { verified } from '../../ir/verify.js';
import { getOrAdd, range } from '../../support/collections.js';
import { lowBits } from '../../support/numbers.js';
import { plural } from '../../support/text.js';
import { TEST_INVERTER, TEST_MUX, TEST_XOR } from '../../ir/test-cells.js';
import { GateSites, portsWithTestPins } from '../added-wiring.js';
import { type Change, ChangeLog, REASONS } from '../../ir/changes.js';
import { bundleOf } from '../../analysis/classes.js';
import type { FinalAdder } from './final-adder.js';
import type { Labels } from './label-simulator.js';

/** With this many, a column of the final adder and its two neighbours can each generate, propagate or kill a carry. */
const OPERAND_PINS = 3;

export interface Fitted {
  readonly netlist: Netlist;
  readonly vectors: Vectors;
  readonly changes: readonly Change[];
  /** The cells of the final adder. The last test pin isolates it. */
  readonly adderCells: readonly number[];
  /** For each net that the final adder reads from outside, the input that it then follows. */
  readonly operands: ReadonlyMap<number, number>;
}

class Fitting {
  private readonly builder = new NetlistBuilder();
  private readonly log = new ChangeLog();
  private readonly sites = new GateSites();
  private readonly gates = new Map<string, number>();
  private readonly netOf: Int32Array;
  /** By the labels' number for each test pin in use. */
  private readonly testNets: Map<number, number>;
  private readonly operandPins: number[];
  private readonly isolate: number[];
  /** For each net that enters the final adder, the input that takes its place while the adder is isolated. */
  private readonly substitutes = new Map<number, number>();
  private readonly operands = new Map<number, number>();

  constructor(
    private readonly source: Netlist,
    private readonly labels: Labels,
    private readonly adder?: FinalAdder,
  ) {
    this.netOf = new Int32Array(source.netCount);
    this.netOf[ONE] = ONE;
    this.netOf.set(this.builder.addInputs(inputCount(source)), FIRST_INPUT);
    this.operandPins = range(adder ? Math.min(OPERAND_PINS, labels.testPins.length - 1) : 0).map(
      (pin) => pin + 1,
    );
    const used = [...new Set(labels.flips), ...this.operandPins].filter(Boolean).sort((x, y) => x - y);
    this.testNets = new Map([...new Set(used)].map((pin) => [pin, this.builder.addInputs(1)[0]]));
    this.isolate = [...this.builder.addInputs(adder ? 1 : 0)];
    // An adder of 2N columns has twice the inputs of its multiplier, so each column gets one of those and a test pin.
    const inputs = inputPorts(source).flatMap((port) => (port.test ? [] : [...port.nets]));
    adder?.columns.forEach((nets, column) =>
      nets.forEach((net, at) =>
        this.substitutes.set(net, at === 0 ? inputs[column % inputs.length] : this.operandPin(net, at)),
      ),
    );
  }

  run(): Fitted {
    const { source, labels, builder, netOf, operands } = this;
    const adderCells: number[] = [];
    for (let cell = 0; cell < source.cellCount; cell++) {
      const type = typeOfCell(source, cell);
      const inAdder = this.adder?.has[cell];
      const pins = pinsOf(source, cell).map((net, pin) =>
        inAdder ? this.isolated(cell, pin, net) : this.flipped(cell, pin, net),
      );
      if (inAdder) adderCells.push(cell + this.gates.size);
      const first = builder.addCell(type, siteOfCell(source, cell), placeOf(source, cell), pins);
      type.outputs.forEach((_, output) => (netOf[source.outputStart[cell] + output] = first + output));
    }
    const ports = portsWithTestPins(source, netOf, [...this.testNets.values(), ...this.isolate], []);
    const testWaves = [...this.testNets.keys()].map((pin) => labels.testPins[pin]);
    const waves = Int32Array.from([...labels.inputs, ...testWaves, ...this.isolate.map(() => 0)]);
    return {
      netlist: verified('insert tree hardware', builder.finish(source.name, ports)),
      vectors: {
        count: labels.vectors,
        width: waves.length,
        blocks: [waves.map((wave) => wave & lowBits(labels.vectors))],
      },
      changes: [...this.log.changes(), ...this.isolation()],
      adderCells,
      operands,
    };
  }

  private isolation(): Change[] {
    if (!this.adder) return [];
    const count = this.substitutes.size;
    const description = `${plural(count, 'multiplexer')} before the final adder, which feed it from the inputs under test`;
    const location = locationOf(siteOfCell(this.source, this.adder.has.indexOf(1)).span);
    return [{ kind: 'isolate', count, description, reason: REASONS.isolate, location }];
  }

  /** Pins that ask for the same gate on the same nets share it. */
  private gate(cell: number, pin: number, gate: CellType, reason: string, pins: number[]): number {
    const { source } = this;
    return getOrAdd(this.gates, pins.join(), () => {
      const [site, type] = [siteOfCell(source, cell), typeOfCell(source, cell)];
      if (gate === TEST_XOR) this.note('xor', cell, pin);
      const name = `${type.inputs[pin]}_${gate.gates[0].kind}`;
      return this.builder.addCell(gate, this.sites.before(site, name, reason), placeOf(source, cell), pins);
    });
  }

  private note(kind: 'drive' | 'xor', cell: number, pin: number): void {
    const site = siteOfCell(this.source, cell);
    this.log.count(kind, site, bundleOf({ site, type: typeOfCell(this.source, cell) }, pin));
  }

  /** The test pin for the operand at some place in a net's column. */
  private operandPin(net: number, at: number): number {
    return this.testNets.get(this.operandPins[(this.adder!.columnOf[net] + at) % this.operandPins.length])!;
  }

  private flipped(cell: number, pin: number, net: number): number {
    const { source } = this;
    const testNet = this.testNets.get(this.labels.flips[source.pinStart[cell] + pin]);
    if (testNet === undefined) return this.netOf[net];
    if (net > ONE) return this.gate(cell, pin, TEST_XOR, REASONS.xor, [this.netOf[net], testNet]);
    this.note('drive', cell, pin);
    return net === ZERO ? testNet : this.gate(cell, pin, TEST_INVERTER, REASONS.drive, [testNet]);
  }

  private isolated(cell: number, pin: number, net: number): number {
    if (net === ZERO) {
      const testNet = this.operandPin(this.source.outputStart[cell], 1);
      this.note('drive', cell, pin);
      this.operands.set(testNet, testNet);
      return testNet;
    }
    const substitute = this.substitutes.get(net);
    if (substitute === undefined) return this.netOf[net];
    const output = this.gate(cell, pin, TEST_MUX, REASONS.isolate, [
      this.isolate[0],
      substitute,
      this.netOf[net],
    ]);
    this.operands.set(output, substitute);
    return output;
  }
}

/** Adds the gates that some labels ask for, and multiplexers before the final adder if one is given. */
export function fit(source: Netlist, labels: Labels, adder?: FinalAdder): Fitted {
  return new Fitting(source, labels, adder).run();
}
