/* What every family of one Verilog module needs: its elaborations as circuits, and what its source says of itself. */

import { LIMITS } from '../../diagnostics/limits.js';
import { locationOf, type Span } from '../../diagnostics/source.js';
import { architectureAt, type Architectures, sitesOf } from '../../ir/architecture.js';
import type { Circuit, FamilySource, Lowered, OpenOperators, Parameters } from '../../ir/family.js';
import type { CellLibrary } from '../../ir/library.js';
import type { Netlist } from '../../ir/netlist.js';
import { type Lowering, operatorsIn } from '../../ir/structure.js';
import { countsOf, groupBy, memoized } from '../../support/collections.js';
import { assemble } from '../gates/assemble.js';
import { TypeTable } from '../gates/parts.js';
import { MODULE_NAME } from '../gates/port-names.js';
import { sketchOf } from '../gates/sketch.js';
import { declarationsOf, parametersOf } from './parameters.js';
import { inPlainVerilog } from './plain.js';
import type { Elaborated, Reader } from './reader.js';
import { unrollerOf } from './unrolling.js';
import { wiringOf } from './wiring.js';

/** Yosys takes about a second for this many cells in generate loops, and more than four times that for four times as many. */
const MAX_SAMPLE_CELLS = 700;

function loweredIn(
  netlist: Netlist,
  written: readonly { operator: string; span: Span }[],
  architectures: Architectures,
): Lowered[] {
  const counts = countsOf(Array.from(netlist.originOf, (origin) => locationOf(netlist.origins[origin].span)));
  return [...groupBy(written, ({ span }) => locationOf(span))].flatMap(([location, all]) => {
    // `a * b + c` has two operators that start at one place.
    const [{ span }, operator] = [all[0], [...new Set(all.map((own) => own.operator))].sort().join(' and ')];
    const [cells, architecture] = [counts.get(location), architectureAt(span, architectures)];
    return cells ? { operator, location, cells, ...(architecture !== 'array' && { architecture }) } : [];
  });
}

export class Circuits {
  private readonly variables: ReadonlySet<string>;

  readonly unrollerAt = memoized((given: Parameters) =>
    unrollerOf(this.reader, this.name, given, (trial) =>
      this.circuitOf(trial, LIMITS.cells, new TypeTable(), {}),
    ),
  );

  /** The reader has been prepared for the module `name`. */
  constructor(
    readonly reader: Reader,
    readonly name: string,
    private readonly liberty?: CellLibrary,
    private readonly lowering?: Lowering,
  ) {
    this.variables = reader.variablesUnder(name);
  }

  /** Of the top, or of any module under it. */
  cellsOf(
    elaborated: Elaborated,
    maxCells: number,
    types: TypeTable,
    architectures: Architectures,
    isProved = false,
  ): Omit<Circuit, 'parameters'> {
    const { reader, liberty, lowering, variables } = this;
    const wiring = wiringOf(elaborated, reader.sources, types, liberty, lowering, {
      architectures,
      isProved,
    });
    const { netlist, splits, dropped, structure } = assemble({ ...wiring, variables }, types, maxCells);
    const lowered = loweredIn(netlist, wiring.lowered, architectures);
    const { mapped, scanCells } = wiring;
    return {
      netlist,
      splits,
      dropped,
      structure,
      lowered,
      lowering,
      mapped,
      scanCells,
      architectures,
      assertions: [],
    };
  }

  /** The types of the parameters are those that they have at `typedAt`, whose dry run may be at hand. */
  headOf({ top, given, flattened }: Elaborated, typedAt = given): Pick<Circuit, 'parameters' | 'head'> {
    const { reader, name } = this;
    const outlook = reader.outlook(name, typedAt);
    return {
      parameters: reader.isJson ? {} : parametersOf(top, outlook),
      head: { name, isRenamed: !MODULE_NAME.test(name), parameters: declarationsOf(top, outlook), flattened },
    };
  }

  circuitOf(...given: Arguments): Circuit {
    return { ...this.cellsOf(...given), ...this.headOf(given[0]) };
  }

  /** Undefined where `circuit`, which is that of `elaborated`, has none. */
  operatorsOf(
    elaborated: Elaborated,
    { structure }: Circuit,
    implemented: OpenOperators['implemented'],
  ): OpenOperators | undefined {
    const { reader, liberty, lowering } = this;
    const sites = sitesOf(operatorsIn(structure).map(({ span }) => span));
    const sketch: OpenOperators['sketch'] = (architectures) =>
      sketchOf(wiringOf(elaborated, reader.sources, new TypeTable(), liberty, lowering, { architectures }));
    return sites.length > 0 ? { sites, implemented, sketch } : undefined;
  }

  sourceOf(
    elaborated: Elaborated,
    sizeParameters: readonly string[],
    parameters: Parameters,
  ): Omit<FamilySource, 'build'> {
    const { reader, name, liberty } = this;
    const [{ sources }, { given }] = [reader, elaborated];
    return {
      span: sources.spanOf(elaborated.top.attributes.src),
      sizeParameters,
      maxSampleCells: MAX_SAMPLE_CELLS,
      verilog: reader.isJson
        ? undefined
        : {
            texts: sources.written,
            files: sources.toRead,
            translated: (text) => sources.translated(text),
            parameters: given,
            isSystemVerilog: reader.isSystemVerilog,
            needsSlang: reader.needsSlang,
            asRead: () =>
              reader.isSystemVerilog ? inPlainVerilog(reader.elaborate(name, given)) : undefined,
          },
      divisor: () => {
        const own = Object.fromEntries(sizeParameters.map((key) => [key, parameters[key]]));
        return reader.outlook(name, { ...given, ...own }, sizeParameters).divisor;
      },
      timeUnit: liberty?.timeUnit,
    };
  }
}

type Arguments = [Elaborated, maxCells: number, TypeTable, Architectures, isProved?: boolean];
