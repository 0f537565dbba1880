import { LIMITS } from '../../diagnostics/limits.js';
import { NetlistBuilder } from '../../ir/builder.js';
import type { CellType } from '../../ir/cell-type.js';
import { driversOf, FIRST_INPUT, inputCount, type Netlist, ONE, placeOf } from '../../ir/netlist.js';
import { buildVectors, type Vectors } from '../../ir/vectors.js';
import { verified } from '../../ir/verify.js';
import type { FaultModel } from '../../faults/models.js';
import { getOrAdd, range } from '../../support/collections.js';
import { changedCell, TEST_INVERTER, TEST_XOR } from '../../ir/test-cells.js';
import { GateSites, portsWithTestPins } from '../added-wiring.js';
import { ChangeLog, type Change, describeFlips, REASONS } from '../../ir/changes.js';
import {
  bundleOf,
  type CellClass,
  type Classes,
  classify,
  outputKey,
  pinKey,
} from '../../analysis/classes.js';
import { branchKey, rowsInNormalOperation } from './fold.js';
import { entryKey, type Hardware, type HardwareKind, type Plan } from './plan.js';

/** A circuit with a plan's hardware in it, and the plan's vectors at that size. */
export interface Tiling {
  readonly netlist: Netlist;
  readonly vectors: Vectors;
  readonly changes: readonly Change[];
  /** The key of the class that a unit of the new netlist stands for; none for a test pin. */
  readonly subjectOf: (unit: number) => string | undefined;
}

/** Why a plan does not apply to a circuit. */
export class PlanMismatch extends Error {}

/** A plan's hardware for one class of cells. */
interface Fitting {
  readonly type: CellType;
  readonly drives: readonly (Hardware | undefined)[];
  /** For each pin, by the class of the net that it reads. */
  readonly xors: readonly Map<number, Hardware | undefined>[];
  readonly observed: readonly number[];
}

class Insertion {
  private readonly builder = new NetlistBuilder();
  private readonly log = new ChangeLog();
  private readonly classes: Classes;
  private readonly hardware: Map<string, Hardware>;
  private readonly fittings: Fitting[];
  private readonly drivers: Int32Array;
  private readonly netOf: Int32Array;
  /** The plan's pins that this size uses, and their nets. */
  private readonly testPins = new Map<number, number>();
  private readonly observed: number[] = [];
  private readonly subjects: string[] = [];
  private readonly gates = new Map<Hardware, Map<number, number>>();
  private readonly sites = new GateSites();
  private readonly checkedRows = new Map<CellClass, { sets: Set<number>; subject: string }>();

  constructor(
    private readonly source: Netlist,
    private readonly plan: Plan,
    model: FaultModel,
  ) {
    this.classes = classify(source, plan.period, model.onGates);
    this.hardware = new Map(plan.hardware.map((each) => [`${each.kind} ${each.at}`, each]));
    this.fittings = this.classes.cells.map((each) => this.fitting(each));
    this.drivers = driversOf(source);
    this.netOf = new Int32Array(source.netCount);
  }

  run(): Tiling {
    const { source, plan, builder, netOf, classes } = this;
    const waves = classes.inputKeys.map((key) => {
      const wave = plan.inputs.get(key);
      if (wave === undefined)
        throw new PlanMismatch(`it has no values for input '${key.split(' ')[0]}' as this size uses it`);
      return wave;
    });
    netOf[ONE] = ONE;
    netOf.set(builder.addInputs(inputCount(source)), FIRST_INPUT);
    for (const pin of this.pinsInUse()) {
      this.testPins.set(pin, builder.addInputs(1)[0]);
      waves.push(plan.testPins[pin]);
    }
    const nets: number[] = [];
    for (let cell = 0; cell < source.cellCount; cell++) this.copyCell(cell, nets);

    const ports = portsWithTestPins(source, netOf, [...this.testPins.values()], this.observed);
    const { subjects } = this;
    return {
      netlist: verified('insert hardware', builder.finish(source.name, ports)),
      vectors: buildVectors(plan.vectors, waves.length, (vector, bit) => Number(waves[bit][vector])),
      changes: this.log.changes(),
      subjectOf: (unit) => (unit < 0 ? classes.inputKeys[-unit - FIRST_INPUT] : subjects[unit]),
    };
  }

  private find(kind: HardwareKind, at: string): Hardware | undefined {
    return this.hardware.get(`${kind} ${at}`);
  }

  private fitting(cell: CellClass): Fitting {
    const { type } = cell;
    const outputs = range(type.outputs.length);
    const isChanged = (row: number, output: number): boolean => {
      const change = this.find('change', entryKey(cell, row, output));
      return change !== undefined && !change.except?.includes(cell.key);
    };
    const flips = range(type.table.length).map((row) =>
      outputs.reduce((word, output) => word | (Number(isChanged(row, output)) << output), 0),
    );
    return {
      type: flips.some(Boolean) ? changedCell(type, flips) : type,
      drives: type.inputs.map((_, pin) =>
        cell.tied[pin] === undefined ? undefined : this.find('drive', pinKey(cell, pin)),
      ),
      xors: type.inputs.map(() => new Map()),
      observed: outputs.filter((output) => this.find('observe', outputKey(cell, output))),
    };
  }

  /** The drive or XOR before a pin, if any. */
  private hardwareBefore(cell: number, pin: number): Hardware | undefined {
    const { source, classes } = this;
    const { drives, xors } = this.fittings[classes.classOf[cell]];
    const net = source.pins[source.pinStart[cell] + pin];
    if (drives[pin] || net <= ONE) return drives[pin];
    const driver = this.drivers[net];
    const output = driver < 0 ? 0 : net - source.outputStart[driver];
    const netClass = driver < 0 ? -net : classes.classOf[driver] * LIMITS.cellOutputs + output;
    if (!xors[pin].has(netClass)) {
      const key =
        driver < 0
          ? classes.inputKeys[net - FIRST_INPUT]
          : outputKey(classes.cells[classes.classOf[driver]], output);
      xors[pin].set(
        netClass,
        this.find('xor', branchKey(key, bundleOf(classes.cells[classes.classOf[cell]], pin))),
      );
    }
    return xors[pin].get(netClass);
  }

  private pinsInUse(): number[] {
    const { cellCount, pinStart } = this.source;
    const used = new Set<number>();
    for (let cell = 0; cell < cellCount && used.size < this.plan.testPins.length; cell++) {
      for (let pin = 0; pin < pinStart[cell + 1] - pinStart[cell]; pin++) {
        const hardware = this.hardwareBefore(cell, pin);
        if (hardware) used.add(hardware.pin!);
      }
    }
    return [...used].sort((x, y) => x - y);
  }

  private copyCell(cell: number, nets: number[]): void {
    const { source, netOf } = this;
    const cellClass = this.classes.cells[this.classes.classOf[cell]];
    const { type, observed } = this.fittings[this.classes.classOf[cell]];
    for (let pin = 0; pin < type.inputs.length; pin++) {
      const net = netOf[source.pins[source.pinStart[cell] + pin]];
      const hardware = this.hardwareBefore(cell, pin);
      nets[pin] = hardware ? this.control(hardware, cell, pin, net) : net;
    }
    if (type !== cellClass.type) this.checkChange(cell, cellClass, type);
    const first = this.builder.addCell(type, cellClass.site, placeOf(source, cell), nets);
    this.subjects.push(cellClass.key);
    for (let output = 0; output < type.outputs.length; output++)
      netOf[source.outputStart[cell] + output] = first + output;
    for (const output of observed) {
      this.observed.push(first + output);
      this.log.count('observe', cellClass.site, `${cellClass.site.instanceName}.${type.outputs[output]}`);
    }
  }

  private checkChange(cell: number, cellClass: CellClass, changed: CellType): void {
    const { setOf, sets } = rowsInNormalOperation(this.source);
    const { type, site } = cellClass;
    const checked = getOrAdd(this.checkedRows, cellClass, () => ({
      sets: new Set<number>(),
      subject: describeFlips(type, changed),
    }));
    if (
      !checked.sets.has(setOf[cell]) &&
      sets[setOf[cell]].some((occurs, row) => occurs && type.table[row] !== changed.table[row])
    ) {
      throw new PlanMismatch(`it changes '${type.name}' in a row that may occur in normal operation`);
    }
    checked.sets.add(setOf[cell]);
    this.log.count('change', site, checked.subject);
  }

  /** The net that takes the place of `net` at a pin. */
  private control(hardware: Hardware, cell: number, pin: number, net: number): number {
    const cellClass = this.classes.cells[this.classes.classOf[cell]];
    const { site, type } = cellClass;
    const testPin = this.testPins.get(hardware.pin!)!;
    const isDrive = hardware.kind === 'drive';
    const note = (kind: HardwareKind): void => this.log.count(kind, site, bundleOf(cellClass, pin));
    if (isDrive) note('drive');
    if (isDrive && cellClass.tied[pin] === 0) return testPin;
    const shared = getOrAdd(this.gates, hardware, () => new Map<number, number>());
    return getOrAdd(shared, isDrive ? ONE : net, () => {
      const name = `${type.inputs[pin]}_${isDrive ? 'not' : 'xor'}`;
      const gateSite = this.sites.before(site, name, REASONS[hardware.kind]);
      const [gate, pins] = isDrive ? [TEST_INVERTER, [testPin]] : [TEST_XOR, [net, testPin]];
      const output = this.builder.addCell(gate, gateSite, placeOf(this.source, cell), pins);
      this.subjects.push(hardware.at);
      if (!isDrive) note('xor');
      if (this.find('observe', hardware.at)) {
        this.observed.push(output);
        note('observe');
      }
      return output;
    });
  }
}

/** Adds a plan's hardware to a circuit and tiles its vectors over the inputs. Throws a Misfit where it cannot. */
export function tile(source: Netlist, plan: Plan, model: FaultModel): Tiling {
  return new Insertion(source, plan, model).run();
}

export function tryTile(source: Netlist, plan: Plan, model: FaultModel): Tiling | undefined {
  try {
    return tile(source, plan, model);
  } catch (thrown) {
    if (thrown instanceof PlanMismatch) return undefined;
    throw thrown;
  }
}
