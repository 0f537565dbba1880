/* Runs the embedded Yosys, which is WebAssembly and sees only the files that it is handed. */

import type { Command } from '@yowasp/yosys';

/** A bit of a Yosys netlist: the number of a net, or `0`, `1`, `x` or `z`. */
export type Bit = number | string;

type Values = Readonly<Record<string, string | undefined>>;

export interface YosysNet {
  readonly bits: readonly Bit[];
  readonly offset?: number;
  readonly upto?: number;
  readonly signed?: number;
  readonly hide_name?: number;
  readonly attributes?: Values;
}

export interface YosysCell {
  readonly type: string;
  readonly parameters: Values;
  readonly attributes: Values;
  readonly connections: Readonly<Record<string, readonly Bit[]>>;
}

export interface YosysModule {
  readonly attributes: Values;
  readonly parameter_default_values?: Values;
  readonly ports: Readonly<Record<string, YosysNet & { readonly direction: 'input' | 'output' | 'inout' }>>;
  readonly cells: Readonly<Record<string, YosysCell>>;
  readonly netnames: Readonly<Record<string, YosysNet>>;
}

export type Modules = ReadonlyMap<string, YosysModule>;

let command: Command | undefined;

/** It takes most of a second and 240 MB, so only input that needs it waits for it. */
export async function loadYosys(): Promise<void> {
  if (command) return;
  const { runYosys } = await import('@yowasp/yosys');
  await runYosys();
  command = runYosys;
}

/** The design that a script leaves, or nothing if it fails, and the warnings and errors on the way. */
export function runScript(
  script: string,
  files: Readonly<Record<string, string>>,
): { modules?: Modules; log: string } {
  let log = '';
  const decoder = new TextDecoder();
  const collect = (bytes: Uint8Array | null): void =>
    void (log += bytes ? decoder.decode(bytes, { stream: true }) : '');
  let written;
  try {
    const options = { synchronously: true, stdout: collect, stderr: collect, decodeASCII: false };
    written = command!(['-q', '-p', `${script}; write_json design.json`], files, options) as Record<
      string,
      Uint8Array
    >;
  } catch (thrown) {
    // Yosys has said why it exits, but not why it ran out of memory or stack.
    return {
      log: log.includes('ERROR:') ? log : `${log}\nERROR: it stopped with: ${(thrown as Error).message}`,
    };
  }
  const { modules } = JSON.parse(decoder.decode(written['design.json'])) as {
    modules: Record<string, YosysModule>;
  };
  return { modules: new Map(Object.entries(modules)), log };
}

/** Yosys keeps the backslash only before a name that could be taken for one of its own. */
export function plainName(name: string): string {
  return name.replace(/^\\/, '');
}
