/*
 * The one rewriter: copies a netlist cell by cell, and adds the hardware that a list of edits asks for. It refuses an
 * edit that would act while its test pin is 0.
 */

import { getOrAdd, memoized, range } from '../support/collections.js';
import { bitsOf } from '../support/numbers.js';
import { MIN_COPIED, NetlistBuilder } from './builder.js';
import { type CellType, constantOutput } from './cell-type.js';
import { ChangeLog } from './changes.js';
import type { Edited } from './edited.js';
import {
  ARRAY_KINDS,
  type Control,
  type Edit,
  EditMismatch,
  type Observation,
  type Replacement,
  testPinsOf,
  type Wires,
} from './edits.js';
import { bodyOf } from './elements/element.js';
import { ArrayRewriter } from './elements/rewrite.js';
import { verified } from './invariants.js';
import {
  bundleOf,
  driversOf,
  FIRST_INPUT,
  inputCount,
  looseOrigin,
  type Netlist,
  ONE,
  type Origin,
  originOfCell,
  type Port,
  portsWithTestPins,
  testPortNames,
  typeOfCell,
  ZERO,
} from './netlist.js';
import { hasFeedback, isClocked, isRegister, lacksReset, REGISTER, registersOf } from './register.js';
import { wrapped } from './self-test/wrap.js';
import {
  COMPACTOR_XOR,
  SCAN_MUX,
  TEST_AND,
  TEST_INVERTER,
  TEST_MUX,
  TEST_XOR,
  TEST_ZERO,
} from './test-cells.js';

const DELAY_REASON = 'a test pin has to reach each stage in the same clock as its vector';
const CHANGE_OF_GATE = { tie: 'drive', xor: 'xor', zero: 'cut', mux: 'isolate' } as const;

/** An edit, and the position of one wire in its list. */
interface Use<E> {
  readonly edit: E & { readonly reason: string };
  readonly index: number;
}

/** Of one wire. Its controls stand one behind the other. */
type TestPoints = { controls: Use<Control>[]; observation?: Use<Observation> };

/** A net of the design that a compactor takes, and the cell and the pin of the source that its gates are named after. */
interface Tapped {
  readonly net: number;
  readonly chains: number;
  readonly delay: number;
  readonly cell: number;
  readonly name: string;
}

/** The value that a net has in every clock. A register holds 0 after a reset, so only a 0 stays constant through one. */
export function constantOf(netlist: Netlist, net: number): number | undefined {
  const passed = new Set<number>();
  for (; net > ONE; net = netlist.pins[netlist.pinStart[driversOf(netlist)[net]]]) {
    const cell = driversOf(netlist)[net];
    if (cell < 0 || passed.has(cell)) return undefined;
    if (!isRegister(netlist, cell)) break;
    passed.add(cell);
  }
  const cell = driversOf(netlist)[net];
  const value = net <= ONE ? net : constantOutput(typeOfCell(netlist, cell), net - netlist.outputStart[cell]);
  return value === ONE && passed.size > 0 ? undefined : value;
}

class Rewriter {
  private readonly builder = new NetlistBuilder();
  private readonly log = new ChangeLog();
  private readonly netOf: Int32Array;
  private readonly cellOf: Int32Array;
  private readonly editOf = new Map<number, number>();
  private readonly positions: Map<Edit, number>;
  private readonly testPoints = {
    pins: new Map<number, TestPoints>(),
    outputs: new Map<number, TestPoints>(),
  };
  /** Marks the wires in those maps, which are few. */
  private readonly hasTestPoint: Record<Wires['on'], Uint8Array>;
  private readonly tapped: Tapped[] = [];
  /** By cell: 1 more than the position of the edit that replaces it, and its own position in that edit. */
  private readonly replacedBy: Int32Array;
  private readonly replacedAt: Int32Array;
  /** For each test pin, its bit of `test_in`, and its net after each number of clocks. */
  private readonly testPins = new Map<number, { bit: number; nets: number[] }>();
  private readonly testOutputs: number[] = [];
  private readonly origins = new Map<string, Origin>();
  private readonly originsBeside = memoized<Origin, Map<string, Origin>>(() => new Map());
  private readonly sharedGates = new Map<string, number>();
  private cells = 0;

  constructor(
    private readonly source: Netlist,
    private readonly edits: readonly Edit[],
    private readonly portNames: readonly string[] = [],
  ) {
    this.netOf = new Int32Array(source.netCount).fill(-1);
    [this.cellOf, this.replacedBy, this.replacedAt] = range(3).map(() => new Int32Array(source.cellCount));
    this.positions = new Map(edits.map((edit, position) => [edit, position]));
    this.hasTestPoint = {
      pins: new Uint8Array(source.pins.length),
      outputs: new Uint8Array(source.netCount),
    };
    let gates = 0;
    edits.forEach((edit, position) => {
      if (edit.kind === 'control' || edit.kind === 'observe') {
        gates += edit.at.length;
        edit.at.forEach((at, index) => {
          this.hasTestPoint[edit.on][at] = 1;
          const points = getOrAdd(this.testPoints[edit.on], at, (): TestPoints => ({ controls: [] }));
          if (edit.kind === 'control') points.controls.push({ edit, index });
          else points.observation = { edit, index };
        });
      }
      if (edit.kind !== 'replace') return;
      edit.at.forEach((cell, index) => {
        this.replacedBy[cell] = position + 1;
        this.replacedAt[cell] = index;
      });
    });
    const room = 1 + (2 * gates) / Math.max(1, source.cellCount);
    const [cells, pins, places] = [source.cellCount, source.pins.length, source.places.length].map((count) =>
      Math.ceil(room * count),
    );
    this.builder.reserve(cells, pins, places);
  }

  run(): Edited {
    const { source, builder, netOf, cellOf } = this;
    netOf.set([ZERO, ONE]);
    netOf.set(builder.addInputs(inputCount(source)), FIRST_INPUT);
    for (const [bit, pin] of testPinsOf(this.edits).entries())
      this.testPins.set(pin, { bit, nets: [...builder.addInputs(1)] });
    const nets: number[] = [];
    for (let cell = 0; cell < source.cellCount;) {
      const end = Math.max(cell + 1, this.endOfRun(cell));
      if (end - cell >= MIN_COPIED) this.copyRun(cell, end);
      else for (let each = cell; each < end; each++) this.copyCell(each, nets);
      cell = end;
    }
    this.addCompactor();
    const inputsOfRegisters = this.registerInputs();
    const testInputs = [...this.testPins.values()].map(({ nets }) => nets[0]);
    const names = testPortNames(source, this.portNames);
    const netlist = builder.finish(
      source.name,
      this.withAddedReset(portsWithTestPins(source, netOf, names, testInputs, this.testOutputs)),
    );
    // A register may read a net that comes after it, so it is wired last.
    for (const [cell, net] of inputsOfRegisters) netlist.pins[netlist.pinStart[cellOf[cell]]] = net;
    return {
      netlist: verified('apply edits', netlist),
      changes: this.log.changes(names),
      cellOf,
      editOf: this.editOf,
    };
  }

  /** The cells from `first` up to there are alike, and have no test point and no test pin. */
  private endOfRun(first: number): number {
    const { cellCount, typeOf, originOf, pinStart, outputStart } = this.source;
    const { replacedBy, hasTestPoint } = this;
    if (this.replacementOf(first)?.testPins.length) return first;
    for (let cell = first; cell < cellCount; cell++) {
      if (
        typeOf[cell] !== typeOf[first] ||
        originOf[cell] !== originOf[first] ||
        replacedBy[cell] !== replacedBy[first]
      )
        return cell;
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) if (hasTestPoint.pins[at]) return cell;
      for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
        if (hasTestPoint.outputs[net]) return cell;
    }
    return cellCount;
  }

  private copyRun(first: number, end: number): void {
    const { source, cellOf } = this;
    const type = this.replacedBy[first] ? this.replace(first, [], end - first) : typeOfCell(source, first);
    const [origin, firstOutput] = [originOfCell(source, first), source.outputStart[first]];
    this.builder.copyCells(type, origin, source, first, end - first, firstOutput, this.netOf);
    for (let cell = first; cell < end; cell++) cellOf[cell] = this.cells++;
  }

  private copyCell(cell: number, nets: number[]): void {
    const { source, netOf, testPoints } = this;
    const origin = originOfCell(source, cell);
    const written = typeOfCell(source, cell);

    for (let pin = 0, at = source.pinStart[cell]; pin < written.inputs.length; pin++, at++) {
      nets[pin] = netOf[source.pins[at]];
      if (!this.hasTestPoint.pins[at]) continue;
      const { controls, observation } = testPoints.pins.get(at)!;
      if (written === REGISTER) throw new EditMismatch('it puts a test point on the pin of a register');
      const subject = bundleOf({ origin, type: written }, pin);
      for (const [order, control] of controls.entries())
        nets[pin] = this.control(
          control,
          cell,
          source.pins[at],
          nets[pin],
          written.inputs[pin] + (order || ''),
          subject,
        );
      if (observation) this.observe(observation, cell, nets[pin], written.inputs[pin], subject);
    }
    const type = this.replacedBy[cell] ? this.replace(cell, nets) : written;
    this.cellOf[cell] = this.cells;
    const first = this.add(type, origin, cell, nets);
    for (let output = 0, net = source.outputStart[cell]; output < type.outputs.length; output++, net++) {
      netOf[net] = first + output;
      if (!this.hasTestPoint.outputs[net]) continue;
      const { controls, observation } = testPoints.outputs.get(net)!;
      const name = type.outputs[output];
      if (observation) this.observe(observation, cell, netOf[net], name, `${origin.instanceName}.${name}`);
      const readers = `the readers of ${origin.path.at(-1)?.name}.${name}`;
      for (const [order, control] of controls.entries())
        netOf[net] = this.control(control, cell, net, netOf[net], name + (order || ''), readers);
    }
  }

  /** At the place of a cell of the source. */
  private add(type: CellType, origin: Origin, cell: number, pins: readonly number[]): number {
    const { places, placeStart } = this.source;
    this.cells++;
    return this.builder.addCell(type, origin, places, pins, placeStart[cell], placeStart[cell + 1]);
  }

  /** An added gate is named after the cell that it stands beside. */
  private addGate(edit: Edit, cell: number, name: string, type: CellType, pins: readonly number[]): number {
    const origin = originOfCell(this.source, cell);
    const own = getOrAdd(this.originsBeside(origin), name, () => {
      // Cells of one name may have different numbers of indices.
      const indices = this.source.placeStart[cell + 1] - this.source.placeStart[cell];
      const key = `${origin.role} ${origin.path.map((part) => part.name).join('.')} ${indices} ${name}`;
      return getOrAdd(this.origins, key, () => addedOrigin(origin, name, edit.reason));
    });
    this.editOf.set(this.cells, this.positions.get(edit)!);
    return this.add(type, own, cell, pins);
  }

  private observe(
    { edit, index }: Use<Observation>,
    cell: number,
    net: number,
    name: string,
    subject: string,
  ): void {
    this.log.count('observe', originOfCell(this.source, cell), edit.reason, subject);
    if (edit.taps)
      this.tapped.push({ net, chains: edit.taps[index], delay: edit.delays?.[index] ?? 0, cell, name });
    else this.testOutputs.push(net);
  }

  private addCompactor(): void {
    const edit = this.edits.find((each) => each.kind === 'compact');
    if (!edit !== (this.tapped.length === 0))
      throw new EditMismatch('its compactor and its observed wires do not go together');
    const ends: { net: number; delay: number }[] = [];
    for (const { net, chains, delay, cell, name } of edit?.lastCellFirst
      ? this.tapped.toReversed()
      : this.tapped) {
      const origin = originOfCell(this.source, cell);
      for (const chain of bitsOf(chains)) {
        const end = (ends[chain] ??= { net: this.testNet(edit!.testPin, delay, origin), delay });
        if (delay < end.delay) throw new EditMismatch('its compactor runs against the stages');
        while (end.delay < delay)
          end.net = this.delayed(end.net, 'test_out_delay', [chain, ++end.delay], origin);
        this.log.count('compact', origin, edit!.reason);
        end.net = this.addGate(edit!, cell, `${name}_chain${chain}`, COMPACTOR_XOR, [net, end.net]);
      }
    }
    ends.forEach(({ net }, chain) => {
      const { cell } = this.tapped[0];
      const pins = [net, this.testNet(edit!.testPin, 0, originOfCell(this.source, cell))];
      this.testOutputs.push(
        edit!.isShutByPin ? this.addGate(edit!, cell, `shut${chain}`, TEST_ZERO, pins) : net,
      );
    });
  }

  private replacementOf(cell: number): (Replacement & Edit) | undefined {
    return this.replacedBy[cell] ? (this.edits[this.replacedBy[cell] - 1] as Replacement & Edit) : undefined;
  }

  /** Returns the new type of so many like cells, and appends its test pins to `nets`. */
  private replace(cell: number, nets: number[], count = 1): CellType {
    const { type, testPins, description, reason } = this.replacementOf(cell)!;
    const origin = originOfCell(this.source, cell);
    const written = typeOfCell(this.source, cell);
    const pins = written.inputs.length;
    const fits =
      type.inputs.length === pins + testPins.length && type.outputs.length === written.outputs.length;
    if (!fits || written === REGISTER || type === REGISTER)
      throw new EditMismatch(`'${type.name}' cannot take the place of '${written.name}'`);
    for (let pin = 0; pin < testPins.length; pin++)
      nets[pins + pin] = this.testNet(testPins[pin][this.replacedAt[cell]], 0, origin);
    this.log.count('change', origin, reason, description, count);
    return type;
  }

  /** The net that takes the place of the source's `net`, which is `wire` so far. */
  private control(
    { edit, index }: Use<Control>,
    cell: number,
    net: number,
    wire: number,
    name: string,
    subject: string,
  ): number {
    const origin = originOfCell(this.source, cell);
    const delayed = (pin: number): number => this.guarded(edit, pin, edit.delays?.[index] ?? 0, origin);
    const isOnLoop =
      edit.gate === 'mux' && hasFeedback(this.source) && isRegister(this.source, driversOf(this.source)[net]);
    const loads =
      edit.on === 'outputs' && 'input' in (edit.substitute ?? {}) && registersOf(this.source).d.includes(net);
    const kind = isOnLoop ? 'cut' : loads ? 'load' : CHANGE_OF_GATE[edit.gate];
    const note = (): void => this.log.count(kind, origin, edit.reason, subject);
    const testNet = delayed(edit.testPin);
    const gate = (type: CellType, pins: number[]): number => {
      const make = (): number => {
        if (edit.gate !== 'tie') note();
        return this.addGate(edit, cell, `${name}_${type.gates.at(-1)!.kind}`, type, pins);
      };
      return edit.shared
        ? getOrAdd(this.sharedGates, `${this.positions.get(edit)} ${pins.join()}`, make)
        : make();
    };
    if (edit.gate === 'xor') return gate(TEST_XOR, [wire, testNet]);
    if (edit.gate === 'zero') return gate(TEST_ZERO, [wire, testNet]);
    if (edit.gate === 'mux') {
      const substitute = edit.substitute!;
      const other = 'input' in substitute ? substitute.input : delayed(substitute.testPin);
      return gate(TEST_MUX, [testNet, other, wire]);
    }
    const value = constantOf(this.source, net);
    if (value === undefined || wire !== this.netOf[net])
      throw new EditMismatch(`it drives ${subject}, which is not the same in every clock`);
    note();
    return value === ZERO ? testNet : gate(TEST_INVERTER, [testNet]);
  }

  /** A pipeline's own registers flush whatever such flip-flops power up with. A loop would keep it. */
  private guarded(edit: Control & Edit, pin: number, delay: number, origin: Origin): number {
    const net = this.testNet(pin, delay, origin);
    if (delay === 0 || (edit.guard === undefined && (!lacksReset(this.source) || !hasFeedback(this.source))))
      return net;
    if (edit.guard === undefined)
      throw new EditMismatch('it delays a test pin in flip-flops that nothing clears');
    return getOrAdd(this.sharedGates, `guard ${net} ${edit.guard}`, () => {
      this.editOf.set(this.cells, this.positions.get(edit)!);
      const place = [this.testPins.get(pin)!.bit, delay];
      return this.addLoose(TEST_AND, 'test_in_guard', place, origin, [
        net,
        this.testNet(edit.guard!, 0, origin),
      ]);
    });
  }

  private addLoose(
    type: CellType,
    name: string,
    place: readonly number[],
    { span }: Origin,
    pins: number[],
  ): number {
    const origin = getOrAdd(this.origins, name, () => ({
      ...looseOrigin(name, span, 2),
      added: DELAY_REASON,
    }));
    this.cells++;
    return this.builder.addCell(type, origin, place, pins);
  }

  private testNet(pin: number, delay: number, origin: Origin): number {
    const { bit, nets } = this.testPins.get(pin)!;
    while (nets.length <= delay)
      nets.push(this.delayed(nets.at(-1)!, 'test_in_delay', [bit, nets.length], origin));
    return nets[delay];
  }

  private delayed(net: number, name: string, place: readonly number[], origin: Origin): number {
    if (!isClocked(this.source)) throw new EditMismatch('it delays a test pin in a circuit with no clock');
    const output = this.addLoose(REGISTER, name, place, origin, [net]);
    this.log.count('delay', this.origins.get(name)!, DELAY_REASON, name);
    return output;
  }

  private withAddedReset(ports: Port[]): Port[] {
    const { source } = this;
    const edit = this.edits.find(({ kind }) => kind === 'reset');
    if (!edit) return ports;
    if (!lacksReset(source)) throw new EditMismatch('it adds a reset, and no register lacks one');
    const { cells } = registersOf(source);
    return ports.map((port) => {
      if (!port.clocking) return port;
      this.log.count('reset', originOfCell(source, cells[0]), edit.reason, port.name, cells.length);
      return { ...port, clocking: { ...port.clocking, pin: 'added' } };
    });
  }

  /** The net that each register of the source reads, behind its multiplexer where there is a scan chain. */
  private registerInputs(): [cell: number, net: number][] {
    const { source, netOf } = this;
    const scan = this.edits.find((edit) => edit.kind === 'scan');
    const { cells, d, q } = registersOf(source);
    if (!scan) return Array.from(cells, (cell, at) => [cell, netOf[d[at]]]);
    const { chains = 1 } = scan;
    if (cells.length < chains) throw new EditMismatch('it has a scan chain with no register');
    const [shift, ...firsts] = range(1 + chains).map((pin) => this.testPins.get(pin)!.nets[0]);
    const chainOf = (at: number): number => Math.floor((at * chains) / cells.length);
    return Array.from(cells, (cell, at) => {
      const chain = chainOf(at);
      if (chain < chainOf(at + 1)) this.testOutputs.push(netOf[q[at]]);
      this.log.count('scan', originOfCell(source, cell), scan.reason, String(chains));
      const pins = [shift, chain === chainOf(at - 1) ? netOf[q[at - 1]] : firsts[chain], netOf[d[at]]];
      return [cell, this.addGate(scan, cell, 'scan', SCAN_MUX, pins)];
    });
  }
}

function addedOrigin(origin: Origin, name: string, reason: string): Origin {
  const path = [...origin.path, { name, indices: 0, group: 'added' }];
  return {
    ...origin,
    path,
    role: `${origin.role}.${name}`,
    instanceName: `${origin.instanceName}.${name}`,
    added: reason,
    word: undefined,
    isUnreset: undefined,
  };
}

/** A strategy that simulates its own edits hands the same list to the verifier. */
const applied = memoized<readonly Edit[], Map<Netlist, Edited>>(() => new Map());

/** Throws a EditMismatch where an edit does not suit the wire or the cell that it names. */
export function applyEdits(source: Netlist, edits: readonly Edit[], testPorts?: readonly string[]): Edited {
  if (edits[0]?.kind === 'wrap')
    return { ...wrapped(source, edits[0].wrapper), changes: [], editOf: new Map() };
  const body = bodyOf(source);
  if (body && edits.length > 0) {
    const within = edits.find((edit) => edit.kind === 'within');
    const rewrite = (): Edited =>
      new ArrayRewriter(source, edits, applyEdits(body, within?.edits ?? []), testPorts).run();
    return testPorts ? rewrite() : getOrAdd(applied(edits), source, rewrite);
  }
  if (edits.some(({ kind }) => ARRAY_KINDS.includes(kind)))
    throw new EditMismatch('it edits elements, and the circuit has none');
  if (edits.length > 0 && testPorts) return new Rewriter(source, edits, testPorts).run();
  if (edits.length > 0) return getOrAdd(applied(edits), source, () => new Rewriter(source, edits).run());
  const cellOf = new Int32Array(source.cellCount).map((_, cell) => cell);
  return { netlist: source, changes: [], cellOf, editOf: new Map() };
}
