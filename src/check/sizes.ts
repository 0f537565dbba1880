import type { Sizes } from '../language/sizes.js';

/** A parameter that counts levels doubles the array with each step, and must not be raised far. */
export function growsExponentially(sizes: Sizes): boolean {
  const [small, large] = [4, 6].map((value) => sizes.at(sizes.growing.map(() => value))?.netlist.cellCount);
  return small !== undefined && large !== undefined && large > 3.5 * small + 8;
}
