import { type Diagnostic, fail, InputError, mapAll } from '../diagnostics/diagnostic.js';
import { type Content, sourceFile } from '../diagnostics/source.js';
import { FAULT_MODELS, type FaultModel, type FaultModelName } from '../faults/models.js';
import { compileClaim } from '../frontends/arr/assertions.js';
import { arrayFamily } from '../frontends/arr/elements/family.js';
import { fabricFamily, topFabric } from '../frontends/arr/fabric.js';
import { familyOf } from '../frontends/arr/family.js';
import { parseExpression } from '../frontends/arr/parse.js';
import { loadProgram, type Program, type ReadFile, topArray } from '../frontends/arr/program.js';
import { benchFamily } from '../frontends/bench/read.js';
import { type Language, languageOf } from '../frontends/language.js';
import { readLibrary } from '../frontends/liberty/read.js';
import { type BuiltDesign, readBuiltDesign } from '../frontends/netlist-json/read.js';
import { type ScanPins, withOwnScan } from '../frontends/scan-pins.js';
import { type Building, verilogFamily } from '../frontends/verilog/family.js';
import type { Macros } from '../frontends/verilog/macros.js';
import type { RunYosys } from '../frontends/verilog/slang/run.js';
import { Sources } from '../frontends/verilog/sources.js';
import { YosysNeeded } from '../frontends/verilog/yosys.js';
import { Family, type Parameters } from '../ir/family.js';
import type { CellLibrary } from '../ir/library.js';
import { loadSolver } from '../sat/solver.js';
import { checkOptions, type RequiredOptions } from './options.js';

export interface LibertyOptions {
  /** The content of a Liberty file, or of several. */
  readonly liberty?: Content | readonly Content[];
  /** Names each in messages. */
  readonly libertyPath?: string | readonly string[];
  /** Supplies the files that a library includes. */
  readonly readFile?: ReadFile;
}

/** What the entry points that read a source take. */
export interface SourceOptions extends LibertyOptions, ScanPins {
  /** The content of an `.arr`, Verilog, Yosys JSON or `.bench` file. */
  readonly source: Content;
  /** Names the file in messages, tells its language by its ending, and is the base of its imports. */
  readonly path?: string;
  /** Further Verilog files of the same design. */
  readonly moreSources?: readonly { readonly path: string; readonly source: Content }[];
  /** Supplies imported and included files. Without it, only `dftc/...` can be imported. */
  readonly readFile?: ReadFile;
  /** Where else to look for the files that Verilog includes. */
  readonly includeDirs?: readonly string[];
  /** Macros of Verilog, each with its text. */
  readonly defines?: Macros;
  /** Supplies slang where Node is too old for the one that dftc carries. */
  readonly runYosys?: RunYosys;
  /** Claims on the ports, as an `.arr` file writes them. */
  readonly ensure?: readonly string[];
  readonly assume?: readonly string[];
  readonly top?: string;
  readonly parameters?: Parameters;
  readonly faultModel?: FaultModelName;
  /** Called often during long work. */
  readonly onProgress?: (activity: string) => void;
}

/** What the entry points that read a compiled design take. Its own fault model is the default. */
export interface BuiltOptions extends Pick<SourceOptions, 'faultModel' | 'onProgress'> {
  /** The content of a `NAME.netlist.json`. */
  readonly netlist: Content;
  /** Names that file in messages. */
  readonly netlistPath?: string;
}

/** `invalid`: the input is at fault. `failed`: the circuit or its test is. */
export type Status = 'ok' | 'failed' | 'invalid';

export type Result<T> =
  | ({ readonly status: 'ok' | 'failed'; readonly diagnostics: readonly Diagnostic[] } & T)
  | ({ readonly status: 'failed' | 'invalid'; readonly diagnostics: readonly Diagnostic[] } & {
      readonly [K in keyof T]?: undefined;
    });

export function statusOf(diagnostics: readonly Diagnostic[]): 'ok' | 'failed' {
  return diagnostics.some(({ severity }) => severity === 'error') ? 'failed' : 'ok';
}

export function loadLibrary({
  liberty = [],
  libertyPath = [],
  readFile = noFiles,
}: LibertyOptions): CellLibrary | undefined {
  const paths = [libertyPath].flat();
  const files = [liberty].flat().map((source, at) => sourceFile(paths[at] ?? 'cells.lib', source));
  return files.length > 0 ? readLibrary(files, readFile) : undefined;
}

/** Runs an entry point, and returns bad input as data. */
export async function entryPoint<T>(
  options: unknown,
  required: RequiredOptions,
  run: () => Result<T>,
): Promise<Result<T>> {
  await loadSolver();
  try {
    checkOptions(options, required);
    for (;;)
      try {
        return run();
      } catch (thrown) {
        if (!(thrown instanceof YosysNeeded)) throw thrown;
        await thrown.load();
      }
  } catch (thrown) {
    if (thrown instanceof InputError)
      return { status: 'invalid', diagnostics: thrown.diagnostics } as Result<T>;
    throw thrown;
  }
}

export function badOption(option: string, value: string | number, expected: string): never {
  return fail('bad-option', undefined, option, String(value), expected);
}

export function oneOf<T extends string>(option: string, value: T, choices: readonly T[]): T {
  return choices.includes(value) ? value : badOption(option, value, `one of ${choices.join(', ')}`);
}

export function faultModelOf({ faultModel = 'cell' }: Pick<SourceOptions, 'faultModel'>): FaultModel {
  return FAULT_MODELS[oneOf('the fault model', faultModel, Object.keys(FAULT_MODELS) as FaultModelName[])];
}

export function noFiles(): never {
  throw new Error('no readFile function was given');
}

export function loadSource({ source, path = 'input.arr', readFile = noFiles }: SourceOptions): Program {
  return loadProgram(sourceFile(path, source), readFile);
}

const DEFAULT_PATHS: Record<Language, string> = {
  arr: 'input.arr',
  verilog: 'input.v',
  'yosys-json': 'input.json',
  bench: 'input.bench',
};

/** How a compile or a plan has its source built. */
type Built = Pick<Building, 'lowering' | 'architectures' | 'folding'> & { readonly scanPins?: ScanPins };

function familyIn(options: SourceOptions, built?: Built): Family {
  const { source, top, parameters = {}, moreSources = [], includeDirs = [], readFile = noFiles } = options;
  const language = languageOf(options.path, source);
  const { path = DEFAULT_PATHS[language] } = options;
  const other = moreSources.find(
    (each) => language !== 'verilog' || languageOf(each.path, each.source) !== language,
  );
  if (other)
    fail(
      'bad-command',
      undefined,
      `too many files: '${other.path}' cannot be read with '${path}'`,
      'only Verilog may come in several files',
    );
  if (options.liberty !== undefined && (language === 'arr' || language === 'bench'))
    fail(
      'misplaced',
      undefined,
      '--liberty',
      'it is for a mapped netlist in Verilog; dftc map maps a compiled design',
    );
  if (language !== 'verilog' && Object.keys(options.defines ?? {}).length > 0)
    fail('misplaced', undefined, 'a macro', 'only Verilog has macros; set a parameter with -D');
  options.onProgress?.('elaborating');
  if (language === 'arr') {
    const program = loadSource(options);
    const fabric = topFabric(program, top);
    if (fabric) return fabricFamily(fabric, parameters);
    const array = topArray(program, top);
    return (
      (built?.folding && arrayFamily(program, array, parameters, built.folding)) ||
      familyOf(program, array, parameters)
    );
  }
  const files = [{ path, source }, ...moreSources].map((each) => sourceFile(each.path, each.source));
  if (language === 'bench') return benchFamily(files[0], parameters);
  const sources = new Sources(files, includeDirs, readFile, options.defines);
  return verilogFamily(sources, language === 'yosys-json', top, parameters, {
    ...built,
    liberty: loadLibrary(options),
    installed: options.runYosys,
  });
}

/** For the commands that take no fabric. */
export function loadArray(options: SourceOptions): Family {
  const family = loadFamily(options);
  return family.requested.fabric ? fail('not-for-fabric', family.source.span, 'this command') : family;
}

/** The circuit of a source in any language, with the claims that the options add. */
export function loadFamily(options: SourceOptions, built?: Built): Family {
  const hasPins = [options.scanEnable, options.scanIn, options.scanOut].some((pins) => pins?.length);
  const pins = hasPins ? options : (built?.scanPins ?? {});
  const family = withOwnScan(familyIn(options, hasPins ? { ...built, folding: undefined } : built), pins);
  const { netlist, parameters, assertions } = family.requested;
  const texts = (['assume', 'ensure'] as const).flatMap((kind) =>
    (options[kind] ?? []).map((text) => ({ kind, text })),
  );
  const added = mapAll(texts, ({ kind, text }) =>
    compileClaim(
      { kind, condition: parseExpression(sourceFile(`--${kind}`, text)) },
      new Map(Object.entries(parameters).filter(([name]) => text.match(/\w+/g)?.includes(name))),
      netlist.ports.filter((port) => !port.reset),
    ),
  );
  return added.length > 0
    ? new Family({ ...family.requested, assertions: [...assertions, ...added] }, family.source)
    : family;
}

export function loadBuilt({ netlist, netlistPath = 'netlist.json' }: BuiltOptions): BuiltDesign {
  return readBuiltDesign(sourceFile(netlistPath, netlist));
}

/** For the commands whose only further format is a page. */
export function wantsPage({ emit = [] }: { readonly emit?: readonly string[] }): boolean {
  return emit.map((format) => oneOf('emit', format, ['html'])).length > 0;
}
