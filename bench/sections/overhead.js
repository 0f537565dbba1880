// These need OpenSTA and the OSU 0.18 um library (Debian: opensta, qflow-tech-osu018).
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../../dist/cli/write-folder.js';
import { loadLibrary } from '../../dist/commands/input.js';
import { readBuiltDesign } from '../../dist/frontends/netlist-json/read.js';
import { compile, map, textOf } from '../../dist/index.js';
import { mapPlain } from '../../dist/techmap/costs.js';
import { Targets } from '../../dist/techmap/targets.js';
import { folder } from '../speed/process.js';
import { reportOf } from '../tables.js';
import { LIBERTY, longestPath } from '../timing.js';

/** The area of the library's NAND2X1, which is the unit of the estimate. */
const NAND = 24;

const library = () => readFileSync(LIBERTY, 'utf8');
const percent = (part, whole) => `${part < 0 ? '' : '+'}${((100 * part) / whole).toFixed(1)}%`;

async function delayOf(verilog, top) {
  writeFileSync(join(folder, 'baseline.v'), verilog);
  return longestPath(folder, ['baseline.v'], top);
}

/** The report of a compile, and the two files of it that `map` takes. */
async function compiled(path, N, faultModel) {
  const result = await compile({
    source: readFileSync(`examples/${path}`),
    path,
    parameters: { N },
    faultModel,
  });
  const report = reportOf(result);
  const [netlist, vectors] = ['.netlist.json', '.vec'].map((ending) =>
    textOf(result.files.find(({ name }) => name === report.module + ending)),
  );
  return { report, netlist, vectors };
}

const atThreeSizes = (path, ...rest) => [16, 32, 64].map((N) => [path, N, ...rest]);

export const overhead = {
  title: 'Area and delay on a library',
  text: `\`dftc map\` maps each design to the OSU 0.18 um library (osu018). The plain circuit is the source with its constants
optimised away, mapped in the same way, and every share is of that. Its area is in square micrometres. Delay is OpenSTA's longest
path in normal operation, with a BUFX4 driving each input, 20 fF on each output and no wire load. The last two columns are
what the [self-test](self-test.md) adds on top.`,
  header: [
    'Design',
    'N',
    'Model',
    'Vectors',
    'Plain area/ns',
    'Estimated area',
    'Mapped area',
    'Delay',
    'Self-test area',
    'Self-test delay',
  ],
  cases: [
    ...atThreeSizes('textbook_multiplier.arr', 'stuck-at'),
    ...atThreeSizes('textbook_multiplier.arr', 'cell'),
    ...atThreeSizes('multiplier.arr', 'stuck-at', true),
    ...atThreeSizes('multiplier.arr', 'cell'),
    ...['carry_save.v', 'wallace_multiplier.arr', 'nonrestoring_divider.arr'].map((path) => [
      path,
      32,
      'cell',
    ]),
  ],
  async *rows([path, N, faultModel, flatten = false]) {
    const { report: estimated, netlist, vectors } = await compiled(path, N, faultModel);
    const [liberty, top] = [library(), estimated.module];
    const mapped = await map({ netlist, vectors, liberty, flatten, bist: true, emit: ['sdc'] });
    const report = reportOf(mapped);
    await writeFiles(folder, mapped.files);
    const targets = new Targets(loadLibrary({ liberty }));
    const plain = await delayOf(
      mapPlain(readBuiltDesign({ path: '', text: netlist }), flatten, targets).verilog,
      top,
    );
    const design = await longestPath(folder, [`${top}.v`], top, 'normal');
    const wrapped = await longestPath(folder, [`${top}.v`, `${top}_bist.v`], `${top}_bist`, 'normal');
    const { source, added } = report.area;
    yield [
      path,
      N,
      `${faultModel}${flatten ? ', flattened' : ''}`,
      report.vectors,
      `${source}/${plain.toFixed(1)}`,
      percent(estimated.area.added, estimated.area.source),
      percent(added, source),
      percent(design - plain, plain),
      percent(report.mapping.wrapperArea, source),
      percent(wrapped - design, plain),
    ];
  },
};

const withoutAdders = (liberty) =>
  liberty
    .split(/^(?=cell \()/m)
    .filter((cell) => !/^cell \([FH]AX1\)/.test(cell))
    .join('');

export const estimate = {
  title: 'The estimate beside the library',
  text: `This is \`multiplier.arr\` at N = 16 in the \`cell\` model, in square micrometres, with ${NAND} for each NAND of
[the estimate](costs.md#area). The estimate prices an adder as its gates. The library has a much smaller full adder, which the plain
circuit uses and a changed cell cannot, so the estimate is too low wherever cells are changed. Flattening recovers little.`,
  header: ['Area by', 'Plain', 'With test hardware', 'Added'],
  cases: ['multiplier.arr'],
  async *rows(path) {
    const { report, netlist, vectors } = await compiled(path, 16, 'cell');
    const row = (title, { source, added }, unit = 1) => [
      title,
      Math.round(unit * source),
      Math.round(unit * (source + added)),
      percent(added, source),
    ];
    yield row('The estimate', report.area, NAND);
    for (const [title, options] of Object.entries({
      'osu018, cells kept whole': { liberty: library() },
      'osu018, flattened': { liberty: library(), flatten: true },
      'osu018 without its adders, cells kept whole': { liberty: withoutAdders(library()) },
    }))
      yield row(title, reportOf(await map({ netlist, vectors, ...options })).area);
  },
};
