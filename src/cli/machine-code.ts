/*
 * The solver is WebAssembly, which V8 first runs unoptimised, and a small compile is over before that changes. So the build
 * saves its optimised code. Only V8's intrinsics can do that, and they turn down code for another version, other flags or
 * another processor. The solver is then compiled as usual.
 */

import { setFlagsFromString } from 'node:v8';
import { runInThisContext } from 'node:vm';

/** Intrinsics may change in any version of V8, and these are known to work in that of Node 20. */
export const IS_KNOWN_V8 = process.versions.v8.startsWith('11.');

/** Each flag must be off by default, or spelled `no-...` if it is on. */
function withFlags<T>(flags: readonly string[], run: () => T): T {
  for (const flag of flags) setFlagsFromString(`--${flag}`);
  try {
    return run();
  } finally {
    for (const flag of flags)
      setFlagsFromString(flag.startsWith('no-') ? `--${flag.slice(3)}` : `--no-${flag}`);
  }
}

function intrinsic(name: string, ...values: unknown[]): unknown {
  const names = values.map((_, at) => `x${at}`).join();
  const call = withFlags(['allow-natives-syntax'], (): unknown =>
    // The brackets have it compiled at once, while the syntax is allowed.
    runInThisContext(`(function (${names}) { return %${name}(${names}); })`),
  );
  return (call as (...values: unknown[]) => unknown)(...values);
}

/** Empty where V8 is not known. */
export function machineCodeOf(wasm: Uint8Array<ArrayBuffer>): Uint8Array {
  if (!IS_KNOWN_V8) return new Uint8Array();
  const optimising = ['no-liftoff', 'no-wasm-lazy-compilation', 'no-wasm-dynamic-tiering'];
  const module = withFlags(optimising, () => new WebAssembly.Module(wasm));
  return new Uint8Array(intrinsic('SerializeWasmModule', module) as ArrayBuffer);
}

/** Undefined where V8 turns the code down. */
export function restoredModule(wasm: Uint8Array, code: Uint8Array): WebAssembly.Module | undefined {
  if (!IS_KNOWN_V8 || code.length === 0) return undefined;
  const whole = code.byteLength === code.buffer.byteLength ? code : Uint8Array.from(code);
  return intrinsic('DeserializeWasmModule', whole.buffer, wasm) as WebAssembly.Module | undefined;
}
