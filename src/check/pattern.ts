import { classify } from '../analysis/classes.js';
import { designTest } from '../strategies/design.js';
import { requirementOf } from '../faults/requirements.js';
import { requirementKey, probe } from '../strategies/periodic/probe.js';
import { samplesFor } from '../analysis/samples.js';
import { searchPlan } from '../strategies/periodic/search.js';
import { PeriodSearch } from '../strategies/periodic/period-search.js';
import { Family } from '../frontends/arr/family.js';
import type { Analysis, Subject } from './analysis.js';
import { testableSuspects } from './class-faults.js';
import { confirmedSizes, isOutgrown } from './confirm.js';
import { type Finding, findingsOf } from './findings.js';
import { growsExponentially } from './sizes.js';
import { GROUNDS } from './wording.js';

/** Where no pattern serves, the search ends with vectors for single faults, which is slow on a large array. */
const MAX_CELLS_TRIED_FIRST = 300;
const SMALL_SIZE = 6;
const COMMON_PERIOD = 12;
const PROBED_PERIOD = 2;
const MAX_ROWS_COUNTED = 32;

function smallSize(family: Family): Family {
  const { requested, program, array, given, sizeParameters } = family;
  if (requested.netlist.cellCount <= MAX_CELLS_TRIED_FIRST) return family;
  const values = family.congruent(SMALL_SIZE, COMMON_PERIOD);
  if ((family.at(values)?.netlist.cellCount ?? Infinity) >= requested.netlist.cellCount) return family;
  return new Family(program, array, {
    ...given,
    ...Object.fromEntries(sizeParameters.map((name, at) => [name, values[at]])),
  });
}

/** Whether larger sizes bring no new classes of cells, as each level of a recursion does. */
function foldsAlike({ family, model }: Subject): boolean {
  const { circuits } = samplesFor(family, 1);
  return new Set(circuits.map(({ netlist }) => classify(netlist, 1, model.onGates).cells.length)).size === 1;
}

/** The testable faults for which the search finds no vector of a short period. */
function beyondShortPatterns({ family, model }: Subject): Finding[] {
  const netlists = samplesFor(family, PROBED_PERIOD).circuits.map(({ netlist }) => netlist);
  if (netlists.length === 0) return [];
  const unmet = new Set(
    probe(new PeriodSearch(netlists, PROBED_PERIOD, model, () => {}), [], false).unmet.map(requirementKey),
  );
  const smallest = netlists.at(-1)!;
  const obstacles = testableSuspects(smallest, model, {
    kind: 'no-pattern',
    period: PROBED_PERIOD,
    isSuspect: (subject, fault) => unmet.has(requirementKey({ subject, need: requirementOf(fault) })),
  });
  return findingsOf(smallest, model, obstacles);
}

/** Looks for a repeating test, as the compiler does before it adds hardware. It can never show that there is none. */
export const patternSearch: Analysis = (subject, known) => {
  const { family, model, onProgress } = subject;
  const hasUntestable = (known.untestable?.count ?? 0) > 0;
  // A test that is known to exist is still looked for, to give its size.
  const wantsCount = known.growth === 'constant' && known.vectors === undefined && !hasUntestable;
  const hasLargeCells = family.requested.netlist.types.some(({ table }) => table.length > MAX_ROWS_COUNTED);
  if (known.growth && (!wantsCount || hasLargeCells)) return undefined;
  if (family.sizeParameters.length === 0) return { grounds: [GROUNDS.oneSize] };
  if (growsExponentially(family)) return wantsCount ? undefined : { grounds: [GROUNDS.tooSteep] };

  const settings = { model, addHardware: false, optimize: 'vectors', onProgress } as const;
  const small = smallSize(family);
  // The verdict is settled, and the search is slow and seldom succeeds on such an array.
  if (hasUntestable && !foldsAlike({ ...subject, family: small })) return { grounds: [GROUNDS.noPattern] };
  const plan = hasUntestable ? undefined : searchPlan(small, settings, []);
  if (wantsCount && !plan) return undefined;
  // With no plan for all faults there may be one for the testable ones, which takes longer to find than to rule out.
  const leads = plan ? [] : beyondShortPatterns({ ...subject, family: small });
  const isHopeful = plan ? !isOutgrown({ ...subject, family: small }, plan) : leads.length === 0;
  let design = isHopeful ? designTest(small, settings) : undefined;
  if (design && !design.growth && small !== family && !hasUntestable) design = designTest(family, settings);
  const simulated = design && confirmedSizes(subject, design, hasUntestable);
  if (design && simulated) {
    const { vectors, proof } = design;
    const grounds = [
      GROUNDS.simulation(family, vectors.count, simulated),
      ...(proof ? [GROUNDS.proof(proof)] : []),
    ];
    return { growth: 'constant', vectors: vectors.count, grounds };
  }
  return wantsCount ? undefined : { findings: hasUntestable ? [] : leads, grounds: [GROUNDS.noPattern] };
};
