/* A Verilog module at the given parameters, and at every other size. */

import { fail, InputError, orInputError } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Architectures } from '../../ir/architecture.js';
import { type Circuit, Family, type FamilySource, type Parameters } from '../../ir/family.js';
import type { CellLibrary } from '../../ir/library.js';
import type { Lowering } from '../../ir/structure.js';
import { getOrAdd, sum } from '../../support/collections.js';
import type { Folding } from '../elements.js';
import { TypeTable } from '../gates/parts.js';
import { builtAt, rejectUnknownParameters, requireIntegers } from '../parameters.js';
import { Circuits } from './circuits.js';
import { arrayFamily } from './elements/family.js';
import type { Elaborated, Reader } from './reader.js';
import { withReader } from './readers.js';
import type { RunYosys } from './slang/run.js';
import type { Sources } from './sources.js';
import { chooseTop } from './top.js';

const NAME = /^[a-z_][\w$]*$/i;

export function topOf(elaborator: Reader, chosen?: string): string {
  const { start } = elaborator.sources;
  const modules = elaborator.listModules();
  const [top, all] = [chosen ?? chooseTop(modules), [...new Set(modules.map(({ name }) => name))]];
  if (typeof top === 'string' && all.includes(top) && /^[!-~]+$/.test(top)) return top;
  // A syntax error says more.
  elaborator.checkSyntax();
  return typeof top === 'string'
    ? fail('unknown-name', start, 'module', top, all)
    : fail('no-top', start, top);
}

/** A guess from the two largest sizes below, since Yosys cannot be stopped half way. */
function expectedCells(known: ReadonlyMap<number, number>, size: number): number {
  const [last, before] = [...known]
    .filter(([own, cells]) => own < size && own > 0 && cells > 0)
    .sort(([x], [y]) => y - x);
  if (!last) return 0;
  const power = before ? Math.log(last[1] / before[1]) / Math.log(last[0] / before[0]) : 1;
  return last[1] * (size / last[0]) ** Math.max(1, power);
}

/** How a source is to be built, beside its parameters. */
export interface Building {
  readonly liberty?: CellLibrary;
  readonly lowering?: Lowering;
  readonly installed?: RunYosys;
  readonly architectures?: Architectures;
  /** Without this, an array of elements is opened like any other hierarchy. */
  readonly folding?: Folding;
}

export function verilogFamily(
  sources: Sources,
  isJson: boolean,
  top: string | undefined,
  given: Parameters,
  { liberty, lowering, installed, architectures = {}, folding }: Building = {},
): Family {
  return withReader(sources, isJson, installed, lowering, (reader) => {
    const name = topOf(reader, top);
    reader.prepare(name, given, liberty);
    const circuits = new Circuits(reader, name, liberty, lowering);
    const flat = (): Family => flatFamily(circuits, given, architectures);
    const isPlain = Object.entries(given).every(([key, value]) => NAME.test(key) && value === (value | 0));
    return (
      (folding && isPlain && !liberty && arrayFamily(circuits, given, architectures, folding, flat)) || flat()
    );
  });
}

function flatFamily(circuits: Circuits, given: Parameters, first: Architectures): Family {
  const { reader, name } = circuits;
  const { sources, isJson } = reader;
  const rejectUnknown = (): void => {
    const { top: module } = reader.elaborate(name, {});
    const known = isJson ? [] : Object.keys(module.parameter_default_values ?? {});
    rejectUnknownParameters(given, known, name, sources.spanOf(module.attributes.src));
  };
  if (Object.keys(given).some((key) => isJson || !NAME.test(key))) rejectUnknown();
  requireIntegers(given);
  const unroller = isJson ? undefined : circuits.unrollerAt(given);
  const elaborate = (parameters: Parameters): Elaborated =>
    unroller?.(parameters) ?? reader.elaborate(name, parameters);
  const elaborated = orInputError(() => elaborate(given));
  if (elaborated instanceof InputError) {
    if (Object.keys(given).length > 0) rejectUnknown();
    throw elaborated;
  }
  reader.checkReading(elaborated);
  // Each choice names its kinds of cell by itself, so that a plan gives the names that its compile did.
  const builtWith = (architectures: Architectures): [Circuit, TypeTable] => {
    const types = new TypeTable();
    return [circuits.circuitOf(elaborated, LIMITS.cells, types, architectures, true), types];
  };
  const [requested, firstTypes] = builtWith(first);
  const isExact = !elaborated.outOfRange;
  const widths = reader.sizeParameters(elaborated);
  const sizeParameters = Object.keys(requested.parameters).filter((key) => widths.includes(key));
  const source: Omit<FamilySource, 'build'> = {
    ...circuits.sourceOf(elaborated, sizeParameters, requested.parameters),
    operators: circuits.operatorsOf(elaborated, requested, (architectures) =>
      getOrAdd(families, JSON.stringify(architectures), () => familyWith(...builtWith(architectures))),
    ),
  };
  const familyWith = (own: Circuit, types: TypeTable): Family => {
    const cellCounts = new Map([
      [sum(sizeParameters.map((key) => own.parameters[key])), own.netlist.cellCount],
    ]);
    const build: FamilySource['build'] = (size, maxCells) => {
      if (size.some((value) => value < 1)) return 'invalid';
      if (expectedCells(cellCounts, sum(size)) > 2 * Math.min(maxCells, LIMITS.flatGates)) return 'too-large';
      return builtAt(size, sizeParameters, given, (parameters) => {
        const other = elaborate(parameters);
        // Verilog allows a select beyond its signal, but where the requested size has none, the author did not mean this size.
        if (isExact && other.outOfRange) return 'invalid';
        const circuit = circuits.circuitOf(other, maxCells, types, own.architectures!);
        cellCounts.set(sum(size), circuit.netlist.cellCount);
        return circuit;
      });
    };
    return new Family(own, { ...source, build });
  };
  const family = familyWith(requested, firstTypes);
  const families = new Map([[JSON.stringify(first), family]]);
  return family;
}
