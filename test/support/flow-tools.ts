import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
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
