/* Errors may cancel in a parity. A wrapper takes parities only where simulation shows that they lose no fault of the model. */

import type { Span } from '../diagnostics/span.js';
import type { FaultModel } from '../faults/models.js';
import { type Netlist, outputPorts, totalWidth } from '../ir/netlist.js';
import { isClocked, lacksReset } from '../ir/register.js';
import { withParities } from '../ir/self-test/parities.js';
import type { Vectors } from '../ir/vectors.js';
import { FaultList } from '../sim/fault-list.js';
import { clockedFaults } from '../sim/sequential/faults.js';
import { SequenceSimulator } from '../sim/sequential/sequence-simulator.js';

/** A new design starts with so many. Fewer would save little, and let more defects through that the model does not have. */
export const FEWEST_PARITIES = 4;

/** Cells times lines. A longer test keeps every response. */
const MOST_WORK = 4_000_000;

/** Of the design's own cells and inputs, at the outputs of `observed`. */
export function countDetected(design: Netlist, observed: Netlist, model: FaultModel, lines: Vectors): number {
  const all = isClocked(design)
    ? clockedFaults(observed, model, !lacksReset(design))
    : new FaultList(observed, model);
  const faults = all.without((site) => site >= design.cellCount);
  if (isClocked(design)) new SequenceSimulator(observed, faults).apply(lines);
  else faults.apply(lines);
  return faults.total - faults.undetectedCount;
}

/** The design behind `least` parities, or twice or four times as many, if one of those serves. */
export function behindParities(
  design: Netlist,
  model: FaultModel,
  lines: Vectors,
  least: number,
  span: Span,
): Netlist | undefined {
  const counts = [1, 2, 4]
    .map((times) => times * least)
    .filter((count) => 2 * count <= totalWidth(outputPorts(design)));
  // The theorems for several faulty cells are about every output.
  if (counts.length === 0 || model.severalCells || design.cellCount * lines.count > MOST_WORK)
    return undefined;
  const wanted = countDetected(design, design, model, lines);
  for (const count of counts) {
    const observed = withParities(design, count, span);
    if (countDetected(design, observed, model, lines) === wanted) return observed;
  }
  return undefined;
}
