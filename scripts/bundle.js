// Joins the command into one script, and saves its compiled code: see src/cli/load.ts. The library stays as it is.
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { BYTECODE, loadProgram, SCRIPT, SOLVER, SOLVER_CODE } from '../dist/cli/load.js';
import { machineCodeOf } from '../dist/cli/machine-code.js';

/** V8 compiles a function when it is first called, so these say which ones the bytecode holds. */
const WARM_UPS = ['multiplier.arr', 'tree_multiplier.arr -D N=4', 'ripple_adder.arr --fault-model stuck-at'];

/** Packages that are imported on demand stay apart. A script cannot import, so the loader does that for it. */
const importThroughLoader = {
  name: 'import-through-loader',
  transform: (code) => code.replaceAll('await import(', 'await importModule('),
};

/** ANTLR builds a lexer for XPath as it loads, which takes a fortieth of a small compile. Nothing here uses it. */
const withoutXPath = {
  name: 'without-xpath',
  transform: (code, id) =>
    id.includes('antlr4ng') ? code.replace('_XPathLexer._ATN.decisionToState', '[]') : null,
};

function licencesOf({ moduleIds }) {
  const folders = new Set(moduleIds.flatMap((id) => /^.*node_modules[\\/][^\\/]+/.exec(id) ?? []));
  const texts = [...folders].sort().flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `${folder.replace(/.*[\\/]/, '')}\n\n${readFileSync(join(folder, name), 'utf8')}`),
  );
  return texts.join('\n\n');
}

const { output } = await build({
  input: 'dist/cli/program.js',
  platform: 'node',
  plugins: [importThroughLoader, withoutXPath],
  resolve: { mainFields: ['module', 'main'] },
  write: false,
  output: { format: 'cjs' },
});
// Plain ASCII needs no decoding.
const code = output[0].code.replace(
  /[^\0-\x7f]/g,
  (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
);
writeFileSync(SCRIPT, `(function (exports, require, __filename, importModule) { 'use strict';\n${code}\n})`);
writeFileSync(new URL('program.licences.txt', SCRIPT), licencesOf(output[0]));

copyFileSync(new URL(import.meta.resolve('cadical-wasm/cadical.wasm')), SOLVER);

const { script, run } = loadProgram();
// V8's flags must be as the command has them, so this comes after loading it.
writeFileSync(SOLVER_CODE, machineCodeOf(readFileSync(SOLVER)));
const folder = mkdtempSync(join(tmpdir(), 'dftc-build-'));
let printed = '';
for (const stream of [process.stdout, process.stderr]) stream.write = (text) => Boolean((printed += text));
for (const command of WARM_UPS) {
  await run(['node', 'dftc', ...`examples/${command}`.split(' '), '-o', folder]);
  if (process.exitCode) throw new Error(printed);
}
rmSync(folder, { recursive: true });
writeFileSync(BYTECODE, script.createCachedData());
