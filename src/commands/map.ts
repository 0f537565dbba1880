import { selfTestFiles } from '../backends/bist/self-test.js';
import { MAPPED_FORMATS } from '../backends/formats.js';
import { type Build, type OutputFile, textFile, textOf } from '../backends/output.js';
import { findMismatches, wrongResponses } from '../backends/report/mismatches.js';
import { type Report, titleOf } from '../backends/report/report.js';
import { modelsOfCells } from '../backends/verilog/library-models.js';
import { VerilogNames } from '../backends/verilog/names.js';
import { nestInDesign } from '../backends/verilog/nests.js';
import { type Diagnostic, fail, warning } from '../diagnostics/diagnostic.js';
import { Json } from '../diagnostics/json.js';
import { type Content, type SourceFile, sourceFile } from '../diagnostics/source.js';
import type { FaultModelName } from '../faults/models.js';
import { type BuiltDesign, readBuiltDesign, readStoredDesign } from '../frontends/netlist-json/read.js';
import { readPlan } from '../frontends/plan/read.js';
import { withPowerUpMasked } from '../frontends/vec/power-up.js';
import { readVectors } from '../frontends/vec/read.js';
import { type Modules, requireYosys } from '../frontends/verilog/yosys.js';
import { bodyOf } from '../ir/elements/element.js';
import { flatCellCount } from '../ir/elements/flatten.js';
import { Family } from '../ir/family.js';
import type { CellLibrary, LibraryCell } from '../ir/library.js';
import type { Netlist } from '../ir/netlist.js';
import { clockingOf } from '../ir/register.js';
import type { VectorFile } from '../ir/vector-file.js';
import type { StoredPlan } from '../search/plans.js';
import { beats } from '../search/rule/prefer.js';
import { responsesOf } from '../sim/sequential/machine.js';
import type { Goals } from '../strategies/strategy.js';
import { sum } from '../support/collections.js';
import { plainIdentifier } from '../support/text.js';
import { areaOfModule, costsOf, lostAdders, mapPlain, measured } from '../techmap/costs.js';
import { designModules, rolesOf } from '../techmap/design-modules.js';
import { figuresOfDesign, figuresOfPlain } from '../techmap/elements/figures.js';
import { foldedDesign } from '../techmap/elements/folded.js';
import { mappedArray } from '../techmap/elements/hierarchy.js';
import { Parts } from '../techmap/elements/parts.js';
import { readMapped, requireAgreement } from '../techmap/read-back.js';
import { countCells, flipFlopsOf, synthesize } from '../techmap/synthesis.js';
import { Targets } from '../techmap/targets.js';
import { mapWrapper } from '../techmap/wrapper.js';
import {
  buildDesign,
  type Choices,
  type CompileOptions,
  type CompileResult,
  formatsOf,
  goalsOf,
} from './compile.js';
import { type BuiltOptions, entryPoint, type LibertyOptions, loadLibrary, statusOf } from './input.js';

export interface MapOptions
  extends BuiltOptions, LibertyOptions, Pick<CompileOptions, 'bist' | 'period' | 'emit' | 'testReset'> {
  /** The content of the design's `NAME.vec`. */
  readonly vectors: Content;
  /** Names that file in messages. */
  readonly vectorsPath?: string;
  /** The content of its `NAME.plan.json`. With that, a folded array is mapped element by element, and else opened. */
  readonly plan?: Content;
  readonly planPath?: string;
  /** Open the cells before mapping, and let logic move between them. */
  readonly flatten?: boolean;
}

/** The rows of normal operation, and the theorems for several faulty cells, are about the cells before mapping. */
const ON_LIBRARY_CELLS: Partial<Record<FaultModelName, FaultModelName>> = {
  functional: 'stuck-at',
  'multi-cell': 'cell',
};

/** One of the two ways to map. */
interface Mapping {
  readonly found: ReturnType<typeof buildDesign>;
  readonly verilog: () => Iterable<string>;
  readonly cells: ReadonlyMap<LibraryCell, number>;
  readonly modules?: Modules;
  readonly costs: () => Pick<Report, 'area' | 'timing'>;
}

interface Job {
  readonly choices: Choices & MapOptions;
  readonly goals: Goals;
  readonly targets: Targets;
  /** What opens the design's file. */
  readonly heading: string;
}

function readBack(
  file: SourceFile,
  { netlist, parameters }: BuiltDesign,
  names: VerilogNames,
  library: CellLibrary,
): Family {
  const { requested, source } = readMapped(file, names.top, library);
  const ports = requested.netlist.ports.map((port) => {
    const own = netlist.ports.find((each) => names.port(each) === port.name);
    return {
      ...port,
      test: own?.test ?? false,
      scan: own?.scan,
      clocking: port.clocking && { ...port.clocking, pin: clockingOf(netlist)!.pin },
    };
  });
  const mapped = { ...requested.netlist, ports };
  requireAgreement(netlist, mapped, (port) => names.port(port));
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

function mapCells(built: BuiltDesign, { choices, goals, targets, heading }: Job): Mapping {
  const [{ netlist }, { vectors: extend, vectorsPath: extendPath, flatten = false }] = [built, choices];
  const names = new VerilogNames(netlist, built.module, { name: built.declaredAs });
  const modules = designModules(netlist, names, flatten ? 'flat' : 'whole', targets);
  const mapped = synthesize(
    { modules, flipFlops: flipFlopsOf(netlist), roles: rolesOf(netlist, names) },
    targets,
  );
  const file = sourceFile(`${names.module}.v`, heading + mapped.verilog);
  const family = readBack(file, built, names, targets.library);
  return {
    found: shortestTest(family, goals, { ...choices, extend, extendPath }),
    verilog: () => [file.text],
    cells: countCells(mapped, targets, names.top),
    modules: mapped.modules,
    costs: () =>
      costsOf(
        measured(mapped, targets, names.top),
        measured(mapPlain(built, flatten, targets), targets, built.module),
      ),
  };
}

/** Where the mapped array does not answer as the compiled one's file says. */
function wrongIn(mapped: Netlist, given: VectorFile): Diagnostic[] {
  const file = withPowerUpMasked(given, mapped, given.inputs!);
  return wrongResponses(findMismatches(mapped, file, responsesOf(mapped, file.inputs!), 'expected'), file);
}

/** Undefined where the array has to be opened. */
function mapElements(built: BuiltDesign, nests: Json, stored: StoredPlan, job: Job): Mapping | undefined {
  const { choices, targets, heading } = job;
  const { vectors, vectorsPath = 'input.vec', flatten = false, testReset } = choices;
  const [plan, goals] = [
    { ...stored, faultModel: job.goals.model.name },
    { ...job.goals, testPorts: stored.testPorts },
  ];
  if (testReset || goals.model.severalCells) return undefined;
  const given = readVectors(sourceFile(vectorsPath, vectors), built.netlist);
  const folded = foldedDesign(built, nests, plan, given.inputs!, goals);
  if (!folded) return undefined;
  const [{ design, few }, { requested, source }] = [folded, folded.family];
  const names = new VerilogNames(design, built.module, { name: built.declaredAs });
  const parts = new Parts(design, names, flatten ? 'flat' : 'whole', targets);
  if (!parts.areFoldable) return undefined;
  const implementation = { body: parts.body, cellsFor: parts.cellsFor };
  const family = new Family(
    { ...requested, implementation },
    { ...source, timeUnit: targets.library.timeUnit },
  );
  const { build, diagnostics } = buildDesign(family, goals, choices, plan);
  const wrong = build ? wrongIn(build.design.netlist, given) : [];
  const cells = new Map<LibraryCell, number>();
  for (const [{ mapped, module }, times] of parts.all)
    for (const [cell, count] of countCells(mapped, targets, module))
      cells.set(cell, (cells.get(cell) ?? 0) + times * count);
  return {
    // That warning goes by an estimate.
    found: {
      build: wrong.length > 0 ? undefined : build && asMapped(build, plan),
      diagnostics: [...given.warnings, ...wrong, ...diagnostics.filter(({ code }) => code !== 'much-area')],
    },
    verilog: () => [
      heading,
      ...mappedArray(design, nestInDesign(requested.nest!, requested.netlist, design), names, parts),
    ],
    cells,
    costs: () =>
      costsOf(
        figuresOfDesign(parts, few.design, targets),
        figuresOfPlain({ ...built, netlist: requested.netlist }, few.source, flatten, targets),
      ),
  };
}

/** Its plan is that of the compile with the further rounds, and so is for the same source. */
function asMapped(build: Build, { lowering }: StoredPlan): Build {
  const { design, report } = build;
  return {
    ...build,
    design: { ...design, recipe: { ...design.recipe, saved: { ...design.recipe.saved, lowering } } },
    report: { ...report, cells: { source: flatCellCount(design.netlist), added: 0 } },
  };
}

export interface MappedDesign {
  readonly build: Build;
  readonly files: readonly OutputFile[];
  readonly cells: readonly LibraryCell[];
}

/** There is no `mapped` where the vectors do not fit the design. */
export function mapDesign(options: MapOptions): { diagnostics: Diagnostic[]; mapped?: MappedDesign } {
  const { netlistPath = 'netlist.json', planPath = 'plan.json', flatten = false, onProgress } = options;
  if (options.emit?.includes('equiv'))
    fail(
      'misplaced',
      undefined,
      '--emit equiv',
      'dftc map has no source to compare with; give it to the compile',
    );
  requireYosys();
  const file = sourceFile(netlistPath, options.netlist);
  const root = Json.parse(file);
  const built = readStoredDesign(root);
  const { netlist, parameters } = built;
  const faultModel = options.faultModel ?? ON_LIBRARY_CELLS[built.faultModel] ?? built.faultModel;
  const choices = { ...options, faultModel, name: built.module, plan: undefined };
  const [goals, formats] = [goalsOf(choices), formatsOf({ emit: options.emit }, MAPPED_FORMATS)];
  onProgress?.('mapping');
  const targets = new Targets(loadLibrary(options)!);
  const { module } = new VerilogNames(netlist, built.module, { name: built.declaredAs });
  const headingOf = (what: string): string =>
    `// ${what} ${titleOf({ top: module, parameters, faultModel })}\n// Written by dftc. Mapped to ${plainIdentifier(targets.library.name)}.\n\n`;
  const [job, isArray] = [
    { choices, goals, targets, heading: headingOf('Design') },
    bodyOf(netlist) !== undefined,
  ];
  const plan = isArray && options.plan !== undefined && readPlan(sourceFile(planPath, options.plan));
  const { found, verilog, cells, modules, costs } =
    (plan && mapElements(built, root.field('nests'), plan, job)) ||
    mapCells(isArray ? readBuiltDesign(file, root) : built, job);
  if (!found.build) return { diagnostics: found.diagnostics };

  onProgress?.('mapping the plain circuit');
  const build = { ...found.build, dropsIn: found.build.dropsIn && built.dropsIn };
  const [wrapperFile, wrapperBench] = options.bist ? selfTestFiles(build) : [];
  const wrapper = wrapperFile && mapWrapper(build, textOf(wrapperFile), targets, modules);
  const report: Report = {
    ...build.report,
    ...costs(),
    mapping: {
      library: targets.library.name,
      flattened: flatten,
      cells: Object.fromEntries(Array.from(cells, ([{ name }, count]) => [name, count] as const).sort()),
      adders: sum(Array.from(targets.adders.values(), ({ cell }) => cells.get(cell) ?? 0)),
      wrapperArea: wrapper ? areaOfModule(wrapper, targets, `${module}_bist`) : null,
    },
  };
  const ofWrapper = wrapper ? countCells(wrapper, targets, `${module}_bist`).keys() : [];
  const files = [
    { name: `${module}.v`, chunks: verilog },
    ...modelsOfCells(build, [...new Set([...cells.keys(), ...ofWrapper])]),
    ...(wrapper
      ? [textFile(wrapperFile.name, () => headingOf('Self-test wrapper for') + wrapper.verilog), wrapperBench]
      : []),
    ...formats.flatMap((format) => format({ ...build, report })),
  ];
  const diagnostics = [
    ...found.diagnostics,
    ...lostAdders(built, targets),
    ...(clockingOf(netlist)?.startsAtZero ? [warning('initial-values-lost', undefined)] : []),
  ];
  return { diagnostics, mapped: { build: { ...build, report }, files, cells: [...cells.keys()] } };
}

/** Maps a compiled design to a cell library, and completes its test for the netlist that results. */
export function map(options: MapOptions): Promise<CompileResult> {
  return entryPoint(options, ['netlist', 'vectors', 'liberty'], (): CompileResult => {
    const { diagnostics, mapped } = mapDesign(options);
    if (!mapped) return { status: 'failed', diagnostics };
    return { status: statusOf(diagnostics), diagnostics, report: mapped.build.report, files: mapped.files };
  });
}
