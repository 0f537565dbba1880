/* The last word of `check`: the strategies of a compile, with no hardware, and the same verifier. */

import { growsExponentially, samplesFor } from '../analysis/samples.js';
import { requirementOf } from '../faults/requirements.js';
import { findConstantTest } from '../search/driver.js';
import { STRATEGIES } from '../search/list.js';
import { inModel } from '../search/ordering.js';
import { PeriodSearch } from '../strategies/periodic/period-search.js';
import { probe, requirementKey } from '../strategies/periodic/probe.js';
import type { Design, Goals } from '../strategies/strategy.js';
import type { Analysis, Answers, Subject } from './analysis.js';
import { testableSuspects } from './class-faults.js';
import { type Finding, findingsOf } from './findings.js';
import { GROUNDS } from './wording.js';

const PROBED_PERIOD = 2;

export function asWritten({ model, onProgress }: Subject): Goals {
  return { model, addHardware: false, optimize: 'vectors', testReset: false, onProgress };
}

/** What a design with a claim says of its circuit. */
export function constantTestOf({ sizes, count: vectors }: Design): Pick<Answers, 'constantTest' | 'grounds'> {
  return { constantTest: { vectors, sizes }, grounds: GROUNDS.claim(vectors, sizes) };
}

/** The testable faults for which the search finds no vector of a short period. */
function beyondShortPatterns({ family, model }: Subject): Finding[] {
  const netlists = samplesFor(family, PROBED_PERIOD).map(({ netlist }) => netlist);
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

/** The conditions of the other analyses know no order of vectors, so for delay faults the search alone answers. */
export const delayTestSearch: Analysis = (subject) => {
  const { family } = subject;
  if (family.sizeParameters.length === 0) return { grounds: [GROUNDS.oneSize] };
  const design = inModel(family, asWritten(subject), (goals) => findConstantTest(STRATEGIES, family, goals));
  return design && design.sizes.ground !== 'none' ? constantTestOf(design) : { grounds: [GROUNDS.noPattern] };
};

/** It can never show that there is no constant test. */
export const constantTestSearch: Analysis = (subject, known) => {
  const { family, model } = subject;
  if (family.sizeParameters.length === 0) return { grounds: [GROUNDS.oneSize] };
  // What only the user's own test pins can show is harmless, and a compile needs no test for it.
  const mayBeHarmless = !model.normalOnly && family.requested.netlist.ports.some(({ test }) => test);
  if (known.growth === 'growing' && !mayBeHarmless) return undefined;
  const design = findConstantTest(STRATEGIES, family, asWritten(subject));
  if (design) return constantTestOf(design);
  if (known.growth) return known.growth === 'constant' ? { grounds: [GROUNDS.noneFound] } : undefined;
  const wantsLeads = !known.untestable?.count && !growsExponentially(family);
  return { findings: wantsLeads ? beyondShortPatterns(subject) : [], grounds: [GROUNDS.noPattern] };
};
