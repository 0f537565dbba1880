/* Runs the embedded Yosys, which is WebAssembly and sees only the files that it is handed. */

import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import {
  ConsoleStdout,
  Directory,
  File,
  type Inode,
  OpenFile,
  PreopenDirectory,
  WASI,
} from '@bjorn3/browser_wasi_shim';
import { LIMITS } from '../../diagnostics/limits.js';
import { sum } from '../../support/collections.js';
import { RecentCache } from '../../support/recent-cache.js';
import { CALLS_LEFT, metered } from './metered.js';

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
  /** Absent for a module that no file defines. */
  readonly port_directions?: Values;
}

export interface YosysModule {
  readonly attributes: Values;
  readonly parameter_default_values?: Values;
  readonly ports: Readonly<Record<string, YosysNet & { readonly direction: 'input' | 'output' | 'inout' }>>;
  readonly cells: Readonly<Record<string, YosysCell>>;
  readonly netnames: Readonly<Record<string, YosysNet>>;
}

export type Modules = ReadonlyMap<string, YosysModule>;

/** Files by name, as text. The few large ones that the package gives by their address are for FPGAs. */
interface Folder {
  readonly [name: string]: string | Uint8Array | URL | Folder;
}

interface Program {
  readonly code: WebAssembly.Module;
  readonly share: Directory;
}

let program: Program | undefined;
let withSlang: Program | undefined;

/** Asks whoever can wait to load a Yosys and start again. */
export class YosysNeeded extends Error {
  constructor(readonly load: () => Promise<void>) {
    super();
  }
}

export function requireYosys(): Program {
  if (!program) throw new YosysNeeded(loadYosys);
  return program;
}

function contentsOf(folder: Folder): Map<string, Inode> {
  const entries = Object.entries(folder).flatMap(([name, entry]): [string, Inode][] => {
    if (entry instanceof URL) return [];
    const isFile = typeof entry === 'string' || entry instanceof Uint8Array;
    return [[name, isFile ? new File(Buffer.from(entry)) : new Directory(contentsOf(entry))]];
  });
  return new Map(entries);
}

/** It takes half a second, so only input that needs it waits for it. The package's own runner could not bound it. */
export async function loadYosys(): Promise<void> {
  if (program) return;
  const runner = pathToFileURL(createRequire(import.meta.url).resolve('@yowasp/yosys'));
  const { modules, filesystem } = (await import(new URL('resources-yosys.js', runner).href)) as {
    modules: Record<string, URL>;
    filesystem: { share: Folder };
  };
  const code = await WebAssembly.compile(
    metered(await readFile(modules['yosys.core.wasm']), LIMITS.yosysBytes),
  );
  program = { code, share: new Directory(contentsOf(filesystem.share)) };
}

/** The Yosys that holds slang needs WebAssembly's `exnref`, which came with Node 22.19. This module has one type, which takes one. */
export const CARRIES_SLANG = WebAssembly.validate(
  Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x69, 0),
);

/** It only reads, and so needs none of its shared files. */
async function loadYosysWithSlang(): Promise<void> {
  const runner = pathToFileURL(createRequire(import.meta.url).resolve('yosys-slang'));
  const wasm = await readFile(new URL('yosys.core.wasm', runner));
  withSlang = { code: await WebAssembly.compile(metered(wasm, LIMITS.yosysBytes)), share: new Directory([]) };
}

/** The command after which a script may take as long as it needs. */
export const UNBOUNDED = 'log -stderr dftc-unbounded';

/** Its files vanish with the run, and listing a folder to remove them would fail. */
export const ABC = 'abc -nocleanup';

/** The longest text that Node can hold is a little more. */
export const MAX_OUTPUT_BYTES = 500_000_000;

/** slang asks whether each file is a link, and takes no answer but WASI's EINVAL for a no. */
const NO_LINK = 28;

/** Of the output of a run that fails, only the end is of use. */
const LAST_CHUNKS = 20;

export interface Run {
  readonly printed: string;
  /** The warnings and errors. */
  readonly log: string;
  readonly failure?: 'error' | 'endless' | 'memory';
}

/** In characters, of the input and the output. */
const KEPT = { aRun: 4_000_000, inAll: 32_000_000 };

/** Each choice of architectures asks for the same sizes, and so does each compile of one source by the library. */
const recentRuns = new RecentCache<string, Run>(KEPT.inAll);

export function runYosys(
  flags: readonly string[],
  files: Readonly<Record<string, string>>,
  calls = Infinity,
): Run {
  const run = (): Run => execute(requireYosys(), flags, files, calls, LAST_CHUNKS);
  if (sum(Object.values(files).map(({ length }) => length)) > KEPT.aRun) return run();
  const key = JSON.stringify([flags, files, calls]);
  const known = recentRuns.get(key);
  if (known) return known;
  const own = run();
  const size = key.length + own.printed.length + own.log.length;
  if (!own.failure && size <= KEPT.aRun) recentRuns.set(key, own, size);
  return own;
}

/** slang prints its errors a piece at a time. */
export function runYosysWithSlang(
  flags: readonly string[],
  files: Readonly<Record<string, string>>,
  calls: number,
): Run {
  if (!withSlang) throw new YosysNeeded(loadYosysWithSlang);
  return execute(withSlang, flags, files, calls, Infinity);
}

/** Yosys gets so many calls of its own functions. Results come by standard output, since each write to a file copies the whole file. */
function execute(
  { code, share }: Program,
  flags: readonly string[],
  files: Readonly<Record<string, string>>,
  calls: number,
  lastChunks: number,
): Run {
  const [output, errors] = [[] as Uint8Array[], [] as Uint8Array[]];
  let written = 0;
  const stream = (chunks: Uint8Array[]): ConsoleStdout =>
    new ConsoleStdout((bytes) => {
      if ((written += bytes.length) > MAX_OUTPUT_BYTES) throw new WebAssembly.RuntimeError('too much output');
      if (chunks === errors && Buffer.from(bytes).includes('dftc-unbounded')) left.value = -1n;
      else chunks.push(bytes.slice());
    });
  const root = new PreopenDirectory('/', contentsOf({ ...files, tmp: {} }).set('share', share));
  const streams = [new OpenFile(new File([])), stream(output), stream(errors)];
  const wasi = new WASI(['yosys', ...flags], ['NO_COLOR=1'], [...streams, root], { debug: false });
  // While ABC runs, Yosys moves its streams away and then back to numbers that are free, which WASI does not allow.
  const move = (from: number, to: number): number => {
    wasi.fds[to] = wasi.fds[from];
    return 0;
  };
  const { exports } = new WebAssembly.Instance(code, {
    wasi_snapshot_preview1: { ...wasi.wasiImport, fd_renumber: move, path_readlink: () => NO_LINK },
  });
  const left = exports[CALLS_LEFT] as WebAssembly.Global;
  if (Number.isFinite(calls)) left.value = BigInt(Math.ceil(calls));
  let [status, trap] = [1, ''];
  try {
    status = wasi.start({ exports } as Parameters<WASI['start']>[0]);
  } catch (thrown) {
    if (thrown instanceof WebAssembly.RuntimeError || thrown instanceof RangeError) trap = thrown.message;
    else if (thrown instanceof Error) throw thrown;
    // An exception of C++ that nothing caught says nothing about itself.
    else
      trap =
        (exports.memory as WebAssembly.Memory).buffer.byteLength > LIMITS.yosysBytes / 2
          ? 'bad_alloc'
          : 'an exception';
  }
  const log = Buffer.concat(errors).toString();
  if (status === 0) return { printed: Buffer.concat(output).toString(), log };
  const printed = Buffer.concat(output.slice(-lastChunks)).toString();
  if (log.includes('ERROR:')) return { printed, log, failure: 'error' };
  if (/bad_alloc|too much output/.test(log + trap)) return { printed, log, failure: 'memory' };
  // Its stack ends in Node's, or below address 0.
  if (left.value === 0n || /call stack|out of bounds/.test(trap)) return { printed, log, failure: 'endless' };
  return { printed, log: `${log}\nERROR: it stopped with: ${trap}`, failure: 'error' };
}

/** Opens the JSON, and no line of what a script may print before it. */
export const JSON_START = '{\n  "creator"';

/** With the design that the script leaves, unless it fails. */
export function runScript(
  script: string,
  files: Readonly<Record<string, string>>,
  calls?: number,
): Run & { readonly modules?: Modules } {
  const run = runYosys(['-q', '-p', `${script}; write_json`], files, calls);
  // Some errors name no place, but the full log says what Yosys was at.
  if (run.failure === 'error' && !/\.v:\d.*ERROR|ERROR.*\.v:\d/.test(run.log))
    return { ...run, printed: runYosys(['-p', script], files, calls).printed };
  if (run.failure) return run;
  const start = run.printed.lastIndexOf(JSON_START);
  const { modules } = JSON.parse(run.printed.slice(start)) as { modules: Record<string, YosysModule> };
  return { modules: new Map(Object.entries(modules)), log: run.log, printed: run.printed.slice(0, start) };
}
