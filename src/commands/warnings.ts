/* What a compile has to say about the design that it made. */

import type { Report } from '../backends/report/report.js';
import { type Diagnostic, error, warning } from '../diagnostics/diagnostic.js';
import { AREA_LIMIT, formatShare, shareOf } from '../ir/area.js';
import type { Circuit, Family } from '../ir/family.js';
import { type Design, type Goals, pinBudget } from '../strategies/strategy.js';
import { excessPins } from '../verify/recipe.js';

/** A warning for each option that had no say in the design. */
export function ignoredOptions(
  family: Family,
  design: Design,
  options: Pick<Goals, 'optimize' | 'strict'> & { readonly testReset?: boolean },
  followsPlan: boolean,
): Diagnostic[] {
  const { optimize, testReset, strict } = options;
  const ignored = (option: string, why: string): Diagnostic =>
    warning('option-ignored', family.source.span, option, why);
  const chooser = followsPlan
    ? 'a plan fixes the design'
    : `the ${design.strategy.name} strategy has no such choice to make here`;
  return [
    ...(optimize !== 'vectors' && !design.honours.includes('optimize')
      ? [ignored(`--optimize ${optimize}`, chooser)]
      : []),
    ...(testReset && !design.honours.includes('testReset')
      ? [ignored('--test-reset', 'the array has no registers')]
      : []),
    ...(strict && family.sizeParameters.length === 0
      ? [ignored('--strict', 'the array has only one size')]
      : []),
  ];
}

/** No count of faults covers it. */
export function droppedLogic({ dropped }: Circuit): Diagnostic[] {
  return dropped ? [warning('logic-dropped', dropped.span, dropped.cells, [...dropped.names])] : [];
}

/** Where the design is less than a copy of its source. */
export function departures({ requested, source }: Family, { module }: Report): Diagnostic[] {
  const isRenamed = requested.head?.isRenamed && module === requested.netlist.name;
  return [...droppedLogic(requested), ...(isRenamed ? [warning('module-renamed', source.span, module)] : [])];
}

export function shortcomings(
  family: Family,
  { sizes, faults, escapes, resolution }: Report,
  strict: boolean,
): Diagnostic[] {
  const { span } = family.source;
  const mayGrow = sizes.reason !== null && family.sizeParameters.length > 0;
  const found = mayGrow ? [(strict ? error : warning)('not-c-testable', span, sizes.reason)] : [];
  if (faults.escaped > 0)
    found.push(error('faults-escape', span, faults.escaped, `${escapes[0].cell} ${escapes[0].fault}`));
  if (resolution?.unresolved) found.push(warning('cells-look-alike', span, resolution.unresolved));
  return found;
}

/** A plan keeps its own pins. */
export function costs(
  { source: { span } }: Family,
  { test }: Design,
  { area }: Report,
  goals: Goals,
  followsPlan: boolean,
): Diagnostic[] {
  const { inputs, outputs } = pinBudget(goals);
  const excess = !followsPlan && excessPins(test.edits, { maxTestInputs: inputs, maxTestOutputs: outputs });
  return [
    ...(excess ? [warning('over-pin-budget', span, excess)] : []),
    ...(shareOf(area) > AREA_LIMIT ? [warning('much-area', span, formatShare(area))] : []),
  ];
}
