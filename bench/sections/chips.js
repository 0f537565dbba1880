// These need OpenSTA and the OSU 0.18 um library (Debian: opensta, qflow-tech-osu018).
import { readFileSync } from 'node:fs';
import { writeFiles } from '../../dist/cli/write-folder.js';
import { compile, map, textOf } from '../../dist/index.js';
import { folder, runCommand } from '../speed/process.js';
import { reportOf } from '../tables.js';
import { LIBERTY, longestOfAll } from '../timing.js';

export const selfTest = {
  title: 'Self-test of an operator',
  text: `\`product\` of \`examples/operators.v\` is compiled with \`--fault-model stuck-at --bist\`, and mapped with \`dftc map --bist\`. The area is that of the design and its wrapper on osu018.
The delay is OpenSTA's longest path of any kind, which runs from the counter through the table and the multiplier to the verdict. [Operators beside synthesis](#operators-beside-synthesis) has Yosys's figures for the bare product.`,
  header: ['N', 'Vectors', 'Area', 'Of that, the wrapper', 'Delay in ns'],
  cases: [8, 16, 32],
  async *rows(N) {
    const [source, liberty] = ['examples/operators.v', LIBERTY].map((path) => readFileSync(path));
    const { files } = await compile({
      source,
      path: 'operators.v',
      top: 'product',
      parameters: { N },
      faultModel: 'stuck-at',
      bist: true,
    });
    const [netlist, vectors] = ['product.netlist.json', 'product.vec'].map((name) =>
      textOf(files.find((file) => file.name === name)),
    );
    const mapped = await map({ netlist, vectors, liberty, bist: true });
    const { timing, mapping, vectors: count } = reportOf(mapped);
    await writeFiles(folder, mapped.files);
    const delay = await longestOfAll(folder, ['product.v', 'product_bist.v'], 'product_bist');
    yield [N, count, timing.area + mapping.wrapperArea, mapping.wrapperArea, delay.toFixed(1)];
  },
};

export const chips = {
  title: 'Whole chips',
  text: `This is \`dftc insert -f examples/chip/chip.f\`, and no fault of a block escapes. Areas and delays are the estimates for osu018, with the self-test, and in brackets those for synthesis of the source.
The time is that of the whole command.`,
  header: ['Block', 'Operator', 'Vectors', 'Clocks', 'Area', 'Delay in ns', 'Seconds'],
  isTimed: true,
  cases: ['examples/chip/chip.f'],
  *rows(list) {
    const { blocks, seconds } = runCommand(['insert', '-f', list]);
    for (const [at, { path, description, vectors, clocks, area, delay, reference }] of blocks.entries())
      yield [
        `\`${path}\``,
        `\`${description}\``,
        vectors,
        clocks,
        `${Math.round(area)} (${Math.round(reference.area)})`,
        `${delay.toFixed(1)} (${reference.delay.toFixed(1)})`,
        at === 0 ? Math.round(seconds) : '',
      ];
  },
};
