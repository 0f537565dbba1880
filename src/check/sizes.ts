import type { Family } from '../frontends/arr/family.js';

/** A parameter that counts levels doubles the array with each step, and must not be raised far. */
export function growsExponentially(family: Family): boolean {
  const [small, large] = [4, 6].map(
    (value) => family.at(family.sizeParameters.map(() => value))?.netlist.cellCount,
  );
  return small !== undefined && large !== undefined && large > 3.5 * small + 8;
}
