/* The part of the rewriter that adds hardware to an array: in its elements, before their tied pins, and behind their outputs. */

import { getOrAdd, range } from '../../support/collections.js';
import type { Edited } from '../edited.js';
import { NetlistBuilder } from '../builder.js';
import type { CellType } from '../cell-type.js';
import { ChangeLog, inEachElement } from '../changes.js';
import { ARRAY_KINDS, type Edit, EditMismatch, type Gathering, type Seeding, testPinsOf } from '../edits.js';
import { verified } from '../invariants.js';
import {
  cellsOfPins,
  FIRST_INPUT,
  inputCount,
  looseOrigin,
  type Netlist,
  ONE,
  type Origin,
  originOfCell,
  pinsOf,
  placeOf,
  portsWithTestPins,
  testPortNames,
  ZERO,
} from '../netlist.js';
import { REGISTER } from '../register.js';
import { COMPACTOR_XOR, HOLD_MUX, MISMATCH_OR, TEST_AND, TEST_INVERTER } from '../test-cells.js';
import { netMap } from '../views.js';
import { bodyOf, elementType, inletsOf, outletsOf, portsByBit } from './element.js';
import { implemented } from './implement.js';

type Reasoned<E> = E & { readonly reason: string };

export class ArrayRewriter {
  private readonly builder = new NetlistBuilder();
  private readonly log = new ChangeLog();
  private readonly netOf: Int32Array;
  private readonly testNets = new Map<number, number>();
  private readonly origins = new Map<string, { origin: Origin; count: number }>();
  /** The pins that read a later net, as the cell, the pin and what gives that net in the end. */
  private readonly late: [cell: number, pin: number, net: () => number][] = [];
  private cells = 0;

  /** `inner` is the body with the edits that lie within it. */
  constructor(
    private readonly source: Netlist,
    private readonly edits: readonly Edit[],
    private readonly inner: Edited,
    private readonly portNames: readonly string[] = [],
  ) {
    this.netOf = netMap(source);
  }

  run(): Edited {
    const { source, edits, builder, netOf, inner } = this;
    const other = edits.find(({ kind }) => !ARRAY_KINDS.includes(kind));
    if (other)
      throw new EditMismatch(`an edit of the kind '${other.kind}' does not suit an array of elements`);
    netOf.set(builder.addInputs(inputCount(source)), FIRST_INPUT);
    for (const pin of testPinsOf(edits)) this.testNets.set(pin, builder.addInputs(1)[0]);
    const seeded = new Map(edits.flatMap((edit) => (edit.kind === 'seed' ? this.seed(edit) : [])));
    const [type, within] = [elementType(inner.netlist), edits.find((edit) => edit.kind === 'within')];
    const [cellOf, firstOutputs] = range(2).map(() => new Int32Array(source.cellCount));
    for (let cell = 0; cell < source.cellCount; cell++) {
      const [first, written] = [source.pinStart[cell], pinsOf(source, cell)];
      const pins = Array.from(written, (net, pin) => {
        if (net >= source.outputStart[cell]) this.late.push([this.cells, pin, () => netOf[net]]);
        return seeded.get(first + pin) ?? netOf[net];
      });
      pins.push(...(within?.testPins ?? []).map((own) => this.testNets.get(own[cell])!));
      cellOf[cell] = this.cells++;
      firstOutputs[cell] = builder.addCell(type, originOfCell(source, cell), placeOf(source, cell), pins);
      for (let net = source.outputStart[cell]; net < source.outputStart[cell + 1]; net++)
        netOf[net] = firstOutputs[cell] + net - source.outputStart[cell];
    }
    const outputs = edits.flatMap((edit) => (edit.kind === 'gather' ? this.gather(edit, firstOutputs) : []));
    const names = testPortNames(source, this.portNames);
    const ports = portsWithTestPins(source, netOf, names, [...this.testNets.values()], outputs);
    const netlist = builder.finish(source.name, ports);
    for (const [cell, pin, net] of this.late) netlist.pins[netlist.pinStart[cell] + pin] = net();
    const changes = inEachElement(inner.changes, source.cellCount);
    const edited: Edited = {
      netlist: verified('apply edits', netlist),
      changes: [...changes, ...this.log.changes(names)],
      cellOf,
      editOf: new Map(),
    };
    const implementation = edits.find((edit) => edit.kind === 'implement');
    return implementation ? implemented(edited, implementation) : edited;
  }

  private add(type: CellType, name: string, added: string, pins: readonly number[]): number {
    const own = getOrAdd(this.origins, name, () => ({
      origin: {
        ...looseOrigin(name, originOfCell(this.source, 0).span, 1),
        added,
        ...(type === REGISTER && { isUnreset: true as const }),
      },
      count: 0,
    }));
    this.cells++;
    return this.builder.addCell(type, own.origin, [own.count++], pins);
  }

  /** The net that takes the place of each constant. Its flip-flops have no reset, and the guard hides what they hold. */
  private seed({ pins: at, guard, testPins, delays, shift, reason }: Reasoned<Seeding>): [number, number][] {
    const { source, testNets, log } = this;
    const [stages, origin, inlets] = [
      new Map<number, number[]>(),
      originOfCell(source, 0),
      inletsOf(bodyOf(source)!),
    ];
    const delayed = (pin: number, delay: number): number => {
      const nets = getOrAdd(stages, pin, () => [testNets.get(pin)!]);
      while (nets.length <= delay) {
        const [cell, before] = [this.cells, nets.at(-1)!];
        const stored = this.add(REGISTER, 'test_seed', reason, [before]);
        const next =
          shift !== undefined &&
          this.add(HOLD_MUX, 'test_seed_hold', reason, [testNets.get(shift)!, before, stored]);
        if (next) this.late.push([cell, 0, () => next]);
        log.count('seed', origin, 'the elements at an edge must get what the others do');
        nets.push(stored);
      }
      return nets[delay];
    };
    return Array.from(at, (position, index) => {
      const [value, cell] = [source.pins[position], cellsOfPins(source)[position]];
      const { name } = inlets[portsByBit(inlets)[position - source.pinStart[cell]]].port;
      if (value > ONE) throw new EditMismatch(`it drives ${name}, which is no constant`);
      log.count('drive', origin, reason, name);
      const pins = [delayed(testPins[index], delays[index]), testNets.get(guard)!];
      const gate = this.add(TEST_AND, 'test_guard', reason, pins);
      return [position, value === ZERO ? gate : this.add(TEST_INVERTER, 'test_guard_not', reason, [gate])];
    });
  }

  private gather(
    { port, cells: at, against, reason }: Reasoned<Gathering>,
    firstOutputs: Int32Array,
  ): number {
    const outlet = outletsOf(this.inner.netlist)[port];
    if (!outlet || at.length === 0) throw new EditMismatch('it observes an output that no element has');
    const origin = originOfCell(this.source, 0);
    const tree = (type: CellType, name: string, nets: readonly number[]): number => {
      if (nets.length === 1) return nets[0];
      const halves = [nets.slice(0, nets.length >> 1), nets.slice(nets.length >> 1)];
      this.log.count(against ? 'compare' : 'parity', origin, reason, outlet.port.name);
      return this.add(
        type,
        name,
        reason,
        halves.map((half) => tree(type, name, half)),
      );
    };
    const words = Array.from(at, (cell, index) =>
      tree(COMPACTOR_XOR, 'test_parity', [
        ...range(outlet.width).map((bit) => firstOutputs[cell] + outlet.first + bit),
        ...(against ? [this.testNets.get(against[index])!] : []),
      ]),
    );
    return against ? tree(MISMATCH_OR, 'test_mismatch', words) : tree(COMPACTOR_XOR, 'test_parity', words);
  }
}
