import { selfTestFiles } from '../backends/bist/self-test.js';
import { MAPPED_FORMATS } from '../backends/formats.js';
import { textFile, textOf } from '../backends/output.js';
import { type Report, titleOf } from '../backends/report/report.js';
import { modelsOfCells } from '../backends/verilog/library-models.js';
import { VerilogNames } from '../backends/verilog/names.js';
import { fail, warning } from '../diagnostics/diagnostic.js';
import { type Content, type SourceFile, sourceFile } from '../diagnostics/source.js';
import type { FaultModelName } from '../faults/models.js';
import type { BuiltDesign } from '../frontends/netlist-json/read.js';
import { verilogFamily } from '../frontends/verilog/family.js';
import { Sources } from '../frontends/verilog/sources.js';
import { requireYosys } from '../frontends/verilog/yosys.js';
import { Family } from '../ir/family.js';
import type { CellLibrary } from '../ir/library.js';
import { clockingOf } from '../ir/register.js';
import { beats } from '../search/rule/prefer.js';
import type { Goals } from '../strategies/strategy.js';
import { sum } from '../support/collections.js';
import { plainIdentifier } from '../support/text.js';
import { areaOfModule, costsOf, lostAdders } from '../techmap/costs.js';
import { designModules, rolesOf } from '../techmap/design-modules.js';
import { countCells, flipFlopsOf, type Mapped, synthesize } from '../techmap/synthesis.js';
import { Targets } from '../techmap/targets.js';
import { mapWrapper } from '../techmap/wrapper.js';
import { agreesOnSamples } from '../verify/proofs/equivalence.js';
import {
  buildDesign,
  type Choices,
  type CompileOptions,
  type CompileResult,
  formatsOf,
  goalsOf,
} from './compile.js';
import {
  type BuiltOptions,
  entryPoint,
  type LibertyOptions,
  loadBuilt,
  loadLibrary,
  statusOf,
} from './input.js';

export interface MapOptions
  extends BuiltOptions, LibertyOptions, Pick<CompileOptions, 'bist' | 'period' | 'emit' | 'testReset'> {
  /** The content of the design's `NAME.vec`. */
  readonly vectors: Content;
  /** Names that file in messages. */
  readonly vectorsPath?: string;
  /** Open the cells before mapping, and let logic move between them. */
  readonly flatten?: boolean;
}

/** The rows of normal operation, and the theorems for several faulty cells, are about the cells before mapping. */
const ON_LIBRARY_CELLS: Partial<Record<FaultModelName, FaultModelName>> = {
  functional: 'stuck-at',
  'multi-cell': 'cell',
};

/** Reads the mapped text as any other netlist, so that the test is for what is written. */
function readBack(
  file: SourceFile,
  { netlist, parameters }: BuiltDesign,
  names: VerilogNames,
  library: CellLibrary,
): Family {
  const sources = new Sources([file], [], () => '');
  const { requested, source } = verilogFamily(sources, false, names.top, {}, { liberty: library });
  const ports = requested.netlist.ports.map((port) => {
    const own = netlist.ports.find((each) => names.port(each) === port.name);
    return {
      ...port,
      test: own?.test ?? false,
      clocking: port.clocking && { ...port.clocking, pin: clockingOf(netlist)!.pin },
    };
  });
  const mapped = { ...requested.netlist, ports };
  if (!agreesOnSamples(netlist, mapped, (port) => names.port(port)))
    throw new Error('mapping changes the function');
  return new Family({ ...requested, netlist: mapped, parameters, dropped: undefined }, source);
}

/** The design's own vectors know how to use its test pins. Where it has none, library cells may do with far fewer. */
function shortestTest(family: Family, goals: Goals, choices: Choices): ReturnType<typeof buildDesign> {
  const extended = buildDesign(family, goals, choices);
  const report = extended.build?.report;
  if (!report || report.testInputs > 0 || report.clocked || report.meetsLowerBound) return extended;
  const fresh = buildDesign(family, { ...goals, addHardware: false }, { ...choices, extend: undefined });
  return beats(fresh.build!.design.cost, extended.build!.design.cost, goals) ? fresh : extended;
}

/** Maps a compiled design to a cell library, and completes its test for the netlist that results. */
export function map(options: MapOptions): Promise<CompileResult> {
  return entryPoint(options, ['netlist', 'vectors', 'liberty'], (): CompileResult => {
    const { vectors: extend, vectorsPath: extendPath, flatten = false, onProgress } = options;
    if (options.emit?.includes('equiv'))
      fail(
        'misplaced',
        undefined,
        '--emit equiv',
        'dftc map has no source to compare with; give it to the compile',
      );
    requireYosys();
    const built = loadBuilt(options);
    const { netlist, parameters } = built;
    const faultModel = options.faultModel ?? ON_LIBRARY_CELLS[built.faultModel] ?? built.faultModel;
    const choices = { ...options, faultModel, extend, extendPath, name: built.module };
    const [goals, formats] = [goalsOf(choices), formatsOf({ emit: options.emit }, MAPPED_FORMATS)];
    onProgress?.('mapping');
    const targets = new Targets(loadLibrary(options)!);
    const names = new VerilogNames(netlist, built.module, { name: built.declaredAs });
    const modules = designModules(netlist, names, flatten ? 'flat' : 'whole', targets);
    const mapped = synthesize(
      { modules, flipFlops: flipFlopsOf(netlist), roles: rolesOf(netlist, names) },
      targets,
    );
    const headed = (what: string, { verilog }: Mapped): string =>
      `// ${what} ${titleOf({ top: names.module, parameters, faultModel })}\n// Written by dftc. Mapped to ${plainIdentifier(targets.library.name)}.\n\n${verilog}`;
    const file = sourceFile(`${names.module}.v`, headed('Design', mapped));
    const found = shortestTest(readBack(file, built, names, targets.library), goals, choices);
    if (!found.build) return { status: 'failed', diagnostics: found.diagnostics };

    onProgress?.('mapping the plain circuit');
    const build = { ...found.build, dropsIn: found.build.dropsIn && built.dropsIn };
    const [wrapperFile, wrapperBench] = options.bist ? selfTestFiles(build) : [];
    const wrapper = wrapperFile && mapWrapper(build, textOf(wrapperFile), targets);
    const cells = countCells(mapped, targets, names.top);
    const report: Report = {
      ...build.report,
      ...costsOf(built, areaOfModule(mapped, targets, names.top), mapped.delay, flatten, targets),
      mapping: {
        library: targets.library.name,
        flattened: flatten,
        cells: Object.fromEntries(Array.from(cells, ([{ name }, count]) => [name, count] as const).sort()),
        adders: sum(Array.from(targets.adders.values(), ({ cell }) => cells.get(cell) ?? 0)),
        wrapperArea: wrapper ? areaOfModule(wrapper, targets, `${names.module}_bist`) : null,
      },
    };
    const ofWrapper = wrapper ? countCells(wrapper, targets, `${names.module}_bist`).keys() : [];
    const files = [
      textFile(file.path, () => file.text),
      ...modelsOfCells(build, [...new Set([...cells.keys(), ...ofWrapper])]),
      ...(wrapper
        ? [textFile(wrapperFile.name, () => headed('Self-test wrapper for', wrapper)), wrapperBench]
        : []),
      ...formats.flatMap((format) => format({ ...build, report })),
    ];
    const diagnostics = [
      ...found.diagnostics,
      ...lostAdders(built, targets),
      ...(clockingOf(netlist)?.startsAtZero ? [warning('initial-values-lost', undefined)] : []),
    ];
    return { status: statusOf(diagnostics), diagnostics, report, files };
  });
}
