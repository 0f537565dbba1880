import type { OutputFile } from '../backends/output.js';
import { folderOf } from '../chip/files/folder.js';
import { DEFAULT_IDCODE } from '../chip/files/jtag.js';
import type { InsertReport } from '../chip/files/report.js';
import { type Simulation, simulationOf } from '../chip/files/simulation.js';
import { insertInto, prefixFor } from '../chip/insert.js';
import type { Insertion } from '../chip/insertion.js';
import { type ChipPlan, MAX_SETTLE, readChipPlan } from '../chip/plan.js';
import { ChipFiles } from '../chip/text/files.js';
import {
  type Diagnostic,
  error,
  fail,
  InputError,
  mapAll,
  orInputError,
  warning,
} from '../diagnostics/diagnostic.js';
import { type Content, sourceFile } from '../diagnostics/source.js';
import { languageOf } from '../frontends/language.js';
import { rejectUnknownParameters, requireIntegers } from '../frontends/parameters.js';
import type { ScanPins } from '../frontends/scan-pins.js';
import { Elaborator } from '../frontends/verilog/elaborator.js';
import { topOf } from '../frontends/verilog/family.js';
import { mayNeedSlang } from '../frontends/verilog/readers.js';
import { requireYosys } from '../frontends/verilog/yosys.js';
import type { Parameters } from '../ir/family.js';
import { groupBy } from '../support/collections.js';
import { type BlockChoices, designerFor } from './block-designs.js';
import { goalsOf } from './compile.js';
import {
  badOption,
  entryPoint,
  loadLibrary,
  noFiles,
  type Result,
  type SourceOptions,
  statusOf,
} from './input.js';

export interface InsertOptions
  extends Omit<SourceOptions, 'ensure' | 'assume' | 'runYosys' | keyof ScanPins>, BlockChoices {
  /** Take only the blocks at or within these paths, and pass over those at or within the others. */
  readonly block?: readonly string[];
  readonly skip?: readonly string[];
  /** Add a test access port. */
  readonly jtag?: boolean;
  /** Of that port, in hexadecimal digits. */
  readonly idcode?: string;
  /** The content of a `TOP.plan.json`, to follow in place of a search. */
  readonly plan?: Content;
  /** Names that file in messages. */
  readonly planPath?: string;
}

export type InsertResult = Result<{
  readonly report: InsertReport;
  /** A name may have folders in it. */
  readonly files: readonly OutputFile[];
  /** For `--simulate`. It is no part of the library's interface. */
  readonly simulation: () => Simulation;
}>;

/** A plan has made these choices. */
const CHOICES = ['block', 'skip', 'architecture', 'optimize'] as const;

function idcodeOf({ jtag, idcode }: InsertOptions, plan?: ChipPlan): number | undefined {
  if (idcode === undefined) return plan?.idcode ?? (jtag ? DEFAULT_IDCODE : undefined);
  if (!/^(0x)?[\da-f]{0,7}[13579bdf]$/i.test(idcode))
    badOption('the IDCODE', idcode, 'an odd number of up to 8 hexadecimal digits');
  if (!jtag && plan?.idcode === undefined)
    fail('misplaced', undefined, '--idcode', 'it is for the port that --jtag adds');
  return parseInt(idcode, 16);
}

function check(options: InsertOptions): void {
  const { settle, plan } = options;
  goalsOf(options);
  loadLibrary(options);
  if (settle !== undefined && !(Number.isInteger(settle) && settle >= 0 && settle <= MAX_SETTLE))
    badOption('the clocks to settle', settle, `a whole number from 0 to ${MAX_SETTLE}`);
  mapAll(plan === undefined ? [] : CHOICES, (name) => {
    if (options[name]?.length)
      fail('misplaced', undefined, `--${name}`, 'a plan has made that choice; give one of the two');
  });
}

function filesOf({
  source,
  path = 'input.v',
  moreSources = [],
  includeDirs = [],
  readFile = noFiles,
  defines = {},
}: InsertOptions): ChipFiles {
  const given = [{ path, source }, ...moreSources];
  const other = given.find((each) => languageOf(each.path, each.source) !== 'verilog');
  if (other)
    fail(
      'bad-command',
      undefined,
      `'${other.path}' is no Verilog, and dftc insert patches Verilog`,
      'compile it with --bist',
    );
  return ChipFiles.read(given, includeDirs, readFile, defines);
}

function topFor(files: ChipFiles, parameters: Parameters, chosen?: string): string {
  const top = topOf(new Elaborator(files.sources(), false), chosen);
  const text = files.modules.get(top) ?? fail('cannot-patch', undefined, top, 'a macro writes it');
  rejectUnknownParameters(parameters, [...text.parameters], top, files.spanOf(text));
  requireIntegers(parameters);
  return top;
}

/** Slang keeps no trace of the text that has to be patched. */
function withAdvice<T>(files: ChipFiles, step: () => T): T {
  const result = orInputError(step);
  if (!(result instanceof InputError)) return result;
  const [first] = result.diagnostics;
  if (first.code !== 'verilog' || !mayNeedSlang(files.sources())) throw result;
  throw new InputError([
    { ...error('needs-plain-verilog', undefined, first.message), location: first.location },
  ]);
}

function remarksOn({ blocks, untested, rewritten }: Insertion, given: ChipFiles): Diagnostic[] {
  return [
    ...Array.from(rewritten, ([module, why]) =>
      warning('module-rewritten', given.spanOf(given.modules.get(module)!), module, why),
    ),
    ...untested.flatMap(({ path, kind, reason }) =>
      kind === 'left out' ? warning('block-left-out', undefined, path, reason!) : [],
    ),
    // An operator was compiled from a text of dftc's own, so a message gets the place of the first such block.
    ...[...groupBy(blocks, ({ kind }) => kind)].flatMap(([{ diagnostics }, [{ span, shape, path }]]) =>
      diagnostics.map((each) =>
        shape ? { ...each, location: warning('block-left-out', span, path, '').location } : each,
      ),
    ),
  ];
}

/** Gives each multiplier, divider and array of a chip a self-test, and returns the chip's files with those routed to its top. */
export function insert(options: InsertOptions): Promise<InsertResult> {
  return entryPoint(options, ['source'], (): InsertResult => {
    check(options);
    requireYosys();
    const { planPath = 'plan.json', block = [], skip = [], onProgress = () => {} } = options;
    const plan = options.plan === undefined ? undefined : readChipPlan(sourceFile(planPath, options.plan));
    const [idcode, given] = [idcodeOf(options, plan), filesOf(options)];
    const parameters = { ...plan?.parameters, ...options.parameters };
    const top = topFor(given, parameters, options.top ?? plan?.top);
    const order = {
      top,
      parameters,
      block: plan?.blocks ?? block,
      skip,
      plan: plan?.path,
      idcode,
      rewritten: plan?.rewritten ?? new Map(),
      onProgress,
    };
    const insertion = withAdvice(given, () =>
      insertInto(given, order, designerFor(prefixFor(given, top), options, plan)),
    );
    const [folder, diagnostics] = [folderOf(insertion), remarksOn(insertion, given)];
    const { report, files } = folder;
    return {
      status: statusOf(diagnostics),
      diagnostics,
      report,
      files,
      simulation: () => simulationOf(insertion, given, folder),
    };
  });
}
