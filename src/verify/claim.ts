/* The grounds of a claim about other sizes, and the only words in which one is made. */

import type { Family, Parameters } from '../ir/family.js';
import { sortedSet } from '../support/collections.js';
import { modulo } from '../support/numbers.js';
import { formatValues, plural } from '../support/text.js';
import type { Counterexample } from './recipe.js';

/** The test is complete for every value of `parameter` from `from` up that leaves `residue` modulo `modulus`. */
export interface Proof {
  readonly parameter: string;
  readonly from: number;
  readonly modulus: number;
  readonly residue: number;
}

/** What is known of other sizes. docs/reference/json.md describes each field. */
export interface SizeClaim {
  readonly ground: 'proved' | 'simulated' | 'none';
  readonly covers: { readonly from: Parameters; readonly modulus: number; readonly together?: true } | null;
  readonly simulated: readonly Parameters[];
  readonly proved: Proof | null;
  /** Of a simulated claim: whether the sizes simulated are known to take every branch of the source. */
  readonly branches: 'all' | 'unseen' | { readonly below: Parameters } | null;
  /** The first size simulated that needs more pins than the requested one, or hardware where that has none, and the most pins. */
  readonly moreHardware?: {
    readonly at: Parameters;
    readonly testInputs: number;
    readonly testOutputs: number;
  };
  /** Why there is no claim. */
  readonly reason: string | null;
}

const MAX_SIZES_LISTED = 4;

/** `8 to 22 in steps of 2, 44`. */
function describeValues(values: readonly number[]): string {
  const parts: string[] = [];
  for (let at = 0; at < values.length; at++) {
    const step = values[at + 1] - values[at];
    let end = at;
    while (values[end + 1] - values[end] === step) end++;
    if (end - at < 4) parts.push(String(values[at]));
    else {
      parts.push(`${values[at]} to ${values[end]}${step > 1 ? ` in steps of ${step}` : ''}`);
      at = end;
    }
  }
  return parts.join(', ');
}

/** Names only the parameters that differ between the sizes. Of many sizes with several, it gives the number and the bounds. */
export function describeSizes(sizes: readonly Parameters[]): string {
  const all = Object.keys(sizes[0]);
  const varying = all.filter((name) => sizes.some((size) => size[name] !== sizes[0][name]));
  const names = varying.length > 0 ? varying : all;
  const valuesOf = (name: string): number[] => sortedSet(sizes.map((size) => size[name]));
  if (
    names.length > 0 &&
    sizes.every((size) => names.every((name) => size[name] === size[names[0]])) &&
    (names.length === 1 || sizes.length > 1)
  )
    return `${names.join(' = ')} = ${describeValues(valuesOf(names[0]))}`;
  if (sizes.length > MAX_SIZES_LISTED)
    return `${sizes.length} with ${names.map((name) => `${name} from ${valuesOf(name)[0]} to ${valuesOf(name).at(-1)}`).join(' and ')}`;
  const shown = sizes.map((size) =>
    formatValues(Object.fromEntries(names.map((name) => [name, size[name]]))),
  );
  return shown.join('; ') || 'its one size';
}

/** `N mod 2 = 1` or `N - M = 3`, or nothing where the claim is for every residue and difference. */
export function describeResidue({ covers }: SizeClaim): string {
  if (!covers) return '';
  const { from, modulus, together } = covers;
  const [[first, least], ...others] = Object.entries(from);
  const residues = Object.entries(together ? { [first]: least } : from).map(
    ([name, value]) => `${name} mod ${modulus} = ${modulo(value, modulus)}`,
  );
  const differences = others.map(([name, value]) => `${name} - ${first} = ${value - least}`);
  return [...(modulus > 1 ? residues : []), ...(together ? differences : [])].join(' and ');
}

function describeHardware({ moreHardware }: SizeClaim): string[] {
  if (!moreHardware) return [];
  const { at, testInputs, testOutputs } = moreHardware;
  const pins = `${plural(testInputs, 'test input')} and ${plural(testOutputs, 'test output')}`;
  return [`other sizes need more hardware than this one, first ${formatValues(at)}, and up to ${pins}`];
}

/** A few phrases that state a claim and its ground. */
export function describeClaim(claim: SizeClaim): string[] {
  const { simulated, proved, branches, reason } = claim;
  const [residue, sizes] = [describeResidue(claim), describeSizes(simulated)];
  if (proved)
    return [
      `proved for every ${proved.parameter} from ${proved.from} up${residue && ` with ${residue}`}`,
      `simulated at ${sizes}`,
      ...describeHardware(claim),
    ];
  if (reason !== null) return [`simulated at ${sizes}, and for this size only: ${reason}`];
  const caveat =
    branches === 'unseen'
      ? ['the branches of this source cannot be seen, so a larger size may take others']
      : branches !== 'all' && branches
        ? [
            `no other branch of the source is taken below ${formatValues(branches.below)}, and none was found beyond`,
          ]
        : [];
  return [
    `complete at the sizes simulated, ${sizes}; not proved for others${residue && ` with ${residue}`}`,
    ...(claim.covers?.together ? ['nothing is claimed where those differences are others'] : []),
    ...describeHardware(claim),
    ...caveat,
  ];
}

/** Why a recipe that was refuted has no claim. */
export function describeFailure(family: Family, { circuit, failure }: Counterexample): string {
  return `the same test does not serve ${family.describe(family.sizeOf(circuit)) || 'this size'}, where ${failure}`;
}
