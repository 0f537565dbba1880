import type { Argument } from '../../verify/proofs/multi-cell/argument.js';
import type { BlockHardware } from './hardware.js';
import type { Stimulus } from './stimulus.js';

/** How one chain or grid is tested: its hardware, its vectors, and why they are enough. */
export interface BlockTest extends BlockHardware {
  readonly argument: Argument;
  /** No length of these chains needs more vectors. Undefined for a grid. */
  readonly mostVectors?: number;
  readonly apply: (stimulus: Stimulus) => void;
}
