// Prints the tables of docs/mapping.md: node bench/overhead.js [--arrays A,B] [--sizes 16,32]
// Needs opensta and qflow-tech-osu018.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { runYosys } from '@yowasp/yosys';
import { writeFiles } from '../dist/cli/write-folder.js';
import { readBuiltDesign } from '../dist/frontends/netlist-json/read.js';
import { compile, map, textOf } from '../dist/index.js';
import { loadLibrary } from '../dist/commands/input.js';
import { mapPlain } from '../dist/techmap/costs.js';
import { Targets } from '../dist/techmap/targets.js';
import { LIBERTY, longestPath } from './timing.js';

const { values: flags } = parseArgs({
  options: {
    arrays: { type: 'string', default: 'textbook_multiplier,multiplier' },
    sizes: { type: 'string', default: '16,32,64' },
  },
});
const liberty = readFileSync(LIBERTY, 'utf8');
const folder = mkdtempSync(join(tmpdir(), 'dftc-bench-'));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const header = (...names) => [names, names.map(() => '---')].forEach((cells) => row(...cells));
const percent = (part, whole) => `${part < 0 ? '' : '+'}${((100 * part) / whole).toFixed(1)}%`;
const sizes = flags.sizes.split(',').map(Number);

async function delayOf(verilog, top) {
  writeFileSync(join(folder, 'baseline.v'), verilog);
  return longestPath(folder, ['baseline.v'], top);
}

async function measure(array, N, faultModel, flatten) {
  const { files } = await compile({
    source: readFileSync(`examples/${array}.arr`),
    parameters: { N },
    faultModel,
  });
  const [netlist, vectors] = ['.netlist.json', '.vec'].map((ending) =>
    textOf(files.find(({ name }) => name === array + ending)),
  );
  const { report, files: mapped } = await map({
    netlist,
    vectors,
    liberty,
    flatten,
    bist: true,
    emit: ['sdc'],
  });
  await writeFiles(folder, mapped);
  const targets = new Targets(loadLibrary({ liberty }));
  const plain = await delayOf(
    mapPlain(readBuiltDesign({ path: '', text: netlist }), flatten, targets).verilog,
    array,
  );
  const design = await longestPath(folder, [`${array}.v`], array, 'normal');
  const wrapped = await longestPath(folder, [`${array}.v`, `${array}_bist.v`], `${array}_bist`, 'normal');
  const { source, added } = report.area;
  row(
    ...[
      array,
      N,
      `${faultModel}${flatten ? ', flattened' : ''}`,
      report.vectors,
      `${source} / ${plain.toFixed(1)}`,
    ],
    ...[percent(added, source), percent(design - plain, plain)],
    ...[percent(report.mapping.wrapperArea, source), percent(wrapped - design, plain)],
  );
}

/** What a designer gets who writes the operator, and leaves the structure to Yosys. */
async function operator(N) {
  const script = `read_verilog product.v; synth -noabc -top product; abc -liberty cells.lib; clean -purge;
    tee -o area.txt stat -liberty cells.lib; write_verilog -noattr -simple-lhs mapped.v`;
  const written = await runYosys(
    ['-q', '-p', script],
    {
      'cells.lib': liberty,
      'product.v': `module product (input [${N - 1}:0] a, b, output [${2 * N - 1}:0] p); assign p = a * b; endmodule`,
    },
    { stdout: null, stderr: null },
  );
  row(
    N,
    Number(/Chip area.*: (\S+)/.exec(written['area.txt'])[1]),
    (await delayOf(written['mapped.v'], 'product')).toFixed(1),
  );
}

header(
  'Array',
  'N',
  'Model',
  'Vectors',
  'Plain area / ns',
  'Area',
  'Delay',
  'Self-test area',
  'Self-test delay',
);
for (const array of flags.arrays.split(',').filter(Boolean))
  for (const model of ['stuck-at', 'cell'])
    for (const N of sizes) await measure(array, N, model, array === 'multiplier' && model === 'stuck-at');
console.log();
header('N', 'Area of `a * b`', 'ns');
// At N = 64 the embedded ABC does not end within ten minutes.
for (const N of sizes.filter((each) => each <= 32)) await operator(N);
rmSync(folder, { recursive: true });
