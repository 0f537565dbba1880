/* Every file that `dftc insert` writes. */

import { type OutputFile, textFile } from '../../backends/output.js';
import { formatJson, titleOf } from '../../backends/report/report.js';
import { modelsOfCells } from '../../backends/verilog/library-models.js';
import { fail } from '../../diagnostics/diagnostic.js';
import { countsOf } from '../../support/collections.js';
import { plainIdentifier } from '../../support/text.js';
import { type Insertion, kindsOf } from '../insertion.js';
import { planOf } from '../plan.js';
import { commentOf } from './comments.js';
import { constraintsText } from './constraints.js';
import { svfText } from './jtag.js';
import { type InsertReport, reportOf } from './report.js';
import { selfTestText } from './self-test.js';
import { copiesOf, type FileList, listText } from './sources.js';
import { testbenchText } from './testbench.js';

export interface Folder {
  readonly report: InsertReport;
  readonly files: readonly OutputFile[];
  readonly list: FileList;
  /** The testbench's module, which is also the stem of its file, and the models of any library cells. */
  readonly testbench: string;
  readonly models: readonly string[];
}

export const reportNameOf = (top: string): string => `${plainIdentifier(top)}.report.json`;

export function folderOf(insertion: Insertion): Folder {
  const { prefix, chip, idcode } = insertion;
  const [stem, kinds] = [plainIdentifier(chip.top.type), kindsOf(insertion)];
  const title = commentOf(titleOf({ ...kinds[0].build.report, top: stem, parameters: chip.parameters }));
  const { copies, list: own } = copiesOf(insertion.files, `${prefix}_macros.vh`);
  // They come last, since a `timescale` holds for all later files.
  const list = {
    ...own,
    files: [...own.files, `${prefix}.v`, ...kinds.map(({ build }) => `${build.names.module}.v`)],
  };
  const models = modelsOfCells(kinds[0].build, [...new Set(kinds.flatMap(({ cells }) => cells))]).map(
    (file) => ({ ...file, name: `${prefix}_cells.v` }),
  );
  const listed = [`${stem}.f`, ...models.map(({ name }) => name)].join(' ');
  const others = [
    ...copies,
    textFile(`${prefix}.v`, () => selfTestText(insertion, title)),
    ...kinds.flatMap(({ files }) => files),
    ...models,
    textFile(`${stem}.f`, () => listText(list, title)),
    textFile(`${prefix}_tb.v`, () => testbenchText(insertion, title, listed, false)),
    ...(idcode === undefined
      ? []
      : [
          textFile(`${stem}.svf`, () => svfText(insertion, title)),
          textFile(`${prefix}_jtag_tb.v`, () => testbenchText(insertion, title, listed, true)),
        ]),
    textFile(`${stem}.sdc`, () => constraintsText(insertion, title)),
    textFile(`${stem}.plan.json`, () => formatJson(planOf(insertion))),
  ];
  const report = reportOf(insertion, [...others.map(({ name }) => name), reportNameOf(stem)]);
  for (const [name, count] of countsOf(report.files))
    if (count > 1)
      fail(
        'cannot-write',
        undefined,
        name,
        'a source has that name, and dftc needs it for a file of its own',
      );
  const files = [...others, textFile(reportNameOf(stem), () => formatJson(report))];
  return { report, files, list, testbench: `${prefix}_tb`, models: models.map(({ name }) => name) };
}
