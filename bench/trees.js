// Rewrites the tables of docs/trees.md: node bench/trees.js
import { readFileSync, writeFileSync } from 'node:fs';
import { FAULT_MODELS } from '../dist/faults/models.js';
import { compile } from '../dist/index.js';
import { loadArray } from '../dist/commands/input.js';
import { formatShare } from '../dist/ir/area.js';
import { cellName, pinsOf, typeOfCell } from '../dist/ir/netlist.js';
import { designTest } from '../dist/search/list.js';
import { line, reportOf, TREES, vectorsOf } from './tables.js';

const PAGE = 'docs/trees.md';
/** In two-input NAND gates, as in Table 4 of Kito, Hanai and Takagi; their overheads are from Table 5. */
const AREAS = {
  full_adder: 8.5,
  half_adder: 4,
  product_bit: 1.5,
  test_xor: 2.5,
  test_compact: 2.5,
  test_not: 1,
};
const PUBLISHED_OVERHEAD = { 16: '27.7%', 32: '21.3%', 64: '14.5%', 128: '9.2%' };

const table = (header, rows) => [header, header.map(() => '---'), ...rows].map(line).join('');
const optionsFor = (name, N) => ({ source: readFileSync(`examples/${name}.arr`), parameters: { N } });

async function results() {
  const rows = [];
  for (const { name, sizes, published } of TREES) {
    for (const N of sizes) {
      console.error(name, N);
      const start = process.cpuUsage().user;
      const report = reportOf(await compile(optionsFor(name, N)));
      const seconds = ((process.cpuUsage().user - start) / 1e6).toFixed(1);
      const { testInputs, cells, area, faults } = report;
      rows.push([
        N === sizes[0] ? `\`${name}\`` : '',
        N,
        published(N) ?? '',
        vectorsOf(report),
        testInputs,
        cells.source,
        cells.added,
        formatShare(area),
        faults.total - faults.detected,
        seconds,
      ]);
    }
  }
  const header = [
    'Example',
    'N',
    'Published',
    'Vectors',
    'Test inputs',
    'Cells',
    'Added',
    'Area',
    'Undetected',
    'CPU s',
  ];
  return table(header, rows);
}

/** The area and the longest path, in gates, of all but the final adder. */
function treeCost(netlist) {
  const arrival = new Int32Array(netlist.netCount);
  let area = 0;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    if (cellName(netlist, cell).startsWith('last.')) continue;
    const { name, gates, results } = typeOfCell(netlist, cell);
    const times = Array.from(pinsOf(netlist, cell), (net) => arrival[net]);
    for (const { operands } of gates) times.push(1 + Math.max(...operands.map((signal) => times[signal])));
    results.forEach((signal, output) => (arrival[netlist.outputStart[cell] + output] = times[signal]));
    area += AREAS[name];
  }
  return { area, depth: arrival.reduce((most, time) => Math.max(most, time)) };
}

function overheads() {
  const rows = Object.entries(PUBLISHED_OVERHEAD).map(([N, published]) => {
    const sizes = loadArray(optionsFor('tree_multiplier', Number(N)));
    const plain = treeCost(sizes.requested.netlist);
    const costs = ['vectors', 'area'].flatMap((optimize) => {
      const settings = { model: FAULT_MODELS.cell, addHardware: true, optimize, onProgress() {} };
      const { area, depth } = treeCost(designTest(sizes, settings).netlist);
      return [`${(100 * (area / plain.area - 1)).toFixed(1)}%`, depth];
    });
    return [N, plain.area, plain.depth, published, ...costs];
  });
  const header = ['N', 'Plain area', 'Plain depth', 'Published overhead', 'Overhead', 'Depth'];
  return table([...header, 'Overhead, `--optimize area`', 'Depth, `--optimize area`'], rows);
}

const page = readFileSync(PAGE, 'utf8')
  .replace(/^\| Example \| N \|.*\n(\|.*\n)*/m, await results())
  .replace(/^\| N \| Plain area \|.*\n(\|.*\n)*/m, overheads());
writeFileSync(PAGE, page);
