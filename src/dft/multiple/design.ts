import type { Sizes } from '../../language/sizes.js';
import type { Design } from '../design.js';
import type { SearchSettings } from '../search.js';

export interface MultipleFaultEvidence {
  readonly grounds: readonly string[];
}

/** Undefined under a model with one faulty cell, as all are so far. */
export const designForMultipleFaults: (sizes: Sizes, settings: SearchSettings) => Design | undefined = () =>
  undefined;
