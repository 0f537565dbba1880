// These need Yosys, OpenSTA and the OSU 0.18 um library (Debian: yosys, opensta, qflow-tech-osu018).
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { compile, map, textOf } from '../../dist/index.js';
import { folder } from '../speed/process.js';
import { reportOf, vectorsOf } from '../tables.js';
import { LIBERTY, longestOfAll } from '../timing.js';

const liberty = () => readFileSync(LIBERTY, 'utf8');
const figures = ({ area, delay }) => `${Math.round(area).toLocaleString('en')} / ${delay.toFixed(1)}`;

/** What a Yosys makes of some Verilog, flattened. */
async function synthesized(verilog, top, { parameters = {}, yosys = 'yosys', flags = '' } = {}) {
  writeFileSync(join(folder, 'source.v'), verilog);
  const script = [
    'read_verilog source.v',
    ...Object.entries(parameters).map(([name, value]) => `chparam -set ${name} ${value} ${top}`),
    `hierarchy -top ${top}; setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy; setattr -unset keep`,
    `synth -noabc -flatten ${flags} -top ${top}; dfflibmap -liberty ${LIBERTY}; abc -liberty ${LIBERTY}; clean -purge`,
    `rename -top top; tee -q -o area.txt stat -liberty ${LIBERTY}; write_verilog -noattr -simple-lhs flat.v`,
  ];
  await execa(yosys, ['-q', '-p', script.join('; ')], { cwd: folder });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  // OpenSTA reads no signs.
  writeFileSync(join(folder, 'flat.v'), read('flat.v').replace(/\b(input|output|wire) signed\b/g, '$1'));
  return {
    area: Number(/Chip area.*: (\S+)/.exec(read('area.txt'))[1]),
    delay: await longestOfAll(folder, ['flat.v'], 'top'),
  };
}

async function compiledAndMapped(path, options) {
  const start = performance.now();
  const result = await compile({
    source: readFileSync(path),
    path,
    faultModel: 'stuck-at',
    readFile: readFileSync,
    ...options,
  });
  const report = reportOf(result);
  const text = (ending) => textOf(result.files.find(({ name }) => name === report.module + ending));
  const mapped = reportOf(
    await map({ netlist: text('.netlist.json'), vectors: text('.vec'), liberty: liberty() }),
  );
  return { report, mapped, verilog: text('.v'), seconds: (performance.now() - start) / 1000 };
}

const FLAGS = {
  none: {},
  '`--optimize delay`': { optimize: 'delay' },
  '`--strict`': { strict: true },
  '`--optimize vectors`': { optimize: 'vectors' },
};
const ALL = Object.keys(FLAGS);

export const operators = {
  title: 'Operators beside synthesis',
  text: `Each module of \`examples/operators.v\` is compiled under \`stuck-at\` and mapped by \`dftc map\` to osu018, and no fault escapes. Each pair is an area and
nanoseconds. Yosys runs \`synth -noabc -flatten\` and \`abc -liberty\`, which add no buffers, and OpenSTA times the result as above. The first Yosys is Debian's 0.23. The second is 0.69 with
\`-booth\`, named by \`NEWER_YOSYS\`. The vectors are those of the compile, and then those of the mapped netlist. The seconds are for both commands.`,
  header: [
    'Module',
    'N',
    'Yosys',
    'With Booth',
    'Flags',
    'Architecture',
    'dftc',
    'Vectors',
    'Mapped',
    'Seconds',
  ],
  isTimed: true,
  cases: [
    ['product', 16, ALL],
    ['product', 32, ALL],
    ['signed_mac', 16, ['none', '`--strict`']],
    ['dot', 8, ['none', '`--strict`']],
    ['sum', 64, ['none', '`--optimize delay`']],
    ['quotient', 16, ['none', '`--strict`']],
  ],
  async *rows([top, N, flags]) {
    const [path, parameters, yosys] = ['examples/operators.v', { N }, process.env.NEWER_YOSYS];
    const source = readFileSync(path, 'utf8');
    const usual = await synthesized(source, top, { parameters });
    const booth = yosys && (await synthesized(source, top, { parameters, yosys, flags: '-booth' }));
    for (const [at, name] of flags.entries()) {
      const { report, mapped, seconds } = await compiledAndMapped(path, { top, parameters, ...FLAGS[name] });
      yield [
        ...(at === 0 ? [top, N, figures(usual), booth ? figures(booth) : ''] : ['', '', '', '']),
        name,
        report.lowered[0].architecture ?? 'array',
        figures(mapped.timing),
        vectorsOf(report),
        mapped.vectors,
        seconds.toFixed(0),
      ];
    }
  },
};

const examplesIn = (path, ending) =>
  readdirSync(path)
    .filter((name) => name.endsWith(ending))
    .map((name) => [`${path}/${name}`]);

/** A fabric has no estimate, and a file of parts is no design. */
const isTimed = ([path]) =>
  !/^fabric /m.test(readFileSync(path, 'utf8')) && !/(cells|_parts)\.arr$/.test(path);

export const delayEstimates = {
  title: 'The estimates of delay',
  text: `Each example is compiled at its own size with \`--dft none --effort low\`. The [estimates](costs.md#delay) for the design are set beside \`dftc map\`, and those for synthesis beside
Yosys 0.23 as above. Each entry says how many are within 20%, and then the least and the greatest ratio of the estimate to the measurement. The estimates of synthesis were tuned on these same examples.`,
  header: ['Examples', 'Count', 'Area of the design', 'Its delay', 'Area by synthesis', 'Its delay'],
  cases: [
    [
      '`operators.v`',
      () => ['product', 'signed_mac', 'sum', 'dot', 'quotient'].map((top) => ['examples/operators.v', top]),
    ],
    ['Spelled out in `.arr`', () => examplesIn('examples', '.arr').filter(isTimed)],
  ],
  async *rows([title, listed]) {
    const ratios = [];
    for (const [path, top] of listed()) {
      const { report, mapped, verilog } = await compiledAndMapped(path, { top, dft: 'none', effort: 'low' });
      const usual = await synthesized(top ? readFileSync(path, 'utf8') : verilog, report.module);
      const pairs = [
        [report.timing, mapped.timing],
        [report.timing.reference, usual],
      ];
      ratios.push(pairs.flatMap(([own, real]) => [own.area / real.area, own.delay / real.delay]));
    }
    const entry = (at) => {
      const own = ratios.map((each) => each[at]);
      const near = own.filter((ratio) => Math.abs(ratio - 1) <= 0.2).length;
      return `${near}; ${Math.min(...own).toFixed(2)} to ${Math.max(...own).toFixed(2)}`;
    };
    yield [title, ratios.length, ...[0, 1, 2, 3].map(entry)];
  },
};
