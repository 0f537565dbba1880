import type { FaultModelName } from '../faults/models.js';
import type { Parameters } from '../ir/family.js';
import type { SizeClaim } from '../verify/claim.js';
import type { Answers, Subject, Untestable } from './analysis.js';
import type { Conditions } from './clocked/conditions.js';
import type { Finding } from './findings.js';
import type { Evidence } from './wording.js';

const FORMAT_VERSION = 1;

export type Verdict = 'c-testable' | 'growing' | 'untestable' | 'unknown';

/** docs/reference/json.md describes each field. */
export interface CheckReport {
  readonly formatVersion: number;
  readonly top: string;
  readonly parameters: Parameters;
  readonly faultModel: FaultModelName;
  readonly verdict: Verdict;
  readonly cTestable: boolean;
  readonly structure: string | null;
  readonly conditions?: Conditions;
  readonly growth: 'constant' | 'growing' | 'unknown';
  readonly vectors: number | null;
  readonly sizes: SizeClaim | null;
  readonly untestable: Untestable;
  readonly grounds: readonly Evidence[];
  readonly findings: readonly Finding[];
}

export function makeCheckReport({ family, model }: Subject, known: Answers): CheckReport {
  const { netlist, parameters } = family.requested;
  const { untestable = { parameters, count: 0, undecided: 0 }, constantTest, grounds, findings } = known;
  const growth = known.growth ?? (constantTest ? 'constant' : 'unknown');
  // Only a test that the verifier has certified makes a circuit C-testable, so a compile cannot disagree.
  const verdict =
    untestable.count > 0
      ? 'untestable'
      : constantTest
        ? 'c-testable'
        : growth === 'growing'
          ? growth
          : 'unknown';
  return {
    formatVersion: FORMAT_VERSION,
    top: netlist.name,
    parameters,
    faultModel: model.name as FaultModelName,
    verdict,
    cTestable: constantTest !== undefined,
    structure: known.structure ?? null,
    ...(known.conditions && { conditions: known.conditions }),
    growth,
    vectors: constantTest?.vectors ?? null,
    sizes: constantTest?.sizes ?? null,
    untestable,
    grounds,
    findings,
  };
}
