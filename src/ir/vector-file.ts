import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Span } from '../diagnostics/source.js';
import type { Port } from './netlist.js';
import type { Vectors } from './vectors.js';

/** A file of vectors at the widths of one netlist, with its vectors in the order of its lines. */
export interface VectorFile {
  /** Undefined only where the file may, and does, give responses alone. */
  readonly inputs?: Vectors;
  /** One bit for each bit of the output ports, in order. */
  readonly responses: Vectors;
  /** Marks the bits of `responses` that the file gives. */
  readonly compared: Vectors;
  /** Marks those that it writes as `x`. A bit that it leaves out is in neither. */
  readonly masked: Vectors;
  /** For each vector, where it starts and where each of its values stands. */
  readonly lines: readonly { readonly span: Span; readonly values: ReadonlyMap<Port, Span> }[];
  readonly warnings: readonly Diagnostic[];
  readonly peeks?: Peeks;
}

/** Comparisons that no clock follows under the same inputs, as a tester makes them. */
export interface Peeks extends Pick<VectorFile, 'responses' | 'compared' | 'lines'> {
  readonly inputs: Vectors;
  /** For each, the line whose state it sees. That may be the one after the last. */
  readonly before: readonly number[];
}
