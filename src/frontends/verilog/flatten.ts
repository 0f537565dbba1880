/* Walks the hierarchy that Yosys elaborated. A small combinational module becomes a cell, and any other is opened. */

import { plainName } from '../../backends/verilog/syntax.js';
import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/source.js';
import type { CellType } from '../../ir/cell-type.js';
import type { CellLibrary } from '../../ir/library.js';
import { ONE, type RegisterWord, ZERO } from '../../ir/netlist.js';
import { LOWERING } from '../../ir/structure.js';
import { getOrAdd, memoized, sum } from '../../support/collections.js';
import { plainIdentifier } from '../../support/text.js';
import { DONT_CARE, PartBuilder } from '../gates/builder.js';
import { inOrder, logicOf, type TypeTable } from '../gates/parts.js';
import type { Implementation } from './arithmetic.js';
import type { Latch } from './latches.js';
import { addLibraryCell, asFiller } from './library-cells.js';
import { LibraryClocks } from './library-clocks.js';
import { Lowerer } from './lowering.js';
import {
  ARITHMETIC,
  bitsOfCell,
  FLIP_FLOP,
  IS_REGISTER,
  PRIMITIVES,
  refusalOf,
  REMARK,
  TRI_STATE,
} from './primitives.js';
import type { Sources } from './sources.js';
import { Supplies } from './supplies.js';
import type { OpenInstance } from './written.js';
import type { Bit, Modules, YosysCell, YosysModule, YosysNet } from './yosys.js';

/** The most pins of a module that is a cell: of one with gates only, and of one with instances of its own. */
const MAX_PINS = { leaf: { input: 6, output: 4 }, outer: { input: 4, output: 3 } };

/** The modules of one elaboration, and the cell that each one is, if any. */
export class Library {
  readonly cellOf = memoized((module: YosysModule): { type?: CellType } => ({ type: this.asCell(module) }));

  /** Its wires and instances, with those of all that is opened in it. A few lines may ask for billions, so this comes first. */
  readonly requireRoom = memoized((module: YosysModule): number => {
    const own = Object.values(module.netnames).map(({ bits, hide_name: isHidden }) =>
      isHidden ? 0 : bits.length,
    );
    const held = Object.values(module.cells).flatMap(({ type }) => this.modules.get(type) ?? []);
    const total =
      sum(own) + sum(held.map((each) => (this.cellOf(each).type ? 0 : 1 + this.requireRoom(each))));
    const span = this.sources.spanOf(module.attributes.src);
    return total > LIMITS.flatWires ? fail('over-limit', span, 'bits of wires', LIMITS.flatWires) : total;
  });

  constructor(
    readonly modules: Modules,
    readonly sources: Sources,
    readonly types: TypeTable,
    readonly liberty?: CellLibrary,
    readonly lowering = LOWERING,
  ) {}

  nameOf(module: YosysModule): string {
    return module.attributes.hdlname ?? [...this.modules].find(([, each]) => each === module)![0];
  }

  private asCell(module: YosysModule): CellType | undefined {
    const ports = Object.entries(module.ports);
    const isLeaf = Object.values(module.cells).every(({ type }) => !this.modules.has(type));
    // A row of a small array would fit too, but must be the same thing at every size.
    const hasBuses = ports.some(([, { bits }]) => bits.length > 1);
    if (ports.some(([, { direction }]) => direction === 'inout')) return undefined;
    if (module.attributes.dynports || (hasBuses && !isLeaf)) return undefined;
    const [inputs, outputs] = (['input', 'output'] as const).map((direction) =>
      ports.flatMap(([name, port]) =>
        port.direction !== direction
          ? []
          : port.bits.map((_, bit) => plainIdentifier(port.bits.length > 1 ? `${name}_${bit}` : name)),
      ),
    );
    const most = MAX_PINS[isLeaf ? 'leaf' : 'outer'];
    const pins = [...inputs, ...outputs];
    if (inputs.length > most.input || outputs.length > most.output || new Set(pins).size < pins.length)
      return undefined;
    const inner = new Flattener(this);
    const nodes = inner.open(module, '');
    if (inner.hasFlipFlops || inner.latches.length > 0 || inner.hasLibraryCells) return undefined;
    inner.finish();
    const [leaves, results] = ['input', 'output'].map((direction) =>
      ports.flatMap(([name, port]) =>
        port.direction === direction ? nodes.get(name)!.map((node) => inner.builder.value(node)) : [],
      ),
    );
    const parts = inner.builder.resolved();
    const driven = [ZERO, ONE, ...leaves, ...parts.flatMap((part) => part.outputs)];
    // Whatever is amiss in the module is told, with its place, once it has been opened.
    if (new Set(driven).size < driven.length) return undefined;
    const logic = logicOf(inOrder(parts, results), leaves, results);
    const name = plainIdentifier(this.nameOf(module));
    const hasLogic = logic?.gates.some(({ operands }) => operands.length > 0);
    return logic && hasLogic && logic.gates.length <= LIMITS.cellGates
      ? this.types.get({ name, inputs, outputs, ...logic })
      : undefined;
  }
}

const numberIn = (digits = '0'): number => parseInt(digits, 2);

/** It declares its ports, and drives none. */
function isEmpty({ cells, ports }: YosysModule): boolean {
  const bits = Object.values(ports).flatMap((port) => port.bits);
  return (
    Object.keys(cells).length === 0 &&
    new Set(bits.filter((bit) => typeof bit === 'number')).size === bits.length
  );
}

/** As the source writes it. */
function bitName(name: string, { bits, offset = 0, upto }: YosysNet, bit: number): string {
  return bits.length === 1 && offset === 0
    ? name
    : `${name}[${offset + (upto ? bits.length - 1 - bit : bit)}]`;
}

/** The name of a flip-flop, and the variable that it is a bit of. */
interface Variable {
  readonly name: string;
  readonly word: RegisterWord;
}

function variablesIn(name: string, net: YosysNet): [Bit, Variable][] {
  const { bits, offset = 0, upto } = net;
  const [low, high] = [offset, offset + bits.length - 1];
  const range = high === 0 && low === 0 ? undefined : upto ? ([low, high] as const) : ([high, low] as const);
  const stem = name.replace(/(\[-?\d+\])*$/, (indices) => `_reg${indices}`);
  return bits.map((bit, at) => [bit, { name: bitName(stem, net, at), word: { name, range } }]);
}

/** One instance of a module. */
interface Scope {
  readonly prefix: string;
  readonly nodesOf: (bits: readonly Bit[] | undefined, span?: Span) => number[];
  readonly initial: ReadonlyMap<Bit, string>;
  readonly variables: ReadonlyMap<Bit, Variable>;
  readonly within: OpenInstance;
}

export class Flattener {
  readonly builder: PartBuilder;
  readonly lowerer: Lowerer;
  /** The module that was opened first. */
  top!: OpenInstance;
  /** The outermost name of a node comes first. */
  readonly names: [node: number, name: string][] = [];
  readonly lowered: { operator: string; span: Span }[] = [];

  readonly latches: Latch[] = [];
  hasLibraryCells = false;
  hasFlipFlops = false;
  readonly clocks: LibraryClocks;
  readonly supplies: Supplies;

  constructor(
    private readonly library: Library,
    implementation: Implementation = {},
  ) {
    this.builder = new PartBuilder(library.sources.start);
    [this.clocks, this.supplies] = [
      new LibraryClocks(this.builder, library.lowering > 3 ? library.types : undefined),
      new Supplies(this.builder),
    ];
    this.lowerer = new Lowerer(this.builder, library.types, library.lowering, implementation);
  }

  /** Adds all that a module holds, and returns the nodes of its ports. `given` has the nodes outside them. */
  open(
    module: YosysModule,
    prefix: string,
    given = new Map<string, number[]>(),
    parent?: OpenInstance,
  ): Map<string, number[]> {
    const { builder, library } = this;
    const { sources } = library;
    library.requireRoom(module);
    const own = new Map<Bit, number>([
      ['0', ZERO],
      ['1', ONE],
      ['x', DONT_CARE],
    ]);
    const nodesOf: Scope['nodesOf'] = (bits = [], span) =>
      bits.map((bit) =>
        bit === 'z'
          ? fail('unsupported', span ?? sources.start, ...TRI_STATE)
          : getOrAdd(own, bit, () => builder.node()),
      );
    const ports = new Map<string, number[]>();
    for (const [name, { direction, bits }] of Object.entries(module.ports)) {
      const span = sources.spanOf(module.netnames[name]?.attributes?.src);
      if (direction === 'inout' && !library.liberty)
        fail('unsupported', span, `the inout port '${plainName(name)}'`, TRI_STATE[1]);
      ports.set(name, nodesOf(bits, span));
      if (direction === 'inout') this.supplies.addInout(plainName(name), ports.get(name)!, span);
      given
        .get(name)
        ?.forEach((node, bit) => bit < bits.length && builder.join(node, ports.get(name)![bit], span));
    }
    const within: OpenInstance = {
      path: prefix.slice(0, -1),
      module: plainName(library.nameOf(module)),
      registers: [],
      operators: [],
      instances: [],
    };
    if (parent) parent.instances.push(within);
    else this.top = within;
    const initial = new Map<Bit, string>();
    const nets = Object.entries(module.netnames);
    for (const [name, net] of [
      ...nets.filter(([each]) => ports.has(each)),
      ...nets.filter(([each]) => !ports.has(each)),
    ]) {
      net.bits.forEach((bit, at) => {
        const value = net.attributes?.init?.at(-1 - at);
        if (value === '0' || value === '1') initial.set(bit, value);
        if (typeof bit === 'number' && !net.hide_name)
          this.names.push([nodesOf([bit])[0], prefix + bitName(plainName(name), net, at)]);
      });
    }
    const variables = new Map(
      nets.flatMap(([name, net]) =>
        net.attributes?.[IS_REGISTER] && !net.hide_name && library.lowering > 1
          ? variablesIn(prefix + plainName(name), net)
          : [],
      ),
    );
    const scope = { prefix, nodesOf, initial, variables, within };
    mapAll(Object.entries(module.cells), ([name, cell]) =>
      bitsOfCell(cell).forEach((each) => this.addCell(plainName(name), each, scope)),
    );
    return ports;
  }

  /** Call once the top module is open. */
  finish(results: readonly number[] = []): void {
    const { clocks, lowerer, top } = this;
    clocks.openLatches();
    lowerer.finish(this.latches, results);
    mapAll(clocks.flipFlops, (each) =>
      lowerer.buildFlipFlop({
        ...clocks.pinsOf(each),
        output: each.stored,
        origin: each.origin,
        within: top,
      }),
    );
    clocks.requireLockUps();
  }

  private addCell(name: string, cell: YosysCell, scope: Scope): void {
    const { library, lowerer } = this;
    const [{ type, connections, parameters }, { within }] = [cell, scope];
    const span = library.sources.spanIn(cell.attributes.src);
    const place = span ?? library.sources.start;
    const on = (pin: string): number[] => scope.nodesOf(connections[pin], place);
    const [primitive, arithmetic, module] = [
      PRIMITIVES.get(type),
      ARITHMETIC.get(type),
      library.modules.get(type),
    ];
    if (primitive) {
      const written = span && library.sources.primitiveAt(span);
      const origin = { span, name: written && scope.prefix + written };
      lowerer.addGate({ type, inputs: ['A', 'B', 'S'].flatMap(on), outputs: [on('Y')[0]], origin });
    } else if (arithmetic) {
      const isSigned = numberIn(parameters.A_SIGNED) === 1 && numberIn(parameters.B_SIGNED) === 1;
      const count = this.lowered.push({ operator: arithmetic.operator, span: place });
      const own = `${scope.prefix}${arithmetic.name}${count > 1 ? count : ''}`;
      const [a, b, outputs] = ['A', 'B', 'Y'].map(on);
      lowerer.addOperator({ type, name: own, a, b, outputs, isSigned, span: place, within });
    } else if (FLIP_FLOP.test(type)) {
      const [, polarity, cleared] = FLIP_FLOP.exec(type)!;
      const reset = polarity ? { node: on('R')[0], activeHigh: polarity === 'P' } : undefined;
      const [[clock], [next], [output]] = ['C', 'D', 'Q'].map(on);
      const [initial, variable] = [
        scope.initial.get(connections.Q[0]),
        scope.variables.get(connections.Q[0]),
      ];
      const origin = { span: place, name: variable?.name };
      lowerer.addFlipFlop({
        clock,
        next,
        reset,
        cleared,
        output,
        initial,
        origin,
        word: variable?.word,
        within,
      });
      this.hasFlipFlops = true;
    } else if (type === '$_DLATCH_P_' || type === '$_DLATCH_N_') {
      const [[enable], [input], [output]] = ['E', 'D', 'Q'].map(on);
      this.latches.push({ enable, level: Number(type === '$_DLATCH_P_'), input, output, span: place });
    } else if (
      module &&
      !module.attributes.blackbox &&
      !(isEmpty(module) && library.liberty?.cells.has(plainName(type)))
    ) {
      this.addInstance(scope.prefix + name, module, cell, scope, place);
    } else if (!type.startsWith('$')) {
      const { liberty } = library;
      const known =
        liberty &&
        (liberty.cells.get(plainName(type))?.() ?? asFiller(plainName(type), Object.keys(connections)));
      if (!known) fail('missing-module', place, plainName(type), liberty?.name);
      this.hasLibraryCells ||= liberty.cells.has(known.name);
      this.supplies.hasStubs ||= module !== undefined;
      const origin = { name: scope.prefix + name, span: place, isInstance: true };
      addLibraryCell(this, known, cell, (bit) => scope.nodesOf([bit], place)[0], origin);
    } else if (!REMARK.test(type)) {
      fail(
        'unsupported',
        place,
        ...(refusalOf(type) ?? [`the cell ${type} of Yosys`, 'write it with gates and operators']),
      );
    }
  }

  private addInstance(
    name: string,
    module: YosysModule,
    { connections }: YosysCell,
    { nodesOf, within }: Scope,
    span: Span,
  ): void {
    const { builder } = this;
    const ports = Object.entries(module.ports);
    // An open pin, or an output on a constant, is a node that leads nowhere.
    const given = new Map(
      ports.map(([port, { bits, direction }]) => [
        port,
        bits.map((_, bit) => {
          const outside = connections[port]?.[bit];
          const isOpen =
            outside === undefined ||
            outside === 'z' ||
            (direction === 'output' && typeof outside === 'string');
          return isOpen ? builder.node() : nodesOf([outside], span)[0];
        }),
      ]),
    );
    const { type } = this.library.cellOf(module);
    if (!type) return void this.open(module, `${name}.`, given, within);
    const [inputs, outputs] = ['input', 'output'].map((direction) =>
      ports.flatMap(([port, own]) => (own.direction === direction ? given.get(port)! : [])),
    );
    builder
      .add(type, inputs, { name, span, isInstance: true })
      .forEach((node, at) => builder.join(node, outputs[at], span));
  }
}
