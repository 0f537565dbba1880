/* Runs Icarus Verilog for `--simulate`: the testbenches, and the user's own Verilog beside the design. */

import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { BENCH, type Comparison } from '../backends/verilog/comparison.js';
import type { Simulation } from '../chip/files/simulation.js';
import { type Diagnostic, error, fail, warning } from '../diagnostics/diagnostic.js';

/** Blocks that wake each other can keep a simulator in one instant for ever. The factor is on the design's own time. */
const PATIENCE = { milliseconds: 20_000, factor: 10 };

const [VERILOG, SYSTEM_VERILOG] = [['-g2005', '-gno-xtypes'], ['-g2012']];

/** dftc reads a source with these macros. */
const AS_READ = ['-DSYNTHESIS', '-DYOSYS'];

interface Run {
  readonly passed: boolean;
  readonly output: string;
}

async function run(tool: string, args: string[], cwd?: string, timeout?: number): Promise<Run> {
  // execa is slow to load, and most runs never need it.
  const { execa } = await import('execa');
  const { failed, timedOut, all } = await execa(tool, args, {
    cwd,
    timeout,
    killSignal: 'SIGKILL',
    all: true,
    reject: false,
    stdin: 'ignore',
  });
  return { passed: !failed, output: timedOut ? 'it does not settle, or is very slow' : (all ?? '') };
}

export async function requireIcarus(): Promise<void> {
  for (const tool of ['iverilog', 'vvp']) {
    // On Windows a missing program only looks like one that failed, so this goes by what the tool says.
    const { passed, output } = await run(tool, ['-V']);
    if (!passed && !output.includes('Icarus Verilog')) fail('missing-tool', undefined, tool);
  }
}

/** In a folder of its own that holds `texts`, since a source may write files. `results` is the one of that name. */
async function simulate(
  args: string[],
  texts: Record<string, string> = {},
  timeout?: number,
): Promise<Run & { results: string }> {
  const scratch = await mkdtemp(join(tmpdir(), 'dftc-'));
  try {
    for (const [name, text] of Object.entries({ ...texts, results: '' }))
      await writeFile(join(scratch, name), text);
    const built = await run('iverilog', ['-o', 'sim', ...args], scratch);
    const ran = built.passed ? await run('vvp', ['-n', 'sim'], scratch, timeout) : built;
    return { ...ran, results: await readFile(join(scratch, 'results'), 'utf8') };
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

export interface Verdict {
  /** For the summary. */
  readonly line: string;
  readonly diagnostic?: Diagnostic;
}

function failed(output: string): Verdict {
  const [line] = /^FAIL.*/m.exec(output) ?? output.split('\n');
  return { line, diagnostic: error('simulation-failed', undefined, line) };
}

async function runTestbench(args: string[], texts?: Record<string, string>): Promise<Verdict> {
  const { passed, output } = await simulate(args, texts);
  const line = /^PASS.*/m.exec(output)?.[0];
  return passed && line ? { line } : failed(output);
}

function obstacleIn({ output }: Run, { translated }: Comparison['source']): string {
  return `Icarus cannot run the source: ${translated(/^.*(error|sorry).*/im.exec(output)?.[0] ?? output)}`;
}

/** `design` has its flags and files, and `further` any texts among those. */
async function compare(
  { source, stimulus, benches, judge }: Comparison,
  design: string[],
  further = {},
): Promise<Verdict> {
  const bench = ['-s', BENCH, 'bench.v'];
  let language = source.isSystemVerilog ? SYSTEM_VERILOG : VERILOG;
  const started = performance.now();
  const got = await simulate([...bench, ...design], { ...further, stimulus, 'bench.v': benches.design });
  if (!got.passed) return failed(got.output);
  const timeout = Math.ceil(PATIENCE.milliseconds + PATIENCE.factor * (performance.now() - started));
  let { files, texts } = source;
  const ofSource = (...flags: string[]): ReturnType<typeof simulate> =>
    simulate(
      [...language, ...flags, ...AS_READ, ...bench, ...files],
      { ...texts, stimulus, 'bench.v': benches.source },
      timeout,
    );
  let wanted = await ofSource();
  // Yosys takes a little SystemVerilog in any file.
  if (!wanted.passed && language === VERILOG && wanted.output.includes('error')) {
    language = SYSTEM_VERILOG;
    wanted = await ofSource();
  }
  const obstacle = wanted.passed ? undefined : obstacleIn(wanted, source);
  // Icarus knows little SystemVerilog. What dftc made of it still judges every later step.
  const asRead = obstacle && source.asRead?.();
  if (asRead) {
    [files, texts] = [['as-read.v'], { 'as-read.v': asRead }];
    wanted = await ofSource();
  }
  // The standard lets an unsized number have 32 bits or more, and Icarus can take either view.
  if (judge(wanted.results, got.results).difference) {
    const strict = await ofSource('-gstrict-expr-width');
    if (strict.passed && !judge(strict.results, got.results).difference) wanted = strict;
  }
  const { compared, summary, difference } = judge(wanted.results, got.results);
  const line = asRead ? summary.replace('the source', 'the source as dftc read it') : summary;
  if (difference) return { line, diagnostic: error('differs-from-source', undefined, difference) };
  if (wanted.passed && compared > 0)
    return { line, diagnostic: asRead ? warning('compared-as-read', undefined, obstacle) : undefined };
  const why = wanted.passed ? 'its outputs never left x' : (obstacle ?? wanted.output);
  return { line: 'NOT compared with the source', diagnostic: warning('source-not-compared', undefined, why) };
}

/** Runs the design's testbench, that of its self-test wrapper if there is one, and then the comparison. */
export async function runSimulations(
  folder: string,
  module: string,
  files: readonly string[],
  comparison?: Comparison,
): Promise<Verdict[]> {
  const present = (...endings: string[]): string[] => [
    '-g2001',
    ...endings.flatMap((ending) => (files.includes(module + ending) ? resolve(folder, module + ending) : [])),
  ];
  const verdicts = [await runTestbench(present('_cells.v', '.v', '_tb.v'))];
  if (files.includes(`${module}_bist_tb.v`))
    verdicts.push(await runTestbench(present('_cells.v', '.v', '_bist.v', '_bist_tb.v')));
  if (comparison) verdicts.push(await compare(comparison, present('_cells.v', '.v')));
  return verdicts;
}

/** Runs the self-test of a chip, and then the chip beside its source. */
export async function runChip(
  folder: string,
  { list, testbench, stubs, comparison }: Simulation,
): Promise<Verdict[]> {
  const { source, benches } = comparison;
  const texts: Record<string, string> = { 'stubs.v': stubs };
  let flags = [
    ...(source.isSystemVerilog ? SYSTEM_VERILOG : VERILOG),
    ...AS_READ,
    ...list.includeDirs.map((each) => `-I${resolve(folder, each)}`),
    ...list.defines.map((each) => `-D${each}`),
  ];
  const files = [...list.files.map((each) => resolve(folder, each)), 'stubs.v'];
  // Icarus cannot read a byte order mark, which the user's files keep.
  for (const [at, path] of files.slice(0, -1).entries()) {
    const text = await readFile(path, 'utf8');
    if (text.startsWith('\uFEFF')) texts[(files[at] = `unmarked${at}.v`)] = text.slice(1);
  }
  const selfTest = (): Promise<Verdict> =>
    runTestbench([...flags, '-s', testbench, resolve(folder, `${testbench}.v`), ...files], texts);
  let ofTest = await selfTest();
  // Yosys takes a little SystemVerilog in any file.
  if (!source.isSystemVerilog && /error|SystemVerilog/.test(ofTest.line)) {
    flags = [...SYSTEM_VERILOG, ...flags.slice(VERILOG.length)];
    ofTest = await selfTest();
  }
  // The fault may not be dftc's.
  const plain =
    ofTest.diagnostic &&
    (await simulate(
      [...flags, '-s', BENCH, 'bench.v', ...source.files],
      { ...source.texts, stimulus: comparison.stimulus, 'bench.v': benches.source },
      PATIENCE.milliseconds,
    ));
  if (plain && !plain.passed)
    return [
      {
        line: 'NOT simulated',
        diagnostic: warning('source-not-compared', undefined, obstacleIn(plain, source)),
      },
    ];
  return [ofTest, await compare(comparison, [...flags, ...files], texts)];
}
