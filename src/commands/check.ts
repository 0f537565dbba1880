import { analyse } from '../conditions/analyses.js';
import { type CheckReport, makeCheckReport } from '../conditions/report.js';
import { fail } from '../diagnostics/diagnostic.js';
import { checkAssertions } from '../verify/simulate/assertions.js';
import { entryPoint, faultModelOf, loadArray, type Result, type SourceOptions, statusOf } from './input.js';
import { droppedLogic } from './warnings.js';

export interface CheckOptions extends SourceOptions {
  /** Fail unless the circuit is C-testable. */
  readonly strict?: boolean;
}

export type CheckResult = Result<{ readonly report: CheckReport }>;

/** Says whether an array is C-testable as written, on what ground, and what stands in the way. */
export function check(options: CheckOptions): Promise<CheckResult> {
  return entryPoint(options, ['source'], (): CheckResult => {
    const { strict = false, onProgress = () => {} } = options;
    const subject = { model: faultModelOf(options), family: loadArray(options), onProgress };
    if (subject.model.severalCells) fail('multi-cell-unsupported', undefined, 'dftc check');
    const claims = options.ensure?.length ? checkAssertions(subject.family.requested).diagnostics : [];
    if (statusOf(claims) === 'failed') return { status: 'failed', diagnostics: claims };
    const report = makeCheckReport(subject, analyse(subject));
    return {
      status: strict && !report.cTestable ? 'failed' : 'ok',
      diagnostics: [...claims, ...droppedLogic(subject.family.requested)],
      report,
    };
  });
}
