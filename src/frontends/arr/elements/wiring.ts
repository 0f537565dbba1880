/* Runs an array whose logic all lies in the instances of one other array, and wires those with none of them opened. */

import { fail } from '../../../diagnostics/diagnostic.js';
import { LIMITS } from '../../../diagnostics/limits.js';
import { CLOCK_NET, type Nest, UNDRIVEN } from '../../../ir/elements/element.js';
import type { Circuit, Parameters } from '../../../ir/family.js';
import { FIRST_INPUT, inputCount, type Netlist, ONE, type Port, totalWidth } from '../../../ir/netlist.js';
import { CLOCK, RESET, resetPort } from '../../../ir/register.js';
import { getOrAdd, range } from '../../../support/collections.js';
import { insist } from '../../../support/insist.js';
import { Draft, type Signal } from '../../draft.js';
import { type Instance, linkElements } from '../../elements.js';
import { type ArrayDecl, portsOf } from '../ast.js';
import { parametersOf, topFrame } from '../elaborate.js';
import type { Frame, Holder } from '../frame.js';
import type { Program } from '../program.js';

/** The element that an instance with these parameters is. It insists that there is one. */
export type ElementFor = (given: Parameters) => Circuit;

interface Held {
  readonly frame: Frame;
  readonly name: string;
  /** With those of the instances round it. */
  readonly path: string;
}

const nodesOf = ({ first, width }: Signal): number[] => range(width).map((bit) => first + bit);

class Elements implements Holder {
  readonly all: Held[] = [];
  readonly inside = new Map<Frame, Held[]>();
  circuit?: Circuit;
  private readonly paths = new Map<Frame, string>();
  private readonly known = new Map<string, Circuit>();

  constructor(
    readonly element: ArrayDecl,
    private readonly elementFor: ElementFor,
    private readonly most: number,
  ) {}

  add(outer: Frame, frame: Frame, name: string, given: readonly (number | undefined)[]): void {
    const held = { frame, name, path: (this.paths.get(outer) ?? '') + name };
    getOrAdd(this.inside, outer, () => []).push(held);
    if (frame.array !== this.element) return void this.paths.set(frame, `${held.path}.`);
    if (this.all.push(held) > this.most) fail('over-limit', frame.lineage.origin.span, 'cells', this.most);
    const own = getOrAdd(this.known, given.join(), () => {
      const values = this.element.parameters.flatMap(({ name: { text } }, at) =>
        given[at] === undefined ? [] : [[text, given[at]] as const],
      );
      return this.elementFor(Object.fromEntries(values));
    });
    insist((this.circuit ??= own) === own);
    portsOf(this.element).forEach((declaration) => {
      const { nets, scalar } = own.netlist.ports.find((port) => port.name === declaration.name.text)!;
      frame.ports.set(declaration.name.text, frame.draft.addSignal(declaration, scalar ? [] : [nets.length]));
    });
  }
}

/** The net of each node, as `linkElements` numbers them. */
class Nets {
  readonly reset: number;
  private readonly nets: Int32Array;

  constructor(
    private readonly top: Frame,
    elements: readonly Held[],
    private readonly body: Netlist,
  ) {
    const { driver } = top.draft;
    const nets = (this.nets = new Int32Array(driver.length).fill(UNDRIVEN));
    nets.set([0, ONE]);
    let next = FIRST_INPUT;
    for (const node of this.nodes(top, 'input')) nets[node] = next++;
    this.reset = next++;
    const results = body.ports.flatMap((port) => (port.direction === 'output' ? [...port.nets] : []));
    for (const { frame } of elements) {
      const pins = this.nodes(frame, 'input');
      this.nodes(frame, 'output').forEach((node, bit) => {
        const [own, net] = [next++, results[bit]];
        // An output that is a constant, or an input as it is, is no more than a wire.
        if (net >= body.outputStart[0]) nets[node] = own;
        else driver.data[node] = net <= ONE ? net : pins[net - FIRST_INPUT];
      });
    }
  }

  of(start: number): number {
    const [{ nets }, { data, length }] = [this, this.top.draft.driver];
    let node = start;
    for (let steps = 0; nets[node] === UNDRIVEN; node = data[node]) insist(steps++ < length);
    const net = nets[node] ?? UNDRIVEN;
    for (let wire = start; wire !== node; wire = data[wire]) nets[wire] = net;
    return net;
  }

  pinsOf(element: Frame): Int32Array {
    const pins = new Int32Array(inputCount(this.body)).fill(this.reset);
    this.nodes(element, 'input').forEach((node, pin) => (pins[pin] = this.of(node)));
    insist(!pins.includes(UNDRIVEN));
    return pins;
  }

  portsOf({ ports }: Frame): Port[] {
    insist(!ports.has(CLOCK) && !ports.has(RESET));
    return Array.from(ports, ([name, signal]): Port => ({
      name,
      direction: signal.declaration.role === 'input' ? 'input' : 'output',
      nets: Int32Array.from(nodesOf(signal), (node) => this.of(node)),
      scalar: signal.sizes.length === 0,
      test: signal.declaration.test,
    })).filter(({ nets }) => nets.length > 0);
  }

  private nodes({ ports }: Frame, role: Port['direction']): number[] {
    return [...ports.values()].flatMap((signal) => (signal.declaration.role === role ? nodesOf(signal) : []));
  }
}

/** It fails at the first cell that lies outside the elements, and insists on the rest. */
export function wireArray(
  program: Program,
  array: ArrayDecl,
  given: Parameters,
  element: ArrayDecl,
  elementFor: ElementFor,
  maxElements: number = LIMITS.cells,
): Circuit {
  const elements = new Elements(element, elementFor, maxElements);
  const top = topFrame(program, array, given, new Draft(0), elements);
  // Claims are checked on plain cells.
  insist(elements.circuit && top.claims.length === 0);
  const body = elements.circuit.netlist;
  const nets = new Nets(top, elements.all, body);
  const [own, reset] = [nets.portsOf(top), resetPort(Int32Array.of(nets.reset))];
  insist(own.every((port) => !port.test && !port.nets.includes(UNDRIVEN)));
  insist(totalWidth(own) <= LIMITS.idlePortBits + elements.all.length * totalWidth(body.ports));
  const instances = elements.all.map(({ frame, path }): Instance => ({
    name: path,
    span: frame.lineage.origin.span,
    pins: nets.pinsOf(frame),
  }));
  const { netlist, cellOf, netOf } = linkElements(array.name.text, body, instances, [...own, reset]);
  const cells = new Map(elements.all.map(({ frame }, at) => [frame, cellOf[at]]));
  const implicit = [{ ...reset, name: CLOCK, reset: undefined, nets: Int32Array.of(CLOCK_NET) }, reset];
  const nestOf = ({ frame, name }: Omit<Held, 'path'>): Nest => {
    const held = elements.inside.get(frame) ?? [];
    return {
      name,
      module: frame.array.name.text,
      ports: [...implicit, ...nets.portsOf(frame)].map((port) => ({ ...port, nets: port.nets.map(netOf) })),
      elements: held
        .flatMap((each) => (cells.has(each.frame) ? { name: each.name, cell: cells.get(each.frame)! } : []))
        .sort((x, y) => x.cell - y.cell),
      nests: held.filter((each) => !cells.has(each.frame)).map(nestOf),
    };
  };
  return {
    netlist,
    parameters: parametersOf(top),
    assertions: [],
    splits: elements.circuit.splits,
    element: elements.circuit,
    nest: nestOf({ frame: top, name: '' }),
  };
}
