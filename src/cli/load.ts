/*
 * A small compile would spend a fifth of its time in reading and compiling JavaScript. So the build joins the command into
 * one script, and saves its bytecode. Another version of Node turns that down, and compiles the script as usual.
 */

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import type { runProgram } from './program.js';

export const SCRIPT = new URL('program.bundle.cjs', import.meta.url);
export const BYTECODE = new URL('program.bytecode', import.meta.url);

type Bundle = (exports: object, require: NodeJS.Require, importModule: (name: string) => unknown) => void;

export function loadProgram(cachedData?: Buffer): {
  script: Script;
  run: (argv: readonly string[]) => Promise<void>;
} {
  // A compile runs much code once. V8 does better to optimise less of it, and to inline less: each saves about a tenth.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  // Later versions have no such flag, and would say so.
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=700000');
  const require = createRequire(import.meta.url);
  const script = new Script(readFileSync(SCRIPT, 'latin1'), { filename: fileURLToPath(SCRIPT), cachedData });
  const program = {} as { runProgram: typeof runProgram };
  (script.runInThisContext() as Bundle)(program, require, (name) => import(name));
  const { version } = require('../../package.json') as { version: string };
  return { script, run: (argv) => program.runProgram(argv, version) };
}
