import { selfTest } from './backends/bist/self-test.js';
import { EXTRA_FORMATS, STANDARD_FORMATS } from './backends/formats.js';
import type { Backend, OutputFile } from './backends/output.js';
import { readPlan } from './frontends/plan/read.js';
import { makeReport, type Report } from './backends/report/report.js';
import { VerilogNames } from './backends/verilog/names.js';
import { designClockedTest } from './strategies/clocked/design.js';
import { type Design, designTest } from './strategies/design.js';
import { locate } from './atpg/diagnostic.js';
import { designFromPlan } from './strategies/pinned-plan.js';
import type { PinnedPlan } from './strategies/periodic/plan.js';
import { type Objective, OBJECTIVES, type Goals } from './strategies/periodic/search.js';
import { type Diagnostic, error, fail, warning } from './diagnostics/diagnostic.js';
import { type Content, sourceFile } from './diagnostics/source.js';
import {
  entryPoint,
  faultModelOf,
  loadArray,
  oneOf,
  type Result,
  type SourceOptions,
  statusOf,
} from './input.js';
import { isClocked } from './ir/register.js';
import type { Family } from './frontends/arr/family.js';
import { responsesOf } from './sim/sequential/machine.js';
import { agreesInNormalOperation, checkAssertions } from './verify/assertions.js';

export interface CompileOptions extends SourceOptions {
  /** Of the module and the files; the array's own name by default. */
  readonly name?: string;
  readonly dft?: 'auto' | 'none';
  readonly optimize?: Objective;
  readonly maxTestInputs?: number;
  /** Fail when the vector count would grow with size. */
  readonly strict?: boolean;
  /** The content of a `NAME.plan.json`, to follow in place of a search. Its fault model is the default. */
  readonly plan?: Content;
  /** Names that file in messages. */
  readonly planPath?: string;
  /** Add vectors that tell cells apart. */
  readonly locate?: boolean;
  /** With registers: also test that each flip-flop obeys the reset. */
  readonly testReset?: boolean;
  /** Also write the self-test wrapper and its testbench. */
  readonly bist?: boolean;
  /** Further formats to write. */
  readonly emit?: readonly string[];
}

export type CompileResult = Result<{ readonly report: Report; readonly files: readonly OutputFile[] }>;

function searchSettings(options: CompileOptions, pinned?: PinnedPlan): Goals {
  const { dft = 'auto', optimize = 'vectors', maxTestInputs, name, onProgress = () => {} } = options;
  if (name !== undefined && !/^[a-z_]\w{0,199}$/i.test(name)) {
    fail(
      'bad-option',
      undefined,
      'the name',
      name,
      'up to 200 letters, digits and underscores, not starting with a digit',
    );
  }
  if (maxTestInputs !== undefined && !(Number.isInteger(maxTestInputs) && maxTestInputs >= 0)) {
    fail('bad-option', undefined, 'the most test inputs', String(maxTestInputs), 'a whole number from 0 up');
  }
  return {
    model: faultModelOf({ faultModel: options.faultModel ?? pinned?.faultModel }),
    addHardware: oneOf('dft', dft, ['auto', 'none']) === 'auto',
    optimize: oneOf('optimize', optimize, OBJECTIVES),
    maxTestInputs,
    onProgress,
  };
}

function formatsOf({ emit = [], bist }: CompileOptions): Backend[] {
  const known = Object.keys(EXTRA_FORMATS);
  const chosen = new Set(emit.map((name) => oneOf('emit', name, known)));
  return [
    ...STANDARD_FORMATS,
    ...(bist ? [selfTest] : []),
    ...[...chosen].map((name) => EXTRA_FORMATS[name]),
  ];
}

function chooseDesign(family: Family, settings: Goals, options: CompileOptions, pinned?: PinnedPlan): Design {
  const { netlist, parameters } = family.requested;
  if (isClocked(netlist)) {
    if (options.locate)
      fail('not-for-clocked', undefined, '--locate', 'leave it out; dftc diagnose works with the usual test');
    if (options.emit?.includes('html'))
      fail('not-for-clocked', undefined, '--emit html', 'leave it out; the report has the same figures');
    return designClockedTest(family, { ...settings, testReset: options.testReset ?? false, pinned });
  }
  const found = pinned ? designFromPlan(family, pinned, settings) : designTest(family, settings);
  return options.locate ? locate(found, parameters, settings) : found;
}

function shortcomings(
  { array, sizeParameters }: Family,
  { growth }: Design,
  { faults, escapes, resolution }: Report,
  strict: boolean,
): Diagnostic[] {
  const { span } = array.name;
  const found =
    growth && sizeParameters.length > 0 ? [(strict ? error : warning)('not-c-testable', span, growth)] : [];
  if (faults.escaped > 0)
    found.push(error('faults-escape', span, faults.escaped, `${escapes[0].cell} ${escapes[0].fault}`));
  if (resolution?.unresolved) found.push(warning('cells-look-alike', span, resolution.unresolved));
  return found;
}

/** Makes an array C-testable, and returns its Verilog, vectors, testbench and report. */
export function compile(options: CompileOptions): Promise<CompileResult> {
  return entryPoint((): CompileResult => {
    const { plan, planPath = 'plan.json' } = options;
    const pinned = plan === undefined ? undefined : readPlan(sourceFile(planPath, plan));
    const settings = searchSettings(options, pinned);
    if (options.locate && settings.model.severalCells) fail('multi-cell-unsupported', undefined, '--locate');
    const formats = formatsOf(options);
    const family = loadArray(options);
    const source = family.requested;

    settings.onProgress('checking the function');
    const check = checkAssertions(source);
    if (statusOf(check.diagnostics) === 'failed') return { status: 'failed', diagnostics: check.diagnostics };

    settings.onProgress('searching');
    const design = chooseDesign(family, settings, options, pinned);

    settings.onProgress('comparing normal operation with the source');
    if (!agreesInNormalOperation(source.netlist, design.netlist))
      throw new Error('the test hardware changes normal operation');

    const names = new VerilogNames(design.netlist, options.name ?? source.netlist.name);
    const report = makeReport(source, design, settings.model, names, check);
    const build = { design, names, report, responses: responsesOf(design.netlist, design.vectors) };
    const files = formats.flatMap((format) => format(build));
    const diagnostics = [
      ...check.diagnostics,
      ...shortcomings(family, design, report, options.strict ?? false),
    ];
    return { status: statusOf(diagnostics), diagnostics, report, files };
  });
}
