/* Models of the library cells that a design uses, so that its testbench runs with no further file. */

import type { CellType } from '../../ir/cell-type.js';
import { CONTROLS, type FlipFlopCell, type LibraryCell } from '../../ir/library.js';
import { type Backend, type Build, type OutputFile, textFile } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { cellModule } from './cell-module.js';
import { libraryNames, Namespace } from './names.js';
import { identifier } from './syntax.js';

function flipFlopModel({ name, controls, outputs }: FlipFlopCell): object {
  const pins = controls.inputs.slice(0, -1).map(identifier);
  const scope = new Namespace();
  scope.claimAll([...pins, ...outputs.map((pin) => pin.name)]);
  const [stored, ...own] = ['stored', ...CONTROLS].map((each) => scope.claim(each));
  const logic = cellModule(controls, { module: name, inputs: [...pins, stored], outputs: own });
  return {
    ...Object.fromEntries(CONTROLS.map((control, at) => [control, own[at]])),
    stored,
    module: identifier(name),
    pins: [
      ...pins.map((pin) => `input wire ${pin}`),
      ...outputs.map((pin) => `output wire ${identifier(pin.name)}`),
    ].join(', '),
    wires: [...logic.wires, ...logic.outputs],
    outputs: outputs.map((pin) => ({
      name: identifier(pin.name),
      value: `${pin.inverts ? '~' : ''}${stored}`,
    })),
  };
}

function libraryModels(
  { names, report }: Build,
  types: readonly CellType[],
  flipFlops: readonly FlipFlopCell[] = [],
): OutputFile[] {
  const text = (): string =>
    render('cells.v', {
      title: titleOf(report),
      cells: types.map((type) => cellModule(type, libraryNames(type))),
      flipFlops: flipFlops.map(flipFlopModel),
    });
  return types.length + flipFlops.length > 0 ? [textFile(`${names.module}_cells.v`, text)] : [];
}

export function modelsOfCells(build: Build, cells: readonly LibraryCell[]): OutputFile[] {
  return libraryModels(
    build,
    cells.flatMap((cell) => (cell.kind === 'logic' ? cell.type : [])),
    cells.filter((cell) => cell.kind === 'flip-flop'),
  );
}

export const usedLibraryModels: Backend = (build) =>
  libraryModels(
    build,
    build.design.netlist.types.filter((type) => type.isLibraryCell),
  );
