import type { CellType } from '../../ir/cell-type.js';
import { bodyOf } from '../../ir/elements/element.js';
import type { ModuleHead } from '../../ir/family.js';
import {
  driversOf,
  FIRST_INPUT,
  indexOfBit,
  inputPorts,
  type Netlist,
  ONE,
  type Origin,
  type Port,
} from '../../ir/netlist.js';
import { clockingOf, isClocked } from '../../ir/register.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import { plainIdentifier } from '../../support/text.js';
import { KEYWORDS } from './keywords.js';
import { identifier } from './syntax.js';
import { portOfWord, type VariableWord, wordsOf } from './words.js';

/** In place of a minus sign. */
export const NEGATIVE_INDEX = 'n';
/** Stands for an index in the pattern of a name: `m_#_#`. */
const INDEX = '#';
const WRITTEN_INDEX = /^n?\d+$/;
/** No pattern can become a name without one. */
const HAS_INDEX = /[#\d]/;

/** Any other character might open a comment, a string or a macro, even in an escaped name. */
export const WORD_NAME = /^\w[\w$.[\]<>+-]*$/;

/** The identifiers of one Verilog scope. A pattern reserves every name that it can become. */
export class Namespace {
  private readonly names = new Set<string>();
  /** By shape, which has `#` for every number: the plain names, and the patterns. */
  private readonly taken = new Map<string, Record<'names' | 'patterns', string[][]>>();

  /** Adds underscores to `wanted` until it, and it with each of `suffixes`, is free. */
  claim(wanted: string, suffixes: readonly string[] = []): string {
    const variants = (name: string): string[] => [name, ...suffixes.map((suffix) => name + suffix)];
    let name = wanted;
    while (variants(name).some((each) => this.clashes(each))) name += '_';
    for (const each of variants(name)) {
      this.names.add(each);
      if (HAS_INDEX.test(each))
        this.similar(each)[each.includes(INDEX) ? 'patterns' : 'names'].push(each.split('_'));
    }
    return name;
  }

  /** Names that are legal as they stand go first, so that a renamed keyword never displaces one. */
  claimAll(wanted: readonly string[]): string[] {
    const claimed = wanted.map((name) => (KEYWORDS.has(name) ? undefined : this.claim(name)));
    return claimed.map((name, at) => name ?? this.claim(wanted[at]));
  }

  private similar(pattern: string): Record<'names' | 'patterns', string[][]> {
    const shape = pattern.split('_').map((part) => (WRITTEN_INDEX.test(part) ? INDEX : part));
    return getOrAdd(this.taken, shape.join('_'), () => ({ names: [], patterns: [] }));
  }

  private clashes(pattern: string): boolean {
    if (KEYWORDS.has(pattern) || this.names.has(pattern)) return true;
    if (!HAS_INDEX.test(pattern)) return false;
    const parts = pattern.split('_');
    const matches = (other: string[]): boolean =>
      parts.every((part, at) => part === other[at] || part === INDEX || other[at] === INDEX);
    const { names, patterns } = this.similar(pattern);
    return patterns.some(matches) || (pattern.includes(INDEX) && names.some(matches));
  }
}

export interface ModuleNames {
  readonly module: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

export interface NamedWord extends VariableWord {
  /** Its name in the design, which may have to be escaped. */
  readonly spelled: string;
  /** The output that it is. */
  readonly port?: Port;
}

const asText = (name: string): string => name;

/** A name for a signal of a testbench or a wrapper that stands for each port. */
export function localNames(names: VerilogNames, ports: readonly Port[], scope: Namespace): Map<Port, string> {
  const claimed = scope.claimAll(ports.map((port) => plainIdentifier(names.port(port))));
  return new Map(ports.map((port, at) => [port, claimed[at]]));
}

/** Modules that other outputs define beside the design. */
const COMPANIONS = ['tb', 'bist', 'bist_tb'];

/** The user's names, changed only where Verilog would reject or confuse them. Every output file uses these. */
export class VerilogNames {
  /** A plain name, for the files and for further modules. */
  readonly module: string;
  /** Of the design's own module. It may have to be escaped. */
  readonly top: string;
  /** In the order of the netlist's ports. A port of the user's own interface keeps its name, even where that must be escaped. */
  readonly ports: readonly string[];
  private readonly positions: Map<Port, number>;
  /** In the order of the netlist's types. */
  readonly cellModules: readonly ModuleNames[];
  /** Of an array: those inside its element. */
  readonly element?: VerilogNames;
  readonly parameters: readonly string[];
  /** The registers of the source. */
  readonly words: readonly NamedWord[];
  /** For each origin, the text between the indices of an instance's name. */
  readonly patterns: string[][];
  private readonly inputs: { readonly port: Port; readonly bit: number }[];
  private readonly drivers: Int32Array;

  constructor(
    private readonly netlist: Netlist,
    name: string,
    /** Of the user's module, where the design takes its place. */
    head?: Partial<ModuleHead>,
    /** Those of the whole file. */
    readonly modules = new Namespace(),
  ) {
    const reserved = (this.parameters = (head?.parameters ?? []).map((each) => each.name));
    const free = modules.claim(name);
    this.module = head?.name === undefined ? free : name;
    this.top = head?.name ?? free;
    for (const companion of COMPANIONS) modules.claim(`${this.module}_${companion}`);
    const body = bodyOf(netlist);
    this.element = body && new VerilogNames(body, `${this.module}_${body.name}`, undefined, modules);
    this.cellModules = netlist.types.map((type) =>
      type.isLibraryCell
        ? libraryNames(type)
        : moduleNames(type, type.body ? this.element!.top : modules.claim(`${this.module}_${type.name}`)),
    );

    const scope = new Namespace();
    const claimed = scope.claimAll(netlist.ports.map((port) => port.name));
    this.ports = netlist.ports.map((port, at) => (port.position === undefined ? claimed[at] : port.name));
    this.positions = new Map(netlist.ports.map((port, at) => [port, at]));
    const others = [...reserved, ...(isClocked(netlist) ? [clockingOf(netlist)!.clock] : [])];
    scope.claimAll(others);
    this.words = this.claimWords(scope, new Set([...this.ports, ...others]));
    this.patterns = this.claimInstances(scope);
    this.inputs = inputPorts(netlist).flatMap((port) => Array.from(port.nets, (_, bit) => ({ port, bit })));

    this.drivers = driversOf(netlist);
  }

  port(port: Port): string {
    return this.ports[this.positions.get(port)!];
  }

  /** `spelled` turns the port's name into what the file needs. */
  bit(port: Port, bit: number, spelled = asText): string {
    return spelled(this.port(port)) + (port.scalar ? '' : `[${indexOfBit(port, bit)}]`);
  }

  instance(cell: number): string {
    const { originOf, places, placeStart } = this.netlist;
    const pattern = this.patterns[originOf[cell]];
    let name = pattern[0];
    for (let part = 1, at = placeStart[cell + 1] - pattern.length + 1; part < pattern.length; part++, at++) {
      name += (places[at] < 0 ? NEGATIVE_INDEX + -places[at] : places[at]) + pattern[part];
    }
    return name;
  }

  /** What holds a cell in the design's Verilog: its instance, or a bit of a register. */
  holder(cell: number): string {
    for (const { bits, spelled, range } of this.words) {
      const bit = bits.find((each) => each.cell === cell);
      if (bit) return range ? `${spelled}[${bit.index}]` : spelled;
    }
    return this.instance(cell);
  }

  /** A constant, a bit of an input, or the wire on a cell's output. */
  net(net: number, spelled = asText): string {
    if (net <= ONE) return `1'b${net}`;
    const cell = this.drivers[net];
    if (cell < 0)
      return this.bit(this.inputs[net - FIRST_INPUT].port, this.inputs[net - FIRST_INPUT].bit, spelled);
    const { types, typeOf, outputStart } = this.netlist;
    return `${this.instance(cell)}_${types[typeOf[cell]].outputs[net - outputStart[cell]]}`;
  }

  /** A register that is not quite the output of its name gives way to it, as `p_reg`. */
  private claimWords(scope: Namespace, taken: Set<string>): NamedWord[] {
    const words = wordsOf(this.netlist);
    const kept = words.map(({ name }) => WORD_NAME.test(name) && taken.size < taken.add(name).size);
    scope.claimAll(words.flatMap(({ name }, at) => (kept[at] ? name : [])));
    return words.map((word, at) => {
      const port = portOfWord(this.netlist, word);
      if (port || kept[at]) return { ...word, port, spelled: port ? this.port(port) : word.name };
      return { ...word, spelled: scope.claim(`${plainIdentifier(word.name)}_reg`) };
    });
  }

  private claimInstances(scope: Namespace): string[][] {
    const { origins, types, originOf, typeOf } = this.netlist;
    const typesAt = origins.map(() => new Set<number>());
    for (let cell = 0; cell < originOf.length; cell++)
      if (cell === 0 || originOf[cell] !== originOf[cell - 1] || typeOf[cell] !== typeOf[cell - 1])
        typesAt[originOf[cell]].add(typeOf[cell]);
    // Statements that share an instance name share its indices too, so they never clash with each other.
    const patterns: string[][] = [];
    for (const group of groupBy(origins.keys(), (at) => nameGroup(origins[at])).values()) {
      const wires = group.flatMap((at) => [...typesAt[at]].flatMap((type) => types[type].outputs));
      const wanted = origins[group[0]].path.map(({ name, indices }) => name + `_${INDEX}`.repeat(indices));
      const suffixes = Array.from(new Set(wires), (output) => `_${output}`);
      const pattern = scope.claim(wanted.join('_'), suffixes).split(INDEX);
      for (const at of group) patterns[at] = pattern;
    }
    return patterns;
  }
}

function nameGroup({ path }: Origin): string {
  return path.map(({ name, indices, group }) => `${name} ${indices} ${group ?? ''}`).join('.');
}

function moduleNames({ inputs, outputs }: CellType, module: string): ModuleNames {
  const pins = new Namespace().claimAll([...inputs, ...outputs]);
  return { module, inputs: pins.slice(0, inputs.length), outputs: pins.slice(inputs.length) };
}

/** A library's cell keeps its names, even where they must be escaped. */
export function libraryNames({ name, inputs, outputs }: CellType): ModuleNames {
  return { module: identifier(name), inputs: inputs.map(identifier), outputs: outputs.map(identifier) };
}
