import { NETLIST_ENDING } from '../backends/netlist/write.js';
import type { OutputFile } from '../backends/output.js';
import { DIAGNOSIS_ENDING } from '../backends/own-files.js';
import { type DiagnosisReport, listUnknown } from '../backends/report/diagnosis-report.js';
import { countOnes } from '../backends/report/grade-report.js';
import { findMismatches } from '../backends/report/mismatches.js';
import { REPORT_FORMAT_VERSION, titleOf } from '../backends/report/report.js';
import { fail } from '../diagnostics/diagnostic.js';
import { type SourceFile, startOf } from '../diagnostics/source.js';
import type { FabricFault } from '../fabric/faults/lines.js';
import { NUMBER_BITS, NUMBER_COLUMN } from '../fabric/files/files.js';
import { nameFaults } from '../fabric/files/layout.js';
import { fabricPage } from '../fabric/files/page.js';
import { type BuiltFabric, ELEMENT_FAILS } from '../fabric/files/read.js';
import { tileOfSlot } from '../fabric/model/fabric.js';
import { fingerprintOf } from '../fabric/model/json.js';
import { unconfigured } from '../fabric/model/netlist.js';
import { findFabricSuspects, type Observed } from '../fabric/simulation/diagnosis.js';
import { blockOfSyndrome } from '../fabric/simulation/self-test.js';
import { SessionSimulator } from '../fabric/simulation/session.js';
import { readVectors } from '../frontends/vec/read.js';
import type { Netlist, Port } from '../ir/netlist.js';
import type { VectorFile } from '../ir/vector-file.js';
import { bitAt, buildVectors, emptyVectors, formatBits, type Vectors } from '../ir/vectors.js';
import { groupBy, memoized, range, sum } from '../support/collections.js';

/** The pads as a vector file has them, after the number of the configuration. */
function portsOfFile({ fabric, module }: BuiltFabric, file: SourceFile): Netlist {
  const netlist = unconfigured(fabric, module, startOf(file));
  const number: Port = {
    name: NUMBER_COLUMN,
    direction: 'input',
    nets: new Int32Array(NUMBER_BITS),
    scalar: false,
    test: false,
  };
  return { ...netlist, ports: [number, ...netlist.ports] };
}

/** The lines of each configuration in a file. */
const linesByNumber = memoized((file: VectorFile): Map<number, number[]> =>
  groupBy(file.lines.keys(), (line) => parseInt(formatBits(file.inputs!, line, 0, NUMBER_BITS), 2)),
);

function picked(vectors: Vectors, lines: readonly number[], first = 0): Vectors {
  return buildVectors(lines.length, vectors.width - first, (line, bit) =>
    bitAt(vectors, lines[line], first + bit),
  );
}

/** The element that the comparators of some round name. In the rounds where it has another role, they name none. */
function failingElements({ fabric, test, selfTest }: BuiltFabric, file: VectorFile): FabricFault[] {
  const lines = linesByNumber(file);
  let number = test.settings.length;
  return selfTest.flatMap(({ blocks, comparators, configurations }) => {
    const last = range(configurations).flatMap(() => lines.get(++number)?.at(-1) ?? []);
    const slot =
      blocks[
        blockOfSyndrome(comparators.map((pad) => last.some((line) => bitAt(file.responses, line, pad)))) ?? -1
      ];
    return slot === undefined
      ? []
      : {
          kind: 'stuck',
          tile: tileOfSlot(fabric, slot),
          node: fabric.tile.out(slot % fabric.tile.elements),
          other: -1,
          value: 0,
        };
  });
}

/** Lists the faults of a fabric that explain the responses to its test, or to its self-test. */
export function diagnoseFabric(
  built: BuiltFabric,
  source: SourceFile,
  hasPage: boolean,
): { report: DiagnosisReport; files: OutputFile[] } {
  const { fabric, module, parameters, test } = built;
  const ports = portsOfFile(built, source);
  const file = readVectors(source, ports);
  if (countOnes(file.compared) + countOnes(file.masked) === 0) fail('no-responses', file.lines[0].span);
  const good = emptyVectors(file.lines.length, file.responses.width);
  const [observed, last] = [
    [] as Observed[],
    test.settings.length + sum(built.selfTest.map(({ configurations }) => configurations)),
  ];
  for (const [number, own] of linesByNumber(file)) {
    if (number < 1 || number > last)
      fail('bad-option', file.lines[own[0]].span, NUMBER_COLUMN, String(number), `from 1 to ${last}`);
    // A good fabric gives only zeros in its self-test.
    if (number > test.settings.length) continue;
    const lines = picked(file.inputs!, own, NUMBER_BITS);
    const simulator = SessionSimulator.of(fabric, test.settings[number - 1], lines);
    if (typeof simulator === 'string')
      return fail('damaged-file', undefined, module + NETLIST_ENDING, simulator);
    own.forEach((line, at) =>
      simulator.outputs.forEach(
        (net, bit) => (good.blocks[line >> 5][bit] |= bitAt(simulator.trace, at, net) << (line & 31)),
      ),
    );
    observed.push({
      simulator,
      lines,
      responses: picked(file.responses, own),
      compared: picked(file.compared, own),
    });
  }
  const mismatches = findMismatches(ports, file, good, 'got');
  const suspects = findFabricSuspects(fabric, observed);
  const faults = suspects.length > 0 ? suspects : failingElements(built, file);
  const candidates = nameFaults(fabric, faults).map(({ cell, faults: labels }) => ({
    cell,
    type: fabric.tile.nodes.find(({ name }) => cell.endsWith(`.${name}`))!.kind,
    added: false,
    faults: suspects.length > 0 ? labels : [ELEMENT_FAILS],
    wrongRows: [],
  }));
  const unknownBits = listUnknown(ports, { file, bits: file.masked });
  const failure = faults.length > 0 ? 'single-fault' : 'unexplained';
  const report: DiagnosisReport = {
    formatVersion: REPORT_FORMAT_VERSION,
    top: module,
    parameters,
    faultModel: 'fabric',
    fabric: fingerprintOf(fabric),
    vectors: file.lines.length,
    clocks: file.lines.length,
    verdict: mismatches.length > 0 ? failure : unknownBits.length > 0 ? 'unknown-bits' : 'pass',
    mismatches,
    candidates,
    otherCells: [],
    unknownBits,
    unknownSources: [],
  };
  const [failing] = [...linesByNumber(file)].find(
    ([number, own]) => number <= test.settings.length && own.includes(mismatches[0]?.vector - 1),
  ) ?? [1];
  const drawn = {
    caption: `Configuration ${failing}`,
    configuration: fabric.uniformly(test.settings[failing - 1]),
  };
  return {
    report,
    files: hasPage ? [fabricPage(fabric, module + DIAGNOSIS_ENDING, titleOf(report), [drawn], faults)] : [],
  };
}
