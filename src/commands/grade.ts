import { type GradeReport, makeGradeReport, withPeeks } from '../backends/report/grade-report.js';
import { wrongResponses } from '../backends/report/mismatches.js';
import { type Diagnostic, error } from '../diagnostics/diagnostic.js';
import { type Content, sourceFile } from '../diagnostics/source.js';
import type { FaultModelName } from '../faults/models.js';
import { keepNamedFaults } from '../frontends/fault-names.js';
import { withPowerUpMasked } from '../frontends/vec/power-up.js';
import { readVectors } from '../frontends/vec/read.js';
import type { Circuit } from '../ir/family.js';
import type { VectorFile } from '../ir/vector-file.js';
import { responsesOf } from '../sim/sequential/machine.js';
import { answerPeeks } from '../sim/sequential/peeks.js';
import { gradeCombinations } from '../strategies/multi-cell/grading.js';
import { checkAssertions } from '../verify/simulate/assertions.js';
import { detectingLines, faultsToGrade, gradeLines } from '../verify/simulate/grading.js';
import { rejectResetDelays } from '../verify/simulate/waves.js';
import {
  type BuiltOptions,
  entryPoint,
  faultModelOf,
  loadArray,
  loadBuilt,
  type Result,
  type SourceOptions,
  statusOf,
} from './input.js';
import { droppedLogic } from './warnings.js';

/** Either a source, which is graded as written, or the netlist of a compiled design. */
export type GradeOptions = (SourceOptions | BuiltOptions) & {
  /** The content of a vector file, in any of the formats of docs/reference/formats.md. */
  readonly vectors: Content;
  /** Names that file in messages. */
  readonly vectorsPath?: string;
  /** Also count, for each flip-flop, the fault that it ignores the reset. */
  readonly testReset?: boolean;
  /** Faults whose detecting vectors the report is to list: `CELL`, or `CELL: FAULT`. */
  readonly faults?: readonly string[];
};

export type GradeResult = Result<{ readonly report: GradeReport }>;

function shortcomings({ mismatches, faults, undetected }: GradeReport, file: VectorFile): Diagnostic[] {
  const found = wrongResponses(mismatches, file);
  if (faults.escaped > 0)
    found.push(
      error('faults-escape', undefined, faults.escaped, `${undetected[0].cell} ${undetected[0].fault}`),
    );
  return found;
}

function circuitOf(options: GradeOptions): Circuit & { faultModel?: FaultModelName } {
  if ('source' in options && options.source !== undefined) return loadArray(options).requested;
  return { ...loadBuilt(options as BuiltOptions), assertions: [], splits: [] };
}

/** Checks the expected responses of given vectors, and simulates every fault under them. */
export function grade(options: GradeOptions): Promise<GradeResult> {
  return entryPoint(options, [['source', 'netlist'], 'vectors'], (): GradeResult => {
    const circuit = circuitOf(options);
    const model = faultModelOf({ faultModel: options.faultModel ?? circuit.faultModel });
    const { netlist } = circuit;
    const given = readVectors(sourceFile(options.vectorsPath ?? 'input.vec', options.vectors), netlist);
    const file = withPowerUpMasked(given, netlist, given.inputs!);
    const testReset = options.testReset ?? false;
    rejectResetDelays(netlist, { model, testReset });
    const [lines, { masked }] = [file.inputs!, file];
    const faults = faultsToGrade(netlist, model, testReset);
    const asked = options.faults && keepNamedFaults(faults.copy(), netlist, netlist.name, options.faults);
    options.onProgress?.('simulating faults');
    const detecting = asked && detectingLines(netlist, asked, lines, masked);
    const answered = file.peeks && answerPeeks(netlist, lines, file.peeks);
    const grading = gradeLines(netlist, faults, lines, masked, answered?.peeks);
    const ofLines = makeGradeReport(circuit, model, file, responsesOf(netlist, lines), grading, detecting);
    const report = answered ? withPeeks(ofLines, netlist, answered.peeks, answered.good) : ofLines;
    const diagnostics = [
      ...checkAssertions(circuit).diagnostics,
      ...droppedLogic(circuit),
      ...file.warnings,
      ...shortcomings(report, file),
      ...(model.severalCells && report.faults.escaped === 0 ? gradeCombinations(netlist, lines, masked) : []),
    ];
    return { status: statusOf(diagnostics), diagnostics, report };
  });
}
