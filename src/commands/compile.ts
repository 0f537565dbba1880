import { referenceOf } from '../analysis/reference.js';
import { requireProvable } from '../backends/equiv/script.js';
import { ARRAY_FORMATS } from '../backends/formats.js';
import type { Backend, Build, OutputFile } from '../backends/output.js';
import { findMismatches, wrongResponses } from '../backends/report/mismatches.js';
import { makeReport, type Report } from '../backends/report/report.js';
import { defaultPeriod } from '../backends/settling.js';
import { isAsWritten } from '../backends/verilog/as-written.js';
import { type Comparison, comparisonOf } from '../backends/verilog/comparison.js';
import { KEYWORDS } from '../backends/verilog/keywords.js';
import { VerilogNames } from '../backends/verilog/names.js';
import { type Diagnostic, fail, mapAll } from '../diagnostics/diagnostic.js';
import { type Content, sourceFile } from '../diagnostics/source.js';
import { FABRIC_MODEL } from '../fabric/faults/lines.js';
import { FABRIC_FORMATS } from '../fabric/files/formats.js';
import type { Folding } from '../frontends/elements.js';
import { readPlan } from '../frontends/plan/read.js';
import { withPowerUpMasked } from '../frontends/vec/power-up.js';
import { readVectors } from '../frontends/vec/read.js';
import { type Architecture, ARCHITECTURES } from '../ir/architecture.js';
import { requireOpenable } from '../ir/elements/flatten.js';
import type { Circuit, Family } from '../ir/family.js';
import { clockingOf, isClocked } from '../ir/register.js';
import { DELAYS } from '../ir/self-test/wrapper.js';
import type { Vectors } from '../ir/vectors.js';
import { designOperators } from '../search/architectures.js';
import { designTest, STRATEGY_NAMES } from '../search/list.js';
import { foldedOrPlain } from '../search/unfolding.js';
import { locate } from '../search/locate.js';
import { designFromPlan, namesDesignOnly, type StoredPlan } from '../search/plans.js';
import { Candidates } from '../search/rule/candidates.js';
import { type Objective, OBJECTIVES } from '../search/rule/prefer.js';
import { responsesOf } from '../sim/sequential/machine.js';
import type { Goals, StrategyName } from '../strategies/strategy.js';
import { formatCount, inLowerCase, plainIdentifier } from '../support/text.js';
import { type EffortLevel, EFFORTS } from '../support/work.js';
import { FEWEST_PARITIES } from '../verify/parities.js';
import { factsOfSelfTest, selfTestOf } from '../verify/self-test.js';
import { checkAssertions } from '../verify/simulate/assertions.js';
import {
  badOption,
  entryPoint,
  faultModelOf,
  loadFamily,
  oneOf,
  type Result,
  type SourceOptions,
  statusOf,
} from './input.js';
import { remarksOn } from './warnings.js';

export interface CompileOptions extends SourceOptions {
  /** Of the module and the files; the array's own name by default. */
  readonly name?: string;
  readonly dft?: 'auto' | 'none';
  readonly optimize?: Objective;
  /** Build every operator of a Verilog source in this way. */
  readonly architecture?: Architecture;
  /** In place of the usual budget of 8 inputs and 4 outputs. Unlike that, these are never exceeded. */
  readonly maxTestInputs?: number;
  readonly maxTestOutputs?: number;
  /** Where scan is added, it is split into so many chains. */
  readonly scanChains?: number;
  /** Scales the work that the search may take: by an eighth, or eight times. */
  readonly effort?: EffortLevel;
  /** Take a constant test at any cost in area, and fail if there is none. */
  readonly strict?: boolean;
  /** Run this strategy alone. */
  readonly strategy?: StrategyName;
  /** Put every candidate in the report, with its cost, its work and why it lost. */
  readonly explain?: boolean;
  /** The content of a `NAME.plan.json`, to follow in place of a search. Its fault model is the default. */
  readonly plan?: Content;
  /** Names that file in messages. */
  readonly planPath?: string;
  /** The content of a vector file for the circuit as written. The test starts with those vectors, and no hardware is added. */
  readonly extend?: Content;
  /** Names that file in messages. */
  readonly extendPath?: string;
  /** Add vectors that tell cells apart. */
  readonly locate?: boolean;
  /** With registers: also test that each flip-flop obeys the reset. */
  readonly testReset?: boolean;
  /** Also write the self-test wrapper and its testbench. */
  readonly bist?: boolean;
  /** Other names for `test_in` and `test_out`. The second may be left out. */
  readonly testPorts?: readonly string[];
  /** Of one test cycle in the testbenches and in STIL, in nanoseconds. By default it follows from the depth. */
  readonly period?: number;
  /** Further formats to write. */
  readonly emit?: readonly string[];
}

export type CompileResult = Result<{
  readonly report: Report;
  readonly files: readonly OutputFile[];
  /** For `--simulate`, where the source is Verilog. It is no part of the library's interface. */
  readonly comparison?: () => Comparison;
}>;

const MAX_SCAN_CHAINS = 256;
const PERIOD = { least: 0.1, most: 1e9 };

/** These options are about test hardware and fault models, of which a fabric has no choice. */
const NOT_FOR_FABRICS = [
  'faultModel',
  'optimize',
  'architecture',
  'maxTestInputs',
  'maxTestOutputs',
  'locate',
  'testReset',
  'testPorts',
  'period',
  'extend',
  'ensure',
  'assume',
] as const;

function requireName(option: string, name: string): void {
  if (!/^[a-z_]\w{0,199}$/i.test(name))
    badOption(option, name, 'up to 200 letters, digits and underscores, not starting with a digit');
}

/** A name that the user chose is never changed, so one that would have to be is refused. */
function checkTestPorts({ requested: { netlist } }: Family, names: readonly string[]): void {
  if (names.length < 1 || names.length > 2)
    badOption('the test ports', names.join(), 'a name for the input and one for the output, such as tm,to');
  const taken = [...netlist.ports.map(({ name }) => name), clockingOf(netlist)?.clock];
  for (const name of names) {
    requireName('a test port', name);
    if (KEYWORDS.has(name) || taken.includes(name))
      badOption('a test port', name, 'a name that is no keyword of Verilog, and that no other port has');
    taken.push(name);
  }
}

/** The options that say what to make of a circuit. */
export type Choices = Omit<CompileOptions, 'source'>;

export function goalsOf(options: Choices, plan?: StoredPlan): Goals {
  const { dft = 'auto', optimize = 'vectors', maxTestInputs, maxTestOutputs, strict, name, period } = options;
  if (name !== undefined) requireName('the name', name);
  if (options.strategy !== undefined) oneOf('the strategy', options.strategy, STRATEGY_NAMES);
  if (options.architecture !== undefined) oneOf('the architecture', options.architecture, ARCHITECTURES);
  if (period !== undefined && !(period >= PERIOD.least && period <= PERIOD.most))
    badOption('the period', period, `from ${PERIOD.least} to ${formatCount(PERIOD.most)} nanoseconds`);
  for (const [pins, most] of Object.entries({ inputs: maxTestInputs, outputs: maxTestOutputs }))
    if (most !== undefined && !(Number.isInteger(most) && most >= 0))
      badOption(`the most test ${pins}`, most, 'a whole number from 0 up');
  const { scanChains } = options;
  if (
    scanChains !== undefined &&
    !(Number.isInteger(scanChains) && scanChains >= 1 && scanChains <= MAX_SCAN_CHAINS)
  )
    badOption('the scan chains', scanChains, `a whole number from 1 to ${MAX_SCAN_CHAINS}`);
  return {
    model: faultModelOf({
      faultModel: options.faultModel ?? (plan?.faultModel === 'fabric' ? undefined : plan?.faultModel),
    }),
    testReset: (options.testReset ?? false) || (plan?.testReset ?? false),
    addHardware: oneOf('dft', dft, ['auto', 'none']) === 'auto',
    optimize: oneOf('optimize', optimize, OBJECTIVES),
    effort: oneOf('effort', options.effort ?? 'medium', EFFORTS),
    atAnyArea: options.optimize === 'vectors',
    delayLimit: optimize === 'delay' && !strict ? 0 : undefined,
    overheads: options.bist ? [DELAYS.test, DELAYS.multiplexer] : undefined,
    maxTestInputs,
    maxTestOutputs,
    scanChains,
    strict,
    candidates: options.explain ? new Candidates() : undefined,
    testPorts: options.testPorts ?? plan?.testPorts,
    onProgress: options.onProgress ?? (() => {}),
  };
}

export function formatsOf(
  { emit = [], bist }: Pick<CompileOptions, 'emit' | 'bist'>,
  { standard, selfTest, extra } = ARRAY_FORMATS,
): Backend[] {
  const chosen = new Set(emit.map((name) => oneOf('emit', name, Object.keys(extra))));
  return [...standard, ...(bist ? [selfTest] : []), ...[...chosen].map((name) => extra[name])];
}

function fabricGoals({ source }: Family, options: Choices): Goals {
  mapAll(NOT_FOR_FABRICS, (option) => {
    if ((options[option] ?? false) !== false)
      fail('not-for-fabric', source.span, `--${inLowerCase(option, '-')}`);
  });
  return { ...goalsOf(options), model: FABRIC_MODEL, addHardware: false, selfTest: options.bist };
}

/** Refuses what cannot be done at all, before any search. */
function rejectUnsupported(
  { requested }: Family,
  { model }: Goals,
  { locate, extend, plan, strategy, architecture, emit }: Choices,
): void {
  if (extend !== undefined && plan !== undefined)
    fail('misplaced', undefined, '--extend', 'a plan holds its own vectors; give one of the two');
  if (strategy !== undefined && plan !== undefined)
    fail('misplaced', undefined, '--strategy', 'a plan names its own; give one of the two');
  if (architecture !== undefined && plan !== undefined)
    fail('misplaced', undefined, '--architecture', 'a plan names its own; give one of the two');
  if (extend !== undefined && model.severalCells) fail('multi-cell-unsupported', undefined, '--extend');
  if (locate && model.severalCells) fail('multi-cell-unsupported', undefined, '--locate');
  if (requested.element && emit?.includes('bench')) requireOpenable(requested.netlist, undefined);
  if (locate && model.captures) fail('not-for-delay', undefined, '--locate', model.captures.name);
  if (!isClocked(requested.netlist) || requested.element) return;
  if (locate)
    fail('not-for-clocked', undefined, '--locate', 'leave it out; dftc diagnose works with the usual test');
}

/** The vectors of `--extend`, whose responses must be the circuit's own. */
function givenVectors(
  { netlist }: Circuit,
  { extend, extendPath = 'input.vec' }: Choices,
): { vectors?: Vectors; diagnostics: Diagnostic[] } {
  if (extend === undefined) return { diagnostics: [] };
  const read = readVectors(sourceFile(extendPath, extend), netlist);
  const file = withPowerUpMasked(read, netlist, read.inputs!);
  const mismatches = findMismatches(netlist, file, responsesOf(netlist, file.inputs!), 'expected');
  return { vectors: file.inputs, diagnostics: [...file.warnings, ...wrongResponses(mismatches, file)] };
}

/** One that an array of elements must be opened for. */
function optionForCells({ extend, testReset, ensure, emit, faultModel }: Choices): string | undefined {
  const given = {
    '--extend': extend !== undefined,
    '--test-reset': testReset,
    '--ensure': ensure?.length,
    '--emit equiv': emit?.includes('equiv'),
    [`--fault-model ${faultModel}`]: faultModelOf({ faultModel }).severalCells,
  };
  return Object.keys(given).find((option) => given[option]);
}

/** A plan keeps the wrapper that it had. */
export const paritiesFor = (plan?: StoredPlan): number | undefined =>
  plan ? plan.parities : FEWEST_PARITIES;

/** Finds and verifies a design. There is no build where the circuit itself is wrong. */
export function buildDesign(
  written: Family,
  wanted: Goals,
  options: Choices,
  plan?: StoredPlan,
): { build?: Build; diagnostics: Diagnostic[] } {
  rejectUnsupported(written, wanted, options);
  const ofCells = optionForCells(options);
  if (written.requested.element && ofCells)
    fail('misplaced', undefined, ofCells, 'it works on plain cells, and this array is folded');
  if (options.emit?.includes('equiv') && !written.requested.fabric) requireProvable(written);
  if (wanted.testPorts) checkTestPorts(written, wanted.testPorts);
  wanted.onProgress('checking the function');
  const [check, given] = [checkAssertions(written.requested), givenVectors(written.requested, options)];
  const checked = [...check.diagnostics, ...given.diagnostics];
  if (statusOf(checked) === 'failed') return { diagnostics: checked };

  const goals = given.vectors ? { ...wanted, extend: given.vectors, addHardware: false } : wanted;
  goals.onProgress('searching');
  const followsPlan = plan !== undefined && !namesDesignOnly(plan, written);
  // These are about the cells, so they get the same ones whatever the estimates.
  const keepsArrays = plan !== undefined || options.strategy !== undefined || goals.extend !== undefined;
  const { family, design: found } = followsPlan
    ? { family: written, design: designFromPlan(plan, written, goals) }
    : designOperators(
        written,
        goals,
        (own, aims) => designTest(own, aims, options.strategy),
        options.architecture ?? (keepsArrays ? 'array' : undefined),
      );
  const source = family.requested;
  const locates = options.locate || (source.element && plan?.content.field('locates').optional()?.boolean());
  const design = locates ? locate(family, found, goals) : found;

  const name = options.name ?? source.netlist.name;
  const names = new VerilogNames(design.netlist, name, {
    ...source.head,
    name:
      isAsWritten(source, design, family.source.verilog) ||
      (name === plainIdentifier(source.head?.name ?? '') && !source.head?.isRenamed)
        ? source.head?.name
        : undefined,
  });
  const build: Build = {
    source,
    verilog: family.source.verilog,
    design,
    names,
    report: makeReport(source, design, goals, names, check, referenceOf(family)),
    period: options.period ?? defaultPeriod(design.netlist),
    responses: responsesOf(design.netlist, design.vectors),
    timeUnit: family.source.timeUnit,
    selfTest:
      options.bist && !source.fabric
        ? selfTestOf(design, family.source.span, { parities: paritiesFor(plan) })
        : undefined,
    dropsIn: (plan?.dropsIn ?? true) && source.netlist.ports.some(({ position }) => position !== undefined),
    testPorts: goals.testPorts,
  };
  const asked = { ...goals, testReset: options.testReset ?? false };
  return {
    build,
    diagnostics: [
      ...checked,
      ...remarksOn(family, build, { ...asked, architecture: options.architecture }, plan, followsPlan),
    ],
  };
}

/** Every other strategy works on plain cells. */
export function foldingFor(options: Choices, plan?: StoredPlan): Folding | undefined {
  const strategy = plan ? plan.strategy : options.strategy;
  if (plan || strategy) return strategy === 'fold' ? 'always' : undefined;
  return optionForCells(options) ? undefined : 'auto';
}

export function buildFoldedOrFlat(...given: Parameters<typeof buildDesign>): ReturnType<typeof buildDesign> {
  const [family, goals, ...rest] = given;
  return foldedOrPlain(family, goals, (own) => buildDesign(own, goals, ...rest));
}

/** Makes an array C-testable, and returns its Verilog, vectors, testbench and report. */
export function compile(options: CompileOptions): Promise<CompileResult> {
  return entryPoint(options, ['source'], (): CompileResult => {
    const { planPath = 'plan.json' } = options;
    // Bad options are told before a large source is built.
    goalsOf(options);
    formatsOf(options);
    const plan = options.plan === undefined ? undefined : readPlan(sourceFile(planPath, options.plan));
    const family = loadFamily(options, { ...plan, folding: foldingFor(options, plan) });
    const [{ fabric }, { verilog }] = [family.requested, family.source];
    const formats = formatsOf(options, fabric ? FABRIC_FORMATS : ARRAY_FORMATS);
    const goals = fabric ? fabricGoals(family, options) : goalsOf(options, plan);
    const { build, diagnostics } = buildFoldedOrFlat(family, goals, options, plan);
    if (!build) return { status: 'failed', diagnostics };
    const selfTest = build.selfTest && factsOfSelfTest(build.design.netlist, build.selfTest);
    const report = { ...build.report, ...(selfTest && { selfTest }) };
    return {
      status: statusOf(diagnostics),
      diagnostics,
      report,
      files: formats.flatMap((format) => format({ ...build, report })),
      ...(verilog && {
        comparison: () => comparisonOf(build, verilog),
      }),
    };
  });
}
