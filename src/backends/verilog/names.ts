import type { CellType } from '../../ir/cell-type.js';
import {
  driversOf,
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  ONE,
  type Port,
  type Site,
} from '../../ir/netlist.js';
import { CLOCK, isClocked } from '../../ir/register.js';
import { getOrAdd } from '../../support/collections.js';
import { KEYWORDS } from './keywords.js';

/** Stands for an index in the pattern of a name: `m_#_#`. */
const INDEX = '#';
const WRITTEN_INDEX = /^n?\d+$/;

/** The identifiers of one Verilog scope. A pattern reserves every name that it can become. */
export class Namespace {
  private readonly taken = new Map<string, string[][]>();

  /** Adds underscores to `wanted` until it, and it with each of `suffixes`, is free. */
  claim(wanted: string, suffixes: readonly string[] = []): string {
    const variants = (name: string): string[] => [name, ...suffixes.map((suffix) => name + suffix)];
    let name = wanted;
    while (variants(name).some((each) => this.clashes(each))) name += '_';
    for (const each of variants(name)) this.similar(each).push(each.split('_'));
    return name;
  }

  /** Names that are legal as they stand go first, so that a renamed keyword never displaces one. */
  claimAll(wanted: readonly string[]): string[] {
    const claimed = wanted.map((name) => (KEYWORDS.has(name) ? undefined : this.claim(name)));
    return claimed.map((name, at) => name ?? this.claim(wanted[at]));
  }

  private similar(pattern: string): string[][] {
    const shape = pattern.split('_').map((part) => (WRITTEN_INDEX.test(part) ? INDEX : part));
    return getOrAdd(this.taken, shape.join('_'), (): string[][] => []);
  }

  private clashes(pattern: string): boolean {
    const parts = pattern.split('_');
    const matches = (other: string[]): boolean =>
      parts.every((part, at) => part === other[at] || part === INDEX || other[at] === INDEX);
    return KEYWORDS.has(pattern) || this.similar(pattern).some(matches);
  }
}

export interface ModuleNames {
  readonly module: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

/** Modules that other outputs define beside the design. */
const COMPANIONS = ['tb', 'bist', 'bist_tb'];

/** The user's names, changed only where Verilog would reject or confuse them. Every output file uses these. */
export class VerilogNames {
  readonly module: string;
  /** In the order of the netlist's ports. */
  readonly ports: readonly string[];
  /** In the order of the netlist's types. */
  readonly cellModules: readonly ModuleNames[];
  /** For each site, the text between the indices of an instance's name. */
  private readonly patterns: string[][];
  private readonly inputs: string[];
  private readonly drivers: Int32Array;

  constructor(
    private readonly netlist: Netlist,
    name: string,
  ) {
    const modules = new Namespace();
    this.module = modules.claim(name);
    for (const companion of COMPANIONS) modules.claim(`${this.module}_${companion}`);
    this.cellModules = netlist.types.map((type) =>
      moduleNames(type, modules.claim(`${this.module}_${type.name}`)),
    );

    const scope = new Namespace();
    this.ports = scope.claimAll(netlist.ports.map((port) => port.name));
    if (isClocked(netlist)) scope.claim(CLOCK);
    this.patterns = this.claimInstances(scope);
    this.inputs = inputPorts(netlist).flatMap((port) =>
      Array.from(port.nets, (_, bit) => this.bit(port, bit)),
    );
    this.drivers = driversOf(netlist);
  }

  port(port: Port): string {
    return this.ports[this.netlist.ports.indexOf(port)];
  }

  bit(port: Port, bit: number): string {
    return port.scalar ? this.port(port) : `${this.port(port)}[${bit}]`;
  }

  instance(cell: number): string {
    const { siteOf, places, placeStart } = this.netlist;
    const pattern = this.patterns[siteOf[cell]];
    let name = pattern[0];
    for (let part = 1, at = placeStart[cell + 1] - pattern.length + 1; part < pattern.length; part++, at++) {
      name += (places[at] < 0 ? `n${-places[at]}` : places[at]) + pattern[part];
    }
    return name;
  }

  /** A constant, a bit of an input, or the wire on a cell's output. */
  net(net: number): string {
    const cell = this.drivers[net];
    if (cell < 0) return net <= ONE ? `1'b${net}` : this.inputs[net - FIRST_INPUT];
    const { types, typeOf, outputStart } = this.netlist;
    return `${this.instance(cell)}_${types[typeOf[cell]].outputs[net - outputStart[cell]]}`;
  }

  private claimInstances(scope: Namespace): string[][] {
    const { sites, types, siteOf, typeOf } = this.netlist;
    const typesAt = sites.map(() => new Set<number>());
    for (let cell = 0; cell < siteOf.length; cell++) typesAt[siteOf[cell]].add(typeOf[cell]);
    // Statements that share an instance name share its indices too, so they never clash with each other.
    const groups = new Map<string, { sites: number[]; wires: Set<string> }>();
    sites.forEach((site, at) => {
      const group = getOrAdd(groups, nameGroup(site), () => ({
        sites: [] as number[],
        wires: new Set<string>(),
      }));
      group.sites.push(at);
      for (const type of typesAt[at]) for (const output of types[type].outputs) group.wires.add(`_${output}`);
    });
    const patterns: string[][] = [];
    for (const group of groups.values()) {
      const wanted = sites[group.sites[0]].path
        .map(({ name, indices }) => name + `_${INDEX}`.repeat(indices))
        .join('_');
      const pattern = scope.claim(wanted, [...group.wires]).split(INDEX);
      for (const at of group.sites) patterns[at] = pattern;
    }
    return patterns;
  }
}

function nameGroup({ path }: Site): string {
  return path.map(({ name, indices, group }) => `${name} ${indices} ${group ?? ''}`).join('.');
}

function moduleNames({ inputs, outputs }: CellType, module: string): ModuleNames {
  const pins = new Namespace().claimAll([...inputs, ...outputs]);
  return { module, inputs: pins.slice(0, inputs.length), outputs: pins.slice(inputs.length) };
}
