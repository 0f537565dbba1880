/* Finds the module that holds all the logic of a design, and wires its instances into an array, with no gate opened. */

import { plainName } from '../../../backends/verilog/syntax.js';
import { fail } from '../../../diagnostics/diagnostic.js';
import { LIMITS } from '../../../diagnostics/limits.js';
import type { Span } from '../../../diagnostics/source.js';
import { CLOCK_NET, inletsOf, type Nest, outletsOf, UNDRIVEN } from '../../../ir/elements/element.js';
import { FIRST_INPUT, type Netlist, ONE, type Port, ZERO } from '../../../ir/netlist.js';
import { clockingOf } from '../../../ir/register.js';
import { countsOf, getOrAdd, memoized, sum } from '../../../support/collections.js';
import { insist } from '../../../support/insist.js';
import { IntList } from '../../../support/int-list.js';
import { freeName, plainIdentifier } from '../../../support/text.js';
import { type Instance, linkElements } from '../../elements.js';
import type { WiredPort } from '../../gates/parts.js';
import { checkPortNames } from '../../gates/port-names.js';
import { lastBitOf } from '../last-bit.js';
import type { Elaborated } from '../reader.js';
import type { Sources } from '../sources.js';
import { portsOf } from '../wiring.js';
import type { Bit, Modules, YosysModule } from '../yosys.js';

/** Each module outside which there is only wiring, with the number of its instances. The most numerous comes first. */
export function elementsIn({ modules, top }: Elaborated): [YosysModule, number][] {
  const heldBy = memoized(({ cells }: YosysModule) => [
    ...countsOf(Object.values(cells).map(({ type }) => modules.get(type))),
  ]);
  return [...modules.values()]
    .map((element): [YosysModule, number] => {
      const countIn = memoized((module: YosysModule): number =>
        module === element
          ? 1
          : sum(heldBy(module).map(([own, count]) => (own ? count * countIn(own) : NaN))) || NaN,
      );
      return [element, countIn(top)];
    })
    .filter(([element, count]) => count > 1 && Object.keys(element.cells).length > 0)
    .sort(([, x], [, y]) => y - x);
}

export function nameOfModule(modules: Modules, module: YosysModule): string {
  return plainName(module.attributes.hdlname ?? [...modules].find(([, each]) => each === module)![0]);
}

interface OpenNest extends Pick<Nest, 'name' | 'module'> {
  readonly ports: readonly WiredPort[];
  readonly elements: { readonly name: string; readonly instance: number }[];
  readonly nests: OpenNest[];
}

/** The node after the constants, which nothing drives. */
const OPEN = 2;
/** Takes a net to a number below UNDRIVEN, and back. */
const mirrored = (net: number): number => 2 * CLOCK_NET - 1 - net;

/** Each bit of each instance of a module is a node, which follows another or is driven. */
class Wirer {
  readonly instances: (Omit<Instance, 'pins'> & { nodes: Int32Array; clock: number })[] = [];
  /** For each node: the one that it follows, UNDRIVEN, or its net mirrored. */
  private readonly sources = new IntList();
  private readonly spans = new Map<string | undefined, Span>();

  /** `nets` is the first that an element drives. */
  constructor(
    private readonly elaborated: Elaborated,
    private readonly element: YosysModule,
    private readonly body: Netlist,
    private readonly files: Sources,
    private nets: number,
  ) {
    this.sources.append([mirrored(ZERO), mirrored(ONE), UNDRIVEN]);
  }

  drive(node: number, net: number): void {
    this.follow(node, mirrored(net));
  }

  leadsTo(node: number, source: number): boolean {
    const { data, length } = this.sources;
    for (let steps = 0; node >= 0 && node !== source && steps < length; steps++) node = data[node];
    return node === source;
  }

  netOf(node: number): number {
    const { data, length } = this.sources;
    let end = node;
    for (let steps = 0; end >= 0; end = data[end]) insist(steps++ < length);
    for (let next = data[node]; next >= 0; node = next, next = data[node]) data[node] = end;
    return end === UNDRIVEN ? end : mirrored(end);
  }

  open(module: YosysModule, name: string, prefix: string): OpenNest {
    const { sources, files, elaborated } = this;
    const first = sources.length;
    if (first + lastBitOf(module) > LIMITS.arrayWires)
      fail('over-limit', files.spanOf(module.attributes.src), 'bits of wires', LIMITS.arrayWires);
    sources.pushRepeated(UNDRIVEN, lastBitOf(module) + 1);
    const nodeOf = (bit?: Bit): number =>
      typeof bit === 'number' ? first + bit : bit === '0' ? ZERO : bit === '1' ? ONE : OPEN;
    insist(Object.values(module.ports).every(({ direction }) => direction !== 'inout'));
    const nest: OpenNest = {
      name,
      module: nameOfModule(elaborated.modules, module),
      ports: portsOf(module, files, (bits) => bits.map(nodeOf)),
      elements: [],
      nests: [],
    };
    for (const [spelled, { type, connections, attributes }] of Object.entries(module.cells)) {
      const [own, held] = [plainName(spelled), elaborated.modules.get(type)!];
      const named = new Map(Object.entries(connections).map(([pin, bits]) => [plainName(pin), bits]));
      const outside = (port: string, bit: number): number => nodeOf(named.get(port)?.[bit]);
      if (held === this.element) {
        nest.elements.push({ name: own, instance: this.instances.length });
        this.addElement(prefix + own, attributes.src, outside);
        continue;
      }
      const inner = this.open(held, own, `${prefix}${own}.`);
      nest.nests.push(inner);
      for (const { name: port, direction, nodes } of inner.ports)
        nodes.forEach((node, bit) =>
          direction === 'input' ? this.follow(node, outside(port, bit)) : this.give(outside(port, bit), node),
        );
    }
    return nest;
  }

  private follow(node: number, source: number): void {
    insist(this.sources.data[node] === UNDRIVEN);
    this.sources.data[node] = source;
  }

  /** An output may be left open. */
  private give(node: number, source: number): void {
    if (node > OPEN) this.follow(node, source);
  }

  /** An output that is a constant, or an input as it is, is no more than a wire. */
  private addElement(
    name: string,
    src: string | undefined,
    outside: (port: string, bit: number) => number,
  ): void {
    const { body } = this;
    const nodes = new Int32Array(body.outputStart[0] - FIRST_INPUT);
    for (const { port, first, width } of inletsOf(body))
      for (let bit = 0; bit < width; bit++) nodes[first + bit] = outside(port.name, bit);
    for (const { port } of outletsOf(body))
      port.nets.forEach((net, bit) => {
        const own = mirrored(this.nets++);
        this.give(
          outside(port.name, bit),
          net >= body.outputStart[0] ? own : net <= ONE ? net : nodes[net - FIRST_INPUT],
        );
      });
    const span = getOrAdd(this.spans, src, () => this.files.spanOf(src));
    this.instances.push({ name, span, nodes, clock: outside(clockingOf(body)!.clock, 0) });
  }
}

const firstCell = ({ elements, nests }: Nest): number => elements[0]?.cell ?? firstCell(nests[0]);

/** It insists that the top gives all elements one clock and one reset, and nothing else those. */
export function wireArray(
  elaborated: Elaborated,
  element: YosysModule,
  body: Netlist,
  sources: Sources,
): { netlist: Netlist; nest: Nest } {
  const declared = Object.values(elaborated.top.ports).filter(({ direction }) => direction === 'input');
  const { reset: own, ...clocking } = clockingOf(body)!;
  const [hasReset, resetPin] = [clocking.pin === 'source', own.nets[0] - FIRST_INPUT];
  // The clock has no net, and a reset that is absent has one.
  const inputBits = sum(declared.map(({ bits }) => bits.length)) - Number(hasReset);
  const wirer = new Wirer(elaborated, element, body, sources, FIRST_INPUT + inputBits);
  const top = wirer.open(elaborated.top, '', '');
  checkPortNames(top.ports);
  const [inputs, [first]] = [top.ports.filter(({ direction }) => direction === 'input'), wirer.instances];
  const portOn = (node: number): WiredPort => {
    const port = inputs.find(({ nodes }) => nodes.length === 1 && wirer.leadsTo(node, nodes[0]));
    insist(port);
    return port;
  };
  const [clock, reset] = [portOn(first.clock), hasReset ? portOn(first.nodes[resetPin]) : undefined];
  let resetNet = FIRST_INPUT;
  for (const port of inputs.filter((each) => each !== clock && each !== reset))
    for (const node of port.nodes) wirer.drive(node, resetNet++);
  wirer.drive(clock.nodes[0], CLOCK_NET);
  if (reset) wirer.drive(reset.nodes[0], resetNet);

  const instances = wirer.instances.map(({ name, span, nodes, clock: node }): Instance => {
    const pins = nodes.map((each, pin) => (pin === resetPin && !hasReset ? resetNet : wirer.netOf(each)));
    insist(wirer.netOf(node) === CLOCK_NET);
    insist(pins.every((net, pin) => net !== CLOCK_NET && (net === resetNet) === (pin === resetPin)));
    return { name, span, pins };
  });
  const wired = ({ nodes, name, direction, scalar, position, range, signed }: WiredPort): Port => ({
    name,
    direction,
    scalar,
    test: false,
    position,
    range,
    signed,
    nets: Int32Array.from(nodes, (node) => wirer.netOf(node)),
  });
  const ports = top.ports.filter((port) => port !== clock && port !== reset).map(wired);
  insist(ports.every(({ nets }) => nets.every((net) => net >= 0 && net !== resetNet)));
  ports.push({
    ...own,
    name:
      reset?.name ??
      freeName(
        own.name,
        top.ports.map(({ name }) => name),
      ),
    position: reset?.position,
    nets: Int32Array.of(resetNet),
    clocking: { ...clocking, clock: clock.name, clockPosition: clock.position },
  });
  const { netlist, cellOf, netOf } = linkElements(plainIdentifier(elaborated.name), body, instances, ports);
  const closed = (nest: OpenNest): Nest => ({
    ...nest,
    ports: nest.ports.map(wired).map((port) => ({ ...port, nets: port.nets.map(netOf) })),
    elements: nest.elements
      .map(({ name, instance }) => ({ name, cell: cellOf[instance] }))
      .sort((x, y) => x.cell - y.cell),
    nests: nest.nests.map(closed).sort((x, y) => firstCell(x) - firstCell(y)),
  });
  return { netlist, nest: closed(top) };
}
