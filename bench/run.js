// Prints the table of docs/results.md: npm run bench [-- N]
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';

const size = process.argv[2] ?? 64;
const reportMemory =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const folder = mkdtempSync(join(tmpdir(), 'dftc-bench-'));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

row(
  'Array',
  'Vectors',
  'Lower bound',
  'Test inputs',
  'Test outputs',
  'Added cells',
  'Faults detected',
  'Seconds',
  'MB',
);
row(...Array(9).fill('---'));
for (const file of readdirSync('examples').sort()) {
  if (!file.endsWith('.arr') || !/^array /m.test(readFileSync(`examples/${file}`, 'utf8'))) continue;
  const args = ['dist/cli/main.js', `examples/${file}`, '-D', `N=${size}`, '-o', folder, '--json'];
  const { stdout, stderr, durationMs } = execaSync(process.execPath, ['--import', reportMemory, ...args]);
  const { top, vectors, lowerBound, testInputs, testOutputs, cells, faults } = JSON.parse(stdout);
  const megabytes = Math.round(Number(stderr.split('\n').at(-1)) / 1024);
  const detected = `${faults.detected} of ${faults.total}`;
  row(
    top,
    vectors,
    lowerBound,
    testInputs,
    testOutputs,
    cells.added,
    detected,
    (durationMs / 1000).toFixed(1),
    megabytes,
  );
}
rmSync(folder, { recursive: true });
