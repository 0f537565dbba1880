import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { LIBERTY } from '../../bench/timing.js';
import { MESSAGES } from '../../src/diagnostics/messages.js';
import { parse } from '../../src/index.js';
import { STRATEGIES } from '../../src/search/list.js';
import { build, dftc, scratch } from '../support/helpers.js';
import { NODE_FLAGS } from '../support/node-flags.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(page, 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w*)\n([^]*?)^```/gm)].map(([, language, text]) => ({ language, text }));

/** A folder in which dftc is installed, with the files that the pages take for granted. */
function project() {
  const cwd = scratch();
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  symlinkSync(resolve('.'), join(cwd, 'node_modules/dftc'));
  const command = `#!/bin/sh\nexec '${process.execPath}' ${NODE_FLAGS.join(' ')} '${resolve('dist/cli/main.js')}' "$@"\n`;
  writeFileSync(join(cwd, 'node_modules/.bin/dftc'), command, { mode: 0o755 });
  symlinkSync(resolve('examples'), join(cwd, 'examples'));
  mkdirSync(join(cwd, 'out'));
  for (const path of ['my.lib', 'out/my.lib']) symlinkSync(LIBERTY, join(cwd, path));
  return cwd;
}

// Installing and the benchmarks are too slow to run here; test/cli/main.test.ts installs, and docs/verilog.md has the README's compile.
const runnable = (script) => script.replace(/^(npm |scripts\/|node bench\/).*/gm, '');

test.each(PAGES.filter((page) => blocksOf(page).some(({ language }) => /^(arr|sh|js)$/.test(language))))(
  'the commands and snippets of %s work, and print what it shows',
  async (page) => {
    const cwd = project();
    const run = execa({ cwd, preferLocal: true, localDir: cwd });
    let printed;
    for (const { language, text } of blocksOf(page)) {
      if (language === 'arr') {
        const [, name] = /^\/\/ (\w+\.arr)\n/.exec(text) ?? [];
        if (name) writeFileSync(join(cwd, name), text);
        else if (/^(array|fabric) /m.test(text)) await build(text);
        else expect((await parse({ source: text })).status).toBe('ok');
      } else if (/^(verilog|vhdl|filelist)$/.test(language) && /^(\/\/|--) \w+\.\w+\n/.test(text))
        writeFileSync(join(cwd, /\w+\.\w+/.exec(text)[0]), text);
      else if (language === 'sh') printed = (await run('sh', ['-ec', runnable(text)])).stdout;
      else if (language === 'js')
        printed = (await run(process.execPath, ['--input-type=module', '-e', text])).stdout;
      else if (language === 'text' && printed !== undefined)
        for (const line of text.trimEnd().split('\n')) expect(printed).toContain(line);
    }
  },
);

const proseOf = (page) => textOf(page).replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them of the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links of %s lead to a file, and to a heading in it', (page) => {
  const links = [...proseOf(page).matchAll(/\]\((?!\w+:)([^)]+)\)/g)].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('the table of strategies is that of the code', async () => {
  const page = resolve('docs/internals/strategies.md');
  const marked = /(?<=<!-- strategies.*-->\n)[^]*?(?=<!-- end -->)/;
  const rows = STRATEGIES.filter((each) => each === STRATEGIES.find(({ name }) => name === each.name)).map(
    ({ name, needs, summary }) => `| \`${name}\` | ${needs} | ${summary} |\n`,
  );
  const table = `\n| Strategy | What it needs | What it finds |\n|---|---|---|\n${rows.join('')}\n`;
  expect(textOf(page)).toMatch(marked);
  await expect(textOf(page).replace(marked, () => table)).toMatchFileSnapshot(page);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !textOf('README.md').includes(`](${page})`))).toEqual([]);
});

test('the page of messages lists exactly the codes that there are', () => {
  const listed = [...textOf('docs/reference/messages.md').matchAll(/^\| `([\w-]+)` \|/gm)].map(
    ([, code]) => code,
  );
  expect(listed.sort()).toEqual(Object.keys(MESSAGES).sort());
});

test('the page of commands has every flag of a compile', async () => {
  const flags = (await dftc(['compile', '--help'])).stdout
    .match(/^ +(-\w, )?--[\w-]+/gm)
    .map((each) => each.trim().split(',')[0]);
  expect(flags.filter((flag) => flag !== '-h' && !textOf('docs/commands.md').includes(`\`${flag}`))).toEqual(
    [],
  );
});
