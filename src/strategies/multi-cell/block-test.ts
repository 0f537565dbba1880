import type { BlockHardware } from './hardware.js';
import type { Stimulus } from './stimulus.js';

/** An argument that covers one block, with the conditions that were checked for it. */
export interface Argument {
  readonly result: string;
  readonly conditions: readonly string[];
}

/** How one chain or grid is tested: its hardware, its vectors, and why they are enough. */
export interface BlockTest extends BlockHardware {
  readonly argument: Argument;
  /** No length of these chains needs more vectors. Undefined for a grid. */
  readonly mostVectors?: number;
  /** It allows for the listed faults alone, and detects even those that cancel. */
  readonly listedOnly?: boolean;
  readonly apply: (stimulus: Stimulus) => void;
}
