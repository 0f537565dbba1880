/*
 * A small compile would spend a third of its time in reading and compiling code. So the build joins the command into one
 * script, and saves its bytecode and the solver's machine code. Another version of Node turns those down, and compiles as usual.
 */

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { IS_KNOWN_V8, restoredModule } from './machine-code.js';
import type { runProgram } from './program.js';

export const SCRIPT = new URL('program.bundle.cjs', import.meta.url);
export const BYTECODE = new URL('program.bytecode', import.meta.url);
export const SOLVER = new URL('solver.wasm', import.meta.url);
export const SOLVER_CODE = new URL('solver.code', import.meta.url);

/** These take a while to load, and few compiles use them. */
const SELDOM_USED = /^node:(child_process|crypto|zlib)$/;

type Bundle = (
  exports: object,
  require: (name: string) => unknown,
  filename: string,
  importModule: (name: string) => unknown,
) => void;

export function loadProgram(
  cachedData?: Buffer,
  solverCode: Uint8Array = new Uint8Array(),
): { script: Script; run: (argv: readonly string[]) => Promise<void> } {
  // A compile runs much code once. V8 does better to optimise less of it, and to inline less: each saves about a tenth.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  // Later versions lack such flags, and would say so. With so large a budget, a function would wait long for its batch.
  if (IS_KNOWN_V8) setFlagsFromString('--interrupt-budget=700000 --no-baseline-batch-compilation');
  const [require, filename] = [createRequire(import.meta.url), fileURLToPath(SCRIPT)];
  const script = new Script(readFileSync(SCRIPT, 'latin1'), { filename, cachedData });
  const program = {} as { runProgram: typeof runProgram };
  const requireOnUse = (name: string): unknown =>
    SELDOM_USED.test(name)
      ? new Proxy({}, { get: (_, key): unknown => Reflect.get(require(name) as object, key) })
      : require(name);
  (script.runInThisContext() as Bundle)(program, requireOnUse, filename, (name) => import(name));
  const { version } = require('../../package.json') as { version: string };
  const solver = (): WebAssembly.Module => {
    const wasm = readFileSync(SOLVER);
    return restoredModule(wasm, solverCode) ?? new WebAssembly.Module(wasm);
  };
  return { script, run: (argv) => program.runProgram(argv, version, solver) };
}
