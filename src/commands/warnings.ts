/* What a compile has to say about the design that it made. */

import { MARGIN } from '../analysis/estimate.js';
import type { Build } from '../backends/output.js';
import { type Diagnostic, error, warning } from '../diagnostics/diagnostic.js';
import { AREA_LIMIT, formatShare, shareOf } from '../ir/area.js';
import type { Circuit, Family } from '../ir/family.js';
import { isClocked } from '../ir/register.js';
import type { StoredPlan } from '../search/plans.js';
import { type Goals, pinBudget } from '../strategies/strategy.js';
import { excessPins } from '../verify/recipe.js';

/** With what else its reader has to say. No count of faults covers it. */
export function droppedLogic({ dropped, remarks = [] }: Circuit): Diagnostic[] {
  return [
    ...remarks,
    ...(dropped ? [warning('logic-dropped', dropped.span, dropped.cells, [...dropped.names])] : []),
  ];
}

/** `asked` has the user's own options, and none that a plan adds. */
export function* remarksOn(
  { requested, sizeParameters, source: { span, operators, verilog } }: Family,
  { design, report }: Build,
  asked: Goals & { readonly architecture?: string },
  plan: StoredPlan | undefined,
  followsPlan: boolean,
): Generator<Diagnostic> {
  const { optimize, testReset, strict } = asked;
  const { module, sizes, faults, escapes, resolution, area } = report;
  if (plan && !followsPlan) yield warning('plan-searched', span, plan.path);

  // Options that had no say in the design.
  const chooser = followsPlan
    ? 'a plan fixes the design'
    : `the ${design.strategy.name} strategy has no such choice to make here`;
  const isHonoured = optimize === 'delay' ? !followsPlan : design.honours.includes('optimize');
  if (optimize !== 'vectors' && !isHonoured)
    yield warning('option-ignored', span, `--optimize ${optimize}`, chooser);
  if (asked.architecture && !operators)
    yield warning('option-ignored', span, '--architecture', 'the source has no arithmetic operator');
  if (testReset && !design.honours.includes('testReset'))
    yield warning('option-ignored', span, '--test-reset', 'the array has no registers');
  if (asked.scanChains !== undefined && !design.test.edits.some(({ kind }) => kind === 'scan'))
    yield warning('option-ignored', span, '--scan-chains', 'no scan was added; --strategy scan asks for it');
  if (strict && sizeParameters.length === 0)
    yield warning('option-ignored', span, '--strict', 'the array has only one size');

  // Where the design is less than a copy of its source.
  yield* droppedLogic(requested);
  if (requested.mapped && verilog && design.test.edits.length > 0 && isClocked(design.netlist))
    yield warning('clock-tree-dropped', span);
  if (requested.head?.isRenamed && module === requested.netlist.name)
    yield warning('module-renamed', span, module);
  if (requested.head?.flattened?.length)
    yield warning('ports-flattened', span, [...requested.head.flattened]);

  // The summary names --strict for operators that were built for speed.
  if (
    sizes.reason !== null &&
    sizeParameters.length > 0 &&
    (strict || !report.lowered?.some((each) => each.architecture))
  )
    yield (strict ? error : warning)('not-c-testable', span, sizes.reason);
  if (faults.escaped > 0)
    yield error('faults-escape', span, faults.escaped, `${escapes[0].cell} ${escapes[0].fault}`);
  if (resolution?.unresolved) yield warning('cells-look-alike', span, resolution.unresolved);

  // A plan keeps its own pins.
  const { inputs, outputs } = pinBudget(asked);
  const excess = !plan && excessPins(design.test.edits, { maxTestInputs: inputs, maxTestOutputs: outputs });
  if (excess) yield warning('over-pin-budget', span, excess);
  const { timing, lowered = [] } = report;
  const isForSpeed = !plan && !strict && !asked.architecture && lowered.some((each) => each.architecture);
  if (isForSpeed && timing && timing.delay > (1 + MARGIN) * timing.reference.delay)
    yield warning('slower-than-synthesis', span, timing.delay, timing.reference.delay);
  if (shareOf(area) > AREA_LIMIT) yield warning('much-area', span, formatShare(area));
}
