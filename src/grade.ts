import { type GradeReport, makeGradeReport } from './backends/report/grade-report.js';
import { readVectors, type VectorFile } from './backends/vec/read.js';
import { type Diagnostic, error, MOST_ERRORS } from './diagnostics/diagnostic.js';
import { sourceFile } from './diagnostics/source.js';
import { entryPoint, faultModelOf, loadArray, type Result, type SourceOptions, statusOf } from './input.js';
import { gradeVectors } from './sat/grading.js';
import { checkClaims } from './sim/function-check.js';
import { responsesTo } from './sim/logic.js';

export interface GradeOptions extends SourceOptions {
  /** The content of a `.vec` file. */
  readonly vectors: string | Uint8Array;
  /** Names that file in messages. */
  readonly vectorsPath?: string;
}

export type GradeResult = Result<{ readonly report: GradeReport }>;

function shortcomings({ mismatches, faults, undetected }: GradeReport, { lines }: VectorFile): Diagnostic[] {
  const found = mismatches.slice(0, MOST_ERRORS).map(({ vector, port, got }) => {
    const [, span] = [...lines[vector - 1].values].find(([{ name }]) => name === port)!;
    return error('wrong-response', span, vector, port, got);
  });
  if (faults.escaped > 0)
    found.push(
      error('faults-escape', undefined, faults.escaped, `${undetected[0].cell} ${undetected[0].fault}`),
    );
  return found;
}

/** Checks the responses of given vectors on the circuit as written, and simulates every fault under them. */
export function grade(options: GradeOptions): Promise<GradeResult> {
  return entryPoint((): GradeResult => {
    const model = faultModelOf(options);
    const circuit = loadArray(options).requested;
    const { netlist } = circuit;
    const file = readVectors(sourceFile(options.vectorsPath ?? 'input.vec', options.vectors), netlist);
    options.onProgress?.('simulating faults');
    const grading = gradeVectors(netlist, model, file.inputs!);
    const report = makeGradeReport(circuit, model, file, responsesTo(netlist, file.inputs!), grading);
    const diagnostics = [
      ...checkClaims(circuit).diagnostics,
      ...file.warnings,
      ...shortcomings(report, file),
    ];
    return { status: statusOf(diagnostics), diagnostics, report };
  });
}
