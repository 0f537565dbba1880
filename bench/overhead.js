// Prints the tables of docs/synthesis.md: node bench/overhead.js [--arrays A,B] [--sizes 16,32] [--kept]
// Needs yosys, opensta and qflow-tech-osu018.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { verilogDesign } from '../dist/backends/verilog/design.js';
import { VerilogNames } from '../dist/backends/verilog/names.js';
import { yosysScript } from '../dist/backends/yosys/script.js';
import { writeFiles } from '../dist/cli/write-folder.js';
import { compile } from '../dist/index.js';
import { loadArray } from '../dist/input.js';
import { inputPorts, outputPorts } from '../dist/ir/netlist.js';
import { delay, map } from './overhead/flow.js';
import { mappedCoverage } from './overhead/mapped-coverage.js';
import { withoutConstants } from './overhead/plain.js';

const MODELS = ['stuck-at', 'functional', 'cell'];
const { values: flags } = parseArgs({
  options: {
    arrays: { type: 'string', default: 'ripple_multiplier,multiplier' },
    sizes: { type: 'string', default: '16,32,64' },
    // Leaves out the flattened designs, which take most of the time.
    kept: { type: 'boolean' },
  },
});
const folder = mkdtempSync(join(tmpdir(), 'dftc-bench-'));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const percent = (part, whole) => `${part < 0 ? '' : '+'}${((100 * part) / whole).toFixed(1)}%`;

async function measure(plain, top, flat) {
  const { area, modules } = await map(folder, top, flat);
  const [inputs, outputs] = [inputPorts, outputPorts].map((ports) => ports(plain).map(({ name }) => name));
  return { area, modules, delay: await delay(folder, top, inputs, outputs) };
}

/** The plain circuit through the same script as the design that it is compared with. */
async function baseline(plain, report, flat) {
  const build = { design: { netlist: plain }, names: new VerilogNames(plain, plain.name), report };
  await writeFiles(
    folder,
    [verilogDesign, yosysScript].flatMap((backend) => backend(build)),
  );
  const { area, delay } = await measure(plain, plain.name, flat);
  return { area, delay };
}

async function compare(options, plain, flat, baselines) {
  const { report, files } = await compile({ ...options, bist: true });
  const flow = flat ? 'flat' : report.faultModel === 'stuck-at';
  if (!baselines.has(flow)) baselines.set(flow, await baseline(plain, report, flat));
  const base = baselines.get(flow);
  await writeFiles(folder, files);
  const design = await measure(plain, plain.name, flat);
  const vectors = readFileSync(join(folder, `${plain.name}.vec`), 'utf8');
  const { total, missed, harmful } = mappedCoverage(design.modules, plain.name, vectors);
  const wrapped = flat ? undefined : await measure(plain, `${plain.name}_bist`);
  row(
    plain.name,
    options.parameters.N,
    report.faultModel,
    flat ? 'flattened' : 'kept',
    `${base.area} / ${base.delay.toFixed(1)}`,
    ...['area', 'delay'].map((cost) => percent(design[cost] - base[cost], base[cost])),
    ...['area', 'delay'].map((cost) => (wrapped ? percent(wrapped[cost] - design[cost], base[cost]) : '')),
    total,
    missed,
    harmful,
  );
}

row(
  'Array',
  'N',
  'Model',
  'Cells',
  'Plain area / ns',
  'Area',
  'Delay',
  'Self-test area',
  'Self-test delay',
  'Faults',
  'Missed',
  'Harmful',
);
row(...Array(12).fill('---'));
for (const flat of flags.kept ? [false] : [false, true]) {
  for (const array of flags.arrays.split(',')) {
    for (const N of flags.sizes.split(',').map(Number)) {
      const options = { source: readFileSync(`examples/${array}.arr`), parameters: { N } };
      const plain = withoutConstants(loadArray(options).requested.netlist);
      const baselines = new Map();
      for (const faultModel of MODELS) await compare({ ...options, faultModel }, plain, flat, baselines);
    }
  }
}
rmSync(folder, { recursive: true });
