import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fail } from '../diagnostics/diagnostic.js';

async function run(tool: string, args: string[], cwd?: string): Promise<{ passed: boolean; output: string }> {
  // execa is slow to load, and most runs never need it.
  const { execa } = await import('execa');
  const { failed, all } = await execa(tool, args, { cwd, all: true, reject: false });
  return { passed: !failed, output: all ?? '' };
}

export async function requireIcarus(): Promise<void> {
  for (const tool of ['iverilog', 'vvp']) {
    // On Windows a missing program only looks like one that failed, so this goes by what the tool says.
    const { passed, output } = await run(tool, ['-V']);
    if (!passed && !output.includes('Icarus Verilog')) fail('missing-tool', undefined, tool);
  }
}

interface Verdict {
  readonly passed: boolean;
  /** The testbench's own verdict, or the first thing that went wrong. */
  readonly line: string;
}

async function runTestbench(folder: string, files: string[]): Promise<Verdict> {
  const scratch = await mkdtemp(join(tmpdir(), 'dftc-'));
  try {
    const program = join(scratch, 'sim');
    const built = await run('iverilog', ['-g2001', '-o', program, ...files], folder);
    const { passed, output } = built.passed ? await run('vvp', ['-n', program]) : built;
    const verdict = /^PASS.*/m.exec(output)?.[0];
    return { passed: passed && verdict !== undefined, line: verdict ?? output.split('\n')[0] };
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Runs the design's testbench, and then that of its self-test wrapper if there is one. */
export async function runTestbenches(
  folder: string,
  module: string,
  files: readonly string[],
): Promise<Verdict[]> {
  const present = (...endings: string[]): string[] =>
    endings.map((ending) => module + ending).filter((name) => files.includes(name));
  const verdicts = [await runTestbench(folder, present('_cells.v', '.v', '_tb.v'))];
  if (present('_bist_tb.v').length > 0)
    verdicts.push(await runTestbench(folder, present('_cells.v', '.v', '_bist.v', '_bist_tb.v')));
  return verdicts;
}
