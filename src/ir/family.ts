/*
 * A front end gives a family: one circuit at the size asked for, the same circuit at other sizes, and what its source
 * says about all sizes. Nothing behind this file knows the source language.
 */

import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { LIMITS } from '../diagnostics/limits.js';
import type { Span } from '../diagnostics/source.js';
import type { Fabric } from '../fabric/model/fabric.js';
import { sortedSet } from '../support/collections.js';
import { modulo } from '../support/numbers.js';
import { formatValues } from '../support/text.js';
import type { Architecture, Architectures } from './architecture.js';
import type { CellType } from './cell-type.js';
import type { Implementation } from './edits.js';
import type { Nest } from './elements/element.js';
import type { MappedSource } from './library.js';
import type { Netlist, Origin } from './netlist.js';
import type { Lowering, Structure } from './structure.js';

export type Parameters = Readonly<Record<string, number>>;

/** The values of a family's size parameters, in their order. */
export type Size = readonly number[];

/** An `assume` or an `ensure`. */
export interface Assertion {
  readonly kind: 'assume' | 'ensure';
  readonly span: Span;
  /** The loop values and other integers that it reads. */
  readonly constants: ReadonlyMap<string, number>;
  /** Over the ports, in the order of the netlist. Throws a RangeError where the value is undefined. */
  readonly evaluate: (ports: readonly bigint[]) => bigint;
}

/** A cell type that was cut into one cell an output, to break a loop between whole cells. */
export interface Split {
  readonly type: CellType;
  readonly origin: Origin;
  readonly count: number;
}

/** An operator of the source that became adder cells. */
export interface Lowered {
  readonly operator: string;
  readonly cells: number;
  readonly location: string;
  /** Absent for an array. */
  readonly architecture?: Architecture;
}

/** As Verilog writes its type and its value. */
export interface DeclaredParameter {
  readonly name: string;
  readonly type: string;
  readonly value: string;
}

/** What an instance of the user's module relies on, beside its ports. */
export interface ModuleHead {
  readonly name: string;
  /** The name has characters that the design's cannot. */
  readonly isRenamed: boolean;
  readonly parameters: readonly DeclaredParameter[];
  /** The ports that are arrays or interfaces in the source. */
  readonly flattened?: readonly string[];
}

/** Logic of the source that leads to no output. */
export interface Dropped {
  readonly cells: number;
  /** Of the signals and instances. */
  readonly names: readonly string[];
  /** Of the first. */
  readonly span: Span;
}

/** The user's own files, as a simulator needs them. */
export interface VerilogSource {
  readonly texts: Readonly<Record<string, string>>;
  /** The names in `texts` of those that no other includes. */
  readonly files: readonly string[];
  /** Puts the user's paths in the place of those names. */
  readonly translated: (message: string) => string;
  readonly parameters: Parameters;
  readonly isSystemVerilog: boolean;
  readonly needsSlang?: boolean;
  /** Of SystemVerilog: what dftc read, as one file of plain Verilog. */
  readonly asRead?: () => string | undefined;
}

/** `bit` is a position in the port's nets. */
export interface PinLevel {
  readonly port: string;
  readonly bit: number;
  readonly level: number;
}

/** An array at one size. */
export interface Circuit {
  readonly netlist: Netlist;
  /** Every parameter, defaults included. */
  readonly parameters: Parameters;
  readonly assertions: readonly Assertion[];
  readonly splits: readonly Split[];
  readonly lowered?: readonly Lowered[];
  readonly lowering?: Lowering;
  readonly mapped?: MappedSource;
  /** As the options named them. */
  readonly scanPins?: Readonly<Record<string, readonly string[] | undefined>>;
  /** What its reader has to say of it. */
  readonly remarks?: readonly Diagnostic[];
  /** Where a library's scan flip-flops have their enables in use: the input bits that those follow, and where each flip-flop stands. */
  readonly scanCells?: { readonly enables: readonly PinLevel[]; readonly spans: readonly Span[] };
  readonly architectures?: Architectures;
  /** Of Verilog, from lowering 2 on. */
  readonly structure?: Structure;
  readonly head?: ModuleHead;
  readonly dropped?: Dropped;
  /** Of an FPGA, whose netlist is the one with every switch off. */
  readonly fabric?: Fabric;
  /** Of an array of elements, which are its netlist's cells: one of them by itself, and the modules that hold them. */
  readonly element?: Circuit;
  readonly nest?: Nest;
  /** Of such an array while it is mapped. */
  readonly implementation?: Implementation;
}

/** Each size parameter takes its value in `from`, or that plus a multiple of `modulus`. */
export interface SizeSet {
  readonly from: Size;
  readonly modulus: number;
  /** It is the same multiple for all of them. */
  readonly together?: boolean;
}

/** From size `from` on, the circuit is a chain that gains one and the same stage each time its size rises by `period`. */
export interface Periodicity {
  readonly from: number;
  readonly period: number;
  /** By how much the size must rise for every loop to gain a whole number of turns. */
  readonly loopStep: number;
}

export interface BranchSurvey {
  /** Smallest first. Each size takes a branch, written at `span`, that no size before it does. */
  readonly found: readonly { readonly size: Size; readonly span: Span }[];
  /** Where the survey ran out of budget: it looked at every size below this, and at a few beyond. */
  readonly endedAt?: Size;
}

/** The operators of a source, for which there is a choice of architecture. */
export interface OpenOperators {
  readonly sites: readonly string[];
  readonly implemented: (architectures: Architectures) => Family;
  /** The requested size, quickly, and only for an estimate. */
  readonly sketch: (architectures: Architectures | 'synthesis') => Netlist;
}

/** All that a front end supplies. Each fact that it leaves out weakens the claims that can be made. */
export interface FamilySource {
  /** Where messages about the whole circuit point. */
  readonly span: Span;
  /** The parameters that make the circuit larger. The others keep their values, or follow these. */
  readonly sizeParameters: readonly string[];
  /** The most cells of a size that is built only to see how the circuit grows, where building is slow. */
  readonly maxSampleCells?: number;
  /** That of a mapped netlist's library, in nanoseconds. */
  readonly timeUnit?: () => number;
  readonly build: (size: Size, maxCells: number) => Circuit | 'invalid' | 'too-large';
  /** A bound on the fixed numbers that the wiring is written with. */
  readonly largestConstant?: () => number;
  /** The least common multiple of the constants by which an index or a bound divides the size. */
  readonly divisor?: () => number;
  readonly verilog?: VerilogSource;
  readonly operators?: OpenOperators;
  /** Where wiring depends only on the distance from the ends of loops: the greatest distance that matters. */
  readonly uniformReach?: () => number | undefined;
  /** Of an array of elements: the same source as plain cells. */
  readonly flat?: () => Family;
  readonly periodicity?: () => Periodicity | undefined;
  /** Looks for sizes of `set` that take a branch which none of `seen` does. `exists` is undefined for a size too large to build. */
  readonly surveyBranches?: (
    seen: readonly Size[],
    set: SizeSet,
    exists: (size: Size) => boolean | undefined,
  ) => BranchSurvey;
}

export class Family {
  readonly sizeParameters: readonly string[];
  private readonly built = new Map<string, Circuit | 'invalid'>();

  constructor(
    readonly requested: Circuit,
    readonly source: FamilySource,
  ) {
    this.sizeParameters = source.sizeParameters;
    this.built.set(this.sizeOf(requested).join(), requested);
  }

  /** Undefined where the source does not allow that size. */
  at(size: Size): Circuit | undefined {
    const circuit = this.within(size, LIMITS.cells);
    return typeof circuit === 'string' ? undefined : circuit;
  }

  /** A size that has been built before. */
  atValues(parameters: Parameters): Circuit {
    return this.at(this.sizeParameters.map((name) => parameters[name]))!;
  }

  /** Gives up as soon as the circuit passes `maxCells`. */
  within(size: Size, maxCells: number): Circuit | 'invalid' | 'too-large' {
    const circuit = this.built.get(size.join()) ?? this.source.build(size, maxCells);
    if (circuit !== 'too-large') this.built.set(size.join(), circuit);
    return typeof circuit !== 'string' && circuit.netlist.cellCount > maxCells ? 'too-large' : circuit;
  }

  sizeOf(circuit: Circuit): number[] {
    return this.sizeParameters.map((name) => circuit.parameters[name]);
  }

  /** `N = 8`. */
  describe(size: Size): string {
    return formatValues(Object.fromEntries(this.sizeParameters.map((name, at) => [name, size[at]])));
  }

  /** The smallest values from `least` up with the requested residues, in the requested order of size. */
  congruent(least: number, modulus: number): number[] {
    const values = this.sizeOf(this.requested);
    const sorted = sortedSet(values);
    const scaled = [least + modulo(sorted[0] - least, modulus)];
    for (let at = 1; at < sorted.length; at++) {
      const gap = sorted[at] - sorted[at - 1];
      scaled.push(scaled[at - 1] + (gap <= 2 * modulus ? gap : modulus + (gap % modulus)));
    }
    return values.map((value) => scaled[sorted.indexOf(value)]);
  }

  /** The family of another view of each circuit. `view` may reject any size but the requested one. */
  map(view: (circuit: Circuit) => Circuit | undefined): Family {
    const build: FamilySource['build'] = (size, maxCells) => {
      const circuit = this.within(size, maxCells);
      return typeof circuit === 'string' ? circuit : (view(circuit) ?? 'invalid');
    };
    return new Family(view(this.requested)!, { ...this.source, build, operators: undefined });
  }
}

/** Smallest circuit first. */
export function bySize(circuits: Iterable<Circuit>): Circuit[] {
  return [...new Set(circuits)].sort(
    (x, y) => x.netlist.cellCount - y.netlist.cellCount || x.netlist.netCount - y.netlist.netCount,
  );
}
