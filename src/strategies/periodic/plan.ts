import type { CellType } from '../../ir/cell-type.js';
import type { Site } from '../../ir/netlist.js';
import type { Parameters } from '../../frontends/arr/elaborate.js';
import type { FaultModelName } from '../../faults/models.js';

/**
 * drive: a tied constant follows a test pin. xor: a branch is XORed with a test pin.
 * observe: a net, or the output of an XOR, becomes a test output. change: one output of a cell flips in one row.
 */
export const HARDWARE_KINDS = ['drive', 'xor', 'observe', 'change'] as const;
export type HardwareKind = (typeof HARDWARE_KINDS)[number];

export interface Hardware {
  readonly kind: HardwareKind;
  /** The key of a pin, a branch, a net or a table entry. */
  readonly at: string;
  readonly pin?: number;
  /** For a change: the classes that it leaves alone, because its row may occur in them. */
  readonly except?: readonly string[];
}

/** One character, 0 or 1, for each vector. */
export type Waveform = string;

/** The result of the search: enough to build the hardware and the vectors at any size with the same classes. */
export interface Plan {
  readonly period: number;
  readonly vectors: number;
  /** Of the largest size that the search folded. Only a larger one can show that the plan is general. */
  readonly netsSearched: number;
  readonly hardware: readonly Hardware[];
  readonly testPins: readonly Waveform[];
  /** By the key of a class of input bits. */
  readonly inputs: ReadonlyMap<string, Waveform>;
}

/** A plan from a file, with what it was made for. */
export interface PinnedPlan {
  readonly path: string;
  readonly parameters: Parameters;
  readonly faultModel: FaultModelName;
  readonly plan: Plan;
}

/** Cells of one name and type change together, so that the design gains one new module. */
export function entryKey(
  { site, type }: { site: Site; type: CellType },
  row: number,
  output: number,
): string {
  return `${site.instanceName} ${type.name} ${row.toString(2).padStart(type.inputs.length, '0')} ${type.outputs[output]}`;
}
