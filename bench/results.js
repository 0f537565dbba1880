// Writes docs/results.md: node bench/results.js [SECTION ... | --text]
// It measures the sections named, or else all, and keeps the tables of the others. --text measures none.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, machine, type } from 'node:os';
import { parseArgs } from 'node:util';
import { sectionNamed, SECTIONS } from './sections/list.js';
import { linesOf } from './tables.js';

const PAGE = 'docs/results.md';
const OPENING = `# Results

\`node bench/results.js\` writes this page; [Benchmarks](internals/benchmarks.md) says how. Counts and areas do not depend on the
machine. Times vary by about 30% from run to run, and each table of times names its hardware.
`;
const HARDWARE = `Timed with Node ${parseInt(process.versions.node)} on ${availableParallelism()} cores (${cpus()[0].model}, ${machine()} ${type()}).`;

function writePage(measured) {
  const marked = readFileSync(PAGE, 'utf8').matchAll(/^<!-- ([\w-]+) -->\n\n([^]*?)\n\n<!-- end -->/gm);
  const tables = { ...Object.fromEntries([...marked].map(([, name, table]) => [name, table])), ...measured };
  const sections = Object.entries(SECTIONS).map(
    ([name, { title, text }]) =>
      `## ${title}\n\n${text}\n\n<!-- ${name} -->\n\n${tables[name] ?? 'Not measured yet.'}\n\n<!-- end -->\n`,
  );
  writeFileSync(PAGE, [OPENING, ...sections].join('\n'));
}

const { values, positionals } = parseArgs({ options: { text: { type: 'boolean' } }, allowPositionals: true });
const names = positionals.length > 0 || values.text ? positionals : Object.keys(SECTIONS);
const chosen = names.map((name) => [name, sectionNamed(name)]);

writePage({});
for (const [name, section] of chosen) {
  const [start, lines] = [performance.now(), []];
  for await (const line of linesOf(section)) lines.push(line);
  // Written at once, so that a later section that fails loses nothing.
  writePage({ [name]: [...lines, ...(section.isTimed ? ['', HARDWARE] : [])].join('\n') });
  console.error(`${name}: ${Math.round((performance.now() - start) / 1000)} s`);
}
