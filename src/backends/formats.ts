import { benchFile } from './bench/write.js';
import { selfTestFiles } from './bist/self-test.js';
import { equivalenceScript } from './equiv/script.js';
import { htmlFile } from './html/write.js';
import { netlistFile } from './netlist/write.js';
import { type Backend, textFile } from './output.js';
import { patternFile } from './pat/write.js';
import { planFile } from './plan/write.js';
import { formatJson } from './report/report.js';
import { constraintFiles } from './sdc/write.js';
import { stilFile } from './stil/write.js';
import { vectorFile } from './vec/write.js';
import { verilogDesign } from './verilog/design.js';
import { usedLibraryModels } from './verilog/library-models.js';
import { verilogTestbench } from './verilog/testbench.js';
import { yosysScript } from './yosys/script.js';

export interface Formats {
  /** What every compile writes. */
  readonly standard: readonly Backend[];
  readonly selfTest: Backend;
  /** What `--emit` chooses from. */
  readonly extra: Readonly<Record<string, Backend>>;
}

export const reportFile: Backend = ({ names, report }) => [
  textFile(`${names.module}.report.json`, () => formatJson(report)),
];

export const ARRAY_FORMATS: Formats = {
  standard: [
    verilogDesign,
    verilogTestbench,
    vectorFile,
    reportFile,
    planFile,
    yosysScript,
    netlistFile,
    usedLibraryModels,
  ],
  selfTest: selfTestFiles,
  extra: {
    stil: stilFile,
    bench: benchFile,
    pat: patternFile,
    sdc: constraintFiles,
    html: htmlFile,
    equiv: equivalenceScript,
  },
};

/** `dftc map` writes the design and the models of its cells itself. */
export const MAPPED_FORMATS: Formats = {
  ...ARRAY_FORMATS,
  standard: [verilogTestbench, vectorFile, reportFile, planFile, netlistFile],
};
