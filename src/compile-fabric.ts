import { bitstreamText, fabricVectorText, withResponses } from './backends/fabric/files.js';
import { fabricPage } from './backends/fabric/page.js';
import { fabricTestbench, fabricVerilog } from './backends/fabric/verilog.js';
import { NETLIST_ENDING, NETLIST_FORMAT_VERSION } from './backends/netlist/write.js';
import { batched, type OutputFile } from './backends/output.js';
import {
  formatJson,
  MAX_ESCAPES_LISTED,
  type Report,
  REPORT_FORMAT_VERSION,
  titleOf,
} from './backends/report/report.js';
import { Namespace } from './backends/verilog/names.js';
import { fail, mapAll } from './diagnostics/diagnostic.js';
import { Json } from './diagnostics/json.js';
import { type Content, sourceFile } from './diagnostics/source.js';
import { describeTileFault } from './faults/fabric.js';
import { readFabricRecipe } from './frontends/fabric-json.js';
import { type Result, type SourceOptions, statusOf, wantsPage } from './input.js';
import { AREA_UNIT } from './ir/area.js';
import { fingerprintOf, readFabric, settingAsHex } from './ir/fabric-json.js';
import type { Fabric, Session } from './ir/fabric.js';
import type { Circuit, Family } from './ir/family.js';
import { packNumbers } from './ir/json.js';
import { samplePairs } from './sim/fabric/diagnosis.js';
import { designSelfTest } from './strategies/fabric/self-test.js';
import { designFabricTest } from './strategies/fabric/test.js';
import { PLAN_FORMAT_VERSION } from './strategies/stored-plan.js';
import { memoized, sum } from './support/collections.js';
import { countLocated, type SelfTestRound } from './verify/fabric-self-test.js';
import type { FabricCertificate, FabricRecipe } from './verify/fabric.js';
import { isCounterexample } from './verify/trial.js';
import { shortcomings } from './warnings.js';

/** These options are about test hardware and fault models, of which a fabric has no choice. */
const NOT_FOR_FABRICS = [
  'faultModel',
  'optimize',
  'maxTestInputs',
  'maxTestOutputs',
  'locate',
  'testReset',
  'testPorts',
  'period',
  'extend',
  'ensure',
  'assume',
] as const;

type FabricOptions = Partial<Record<(typeof NOT_FOR_FABRICS)[number], unknown>> &
  Pick<SourceOptions, 'onProgress'> & {
    readonly name?: string;
    readonly strict?: boolean;
    readonly bist?: boolean;
    readonly plan?: Content;
    readonly planPath?: string;
    readonly emit?: readonly string[];
  };

const flagOf = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

function storedRecipe({ requested, source }: Family, content: Content, path: string): FabricRecipe {
  const root = Json.parse(sourceFile(path, content));
  root.expectVersion(PLAN_FORMAT_VERSION);
  const own = root.field('fabric').optional();
  if (!own || readFabric(own).tile !== requested.fabric!.tile)
    fail('plan-misfit', source.span, path, 'it is not for a fabric of these tiles');
  return readFabricRecipe(root, requested.fabric!);
}

function reportOf(
  { netlist, parameters, fabric }: Circuit,
  module: string,
  certificate: FabricCertificate,
  rounds: readonly SelfTestRound[],
): Report {
  const { recipe, sessions, simulators, faults, escapes, completeAfter, sizes } = certificate;
  const { tile, shape, tiles } = fabric!;
  const escaped = escapes.left.flatMap((own, at) =>
    own
      .slice(0, MAX_ESCAPES_LISTED)
      .map((fault) => ({ cell: fabric!.nameOf(at, fault.node), fault: describeTileFault(tile, fault) })),
  );

  return {
    formatVersion: REPORT_FORMAT_VERSION,
    top: netlist.name,
    module,
    parameters,
    faultModel: 'fabric',
    strategy: 'fabric',
    configurations: sessions.length,
    vectors: recipe.vectors,
    clocks: sum(sessions.map(({ lines }) => lines.count)),
    fabric: {
      ...shape,
      fingerprint: fingerprintOf(fabric!),
      bits: tiles * tile.bits,
      clusterBound: tile.inputs + tile.elements,
      completeAfter,
      pairs: samplePairs(fabric!, simulators),
      selfTest:
        rounds.length > 0
          ? {
              rounds: rounds.length,
              configurations: sum(rounds.map((round) => round.sessions.length)),
              elements: tiles * tile.elements,
              located: countLocated(fabric!, rounds),
            }
          : null,
    },
    lowerBound: 1,
    meetsLowerBound: false,
    cTestable: sizes.ground !== 'none',
    sizes,
    growth: null,
    multipleFaults: null,
    resolution: null,
    testInputs: 0,
    testOutputs: 0,
    area: { source: 0, added: 0, unit: AREA_UNIT },
    cells: { source: netlist.cellCount, added: 0 },
    changes: [],
    faults,
    escapes: escaped.slice(0, MAX_ESCAPES_LISTED),
    functionCheck: { inputs: 0, exhaustive: false },
    patterns: null,
  };
}

function filesOf(
  fabric: Fabric,
  report: Report,
  { recipe, sessions }: FabricCertificate,
  rounds: readonly SelfTestRound[],
  hasPage: boolean,
): OutputFile[] {
  const { top, module, parameters, faultModel } = report;
  const [title, everyPad] = [titleOf(report), '1'.repeat(fabric.nodeCount - fabric.firstPad)];
  const ownSessions = rounds.flatMap((round) => round.sessions);
  const checked = memoized((some: readonly Session[]) =>
    some.map((session) => withResponses(fabric, session)),
  );
  const file = (ending: string, chunks: OutputFile['chunks']): OutputFile => ({
    name: module + ending,
    chunks,
  });
  const bench = (ending: string, what: string, some: readonly Session[], first: number): OutputFile =>
    file(`${ending}.v`, () => [
      fabricTestbench(
        fabric,
        { module, bench: module + ending, title: what + title },
        checked(some),
        everyPad,
        first,
      ),
    ]);
  const stored = {
    top,
    parameters,
    faultModel,
    fabric: fabric.shape,
    vectors: recipe.vectors,
    settings: recipe.settings.map(settingAsHex),
  };
  const selfTest = rounds.map(({ blocks, comparators, sessions: own }) => ({
    blocks: packNumbers(blocks),
    comparators: packNumbers(comparators),
    configurations: own.length,
  }));
  const all = [...sessions, ...ownSessions].map(({ configuration }) => configuration);
  const drawn = all.map((configuration, at) => ({
    caption: `Configuration ${at + 1}${at < sessions.length ? '' : ', of the self-test'}`,
    configuration,
  }));
  return [
    file('.v', () => [fabricVerilog(fabric, module, title)]),
    bench('_tb', '', sessions, 0),
    file('.bit', () => bitstreamText(fabric, title, all)),
    file('.vec', () => batched(fabricVectorText(fabric, title, checked(sessions)))),
    file('.report.json', () => [formatJson(report)]),
    file('.plan.json', () => [formatJson({ formatVersion: PLAN_FORMAT_VERSION, ...stored })]),
    file(NETLIST_ENDING, () => [
      formatJson({ formatVersion: NETLIST_FORMAT_VERSION, ...stored, module, selfTest }),
    ]),
    ...(rounds.length > 0 ? [bench('_bist_tb', 'the self-test of ', ownSessions, sessions.length)] : []),
    ...(hasPage ? [fabricPage(fabric, `${module}.html`, title, drawn, [])] : []),
  ];
}

/** Finds the test configurations of a fabric, and returns them with its Verilog. */
export function compileFabric(
  family: Family,
  options: FabricOptions,
): Result<{ report: Report; files: OutputFile[] }> {
  const { requested, source } = family;
  const { plan, planPath = 'plan.json', strict = false, onProgress = () => {} } = options;
  const fabric = requested.fabric!;
  mapAll(NOT_FOR_FABRICS, (option) =>
    (options[option] ?? false) === false ? undefined : fail('not-for-fabric', source.span, flagOf(option)),
  );
  const hasPage = wantsPage(options);
  const certificate = designFabricTest(
    family,
    onProgress,
    plan === undefined ? undefined : storedRecipe(family, plan, planPath),
  );
  if (isCounterexample(certificate)) return fail('plan-misfit', source.span, planPath, certificate.failure);
  const rounds = options.bist
    ? (designSelfTest(fabric, onProgress) ?? fail('no-self-test', source.span))
    : [];
  const report = reportOf(
    requested,
    new Namespace().claim(options.name ?? requested.netlist.name),
    certificate,
    rounds,
  );
  const diagnostics = shortcomings(family, report, strict);
  return {
    status: statusOf(diagnostics),
    diagnostics,
    report,
    files: filesOf(fabric, report, certificate, rounds, hasPage),
  };
}
