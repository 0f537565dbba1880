import type { PageType } from '../src/backends/html/page-data.js';
import { getOrAdd, groupBy, range } from '../src/support/collections.js';
import { plural } from '../src/support/text.js';
import { type Circuit, digitOf, type State, UNKNOWN, UNKNOWN_ROW } from './circuit.js';
import { markColour, MARKS, PLAIN, rowColour } from './colours.js';
import { chip, element, foldedList, link, note } from './dom.js';
import type { Named } from './groups.js';

const MOST_ROWS_IN_LEGEND = 32;
const MOST_CELLS_LISTED = 60;

export interface Actions {
  readonly showVector: (vector: number) => void;
  readonly choose: (cell: number) => void;
  /** Without a set of cells, ends the selection. */
  readonly select: (named?: Named) => void;
}

function rowChip({ inputs }: PageType, row: number): HTMLElement {
  const digits = inputs.length > 0 ? row.toString(2).padStart(inputs.length, '0') : '';
  return chip(rowColour(row), row === UNKNOWN_ROW ? 'x' : digits);
}

function tableRow(tag: 'th' | 'td', ...cells: (Node | string)[]): HTMLTableRowElement {
  return element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
}

/** The marks that occur in the circuit, with the colours that they have when the array is coloured by them. */
export function markLegend(circuit: Circuit, coloured: boolean, { select }: Actions): HTMLElement {
  const entries = MARKS.flatMap(({ bit, sign, text }) => {
    const count = circuit.marks.reduce((total, marks) => total + (marks & bit ? 1 : 0), 0);
    const sample = chip(coloured ? markColour(bit) : PLAIN, sign);
    const cells = link(plural(count, 'cell'), () => select({ text, cells: circuit.marked(bit) }));
    return count > 0 ? element('span', {}, sample, ` ${text}: `, cells) : [];
  });
  return element('p', { className: 'marks' }, ...(entries.length > 0 ? entries : ['No test hardware.']));
}

/** The rows that the cells of each type receive under one vector. */
export function rowLegend(circuit: Circuit, { rows }: State): HTMLElement {
  const seen = new Map<PageType, { pins: readonly string[]; occurs: Uint8Array }>();
  rows.forEach((row, cell) => {
    const type = circuit.type(cell);
    getOrAdd(seen, type, () => ({
      pins: circuit.isRegister(cell) ? type.outputs : type.inputs,
      occurs: new Uint8Array(UNKNOWN_ROW + 1),
    })).occurs[row] = 1;
  });
  const entries = [...seen].map(([type, { pins, occurs }]) => {
    const present = [...type.table.keys(), UNKNOWN_ROW].filter((row) => occurs[row]);
    const chips = foldedList(present, MOST_ROWS_IN_LEGEND, '', (row) => rowChip(type, row));
    return element('span', {}, `${type.name}(${pins.join(' ')}) `, chips);
  });
  return element('p', {}, ...entries);
}

export function portRows({ ports }: Circuit, { values }: State): HTMLElement[] {
  return ports
    .filter(({ clocking }) => clocking?.pin !== 'absent')
    .map(({ name, direction, nets, clocking }) => {
      const digits = Array.from(nets, (net) => digitOf(values[net] ^ Number(clocking?.activeHigh ?? false)))
        .reverse()
        .join('');
      return element(
        'tr',
        {},
        element('th', { scope: 'row' }, name),
        element('td', { className: 'note' }, direction),
        element('td', { className: 'digits' }, digits),
      );
    });
}

/** One line of a cell's table, and the vectors under which the cell is so. */
interface Case {
  readonly inputs: HTMLElement;
  readonly outputs: HTMLElement;
  readonly vectors?: readonly number[];
}

const digitsOf = (text: string): HTMLElement => element('span', { className: 'digits' }, text);

function logicCases(circuit: Circuit, cell: number): Case[] {
  const type = circuit.type(cell);
  const vectorsOf = groupBy(range(circuit.vectors.count), (vector) => circuit.state(vector).rows[cell]);
  return [...type.table.keys(), ...(vectorsOf.has(UNKNOWN_ROW) ? [UNKNOWN_ROW] : [])].map((row) => ({
    inputs: rowChip(type, row),
    outputs: digitsOf(
      type.outputs.map((_, at) => (row === UNKNOWN_ROW ? 'x' : (type.table[row] >> at) & 1)).join(''),
    ),
    vectors: vectorsOf.get(row),
  }));
}

/** A flip-flop's output does not follow from its input in the same clock, so each pair of them is a line. */
function registerCases(circuit: Circuit, cell: number): Case[] {
  const [net] = circuit.pinsOf(cell);
  const vectorsOf = groupBy(range(circuit.vectors.count), (clock) => {
    const state = circuit.state(clock);
    return digitOf(state.values[net]) + circuit.digits(cell, state);
  });
  const values = [0, 1, UNKNOWN];
  return values.flatMap((d) =>
    values.flatMap((q) => {
      const vectors = vectorsOf.get(digitOf(d) + digitOf(q));
      const outputs = rowChip(circuit.type(cell), q === UNKNOWN ? UNKNOWN_ROW : q);
      return vectors || (d !== UNKNOWN && q !== UNKNOWN)
        ? { inputs: digitsOf(digitOf(d)), outputs, vectors }
        : [];
    }),
  );
}

function rowTable(circuit: Circuit, cell: number, { showVector }: Actions): HTMLElement {
  const type = circuit.type(cell);
  const button = (vector: number): HTMLElement =>
    element(
      'button',
      {
        value: String(vector),
        ariaLabel: `${circuit.step} ${vector + 1}`,
        onclick: () => showVector(vector),
      },
      String(vector + 1),
    );
  const rows = (circuit.isRegister(cell) ? registerCases : logicCases)(circuit, cell).map(
    ({ inputs, outputs, vectors }) =>
      tableRow('td', inputs, outputs, element('span', {}, ...(vectors?.map(button) ?? ['none']))),
  );
  return element(
    'table',
    { id: 'rows' },
    tableRow('th', type.inputs.join(' '), type.outputs.join(' '), `${circuit.step}s`),
    ...rows,
  );
}

function pinList(circuit: Circuit, cell: number, { choose }: Actions): HTMLElement {
  const pins = circuit.type(cell).inputs.map((pin, at) => {
    const { name, cell: driver } = circuit.source(cell, at);
    const source = driver === undefined ? name : link(name, () => choose(driver));
    return element('li', {}, `${pin} ← `, source);
  });
  return element('ul', { id: 'pins' }, ...pins);
}

/** The cells that a name or a change has led to. */
export function groupPanel(
  circuit: Circuit,
  { text, cells }: Named,
  { choose, select }: Actions,
): HTMLElement[] {
  const members = foldedList(cells, MOST_CELLS_LISTED, ', ', (cell) =>
    link(circuit.name(cell), () => choose(cell)),
  );
  return [
    element(
      'p',
      {},
      element('b', {}, text),
      `: ${plural(cells.length, 'cell')}. `,
      link('Deselect', () => select()),
    ),
    element('div', { id: 'members' }, members),
  ];
}

/** What a cell is, what it reads, and which vectors give it each row. */
export function cellPanel(circuit: Circuit, cell: number, actions: Actions): HTMLElement[] {
  const { location, added } = circuit.origin(cell);
  const marks = MARKS.filter(({ bit }) => circuit.marks[cell] & bit).map(({ text }) => text);
  return [
    note([`${circuit.type(cell).name} at ${location}`, ...marks].join('; ')),
    ...(added ? [note(`Added because ${added}.`)] : []),
    ...(circuit.isRegister(cell)
      ? [note('Values are those before the edge: q takes d in the next clock.')]
      : []),
    pinList(circuit, cell, actions),
    rowTable(circuit, cell, actions),
  ];
}
