/*
 * Static timing of a mapped design from the library's tables, with its test inputs at 0. A buffer of the library drives each
 * input, each output has a small load, wires have none, and the clock is ideal.
 */

import { FREE, heldCell } from '../analysis/held.js';
import { lastBitOf } from '../frontends/verilog/last-bit.js';
import type { Bit, Modules } from '../frontends/verilog/yosys.js';
import type { Arc, LibraryCell } from '../ir/library.js';
import { getOrAdd, range } from '../support/collections.js';
import { postOrder } from '../support/graph.js';
import type { Targets } from './targets.js';

/** In picofarads. */
const OUTPUT_LOAD = 0.02;
const EDGES = [0, 1];

/** The ports of the top module that carry no data. */
export interface Roles {
  readonly top: string;
  /** The clock and the asynchronous reset, whose trees are left to layout. */
  readonly clocks: readonly string[];
  readonly tests: readonly string[];
  /** Of an element: the inputs that all elements share. */
  readonly shared?: readonly string[];
}

/** A bit of a port of an instance in the top module. */
export interface Sink {
  readonly instance: string;
  readonly port: string;
  readonly bit: number;
}

/** A cell of the library. Its nets are the top module's bits, and numbers above those. */
interface Leaf {
  readonly cell: LibraryCell;
  readonly nets: ReadonlyMap<string, number>;
  /** For each pin that is on a net of the top module, how it gets there. */
  readonly sinks: ReadonlyMap<string, Sink>;
}

interface Wire {
  readonly net: number;
  readonly sink?: Sink;
}

function flattened(modules: Modules, top: string, { library }: Targets): { leaves: Leaf[]; nets: number } {
  const [leaves, { cells }] = [[] as Leaf[], modules.get(top)!];
  let nets = 1 + lastBitOf(modules.get(top)!);
  // A module may pass a pin on to an output, which must then be the same net.
  const passed = new Map<number, number>();
  const add = (type: string, pins: readonly (readonly [string, readonly Wire[]])[]): void => {
    const cell = library.cells.get(type)?.();
    const own = pins.flatMap(([pin, [wire]]) => (wire ? [{ pin, ...wire }] : []));
    if (cell)
      return void leaves.push({
        cell,
        nets: new Map(own.map(({ pin, net }) => [pin, net])),
        sinks: new Map(own.flatMap(({ pin, sink }) => (sink ? [[pin, sink] as const] : []))),
      });
    const [module, wires] = [
      modules.get(type)!,
      new Map<Bit, Wire>([
        ['0', { net: 0 }],
        ['1', { net: 1 }],
      ]),
    ];
    for (const direction of ['input', 'output'])
      for (const [port, given] of pins.filter(([name]) => module.ports[name].direction === direction))
        given.forEach((wire, at) => {
          // A gate that reads an output of its own module cannot be given to a buffer outside.
          const own = direction === 'input' ? wire : { net: wire.net };
          const first = getOrAdd(wires, module.ports[port].bits[at], () => own);
          if (first !== own) passed.set(wire.net, first.net);
        });
    for (const inner of Object.values(module.cells))
      add(
        inner.type,
        Object.entries(inner.connections).map(([pin, bits]) => [
          pin,
          bits.map((bit) => getOrAdd(wires, bit, () => ({ net: nets++ }))),
        ]),
      );
  };
  for (const [instance, { type, connections }] of Object.entries(cells))
    add(
      type,
      Object.entries(connections).map(([port, bits]) => [
        port,
        bits.map((own, bit) => ({ net: Number(own) || 0, sink: { instance, port, bit } })),
      ]),
    );
  const source = (net: number): number => (passed.has(net) ? source(passed.get(net)!) : net);
  const joined = (leaf: Leaf): Leaf => ({
    ...leaf,
    nets: new Map(Array.from(leaf.nets, ([pin, net]) => [pin, source(net)])),
  });
  return { leaves: passed.size > 0 ? leaves.map(joined) : leaves, nets };
}

/** One way from an edge of one net to an edge of another. Each is `2 * net + edge`. */
interface Step {
  readonly from: number;
  readonly to: number;
  readonly delay: number;
  readonly leaf: Leaf;
  readonly pin: string;
}

/** What a net drives through one sink, and the longest path that passes it. */
export interface Branch {
  load: number;
  path: number;
}

export class Timing {
  /** In the library's unit. */
  readonly delay: number;
  readonly loads: Float64Array;
  /** Undefined for an input. */
  readonly drivers: ({ cell: LibraryCell; pin: string } | undefined)[] = [];
  /** For each net of the top module. */
  readonly branches = new Map<number, Map<Sink, Branch>>();
  private readonly times: Float64Array;
  private readonly slews: Float64Array;
  private readonly values: Uint8Array;
  private readonly steps: Step[] = [];

  constructor(modules: Modules, { top, clocks, tests }: Roles, targets: Targets) {
    const { leaves, nets } = flattened(modules, top, targets);
    const bitsOf = (wanted: string, names?: readonly string[]): number[] =>
      Object.entries(modules.get(top)!.ports).flatMap(([name, { direction, bits }]) =>
        direction === wanted && (names ? names.includes(name) : !tests.includes(name))
          ? bits.filter((bit) => typeof bit === 'number')
          : [],
      );
    [this.loads, this.slews] = [new Float64Array(nets), new Float64Array(2 * nets)];
    this.times = new Float64Array(2 * nets).fill(-Infinity);
    this.values = new Uint8Array(nets).fill(FREE);
    this.values.set([0, 1]);
    for (const net of bitsOf('input', tests)) this.values[net] = 0;
    const { loads, times } = this;
    const leafOf = new Int32Array(nets).fill(-1);
    leaves.forEach(({ cell, nets: own }, at) => {
      for (const [pin, net] of own)
        if (cell.capacitances.has(pin)) loads[net] += cell.capacitances.get(pin)!;
        else [leafOf[net], this.drivers[net]] = [at, { cell, pin }];
    });
    for (const net of bitsOf('output')) loads[net] += OUTPUT_LOAD / targets.library.loadUnit;
    const [{ delays, slews } = { delays: [], slews: [] }] = targets.strongBuffer.arcs();
    for (const net of bitsOf('input'))
      for (const edge of EDGES) {
        times[2 * net + edge] = (delays[edge]?.(0, loads[net]) ?? 0) - (delays[edge]?.(0, 0) ?? 0);
        this.slews[2 * net + edge] = slews[edge]?.(0, loads[net]) ?? 0;
      }
    const inputsOf = ({ cell, nets: own }: Leaf): number[] =>
      [...cell.capacitances.keys()].map((pin) => own.get(pin) ?? 0);
    const before = (at: number): number[] =>
      leaves[at].cell.kind === 'flip-flop'
        ? []
        : inputsOf(leaves[at]).flatMap((net) => (leafOf[net] < 0 ? [] : leafOf[net]));
    for (const at of postOrder(range(leaves.length), before)) this.visit(leaves[at], inputsOf(leaves[at]));
    const isClock = new Set(bitsOf('input', clocks));
    const flipFlops = leaves.filter(({ cell }) => cell.kind === 'flip-flop');
    const ends = [...bitsOf('output'), ...flipFlops.flatMap(inputsOf)].filter((net) => !isClock.has(net));
    this.delay = ends.reduce((most, net) => Math.max(most, this.timeOf(net)), 0);
    this.findBranches(leaves, ends, isClock);
  }

  private timeOf(net: number): number {
    return Math.max(this.times[2 * net], this.times[2 * net + 1]);
  }

  private visit(leaf: Leaf, inputs: readonly number[]): void {
    const [{ cell, nets }, { values }] = [leaf, this];
    if (cell.kind !== 'logic')
      return cell.arcs().forEach((arc) => arc.sense === 'clocked' && this.follow(leaf, arc));
    const { type } = cell;
    const held = heldCell(
      type,
      inputs.map((net) => values[net]),
    );
    type.outputs.forEach((pin, at) => nets.has(pin) && (values[nets.get(pin)!] = held.values[at]));
    for (const arc of cell.arcs())
      if (held.matters[type.inputs.indexOf(arc.from)] && values[nets.get(arc.to) ?? 0] === FREE)
        this.follow(leaf, arc);
  }

  private follow(leaf: Leaf, { from: pin, to: output, sense, delays, slews: tables }: Arc): void {
    const [{ times, slews }, input, net] = [this, leaf.nets.get(pin) ?? 0, leaf.nets.get(output)];
    for (const edge of net === undefined ? [] : EDGES.filter((own) => delays[own]))
      for (const given of sense === 'either' ? EDGES : [edge ^ Number(sense === 'opposite')]) {
        const [from, to, load] = [2 * input + given, 2 * net! + edge, this.loads[net!]];
        const [start, slew] = sense === 'clocked' ? [0, 0] : [times[from], slews[from]];
        const delay = delays[edge]!(slew, load);
        times[to] = Math.max(times[to], start + delay);
        slews[to] = Math.max(slews[to], tables[edge]?.(slew, load) ?? 0);
        if (sense !== 'clocked') this.steps.push({ from, to, delay, leaf, pin });
      }
  }

  private findBranches(leaves: readonly Leaf[], ends: readonly number[], isClock: ReadonlySet<number>): void {
    const { times, branches } = this;
    for (const { cell, nets, sinks } of leaves)
      for (const [pin, sink] of sinks) {
        const [net, load] = [nets.get(pin)!, cell.capacitances.get(pin)];
        if (load === undefined || net < 2 || isClock.has(net)) continue;
        const own = getOrAdd(
          getOrAdd(branches, net, () => new Map<Sink, Branch>()),
          sink,
          () => ({ load: 0, path: 0 }),
        );
        own.load += load;
        if (cell.kind === 'flip-flop') own.path = Math.max(0, this.timeOf(net));
      }
    const ahead = new Float64Array(times.length).fill(-Infinity);
    for (const net of ends) ahead.fill(0, 2 * net, 2 * net + 2);
    for (const { from, to, delay, leaf, pin } of this.steps.toReversed()) {
      ahead[from] = Math.max(ahead[from], delay + ahead[to]);
      const own = branches.get(from >> 1)?.get(leaf.sinks.get(pin)!);
      if (own) own.path = Math.max(own.path, times[from] + delay + ahead[to]);
    }
  }
}
