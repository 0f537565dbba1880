/*
 * The lines of an array's self-test. Its signature can take no response while any is unknown, so their coverage is checked again.
 * The report counts the test's escapes for the self-test too, so its lines may leave no more than those.
 */

import { fail } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/span.js';
import { linesOfSequence, type Sequence } from '../../ir/self-test/sequence.js';
import type { Vectors } from '../../ir/vectors.js';
import { runArray } from '../../sim/elements/array-machine.js';
import type { Certificate } from '../certify.js';
import { windowsIn } from '../phases.js';
import { assessArray } from './assessment.js';
import { firstKnown } from './routes.js';

/** Where the first errors would come before the last unknown has left, the second line is held until then. */
export function checkedSequence(
  { netlist, test, vectors, faults, escapes: { model } }: Certificate,
  span: Span,
): { sequence: Sequence; lines: Vectors; from: number } {
  const [{ steps, taps }, windows] = [test.sequence!, windowsIn(test.phases)];
  const unknownUntil = firstKnown(runArray(netlist, vectors).known);
  for (const wait of windows.every(({ start }) => start >= unknownUntil) ? [0] : [unknownUntil, 0]) {
    const sequence = {
      taps,
      steps: steps.map((step, at) => (at === 1 ? { ...step, clocks: step.clocks + wait } : step)),
    };
    const lines = linesOfSequence(sequence);
    const later = windows.flatMap((window) =>
      window.start + window.length + wait <= lines.count ? { ...window, start: window.start + wait } : [],
    );
    const from = firstKnown(runArray(netlist, lines).known);
    const assessed = assessArray(netlist, lines, later, model, faults.escaped === 0, from);
    if (assessed && assessed.faults.escaped <= faults.escaped) return { sequence, lines, from };
  }
  return fail('no-signature', span);
}
