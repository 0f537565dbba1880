import { readFileSync } from 'node:fs';
import { FAULT_MODELS } from '../../dist/faults/models.js';
import { compile } from '../../dist/index.js';
import { loadArray } from '../../dist/commands/input.js';
import { formatShare } from '../../dist/ir/area.js';
import { cellName, pinsOf, typeOfCell } from '../../dist/ir/netlist.js';
import { designTest } from '../../dist/search/list.js';
import { reportOf, vectorsOf } from '../tables.js';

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

const wallaceLevels = (rows) => (rows <= 2 ? 0 : 1 + wallaceLevels(rows - Math.floor(rows / 3)));

/** Each example, the count of vectors that was published for such a design, and any sizes of its own. */
const TREES = [
  ['tree_multiplier', () => 14],
  ['stairs_multiplier', () => 14],
  ['balanced_multiplier', () => 14],
  ['wallace_multiplier', (N) => 6 * wallaceLevels(N) + 4],
  ['multi_operand_adder', (N) => 6 * wallaceLevels(N) + 2],
  ['fast_multiplier', () => ''],
  ['booth_multiplier', () => 38],
  ['decoder', (N) => 8 * N, [3, 10]],
  ['demultiplexer', (N) => 8 * N, [3, 10]],
];

const optionsFor = (name, N) => ({ source: readFileSync(`examples/${name}.arr`), parameters: { N } });

export const trees = {
  title: 'Trees',
  text: `These are compiles in the \`cell\` model. The published counts are [those of Kito and Takagi, of Gizopoulos et al. for
Booth recoding, and of Blanton and Hayes for decoders](internals/sources.md#trees).`,
  header: [
    'Example',
    'N',
    'Published',
    'Vectors',
    'Test inputs',
    'Cells',
    'Added',
    'Estimated area',
    'Undetected',
  ],
  cases: TREES,
  async *rows([name, published, sizes = [8, 64]]) {
    for (const N of sizes) {
      const report = reportOf(await compile(optionsFor(name, N)));
      const { testInputs, cells, area, faults } = report;
      yield [
        N === sizes[0] ? `\`${name}\`` : '',
        N,
        published(N),
        vectorsOf(report),
        testInputs,
        cells.source,
        cells.added,
        formatShare(area),
        faults.total - faults.detected,
      ];
    }
  },
};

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

export const treeOverhead = {
  title: 'The cost of a 4-2 tree',
  text: `This is \`tree_multiplier\` without its final adder, beside the design of Kito, Hanai and Takagi and with their weights in
NAND gates: 8.5 for a full adder, 4 for a half adder, 1.5 for an AND and 2.5 for an XOR. Depth counts each gate as 1.`,
  header: [
    'N',
    'Plain area',
    'Plain depth',
    'Published overhead',
    'Overhead',
    'Depth',
    'Overhead, `--optimize area`',
    'Depth, `--optimize area`',
  ],
  cases: Object.entries(PUBLISHED_OVERHEAD),
  *rows([N, published]) {
    const sizes = loadArray(optionsFor('tree_multiplier', Number(N)));
    const plain = treeCost(sizes.requested.netlist);
    const costs = ['vectors', 'area'].flatMap((optimize) => {
      const settings = { model: FAULT_MODELS.cell, addHardware: true, optimize, onProgress() {} };
      const { area, depth } = treeCost(designTest(sizes, settings).netlist);
      return [`${(100 * (area / plain.area - 1)).toFixed(1)}%`, depth];
    });
    yield [N, plain.area, plain.depth, published, ...costs];
  },
};
