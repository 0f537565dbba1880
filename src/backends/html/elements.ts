/* The picture of an array's elements, and the lines that each of them gets, with which the page opens it. */

import { gridOf } from '../../analysis/elements/grid.js';
import { elementsOf } from '../../ir/elements/element.js';
import { cellName, driversOf, type Netlist, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { emptyVectors } from '../../ir/vectors.js';
import { ArrayMachine } from '../../sim/elements/array-machine.js';
import { getOrAdd, range } from '../../support/collections.js';
import { type Build, type OutputFile, textFile } from '../output.js';
import { type DiagnosisReport } from '../report/diagnosis-report.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { page } from '../../generated/page.js';
import { unitsOf } from '../../ir/elements/units.js';
import { DIAGNOSIS_ENDING } from '../own-files.js';
import { pack } from './packing.js';
import type { PageElements } from './page-data.js';

/** A page holds the lines of the elements in so many rows and columns. */
const OPENED = 32;
const PIXELS = { most: 40, least: 3, width: 640 };

/** For each element in turn. */
export interface Places {
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
}

const isOpened = ({ rowOf, columnOf }: Places, element: number): boolean =>
  rowOf[element] < OPENED && columnOf[element] < OPENED;

/** For grid.html. Each element leads to the page `target`. */
function pictureOf(array: Netlist, places: Places, target: string, marked: readonly string[] = []): object {
  const [rows, columns] = [places.rowOf, places.columnOf].map(
    (own) => own.reduce((x, y) => Math.max(x, y)) + 1,
  );
  const scale = Math.max(PIXELS.least, Math.min(PIXELS.most, PIXELS.width / columns));
  const elements = elementsOf(array).flatMap((cell, at) => {
    const name = cellName(array, cell);
    const [link, isMarked] = [isOpened(places, at) && `${target}?element=${at}`, marked.includes(name)];
    return link || isMarked ? { name, link, isMarked, x: places.columnOf[at], y: places.rowOf[at] } : [];
  });
  return {
    rows,
    columns,
    width: Math.round(scale * columns),
    height: Math.round(scale * rows),
    elements,
    most: Math.max(rows, columns) > OPENED && OPENED,
  };
}

export function gridPicture({ source, design }: Build): object {
  return pictureOf(design.netlist, gridOf(source.netlist)!, '');
}

export function pageElements({ source, design: { netlist, vectors } }: Build): PageElements {
  const [machine, cells, grid] = [new ArrayMachine(netlist), elementsOf(netlist), gridOf(source.netlist)!];
  const opened = range(cells.length).filter((element) => isOpened(grid, element));
  const lines = opened.map(() => emptyVectors(vectors.count, pinsOf(netlist, cells[0]).length));
  const valueOf = valuesOfPins(netlist, machine);
  machine.run(vectors, (line) =>
    opened.forEach((element, at) =>
      pinsOf(netlist, cells[element]).forEach(
        (net, pin) => (lines[at].blocks[line >> 5][pin] |= valueOf(net) << (line & 31)),
      ),
    ),
  );
  const distinct = new Map<string, number>();
  const own = lines.map(({ blocks }) => getOrAdd(distinct, blocks.join(), () => distinct.size));
  return {
    lines: range(distinct.size).map((id) => lines[own.indexOf(id)].blocks.map(pack)),
    opened: Object.fromEntries(
      opened.map((element, at) => [element, { name: cellName(netlist, cells[element]), lines: own[at] }]),
    ),
  };
}

/** The machine keeps no value for a gate that is part of an element's class. */
function valuesOfPins(array: Netlist, machine: ArrayMachine): (net: number) => number {
  const [drivers, isKept] = [driversOf(array), new Uint8Array(array.cellCount)];
  for (const { cells } of unitsOf(array)) for (const cell of cells) isKept[cell] = 1;
  const valueOf = (net: number): number =>
    drivers[net] < 0 || isKept[drivers[net]]
      ? machine.bit(machine.values, net)
      : typeOfCell(array, drivers[net]).table[
          pinsOf(array, drivers[net]).reduce((row, pin) => 2 * row + valueOf(pin), 0)
        ];
  return valueOf;
}

export function diagnosisPage(
  array: Netlist,
  places: Places,
  module: string,
  report: DiagnosisReport,
): OutputFile {
  const grid = pictureOf(array, places, `${module}.html`, report.elements);
  const candidates = report.candidates.map(({ cell, faults, location = '' }) => ({
    cell,
    faults: faults.join('; '),
    location,
  }));
  return textFile(module + DIAGNOSIS_ENDING, () =>
    render('elements.html', {
      title: titleOf(report),
      style: page.style,
      grid,
      elements: report.elements!.join(', '),
      candidates,
    }),
  );
}
