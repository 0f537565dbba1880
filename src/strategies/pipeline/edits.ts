/* Moves hardware that was chosen for a pipeline's wire view onto the pipeline, and delays each test pin to its stages. */

import { timingOf } from '../../analysis/timing.js';
import { constantOf } from '../../ir/apply-edits.js';
import { type Edit, EditMismatch, testPinsOfEdit, type Wires } from '../../ir/edits.js';
import type { Netlist } from '../../ir/netlist.js';
import { cellsOfWires, editsOnOriginal, wireView } from '../../ir/views.js';

/** Throws an EditMismatch where the hardware would join different stages. */
export function editsOnPipeline(source: Netlist, onWires: readonly Edit[]): Edit[] {
  const { netlist: wires, cells } = wireView(source);
  const edits = editsOnOriginal(source, wires, cells, onWires);
  const { stage } = timingOf(source);
  const stagesOf = (edit: Wires): Int32Array =>
    cellsOfWires(source, edit).map((cell) => stage[source.outputStart[cell]]);

  const firstStages = new Map<number, number>();
  const compactor = edits.find((edit) => edit.kind === 'compact');
  for (const edit of edits.filter((each) => each.kind === 'control' || each.kind === 'observe')) {
    const first = stagesOf(edit).reduce((x, y) => Math.min(x, y));
    for (const pin of testPinsOfEdit(edit.kind === 'observe' ? (compactor ?? edit) : edit))
      firstStages.set(pin, Math.min(first, firstStages.get(pin) ?? first));
  }

  return edits.map((edit) => {
    if (edit.kind !== 'control' && edit.kind !== 'observe') return edit;
    const { at } = edit;
    if (edit.kind === 'observe')
      return {
        ...edit,
        delays: compactor && stagesOf(edit).map((own) => own - firstStages.get(compactor.testPin)!),
      };
    const { substitute, testPin } = edit;
    const [stages, first] = [stagesOf(edit), firstStages.get(testPin)!];
    // The reset is the source's last input, so the others have the same nets in the view.
    const keepsStage =
      !substitute ||
      ('input' in substitute
        ? stages.every((own) => own === stage[substitute.input])
        : firstStages.get(substitute.testPin) === first);
    if (!keepsStage) throw new EditMismatch('its hardware joins different stages');
    // A 1 that comes through a register is a 0 just after a reset, so it must be inverted and not replaced.
    const isTied = at.every(
      (wire) => constantOf(source, edit.on === 'pins' ? source.pins[wire] : wire) !== undefined,
    );
    return {
      ...edit,
      gate: edit.gate === 'tie' && !isTied ? 'xor' : edit.gate,
      delays: stages.map((own) => own - first),
    };
  });
}
