// Writes src/generated/: the parser, and the kernel, templates, page and examples as modules, so that the library reads no files.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { execaSync } from 'execa';
import Handlebars from 'handlebars';
import { build } from 'rolldown';
import loadWabt from 'wabt';

const TARGET = 'src/generated';
// Every build starts here. What a deleted source left behind would still be found by the tests.
rmSync('dist', { recursive: true, force: true });

function filesIn(folder, ending) {
  return readdirSync(folder, { recursive: true })
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => ending.test(path))
    .sort()
    .map((path) => [path, readFileSync(`${folder}/${path}`, 'utf8').replaceAll('\r\n', '\n')]);
}

function generateParser() {
  const flags = ['-Dlanguage=TypeScript', '--generate-listener', 'false', '--exact-output-dir', '-o', TARGET];
  const { all } = execaSync('antlr-ng', [...flags, '--', 'grammar/Arr.g4'], { preferLocal: true, all: true });
  // antlr-ng exits 0 on a broken grammar.
  if (/error|warning/i.test(all)) throw new Error(all);
  for (const [path, text] of filesIn(TARGET, /\.ts$/)) {
    writeFileSync(`${TARGET}/${path}`, `// @ts-nocheck\n${text}`);
  }
}

function generateTemplates() {
  const entries = filesIn('templates', /\.hbs$/).map(([path, text]) => {
    const compiled = Handlebars.precompile(text, { strict: true, noEscape: !path.endsWith('.html.hbs') });
    return `${JSON.stringify(path.replace(/\.hbs$/, ''))}: ${compiled} as object`;
  });
  writeFileSync(
    `${TARGET}/templates.ts`,
    `// @ts-nocheck\nexport const templates = {${entries.join(',\n')}};\n`,
  );
}

function generateExamples() {
  const entries = JSON.stringify(filesIn('examples', /\.(arr|vec)$/));
  writeFileSync(`${TARGET}/examples.ts`, `export const examples = new Map<string, string>(${entries});\n`);
}

async function generateKernel() {
  const path = 'src/sim/error-batch.wat';
  const module = (await loadWabt()).parseWat(path, readFileSync(path, 'utf8'));
  module.validate();
  const bytes = module.toBinary({}).buffer.join();
  writeFileSync(`${TARGET}/kernels.ts`, `export const errorBatch = Uint8Array.of(${bytes});\n`);
}

async function bundled(input) {
  const { output } = await build({ input, write: false, output: { format: 'iife', minify: true } });
  return output[0].code;
}

async function generatePage() {
  const parts = {
    script: await bundled('page/main.ts'),
    fabricScript: await bundled('page/fabric/main.ts'),
    style: filesIn('page', /\.css$/)[0][1],
  };
  // Either would end its element early.
  if (/<\/(script|style)|<!--/i.test(Object.values(parts).join('')))
    throw new Error('the page cannot be inlined');
  writeFileSync(`${TARGET}/page.ts`, `export const page = ${JSON.stringify(parts)};\n`);
}

for (const folder of [TARGET, 'dist']) rmSync(folder, { recursive: true, force: true });
mkdirSync(TARGET);
generateParser();
generateTemplates();
generateExamples();
await generateKernel();
await generatePage();
