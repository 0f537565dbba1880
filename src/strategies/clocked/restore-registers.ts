import { NetlistBuilder } from '../../ir/builder.js';
import {
  driversOf,
  inputCount,
  type Netlist,
  ONE,
  pinsOf,
  placeOf,
  type Port,
  type Site,
  siteOfCell,
  typeOfCell,
} from '../../ir/netlist.js';
import { isRegister, REGISTER } from '../../ir/register.js';
import { verified } from '../../ir/verify.js';
import { type WireView, wireView } from '../../ir/views.js';
import { timingOf } from '../../analysis/timing.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { PlanMismatch } from '../periodic/tile.js';

export const DELAY_REASON = 'a test pin has to reach each stage in the same clock as its vector';

/** What a pin reads in the source, and the stage at which it does. */
interface Tap {
  readonly net: number;
  readonly stage: number;
}

/** The same for a cell in every netlist made from its source. */
export function identity(netlist: Netlist, cell: number): string {
  const { role, path } = siteOfCell(netlist, cell);
  return `${role} ${path.at(-1)!.name} ${placeOf(netlist, cell).join()}`;
}

class Restoration {
  private readonly builder = new NetlistBuilder();
  private readonly view: WireView;
  private readonly stage: Int32Array;
  /** The design's cell for each cell of the source that is no register. */
  private readonly designCell = new Map<number, number>();
  /** The source's net for each net of the design that has one. */
  private readonly sourceNet = new Map<number, number>();
  /** The new net for each net of the source. */
  private readonly netOf: Int32Array;
  /** For each added test pin, its first stage, and its net at that stage and each later one. */
  private readonly delays = new Map<number, { first: number; site: Site; bit: number; nets: number[] }>();
  /** The copies of each added cell, by their pins. */
  private readonly copies = new Map<number, Map<string, number>>();
  private readonly copySite = memoized((site: Site): Site => ({
    ...site,
    path: [...site.path, { name: 'copy', indices: 1, group: 'added' }],
  }));

  constructor(
    private readonly source: Netlist,
    private readonly design: Netlist,
  ) {
    this.view = wireView(source);
    this.stage = timingOf(source).stage;
    this.netOf = new Int32Array(source.netCount).fill(-1);
    const byIdentity = new Map(range(design.cellCount).map((cell) => [identity(design, cell), cell]));
    for (const cell of this.view.cells) {
      const own = byIdentity.get(identity(source, cell));
      const [was, is] = [typeOfCell(source, cell), own === undefined ? undefined : typeOfCell(design, own)];
      if (
        own === undefined ||
        is?.inputs.length !== was.inputs.length ||
        is.outputs.length !== was.outputs.length
      )
        throw new PlanMismatch('its hardware replaces cells');
      this.designCell.set(cell, own);
      for (const at of was.outputs.keys())
        this.sourceNet.set(design.outputStart[own] + at, source.outputStart[cell] + at);
    }
    // The reset is the source's last input, so the others keep their numbers.
    for (const net of range(this.view.netlist.outputStart[0])) this.sourceNet.set(net, net);
  }

  run(): Netlist {
    const { source, design, builder, netOf, stage } = this;
    netOf.set([0, ONE, ...builder.addInputs(inputCount(source))]);
    const addedPorts = design.ports.slice(this.view.netlist.ports.length);
    const testInputs = new Map(
      addedPorts.filter((port) => port.direction === 'input').map((port) => [port, this.addTestPins(port)]),
    );
    for (let cell = 0; cell < source.cellCount; cell++) {
      const own = this.designCell.get(cell);
      const first = source.outputStart[cell];
      const pins = Array.from(pinsOf(source, cell), (net, pin) =>
        own === undefined ? netOf[net] : this.resolve(pinsOf(design, own)[pin], { net, stage: stage[first] }),
      );
      const type = isRegister(source, cell) ? REGISTER : typeOfCell(design, own!);
      const copy = builder.addCell(type, siteOfCell(source, cell), placeOf(source, cell), pins);
      for (const at of type.outputs.keys()) netOf[first + at] = copy + at;
    }
    const ports = source.ports.map((port, at) => ({
      ...port,
      nets: port.nets.map((net, bit) =>
        port.direction === 'input'
          ? netOf[net]
          : this.resolve(design.ports[at].nets[bit], { net, stage: stage[net] }),
      ),
    }));
    const added = addedPorts.map((port) => ({
      ...port,
      nets: testInputs.get(port) ?? port.nets.map((net) => this.observed(net)),
    }));
    return verified('restore registers', builder.finish(source.name, [...ports, ...added]));
  }

  /** For each net of the design, the earliest stage at which it is read, and a cell that reads it there. */
  private readonly firstUses = memoized((design: Netlist) => {
    const uses = new Map<number, { stage: number; cell: number }>();
    const stages = new Map(
      [...this.designCell].map(([cell, own]) => [own, this.stage[this.source.outputStart[cell]]]),
    );
    for (let cell = design.cellCount - 1; cell >= 0; cell--) {
      const stage = stages.get(cell) ?? uses.get(design.outputStart[cell])?.stage;
      for (const net of stage === undefined ? [] : pinsOf(design, cell)) {
        if (stage! < (uses.get(net)?.stage ?? Infinity)) uses.set(net, { stage: stage!, cell });
      }
    }
    return uses;
  });

  private addTestPins(port: Port): Int32Array {
    const nets = this.builder.addInputs(port.nets.length);
    const uses = Array.from(port.nets, (net) => this.firstUses(this.design).get(net));
    const name = `${port.name}_delay`;
    const site = {
      path: [{ name, indices: 2, group: 'added' }],
      role: name,
      instanceName: name,
      loops: 0,
      span: siteOfCell(this.design, uses[0]?.cell ?? 0).span,
      added: DELAY_REASON,
    };
    port.nets.forEach((net, bit) =>
      this.delays.set(net, { first: uses[bit]?.stage ?? 0, site, bit, nets: [nets[bit]] }),
    );
    return nets;
  }

  /** The new net that carries a net of the design to a tap. */
  private resolve(net: number, tap: Tap): number {
    const original = this.sourceNet.get(net);
    if (original !== undefined && this.view.netOf[original] === this.view.netOf[tap.net])
      return this.netOf[tap.net];
    if (net <= ONE) return net;
    if (original !== undefined) {
      if (this.stage[original] === tap.stage && this.netOf[original] >= 0) return this.netOf[original];
      throw new PlanMismatch('its hardware joins different stages');
    }
    return this.delays.has(net) ? this.delayed(net, tap.stage) : this.addedCell(net, tap);
  }

  private delayed(pin: number, stage: number): number {
    const { first, site, bit, nets } = this.delays.get(pin)!;
    if (stage < first) throw new PlanMismatch('its hardware joins different stages');
    while (nets.length <= stage - first)
      nets.push(this.builder.addCell(REGISTER, site, [bit, nets.length], nets.slice(-1)));
    return nets[stage - first];
  }

  /** One added gate may serve taps in several stages, and then each gets a copy. */
  private addedCell(net: number, tap: Tap): number {
    const { design } = this;
    const cell = driversOf(design)[net];
    const pins = Array.from(pinsOf(design, cell), (pin) => this.resolve(pin, tap));
    const copies = getOrAdd(this.copies, cell, () => new Map<string, number>());
    const first = getOrAdd(copies, pins.join(), () => {
      const [type, site, place] = [typeOfCell(design, cell), siteOfCell(design, cell), placeOf(design, cell)];
      return copies.size === 0
        ? this.builder.addCell(type, site, place, pins)
        : this.builder.addCell(type, this.copySite(site), [...place, copies.size], pins);
    });
    return first + net - design.outputStart[cell];
  }

  private observed(net: number): number {
    const original = this.sourceNet.get(net);
    if (original !== undefined) return this.netOf[original];
    const cell = driversOf(this.design)[net];
    const [copy] = this.copies.get(cell)?.values() ?? [];
    if (copy === undefined) throw new PlanMismatch('it observes gates that belong to no stage');
    return copy + net - this.design.outputStart[cell];
  }
}

/**
 * Puts the registers of `source` back into a design that was made for its wire view, and delays each added test pin
 * to the stages that read it. Throws a Misfit where the hardware does not keep to stages.
 */
export function restoreRegisters(source: Netlist, design: Netlist): Netlist {
  return new Restoration(source, design).run();
}
