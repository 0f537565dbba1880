import { diagnosisPage } from '../backends/html/elements.js';
import type { OutputFile } from '../backends/output.js';
import { type DiagnosisReport, makeDiagnosisReport } from '../backends/report/diagnosis-report.js';
import { countOnes } from '../backends/report/grade-report.js';
import { findMismatches } from '../backends/report/mismatches.js';
import { fail } from '../diagnostics/diagnostic.js';
import { Json } from '../diagnostics/json.js';
import { type Content, sourceFile } from '../diagnostics/source.js';
import { readBuiltFabric } from '../fabric/files/read.js';
import type { FaultModel } from '../faults/models.js';
import { readBuiltDesign } from '../frontends/netlist-json/read.js';
import { unknownBits, withPowerUpMasked } from '../frontends/vec/power-up.js';
import { readVectors } from '../frontends/vec/read.js';
import type { Netlist } from '../ir/netlist.js';
import { combined } from '../ir/runs.js';
import type { VectorFile } from '../ir/vector-file.js';
import type { Vectors } from '../ir/vectors.js';
import { findSuspects, type Observations, type Suspect } from '../sim/diagnosis.js';
import type { FaultList } from '../sim/fault-list.js';
import { findClockedSuspects } from '../sim/sequential/diagnosis.js';
import { clockedFaults } from '../sim/sequential/faults.js';
import { isReset, responsesOf } from '../sim/sequential/machine.js';
import { scanOf } from '../sim/sequential/scan-chain.js';
import { findUnknownSources } from '../sim/unknowns.js';
import { goesByClocks } from '../verify/simulate/grading.js';
import { dropByLoads } from '../verify/simulate/loads.js';
import { wavesOf } from '../verify/simulate/waves.js';
import { diagnoseFabric } from './diagnose-fabric.js';
import { type BuiltOptions, entryPoint, faultModelOf, type Result, wantsPage } from './input.js';

export interface DiagnoseOptions extends BuiltOptions {
  /** The content of a `.vec` file of observed responses. */
  readonly responses: Content;
  readonly responsesPath?: string;
  /** The design's own `.vec` file, which supplies the inputs when `responses` has no column for any. */
  readonly vectors?: Content;
  readonly vectorsPath?: string;
  /** For a fabric or an array of elements, `html` draws it with the faults. */
  readonly emit?: readonly string[];
}

export type DiagnoseResult = Result<{
  readonly report: DiagnosisReport;
  readonly files: readonly OutputFile[];
}>;

function appliedInputs(observed: VectorFile, netlist: Netlist, options: DiagnoseOptions): Vectors {
  if (observed.inputs) return observed.inputs;
  const { vectors, vectorsPath = 'input.vec' } = options;
  const { lines } = observed;
  const inputs =
    vectors === undefined ? undefined : readVectors(sourceFile(vectorsPath, vectors), netlist).inputs;
  return inputs?.count === lines.length
    ? inputs
    : fail('responses-alone', lines.at(-1)!.span, lines.length, inputs?.count);
}

/** Under scan, the loads quickly rule out each fault that would show in a response that was right. */
function candidatesOf(
  netlist: Netlist,
  model: FaultModel,
  { inputs, responses, compared }: Observations,
  good: Vectors,
): FaultList {
  const [faults, scan] = [clockedFaults(netlist, model, isReset(netlist, inputs, 0)), scanOf(netlist)];
  const right = combined(
    compared,
    combined(responses, good, (x, y) => x ^ y),
    (seen, wrong) => seen & ~wrong,
  );
  if (scan) dropByLoads(netlist, scan, inputs, faults, { compared: right });
  return faults;
}

function suspectsIn(
  netlist: Netlist,
  model: FaultModel,
  observations: Observations,
  good: Vectors,
): Suspect[] {
  if (goesByClocks(netlist, model))
    return findClockedSuspects(netlist, candidatesOf(netlist, model, observations, good), observations);
  if (!model.captures) return findSuspects(netlist, model, observations);
  const { inputs, ofOutputs } = wavesOf(netlist, observations.inputs);
  const [responses, compared] = [observations.responses, observations.compared].map(ofOutputs);
  return findSuspects(netlist, model, { inputs, responses, compared });
}

/** Lists the cells and faults of a compiled design that explain observed responses. */
export function diagnose(options: DiagnoseOptions): Promise<DiagnoseResult> {
  return entryPoint(options, ['netlist', 'responses'], (): DiagnoseResult => {
    const stored = sourceFile(options.netlistPath ?? 'netlist.json', options.netlist);
    const [root, file] = [
      Json.parse(stored),
      sourceFile(options.responsesPath ?? 'responses.vec', options.responses),
    ];
    const [fabric, hasPage] = [readBuiltFabric(root), wantsPage(options)];
    if (fabric && options.faultModel) fail('not-for-fabric', undefined, '--fault-model');
    if (fabric) return { status: 'ok', diagnostics: [], ...diagnoseFabric(fabric, file, hasPage) };
    const design = readBuiltDesign(stored, root);
    const { netlist, array } = design;
    if (hasPage && !array) fail('no-fabric', undefined, stored.path, '--emit');
    const model = faultModelOf({ faultModel: options.faultModel ?? design.faultModel });
    const given = readVectors(file, netlist, true);
    if (countOnes(given.compared) + countOnes(given.masked) === 0) fail('no-responses', given.lines[0].span);
    const inputs = appliedInputs(given, netlist, options);
    const observed = withPowerUpMasked(given, netlist, inputs);
    options.onProgress?.('simulating faults');
    const good = responsesOf(netlist, inputs);
    const mismatches = findMismatches(netlist, observed, good, 'got');
    const suspects = mismatches.length > 0 ? suspectsIn(netlist, model, { ...observed, inputs }, good) : [];
    const bits = unknownBits(given, netlist, inputs);
    const unknowns = {
      bits,
      file: given,
      sources: findUnknownSources(netlist, { ...observed, inputs }, bits),
    };
    const report = makeDiagnosisReport(design, model, inputs.count, mismatches, suspects, unknowns);
    const files = hasPage ? [diagnosisPage(array!.netlist, array!, design.module, report)] : [];
    return { status: 'ok', diagnostics: given.warnings, report, files };
  });
}
