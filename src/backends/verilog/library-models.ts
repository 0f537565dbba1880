/* Models of the library cells that a design uses, so that its testbench runs with no further file. */

import {
  CONTROLS,
  type FlipFlopCell,
  type LatchCell,
  type LibraryCell,
  type UsedCell,
} from '../../ir/library.js';
import { freeName } from '../../support/text.js';
import { type Backend, type Build, type OutputFile, textFile } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { cellModule } from './cell-module.js';
import { libraryNames, Namespace } from './names.js';
import { identifier } from './syntax.js';

const declared = (direction: string, pins: readonly string[]): string[] =>
  pins.map((pin) => `${direction} wire ${identifier(pin)}`);

function storingModel(
  { kind, name, controls, outputs }: FlipFlopCell | LatchCell,
  supplies: readonly string[],
): object {
  const pins = controls.inputs.slice(0, -1);
  const scope = new Namespace();
  scope.claimAll([...pins, ...supplies, ...outputs.map((pin) => pin.name)]);
  const [stored, ...own] = ['stored', ...CONTROLS].map((each) => scope.claim(each));
  const logic = cellModule(controls, {
    module: name,
    inputs: [...pins.map(identifier), stored],
    outputs: own,
  });
  return {
    ...Object.fromEntries(CONTROLS.map((control, at) => [control, own[at]])),
    stored,
    isLatch: kind === 'latch',
    module: identifier(name),
    pins: [
      ...declared('input', [...pins, ...supplies]),
      ...declared(
        'output',
        outputs.map((pin) => pin.name),
      ),
    ].join(', '),
    wires: [...logic.wires, ...logic.outputs],
    outputs: outputs.map((pin) => ({
      name: identifier(pin.name),
      value: `${pin.inverts ? '~' : ''}${stored}`,
    })),
  };
}

/** A model has the supply pins that the netlist connects, and reads none. */
export function modelsOfUsed({ names, report }: Build, used: readonly UsedCell[]): OutputFile[] {
  const all = used.map(({ cell, supplies }) => ({ cell, supplies: [...supplies.keys()] }));
  const text = (): string =>
    render('cells.v', {
      title: titleOf(report),
      cells: all.flatMap(({ cell, supplies }) => {
        if (cell.kind === 'empty')
          return {
            module: identifier(cell.name),
            pins: declared('input', supplies).join(', '),
            wires: [],
            outputs: [],
          };
        const own = cell.kind === 'logic' && cellModule(cell.type, libraryNames(cell.type));
        return own ? { ...own, pins: [own.pins, ...declared('input', supplies)].join(',\n  ') } : [];
      }),
      storing: all.flatMap(({ cell, supplies }) =>
        cell.kind === 'flip-flop' || cell.kind === 'latch' ? storingModel(cell, supplies) : [],
      ),
      clockGates: all.flatMap(({ cell, supplies }) =>
        cell.kind === 'clock-gate'
          ? {
              module: identifier(cell.name),
              pins: [
                ...declared('input', [...cell.inputs, ...supplies]),
                ...declared('output', [cell.output]),
              ].join(', '),
              clock: identifier(cell.inputs[0]),
              enable: cell.inputs.slice(1).map(identifier).join(' | '),
              output: identifier(cell.output),
              held: freeName('held', [...cell.inputs, cell.output]),
            }
          : [],
      ),
    });
  return all.length > 0 ? [textFile(`${names.module}_cells.v`, text)] : [];
}

export function modelsOfCells(build: Build, cells: readonly LibraryCell[]): OutputFile[] {
  return modelsOfUsed(
    build,
    cells.map((cell) => ({ cell, supplies: new Map() })),
  );
}

export const usedLibraryModels: Backend = (build) => modelsOfUsed(build, build.source.mapped?.cells ?? []);
