import { InputError } from '../diagnostics/diagnostic.js';
import { locationOf } from '../diagnostics/source.js';
import { siteOfCell } from '../ir/netlist.js';
import type { Circuit, Parameters } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { findMasking } from '../sat/masking.js';
import { sampleCombinations, type Sampling } from '../sim/fault-combinations.js';
import { formatCount, formatValues, plural } from '../support/text.js';
import type { Argument } from '../strategies/multi-cell/block-test.js';
import type { Construction } from '../strategies/multi-cell/construction.js';

export interface Theorem extends Argument {
  readonly structure: 'chain' | 'grid';
  readonly cell: string;
  readonly cells: number;
  readonly location: string;
  /** Which faulty tables it allows for. */
  readonly tables: 'any' | 'listed';
}

/** docs/multiple-faults.md describes each field. */
export interface MultipleFaultEvidence {
  readonly detects: 'every combination' | "every combination that changes the array's function";
  readonly theorems: readonly Theorem[];
  readonly enumerated: readonly { readonly parameters: Parameters; readonly vectors: number }[];
  readonly sampled: Sampling;
  /** The same in words. */
  readonly grounds: readonly string[];
}

const TINY_SIZES = [2, 3, 4];
const MAX_CELLS_ENUMERATED = 20;
const CONFLICTS = 10_000;
const SAMPLES = 1000;
const FEWEST_SAMPLES = 100;
const CELLS_SAMPLED = 2_000_000;

function theoremsOf({ netlist: source }: Circuit, { tests }: Construction): Theorem[] {
  return tests.map(({ block, argument, listedOnly }) => ({
    structure: block.down ? 'grid' : 'chain',
    cell: block.type.name,
    cells: block.cells.length,
    location: locationOf(siteOfCell(source, block.cells[0]).span),
    tables: listedOnly ? 'listed' : 'any',
    ...argument,
  }));
}

/** The tiny sizes at which the solver went through every combination of faults, and found none that escapes. */
function enumerate(family: Family, constructAt: ConstructAt): MultipleFaultEvidence['enumerated'] {
  const tiny = TINY_SIZES.flatMap((size) => family.at(family.sizeParameters.map(() => size)) ?? []);
  const circuits = [...new Set([...tiny, family.requested])]
    .filter(({ netlist }) => netlist.cellCount <= MAX_CELLS_ENUMERATED)
    .sort((x, y) => x.netlist.cellCount - y.netlist.cellCount);
  return circuits.flatMap((circuit) => {
    const built = constructAt(circuit);
    if (built instanceof InputError) return [];
    const masking = findMasking(built.netlist, built.vectors, CONFLICTS);
    if (masking === 'undecided') return [];
    if (masking !== 'none') throw new Error(`faults mask each other at ${formatValues(circuit.parameters)}`);
    return { parameters: circuit.parameters, vectors: built.vectors.count };
  });
}

export type ConstructAt = (circuit: Circuit) => Construction | InputError;

/** Checks a construction by other means than its own argument. An escape there is a bug in dftc. */
export function gatherEvidence(
  family: Family,
  built: Construction,
  constructAt: ConstructAt,
): MultipleFaultEvidence {
  const { netlist, vectors, tests } = built;
  const theorems = theoremsOf(family.requested, built);
  const enumerated = enumerate(family, constructAt);
  const count = Math.max(FEWEST_SAMPLES, Math.min(SAMPLES, Math.floor(CELLS_SAMPLED / netlist.cellCount)));
  const sampled = sampleCombinations(netlist, vectors, count);
  if (sampled.escaped > 0) throw new Error('a sampled combination of faults escapes the multi-cell test');

  const tinySizes = enumerated.map(({ parameters }) => formatValues(parameters) || 'its one size').join('; ');
  const cancelled =
    sampled.cancelled > 0 ? `, and ${formatCount(sampled.cancelled)} leave the results right` : '';
  const grounds = [
    ...theorems.map(
      ({ structure, cell, location, result }) =>
        `proof for the ${structure} of '${cell}' (${location}): ${result}`,
    ),
    ...(tinySizes
      ? [`enumeration: no combination of faults escapes the same construction at ${tinySizes}`]
      : []),
    `sampling: of ${plural(sampled.combinations, 'seeded combination')} at this size, ${formatCount(sampled.detected)} are detected${cancelled}`,
  ];
  const detectsAll = tests.every((test) => test.listedOnly);
  const detects = detectsAll ? 'every combination' : "every combination that changes the array's function";
  return { detects, theorems, enumerated, sampled, grounds };
}
