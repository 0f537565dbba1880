import { type Diagnostic, fail, InputError } from './diagnostics/diagnostic.js';
import { type Content, sourceFile } from './diagnostics/source.js';
import { FAULT_MODELS, type FaultModel, type FaultModelName } from './faults/models.js';
import { familyOf } from './frontends/arr/family.js';
import { loadProgram, type Program, type ReadFile, topArray } from './frontends/arr/program.js';
import { type BuiltDesign, readBuiltDesign } from './frontends/netlist-json/read.js';
import type { Family, Parameters } from './ir/family.js';
import { checkOptions, type RequiredOptions } from './options.js';
import { loadSolver } from './sat/solver.js';

/** What the entry points that read a source take. */
export interface SourceOptions {
  /** The content of an `.arr` file. */
  readonly source: Content;
  /** Names the file in messages, and is the base of its imports. */
  readonly path?: string;
  /** Supplies imported files. Without it, only `dftc/...` can be imported. */
  readonly readFile?: ReadFile;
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

/** Runs an entry point, and returns bad input as data. */
export async function entryPoint<T>(
  options: unknown,
  required: RequiredOptions,
  run: () => Result<T>,
): Promise<Result<T>> {
  await loadSolver();
  try {
    checkOptions(options, required);
    return run();
  } catch (thrown) {
    if (thrown instanceof InputError)
      return { status: 'invalid', diagnostics: thrown.diagnostics } as Result<T>;
    throw thrown;
  }
}

export function oneOf<T extends string>(option: string, value: T, choices: readonly T[]): T {
  return choices.includes(value)
    ? value
    : fail('bad-option', undefined, option, value, `one of ${choices.join(', ')}`);
}

export function faultModelOf({ faultModel = 'cell' }: Pick<SourceOptions, 'faultModel'>): FaultModel {
  return FAULT_MODELS[oneOf('the fault model', faultModel, Object.keys(FAULT_MODELS) as FaultModelName[])];
}

function noFiles(): never {
  throw new Error('no readFile function was given');
}

export function loadSource({ source, path = 'input.arr', readFile = noFiles }: SourceOptions): Program {
  return loadProgram(sourceFile(path, source), readFile);
}

export function loadArray(options: SourceOptions): Family {
  const { top, parameters = {}, onProgress } = options;
  const program = loadSource(options);
  onProgress?.('elaborating');
  return familyOf(program, topArray(program, top), parameters);
}

export function loadBuilt({ netlist, netlistPath = 'netlist.json' }: BuiltOptions): BuiltDesign {
  return readBuiltDesign(sourceFile(netlistPath, netlist));
}
