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

/** Asks whoever can wait to load Yosys and start again. */
export class YosysNeeded extends Error {}

export function requireYosys(): Command {
  if (!command) throw new YosysNeeded();
  return command;
}

/** It takes most of a second and 240 MB, so only input that needs it waits for it. */
export async function loadYosys(): Promise<void> {
  const { runYosys } = await import('@yowasp/yosys');
  await runYosys();
  command = runYosys;
}

/** Opens the JSON, and no line of what a script may print before it. */
const JSON_START = '{\n  "creator"';

/**
 * The design that a script leaves, or nothing if it fails, the warnings and errors on the way, and what the script prints.
 * Results come by standard output, since each write to a file copies the whole file.
 */
export function runScript(
  script: string,
  files: Readonly<Record<string, string>>,
): { modules?: Modules; log: string; printed: string } {
  const run = requireYosys();
  const [output, errors] = [[] as Uint8Array[], [] as Uint8Array[]];
  const into =
    (chunks: Uint8Array[]) =>
    (bytes: Uint8Array | null): void =>
      void (bytes && chunks.push(bytes));
  const joined = (chunks: Uint8Array[]): string => Buffer.concat(chunks).toString();
  try {
    const options = { synchronously: true, stdout: into(output), stderr: into(errors), decodeASCII: false };
    void run(['-q', '-p', `${script}; write_json`], files, options);
  } catch (thrown) {
    const log = joined(errors);
    // Yosys has said why it exits, but not why it ran out of memory or stack.
    return {
      printed: '',
      log: log.includes('ERROR:') ? log : `${log}\nERROR: it stopped with: ${(thrown as Error).message}`,
    };
  }
  const text = joined(output);
  const start = text.lastIndexOf(JSON_START);
  const { modules } = JSON.parse(text.slice(start)) as { modules: Record<string, YosysModule> };
  return { modules: new Map(Object.entries(modules)), log: joined(errors), printed: text.slice(0, start) };
}

/** Yosys keeps the backslash only before a name that could be taken for one of its own. */
export function plainName(name: string): string {
  return name.replace(/^\\/, '');
}
