import type { Parameters } from '../frontends/arr/elaborate.js';
import type { FaultModelName } from '../faults/models.js';
import type { Evidence, Answers, Subject, Untestable } from './analysis.js';
import type { Conditions } from './clocked/conditions.js';
import type { Finding } from './findings.js';

const FORMAT_VERSION = 1;

export type Verdict = 'c-testable' | 'growing' | 'untestable' | 'unknown';

/** docs/checking.md describes each field. */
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
  readonly untestable: Untestable;
  readonly grounds: readonly Evidence[];
  readonly findings: readonly Finding[];
}

const VERDICTS = { constant: 'c-testable', growing: 'growing', unknown: 'unknown' } as const;

export function makeCheckReport({ family, model }: Subject, known: Answers): CheckReport {
  const { netlist, parameters } = family.requested;
  const {
    untestable = { parameters, count: 0, undecided: 0 },
    growth = 'unknown',
    grounds,
    findings,
  } = known;
  const verdict = untestable.count > 0 ? 'untestable' : VERDICTS[growth];
  return {
    formatVersion: FORMAT_VERSION,
    top: netlist.name,
    parameters,
    faultModel: model.name,
    verdict,
    cTestable: verdict === 'c-testable',
    structure: known.structure ?? null,
    ...(known.conditions && { conditions: known.conditions }),
    growth,
    vectors: known.vectors ?? null,
    untestable,
    grounds,
    findings,
  };
}
