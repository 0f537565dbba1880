/* Lays a plan over one size: each class's hardware becomes edits on its members, and each class of inputs gets its waveform. */

import { type CellClass, classify, isUnread, outputKey, pinKey } from '../../analysis/classes.js';
import { withSharedParts } from '../../analysis/parts.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { FaultModel } from '../../faults/models.js';
import type { CellType } from '../../ir/cell-type.js';
import { describeFlips } from '../../ir/changes.js';
import {
  compactorEdits,
  type Edit,
  EditList,
  EditMismatch,
  type Tap,
  testPinsOf,
  type Wires,
} from '../../ir/edits.js';
import { bundleOf, driversOf, FIRST_INPUT, type Netlist, ONE } from '../../ir/netlist.js';
import { changedCell, overriddenCell } from '../../ir/test-cells.js';
import { buildVectors } from '../../ir/vectors.js';
import { getOrAdd, range } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import type { VectorTest } from '../../verify/recipe.js';
import { branchKey } from './fold.js';
import { entryKey, type Hardware, type HardwareKind, type Plan } from './plan.js';

export const TEST_POINT_REASONS: Readonly<Record<HardwareKind, string>> = {
  drive: 'a tied pin keeps its cell from receiving every row',
  xor: 'the wire cannot otherwise carry the values that the repeating pattern needs',
  observe: 'errors there are otherwise masked before they reach an output',
  change: 'the pattern cannot repeat through these rows as written, and normal operation never reaches them',
};

/** A plan's hardware for one class of cells. */
interface ClassHardware {
  /** Where its cells are listed, if they change. */
  readonly replaced?: IntList;
  readonly drives: readonly (Hardware | undefined)[];
  /** For each pin, by the class of the net that it reads. */
  readonly xors: readonly Map<number, Hardware | undefined>[];
  readonly observed: readonly number[];
}

/**
 * Enters in `placed` the hardware that finds a place. Throws an EditMismatch where the circuit has inputs that the plan
 * knows nothing of.
 */
export function tile(source: Netlist, plan: Plan, model: FaultModel, placed?: Set<Hardware>): VectorTest {
  const classes = classify(plan.sharesParts ? withSharedParts(source) : source, plan.period, model.onGates);
  const byKey = new Map(plan.hardware.map((each) => [`${each.kind} ${each.at}`, each]));
  const drivers = driversOf(source);
  const hasXors = plan.hardware.some(({ kind }) => kind === 'xor');
  const list = new EditList();
  const tapped: Omit<Tap, 'chains'>[] = [];
  const replaced = new Map<CellType, { from: CellType; cells: IntList }>();
  /** The nets whose shared XOR is observed already. */
  const observedXors = new Map<Hardware, Set<number>>();
  const classOf = (cell: number): CellClass => classes.cells[classes.classOf[cell]];

  function chainEdits(): Edit[] {
    if (!plan.compactor) return [];
    const { chains, apart, pin } = plan.compactor;
    const own = apart && { first: 0, last: tapped.length - 1 }[apart];
    const taps = tapped.map((wire, at) => ({ ...wire, chains: 1 << (at === own ? chains : at % chains) }));
    return compactorEdits(taps, { testPin: pin }, TEST_POINT_REASONS.observe);
  }

  function find(kind: HardwareKind, at: string): Hardware | undefined {
    const hardware = byKey.get(`${kind} ${at}`);
    if (hardware) placed?.add(hardware);
    return hardware;
  }

  function hardwareOf(cell: CellClass): ClassHardware {
    const { type } = cell;
    const outputs = range(type.outputs.length);
    const isChanged = (row: number, output: number): boolean => {
      const change = find('change', entryKey(cell, row, output));
      return change !== undefined && !change.except?.includes(cell.key);
    };
    const flips = range(type.table.length).map((row) =>
      outputs.reduce((word, output) => word | (Number(isChanged(row, output)) << output), 0),
    );
    const changed = flips.some(Boolean)
      ? (plan.irredundant ? changedCell : overriddenCell)(type, flips)
      : undefined;
    return {
      replaced: changed && getOrAdd(replaced, changed, () => ({ from: type, cells: new IntList() })).cells,
      drives: type.inputs.map((_, pin) =>
        cell.tied[pin] === undefined ? undefined : find('drive', pinKey(cell, pin)),
      ),
      xors: type.inputs.map(() => new Map()),
      observed: outputs.filter((output) => find('observe', outputKey(cell, output))),
    };
  }

  function place(cell: number, own: ClassHardware): void {
    for (let pin = 0, at = source.pinStart[cell]; at < source.pinStart[cell + 1]; pin++, at++) {
      const net = source.pins[at];
      const hardware = own.drives[pin] ?? (net > ONE && hasXors ? xorBefore(cell, pin, net, own) : undefined);
      if (hardware) control(hardware, at);
    }
    for (const output of own.observed) observe('outputs', source.outputStart[cell] + output);
    own.replaced?.push(cell);
  }

  function control(hardware: Hardware, at: number): void {
    const { kind, pin: testPin } = hardware;
    list.add(hardware, at, () => ({
      kind: 'control',
      gate: kind === 'drive' ? 'tie' : 'xor',
      on: 'pins',
      testPin: testPin!,
      shared: true,
      reason: TEST_POINT_REASONS[kind],
    }));
    const observed =
      kind === 'xor' &&
      find('observe', hardware.at) &&
      getOrAdd(observedXors, hardware, () => new Set<number>());
    if (observed && observed.size < observed.add(source.pins[at]).size) observe('pins', at);
  }

  function observe(on: Wires['on'], at: number): void {
    if (plan.compactor) tapped.push({ on, at });
    else list.add(on, at, () => ({ kind: 'observe', on, reason: TEST_POINT_REASONS.observe }));
  }

  function xorBefore(cell: number, pin: number, net: number, { xors }: ClassHardware): Hardware | undefined {
    const driver = drivers[net];
    const output = driver < 0 ? 0 : net - source.outputStart[driver];
    const netClass = driver < 0 ? -net : classes.classOf[driver] * LIMITS.cellOutputs + output;
    if (!xors[pin].has(netClass)) {
      const key = driver < 0 ? classes.inputKeys[net - FIRST_INPUT] : outputKey(classOf(driver), output);
      xors[pin].set(netClass, find('xor', branchKey(key, bundleOf(classOf(cell), pin))));
    }
    return xors[pin].get(netClass);
  }

  const waves = classes.inputKeys.map((key) => {
    const wave = plan.inputs.get(key) ?? (isUnread(key) ? '0'.repeat(plan.vectors) : undefined);
    if (wave !== undefined) return wave;
    throw new EditMismatch(`it has no values for input '${key.split(' ')[0]}' as this size uses it`);
  });
  const byClass = classes.cells.map(hardwareOf);
  for (let cell = 0; cell < source.cellCount && plan.hardware.length > 0; cell++)
    place(cell, byClass[classes.classOf[cell]]);
  const replacements = [...replaced].map(([type, { from, cells }]): Edit => {
    const [description, reason] = [describeFlips(from, type), TEST_POINT_REASONS.change];
    return { kind: 'replace', at: cells.toArray(), type, testPins: [], description, reason };
  });
  const edits = [...list.edits(), ...replacements, ...chainEdits()];
  waves.push(...testPinsOf(edits).map((pin) => plan.testPins[pin]));
  const owners = list.keys() as Hardware[];
  return {
    edits,
    vectors: buildVectors(plan.vectors, waves.length, (vector, bit) => Number(waves[bit][vector])),
    classesIn: ({ netlist, cellOf, editOf }) => {
      const keys = new Array<string>(netlist.cellCount);
      cellOf.forEach((own, cell) => (keys[own] = classOf(cell).key));
      for (const [gate, edit] of editOf) keys[gate] = owners[edit]?.at ?? '';
      return (site) => (site < 0 ? classes.inputKeys[-site - FIRST_INPUT] : keys[site]);
    },
  };
}
