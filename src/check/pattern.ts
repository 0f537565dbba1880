import { classify } from '../dft/classes.js';
import { designTest } from '../dft/design.js';
import { needOf } from '../dft/needs.js';
import { goalKey, probe } from '../dft/probe.js';
import { samplesFor } from '../dft/samples.js';
import { searchPlan } from '../dft/search.js';
import { Stage } from '../dft/stage.js';
import { Sizes } from '../language/sizes.js';
import type { Analysis, Subject } from './analysis.js';
import { testableSuspects } from './class-faults.js';
import { confirmedSizes, isOutgrown } from './confirm.js';
import { type Finding, findingsOf } from './findings.js';
import { growsExponentially } from './sizes.js';
import { GROUNDS } from './wording.js';

/** Where no pattern serves, the search ends with vectors for single faults, which is slow on a large array. */
const MOST_CELLS_TRIED_FIRST = 300;
const SMALL_SIZE = 6;
const COMMON_PERIOD = 12;
const PROBED_PERIOD = 2;
const MOST_ROWS_COUNTED = 32;

function smallSize(sizes: Sizes): Sizes {
  const { requested, program, array, given, growing } = sizes;
  if (requested.netlist.cellCount <= MOST_CELLS_TRIED_FIRST) return sizes;
  const values = sizes.congruent(SMALL_SIZE, COMMON_PERIOD);
  if ((sizes.at(values)?.netlist.cellCount ?? Infinity) >= requested.netlist.cellCount) return sizes;
  return new Sizes(program, array, {
    ...given,
    ...Object.fromEntries(growing.map((name, at) => [name, values[at]])),
  });
}

/** Whether larger sizes bring no new classes of cells, as each level of a recursion does. */
function foldsAlike({ sizes, model }: Subject): boolean {
  const { circuits } = samplesFor(sizes, 1);
  return new Set(circuits.map(({ netlist }) => classify(netlist, 1, model.onGates).cells.length)).size === 1;
}

/** The testable faults for which the search finds no vector of a short period. */
function beyondShortPatterns({ sizes, model }: Subject): Finding[] {
  const netlists = samplesFor(sizes, PROBED_PERIOD).circuits.map(({ netlist }) => netlist);
  if (netlists.length === 0) return [];
  const unmet = new Set(
    probe(new Stage(netlists, PROBED_PERIOD, model, () => {}), [], false).unmet.map(goalKey),
  );
  const smallest = netlists.at(-1)!;
  const obstacles = testableSuspects(smallest, model, {
    kind: 'no-pattern',
    period: PROBED_PERIOD,
    isSuspect: (subject, fault) => unmet.has(goalKey({ subject, need: needOf(fault) })),
  });
  return findingsOf(smallest, model, obstacles);
}

/** Looks for a repeating test, as the compiler does before it adds hardware. It can never show that there is none. */
export const patternSearch: Analysis = (subject, known) => {
  const { sizes, model, onProgress } = subject;
  const hasUntestable = (known.untestable?.count ?? 0) > 0;
  // A test that is known to exist is still looked for, to give its size.
  const wantsCount = known.growth === 'constant' && known.vectors === undefined && !hasUntestable;
  const hasLargeCells = sizes.requested.netlist.types.some(({ table }) => table.length > MOST_ROWS_COUNTED);
  if (known.growth && (!wantsCount || hasLargeCells)) return undefined;
  if (sizes.growing.length === 0) return { grounds: [GROUNDS.oneSize] };
  if (growsExponentially(sizes)) return wantsCount ? undefined : { grounds: [GROUNDS.tooSteep] };

  const settings = { model, addHardware: false, optimize: 'vectors', onProgress } as const;
  const small = smallSize(sizes);
  // The verdict is settled, and the search is slow and seldom succeeds on such an array.
  if (hasUntestable && !foldsAlike({ ...subject, sizes: small })) return { grounds: [GROUNDS.noPattern] };
  const plan = hasUntestable ? undefined : searchPlan(small, settings, []);
  if (wantsCount && !plan) return undefined;
  // With no plan for all faults there may be one for the testable ones, which takes longer to find than to rule out.
  const leads = plan ? [] : beyondShortPatterns({ ...subject, sizes: small });
  const isHopeful = plan ? !isOutgrown({ ...subject, sizes: small }, plan) : leads.length === 0;
  let design = isHopeful ? designTest(small, settings) : undefined;
  if (design && !design.growth && small !== sizes && !hasUntestable) design = designTest(sizes, settings);
  const simulated = design && confirmedSizes(subject, design, hasUntestable);
  if (design && simulated) {
    const { vectors, proof } = design;
    const grounds = [
      GROUNDS.simulation(sizes, vectors.count, simulated),
      ...(proof ? [GROUNDS.proof(proof)] : []),
    ];
    return { growth: 'constant', vectors: vectors.count, grounds };
  }
  return wantsCount ? undefined : { findings: hasUntestable ? [] : leads, grounds: [GROUNDS.noPattern] };
};
