/*
 * The modules of an array that hold its elements, as the user's hierarchy has them. Instances that come out alike share a module.
 * A test signal that crosses one gets a further port, and the hardware between the elements stands in the top.
 */

import {
  bodyOf,
  CLOCK_NET,
  elementsOf,
  inletsOf,
  type Nest,
  outletsOf,
  UNDRIVEN,
} from '../../ir/elements/element.js';
import { driversOf, indexOfBit, type Netlist, ONE, pinsOf, type Port, typeOfCell } from '../../ir/netlist.js';
import { CLOCK, clockingOf, isRegister } from '../../ir/register.js';
import { getOrAdd, range } from '../../support/collections.js';
import { plainIdentifier } from '../../support/text.js';
import { KEYWORDS } from './keywords.js';
import { type VerilogNames, WORD_NAME } from './names.js';
import { identifier, literal, rangeOf } from './syntax.js';

type Vector = Pick<Port, 'name' | 'nets' | 'scalar' | 'range'>;

/** A module with its ports on the nets of the design. */
interface Written {
  readonly module: string;
  readonly ports: readonly Port[];
  /** The elements in it, at any depth. */
  readonly cells: ReadonlySet<number>;
}

const wire = (name: string, nets: ArrayLike<number>, direction: Port['direction'] = 'output'): Port => ({
  name,
  direction,
  nets: Int32Array.from(nets),
  scalar: nets.length === 1,
  test: false,
});

function select(vector: Vector, low: number, high: number): string {
  const name = identifier(vector.name);
  if (high - low + 1 === vector.nets.length) return name;
  return `${name}[${indexOfBit(vector, high)}${high > low ? `:${indexOfBit(vector, low)}` : ''}]`;
}

/** The same hierarchy on the nets of the design, whose elements may have more outputs, and test hardware before them. */
export function nestInDesign(nest: Nest, source: Netlist, design: Netlist): Nest {
  const [cells, drivers] = [elementsOf(design), driversOf(source)];
  const netOf = (net: number): number =>
    net < source.outputStart[0]
      ? net
      : design.outputStart[cells[drivers[net]]] + net - source.outputStart[drivers[net]];
  return {
    ...nest,
    ports: nest.ports.map((port) => ({ ...port, nets: port.nets.map(netOf) })),
    elements: nest.elements.map(({ name, cell }) => ({ name, cell: cells[cell] })),
    nests: nest.nests.map((each) => nestInDesign(each, source, design)),
  };
}

export class NestWriter {
  /** The modules below the top, each after those that it holds. */
  readonly modules: string[] = [];
  private readonly moduleOf = new Map<string, string>();
  /** For each net: the vector that has it in the module that is being written, and its bit there. */
  private readonly vectorOf: Int32Array;
  private readonly bitOf: Int32Array;
  private readonly vectors: Vector[] = [];
  /** The first of those that belongs to that module. */
  private first = 0;
  private taken = new Set<string>();
  private readonly isReadBetween: Uint8Array;

  /** Where it `isMapped`, a flip-flop is an instance too, of a module with the pin `CLOCK`. */
  constructor(
    private readonly design: Netlist,
    private readonly names: VerilogNames,
    private readonly isMapped = false,
  ) {
    [this.vectorOf, this.bitOf] = range(2).map(() => new Int32Array(design.netCount - CLOCK_NET).fill(-1));
    this.isReadBetween = new Uint8Array(design.netCount);
    for (const cell of this.between) for (const net of pinsOf(design, cell)) this.isReadBetween[net] = 1;
    for (const { test, nets } of design.ports) if (test) for (const net of nets) this.isReadBetween[net] = 1;
  }

  private get between(): number[] {
    return range(this.design.cellCount).filter((cell) => !typeOfCell(this.design, cell).body);
  }

  /** What stands between the top's ports and its end. Call `inner` for the modules that it holds first. */
  *top(nest: Nest, held: readonly Written[]): Generator<string> {
    const { design, names, between } = this;
    const ports = [
      ...design.ports.map((port) => ({ ...port, name: names.port(port) })),
      wire(clockingOf(design)!.clock, [CLOCK_NET], 'input'),
    ];
    this.open(ports);
    for (const cell of between) {
      const [name, net] = [names.net(design.outputStart[cell]), design.outputStart[cell]];
      this.taken.add(name).add(names.instance(cell));
      this.enter(wire(name, [net]));
      yield `  ${isRegister(design, cell) && !this.isMapped ? 'reg' : 'wire'} ${name};\n`;
    }
    const wires = this.wiresOf(nest, held);
    for (const each of wires.flat()) yield `  wire ${rangeOf(each)}${each.name};\n`;
    yield* this.instances(nest, held, wires);
    for (const cell of between) yield this.gate(cell);
    yield* this.assignments(ports);
  }

  inner(nest: Nest): Written {
    const { design } = this;
    const held = nest.nests.map((each) => this.inner(each));
    const cells = new Set([
      ...nest.elements.map(({ cell }) => cell),
      ...held.flatMap((each) => [...each.cells]),
    ]);
    this.open(nest.ports);
    const wires = this.wiresOf(nest, held);
    const inputsOf = ({ ports }: Written): number[] =>
      ports.flatMap(({ direction, nets }) => (direction === 'input' ? [...nets] : []));
    const read = [
      ...nest.elements.flatMap(({ cell }) => this.connections(cell).flatMap(([, nets]) => [...nets])),
      ...held.flatMap(inputsOf),
    ];
    const given = new Set(
      nest.ports.flatMap(({ direction, nets }) => (direction === 'output' ? [...nets] : [])),
    );
    const added = [
      wire('test_in', [...new Set(read.filter((net) => net > ONE && !this.has(net)))], 'input'),
      wire(
        'test_out',
        wires
          .flat()
          .flatMap(({ nets }) => [...nets])
          .filter((net) => this.isReadBetween[net] && !given.has(net) && cells.has(driversOf(design)[net])),
      ),
    ].flatMap((port) => (port.nets.length > 0 ? { ...port, name: this.free(port.name) } : []));
    for (const port of added) if (port.direction === 'input') this.enter(port);
    const ports = [...nest.ports, ...added];
    const text = [
      `(\n  ${ports.map((port) => `${port.direction} wire ${rangeOf(port)}${identifier(port.name)}`).join(',\n  ')}\n);\n`,
      ...wires.flat().map((each) => `  wire ${rangeOf(each)}${each.name};\n`),
      ...this.instances(nest, held, wires),
      ...this.assignments(ports),
    ].join('');
    const module = getOrAdd(this.moduleOf, text, () => {
      const name = this.names.modules.claim(`${this.names.module}_${plainIdentifier(nest.module)}`);
      this.modules.push(`module ${name} ${text}endmodule\n\n`);
      return name;
    });
    return { module, ports, cells };
  }

  private open(ports: readonly Port[]): void {
    this.first = this.vectors.length;
    this.taken = new Set([...ports.map(({ name }) => name), ...this.names.parameters]);
    for (const port of ports) if (port.direction === 'input') this.enter(port);
  }

  private free(wanted: string): string {
    let name = wanted;
    while (this.taken.has(name) || KEYWORDS.has(name)) name += '_';
    this.taken.add(name);
    return name;
  }

  private has(net: number): boolean {
    return this.vectorOf[net - CLOCK_NET] >= this.first;
  }

  private enter(vector: Vector, isOwn: (net: number) => boolean = () => true): void {
    const id = this.vectors.push(vector) - 1;
    vector.nets.forEach((net, bit) => {
      if ((net > ONE || net === CLOCK_NET) && !this.has(net) && isOwn(net))
        [this.vectorOf[net - CLOCK_NET], this.bitOf[net - CLOCK_NET]] = [id, bit];
    });
  }

  /** For each element and then each module that is held, a wire for each output port. */
  private wiresOf({ elements, nests }: Nest, held: readonly Written[]): Port[][] {
    const { design } = this;
    const named = (instance: string, port: string, nets: ArrayLike<number>): Port =>
      wire(this.free(`${plainIdentifier(instance.replace(/\]/g, ''))}_${plainIdentifier(port)}`), nets);
    const ofElements = elements.map(({ name, cell }) =>
      outletsOf(bodyOf(design)!).map(({ port, first, width }) =>
        named(
          name,
          port.name,
          range(width).map((bit) => design.outputStart[cell] + first + bit),
        ),
      ),
    );
    for (const each of ofElements.flat()) this.enter(each);
    const ofNests = held.map(({ ports, cells }, at) => {
      const wires = ports.flatMap(({ name, direction, nets }) =>
        direction === 'output' ? named(nests[at].name, name, nets) : [],
      );
      for (const each of wires) this.enter(each, (net) => cells.has(driversOf(design)[net]));
      return wires;
    });
    return [...ofElements, ...ofNests];
  }

  /** The nets on the input ports of an element. */
  private connections(cell: number): [port: string, nets: ArrayLike<number> & Iterable<number>][] {
    const [body, pins] = [bodyOf(this.design)!, pinsOf(this.design, cell)];
    const inlets = inletsOf(body).filter(({ port }) => port.clocking?.pin !== 'absent');
    return [
      [clockingOf(body)!.clock, [CLOCK_NET]],
      ...inlets.map(({ port, first, width }): [string, Int32Array] => [
        this.names.element!.port(port),
        pins.subarray(first, first + width),
      ]),
    ];
  }

  private *instances(
    { elements, nests }: Nest,
    held: readonly Written[],
    wires: readonly Port[][],
  ): Generator<string> {
    const [element, outlets] = [this.names.element!, outletsOf(bodyOf(this.design)!)];
    const line = (module: string, name: string, pins: readonly (readonly string[])[]): string =>
      `  ${module} ${identifier(this.free(WORD_NAME.test(name) ? name : plainIdentifier(name)))} (${pins.map(([port, text]) => `.${identifier(port)}(${text})`).join(', ')});\n`;
    for (const [at, { name, cell }] of elements.entries())
      yield line(element.top, name, [
        ...this.connections(cell).map(([port, nets]) => [port, this.expression(nets)]),
        ...outlets.map(({ port }, outlet) => [element.port(port), wires[at][outlet].name]),
      ]);
    for (const [at, { module, ports }] of held.entries()) {
      const outputs = [...wires[elements.length + at]];
      yield line(
        module,
        nests[at].name,
        ports.map(({ name, direction, nets }) => [
          name,
          direction === 'input' ? this.expression(nets) : outputs.shift()!.name,
        ]),
      );
    }
  }

  private gate(cell: number): string {
    const { design, names } = this;
    const [pins, output] = [
      Array.from(pinsOf(design, cell), (net) => this.expression([net])),
      names.net(design.outputStart[cell]),
    ];
    const clock = isRegister(design, cell) && this.expression([CLOCK_NET]);
    if (clock && !this.isMapped) return `  always @(posedge ${clock}) ${output} <= ${pins[0]};\n`;
    const { module, inputs, outputs } = names.cellModules[design.typeOf[cell]];
    const connections = [...inputs, ...outputs].map((pin, at) => `.${pin}(${pins[at] ?? output})`);
    return `  ${module} ${names.instance(cell)} (${clock ? `.${CLOCK}(${clock}), ` : ''}${connections.join(', ')});\n`;
  }

  private *assignments(ports: readonly Port[]): Generator<string> {
    for (const port of ports.filter(({ direction }) => direction === 'output'))
      for (const [low, high, text] of this.runsOf(port.nets))
        yield `  assign ${select(port, low, high)} = ${text};\n`;
  }

  /** Stretches of constants, and of neighbouring bits of one vector. What nothing drives, nothing reads either. */
  private runsOf(nets: ArrayLike<number>): [low: number, high: number, text: string][] {
    const runs: [number, number, string][] = [];
    const isConstant = (net: number): boolean => net >= UNDRIVEN && net <= ONE;
    for (let low = 0, high = 0; low < nets.length; low = ++high) {
      const [id, bit] = [this.vectorOf[nets[low] - CLOCK_NET], this.bitOf[nets[low] - CLOCK_NET]];
      if (!isConstant(nets[low]) && id < this.first) throw new Error('a module of the array lacks a net');
      const goesOn = (net: number): boolean =>
        isConstant(nets[low])
          ? isConstant(net)
          : !isConstant(net) &&
            this.vectors[id].nets[bit + high + 1 - low] === net &&
            this.vectorOf[net - CLOCK_NET] === id;
      while (high + 1 < nets.length && goesOn(nets[high + 1])) high++;
      const digits = (): string =>
        range(high - low + 1)
          .map((at) => Math.max(0, nets[high - at]))
          .join('');
      runs.push([
        low,
        high,
        isConstant(nets[low]) ? literal(digits()) : select(this.vectors[id], bit, bit + high - low),
      ]);
    }
    return runs;
  }

  private expression(nets: ArrayLike<number>): string {
    const texts = this.runsOf(nets).map(([, , text]) => text);
    return texts.length > 1 ? `{${texts.reverse().join(', ')}}` : texts[0];
  }
}
