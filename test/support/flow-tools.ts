import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { LIBERTY } from '../../bench/timing.js';
import { scratch } from './helpers.js';

/** Writes files to a new folder. `run` starts a tool there, and gives its exit status and all that it printed. */
export function workspace(texts) {
  const cwd = scratch();
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  for (const [name, text] of Object.entries(texts)) write(name, text);
  const run = async (tool, ...args) => {
    const { exitCode, all } = await execa(tool, args, { cwd, all: true, reject: false });
    return { exitCode, all };
  };
  return { cwd, write, run };
}

export const SILENT = { exitCode: 0, all: '' };

export const liberty = readFileSync(LIBERTY, 'utf8');

export const FLATTEN = 'setattr -mod -unset keep_hierarchy; flatten';

/** Has the installed Yosys write mapped.v, by dftc's own script or with the cells flattened first. */
export async function mapWithYosys(cwd, top, isFlat = false) {
  const start = isFlat ? `read_verilog ${top}.v; ${FLATTEN}; synth -noabc -top ${top}` : `script ${top}.ys`;
  const script = `${start}; dfflibmap -liberty ${LIBERTY}; abc -liberty ${LIBERTY}; clean -purge; write_verilog -noattr mapped.v`;
  await execa('yosys', ['-q', '-p', script], { cwd });
  return readFileSync(join(cwd, 'mapped.v'), 'utf8');
}
