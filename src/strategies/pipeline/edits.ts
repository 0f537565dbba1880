/* Moves hardware that was chosen for a pipeline's wire view onto the pipeline, and delays each test pin to its stages. */

import { timingOf } from '../../analysis/timing.js';
import { constantOf } from '../../ir/apply-edits.js';
import { type Edit, EditMismatch, testPinsOfEdit, type Wires } from '../../ir/edits.js';
import { cellsOfPins, driversOf, type Netlist } from '../../ir/netlist.js';
import { wireView } from '../../ir/views.js';

/** Throws an EditMismatch where the hardware would join different stages. */
export function editsOnPipeline(source: Netlist, edits: readonly Edit[]): Edit[] {
  const { netlist: wires, cells } = wireView(source);
  const { stage } = timingOf(source);
  const cellsAt = ({ on, at }: Wires): Int32Array =>
    at.map((wire) => (on === 'pins' ? cellsOfPins(wires) : driversOf(wires))[wire]);
  const stagesOf = (edit: Wires): Int32Array =>
    cellsAt(edit).map((cell) => stage[source.outputStart[cells[cell]]]);

  const firstStages = new Map<number, number>();
  for (const edit of edits.filter((each) => each.kind === 'control')) {
    const first = stagesOf(edit).reduce((x, y) => Math.min(x, y));
    for (const pin of testPinsOfEdit(edit))
      firstStages.set(pin, Math.min(first, firstStages.get(pin) ?? first));
  }

  return edits.map((edit) => {
    if (edit.kind === 'scan') return edit;
    if (edit.kind === 'replace') return { ...edit, at: edit.at.map((cell) => cells[cell]) };
    const starts = edit.on === 'pins' ? 'pinStart' : 'outputStart';
    const at = cellsAt(edit).map(
      (cell, index) => source[starts][cells[cell]] + edit.at[index] - wires[starts][cell],
    );
    if (edit.kind === 'observe') return { ...edit, at };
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
      at,
      delays: stages.map((own) => own - first),
    };
  });
}
