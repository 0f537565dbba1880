import { referenceOf } from '../analysis/reference.js';
import { asOperand, portablePath } from '../backends/html/command.js';
import { designsPage } from '../backends/html/designs.js';
import type { OutputFile } from '../backends/output.js';
import { type Explored, type ExploreReport, makeExploreReport } from '../backends/report/explore-report.js';
import { InputError, orInputError } from '../diagnostics/diagnostic.js';
import type { Family } from '../ir/family.js';
import { architecturesBeside, designOperators } from '../search/architectures.js';
import { designTest } from '../search/list.js';
import { OBJECTIVES } from '../search/rule/prefer.js';
import type { Design } from '../strategies/strategy.js';
import { inLowerCase } from '../support/text.js';
import { checkAssertions } from '../verify/simulate/assertions.js';
import { type CompileOptions, goalsOf } from './compile.js';
import {
  entryPoint,
  faultModelOf,
  loadArray,
  type Result,
  type SourceOptions,
  statusOf,
  wantsPage,
} from './input.js';

export interface ExploreOptions extends SourceOptions {
  /** `html` plots the designs. */
  readonly emit?: readonly string[];
  /** Where the commands on that page are to be run. They give an absolute path relative to it. */
  readonly folder?: string;
}

export type ExploreResult = Result<{ readonly report: ExploreReport; readonly files: readonly OutputFile[] }>;

type Choice = Pick<
  CompileOptions,
  'dft' | 'optimize' | 'architecture' | 'strict' | 'maxTestInputs' | 'maxTestOutputs'
>;

/** More pins than a chip has. */
const NO_LIMIT = 100_000;

function flagsOf({ top, parameters = {}, faultModel }: SourceOptions, choice: Choice): string[] {
  return [
    ...Object.entries(parameters).flatMap(([name, value]) => ['-D', `${name}=${value}`]),
    ...Object.entries({ top, faultModel, ...choice })
      .filter(([, value]) => (value ?? false) !== false)
      .flatMap(([name, value]) => [
        `--${inLowerCase(name, '-')}`,
        ...(value === true ? [] : [String(value)]),
      ]),
  ];
}

/** The files of a compile, and the flags that say how to read them. Every design shares these. */
function operandsOf(options: ExploreOptions): string[] {
  const { path = 'FILE', moreSources = [], includeDirs = [], libertyPath = [] } = options;
  const portable = (each: string): string => portablePath(each, options.folder);
  const repeated = {
    '-I': includeDirs.map(portable),
    '--define': Object.entries(options.defines ?? {}).map(([name, value]) => `${name}=${value}`),
    '--liberty': [libertyPath].flat().map(portable),
    '--ensure': options.ensure ?? [],
    '--assume': options.assume ?? [],
  };
  return [
    ...[path, ...moreSources.map((each) => each.path)].map((each) => asOperand(portable(each))),
    ...Object.entries(repeated).flatMap(([flag, values]) => values.flatMap((value) => [flag, value])),
  ];
}

/** The choices that may give another design than the usual one. */
function furtherChoices({ test: { edits }, sizes, recipe, honours }: Design, family: Family): Choice[] {
  const meetsBudget =
    edits.some(({ kind }) => kind === 'compact') || (edits.length > 0 && recipe.detects === 'harmful');
  return [
    ...(sizes.ground === 'none' && family.sizeParameters.length > 0 ? [{ strict: true }] : []),
    ...((edits.length > 0 && honours.includes('optimize')) || family.source.operators
      ? OBJECTIVES.map((optimize) => ({ optimize }))
      : []),
    ...(meetsBudget ? [{ maxTestInputs: NO_LIMIT, maxTestOutputs: NO_LIMIT }] : []),
  ];
}

/** Lists the designs that a compile can make and that no other beats in every respect, with the flags for each. */
export function explore(options: ExploreOptions): Promise<ExploreResult> {
  return entryPoint(options, ['source'], (): ExploreResult => {
    const { faultModel, onProgress } = options;
    const hasPage = wantsPage(options);
    const model = faultModelOf(options);
    const family = loadArray(options);
    const { diagnostics } = checkAssertions(family.requested);
    if (statusOf(diagnostics) === 'failed') return { status: 'failed', diagnostics };

    const designed = (choice: Choice): Explored => {
      const goals = goalsOf({ faultModel, onProgress, ...choice });
      const { family: own, design } = designOperators(family, goals, designTest, choice.architecture);
      return { source: own.requested, design, flags: flagsOf(options, choice) };
    };
    const unlessRefused = (choice: Choice): Explored[] => {
      const found = orInputError(() => designed(choice));
      return found instanceof InputError ? [] : [found];
    };
    const usual = designed({});
    const plain = usual.design.netlist === usual.source.netlist ? [] : unlessRefused({ dft: 'none' });
    const built = architecturesBeside(family, usual.source).flatMap((architecture) =>
      unlessRefused({ architecture }),
    );
    const others = furtherChoices(usual.design, family).flatMap(unlessRefused);
    const report = makeExploreReport(model, referenceOf(family), [usual, ...plain, ...built], others);
    const files = hasPage ? [designsPage(report, operandsOf(options))] : [];
    return { status: 'ok', diagnostics, report, files };
  });
}
