/* A Verilog module at the given parameters, and at every other size. */

import { fail, InputError, mapAll, orInputError } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { locationOf, type Span } from '../../diagnostics/source.js';
import { type Architectures, siteOf } from '../../ir/architecture.js';
import type { Netlist } from '../../ir/netlist.js';
import { type Circuit, Family, type FamilySource, type Lowered, type Parameters } from '../../ir/family.js';
import type { CellLibrary } from '../../ir/library.js';
import { type Lowering, operatorsIn } from '../../ir/structure.js';
import { countsOf, getOrAdd, groupBy, sum } from '../../support/collections.js';
import { assemble } from '../gates/assemble.js';
import { TypeTable } from '../gates/parts.js';
import { sketchOf } from '../gates/sketch.js';
import { MODULE_NAME } from '../gates/port-names.js';
import { builtAt, rejectUnknownParameters } from '../parameters.js';
import { declarationsOf, parametersOf } from './parameters.js';
import { inPlainVerilog } from './plain.js';
import type { Elaborated, Reader } from './reader.js';
import { withReader } from './readers.js';
import type { RunYosys } from './slang/run.js';
import type { Sources } from './sources.js';
import { chooseTop } from './top.js';
import { unrollerOf } from './unrolling.js';
import { wiringOf } from './wiring.js';

/** Yosys takes about a second for this many cells in generate loops, and more than four times that for four times as many. */
const MAX_SAMPLE_CELLS = 700;

function topOf(elaborator: Reader, chosen?: string): string {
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

function loweredIn(
  netlist: Netlist,
  written: readonly { operator: string; span: Span }[],
  architectures: Architectures,
): Lowered[] {
  const counts = countsOf(Array.from(netlist.originOf, (origin) => locationOf(netlist.origins[origin].span)));
  return [...groupBy(written, ({ span }) => locationOf(span))].flatMap(([location, all]) => {
    // `a * b + c` has two operators that start at one place.
    const [{ span }, operator] = [
      all[0],
      [...new Set(all.flatMap((own) => own.operator.split(' and ')))].sort().join(' and '),
    ];
    const [cells, architecture = 'array'] = [counts.get(location), architectures[siteOf(span)]];
    return cells ? { operator, location, cells, ...(architecture !== 'array' && { architecture }) } : [];
  });
}

export function verilogFamily(
  sources: Sources,
  isJson: boolean,
  top: string | undefined,
  given: Parameters,
  liberty?: CellLibrary,
  lowering?: Lowering,
  installed?: RunYosys,
  architectures?: Architectures,
): Family {
  return withReader(sources, isJson, installed, lowering, (reader) =>
    familyOf(reader, top, given, liberty, lowering, architectures),
  );
}

function familyOf(
  elaborator: Reader,
  top: string | undefined,
  given: Parameters,
  liberty?: CellLibrary,
  lowering?: Lowering,
  first: Architectures = {},
): Family {
  const { sources, isJson } = elaborator;
  const name = topOf(elaborator, top);
  elaborator.prepare(name, given, liberty);
  const variables = elaborator.variablesUnder(name);
  const circuitOf = (
    elaborated: Elaborated,
    maxCells: number,
    types: TypeTable,
    architectures: Architectures,
    isProved = false,
  ): Circuit => {
    const wiring = wiringOf(elaborated, sources, types, liberty, lowering, { architectures, isProved });
    const { netlist, splits, dropped, structure } = assemble({ ...wiring, variables }, types, maxCells);
    const outlook = elaborator.outlook(name, elaborated.given);
    return {
      netlist,
      splits,
      dropped,
      structure,
      lowered: loweredIn(netlist, wiring.lowered, architectures),
      architectures,
      parameters: isJson ? {} : parametersOf(elaborated.top, outlook),
      head: {
        name,
        isRenamed: !MODULE_NAME.test(name),
        parameters: declarationsOf(elaborated.top, outlook),
        flattened: elaborated.flattened,
      },
      assertions: [],
    };
  };

  const rejectUnknown = (): void => {
    const { top: module } = elaborator.elaborate(name, {});
    const known = isJson ? [] : Object.keys(module.parameter_default_values ?? {});
    rejectUnknownParameters(given, known, name, sources.spanOf(module.attributes.src));
  };
  mapAll(Object.entries(given), ([key, value]) => {
    if (isJson || !/^[a-z_][\w$]*$/i.test(key)) rejectUnknown();
    if (value !== (value | 0))
      fail('bad-option', undefined, key, String(value), 'a whole number of up to 32 bits');
  });
  const unroller = isJson
    ? undefined
    : unrollerOf(elaborator, name, given, (trial) => circuitOf(trial, LIMITS.cells, new TypeTable(), {}));
  const elaborate = (parameters: Parameters): Elaborated =>
    unroller?.(parameters) ?? elaborator.elaborate(name, parameters);
  const elaborated = orInputError(() => elaborate(given));
  if (elaborated instanceof InputError) {
    if (Object.keys(given).length > 0) rejectUnknown();
    throw elaborated;
  }
  elaborator.checkReading(elaborated);
  // Each choice names its kinds of cell by itself, so that a plan gives the names that its compile did.
  const builtWith = (architectures: Architectures): [Circuit, TypeTable] => {
    const types = new TypeTable();
    return [circuitOf(elaborated, LIMITS.cells, types, architectures, true), types];
  };
  const [requested, firstTypes] = builtWith(first);
  const { src } = elaborated.top.attributes;
  const isExact = !elaborated.outOfRange;
  const widths = elaborator.sizeParameters(elaborated);
  const sizeParameters = Object.keys(requested.parameters).filter((key) => widths.includes(key));
  const sites = [...new Set(operatorsIn(requested.structure).map(({ span }) => siteOf(span)))];
  const undefinedTypes = liberty ? elaborator.undefinedIn(elaborated) : [];
  const source: Omit<FamilySource, 'build'> = {
    span: sources.spanOf(src),
    sizeParameters,
    maxSampleCells: MAX_SAMPLE_CELLS,
    verilog: isJson
      ? undefined
      : {
          texts: sources.written,
          files: sources.toRead,
          translated: (text) => sources.translated(text),
          parameters: given,
          isSystemVerilog: elaborator.isSystemVerilog,
          needsSlang: elaborator.needsSlang,
          asRead: () =>
            elaborator.isSystemVerilog ? inPlainVerilog(elaborator.elaborate(name, given)) : undefined,
          cells: () => undefinedTypes.flatMap((type) => liberty?.cells.get(type)?.() ?? []),
        },
    divisor: () => {
      const own = Object.fromEntries(sizeParameters.map((key) => [key, requested.parameters[key]]));
      return elaborator.outlook(name, { ...given, ...own }, sizeParameters).divisor;
    },
    timeUnit: liberty?.timeUnit,
    operators:
      sites.length > 0
        ? {
            sites,
            implemented: (architectures) =>
              getOrAdd(families, JSON.stringify(architectures), () =>
                familyWith(...builtWith(architectures)),
              ),
            sketch: (architectures) =>
              sketchOf(wiringOf(elaborated, sources, new TypeTable(), liberty, lowering, { architectures })),
          }
        : undefined,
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
        const circuit = circuitOf(other, maxCells, types, own.architectures!);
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
