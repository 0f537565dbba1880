import { type Diagnostic, fail, InputError } from './diagnostics/diagnostic.js';
import { sourceFile } from './diagnostics/source.js';
import type { Parameters } from './language/elaborate.js';
import { loadProgram, type ReadFile, topArray } from './language/program.js';
import { Sizes } from './language/sizes.js';
import { loadSolver } from './sat/solver.js';
import { FAULT_MODELS, type FaultModel, type FaultModelName } from './sim/fault-models.js';

/** What every entry point takes. */
export interface SourceOptions {
  /** The content of an `.arr` file. Bytes may be in any encoding that the command line reads. */
  readonly source: string | Uint8Array;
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
export async function entryPoint<T>(run: () => Result<T>): Promise<Result<T>> {
  await loadSolver();
  try {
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

export function faultModelOf({ faultModel = 'cell' }: SourceOptions): FaultModel {
  return FAULT_MODELS[oneOf('the fault model', faultModel, Object.keys(FAULT_MODELS) as FaultModelName[])];
}

function noFiles(): never {
  throw new Error('no readFile function was given');
}

export function loadArray({
  source,
  path = 'input.arr',
  readFile = noFiles,
  top,
  parameters = {},
  onProgress,
}: SourceOptions): Sizes {
  const program = loadProgram(sourceFile(path, source), readFile);
  onProgress?.('elaborating');
  return new Sizes(program, topArray(program, top), parameters);
}
