import type { PageType } from '../src/backends/html/page-data.js';
import { getOrAdd, groupBy, range } from '../src/support/collections.js';
import { plural } from '../src/support/text.js';
import type { Circuit, State } from './circuit.js';
import { markColour, MARKS, PLAIN, rowColour } from './colours.js';
import { chip, element } from './dom.js';

const MOST_ROWS_IN_LEGEND = 32;

export interface Actions {
  readonly showVector: (vector: number) => void;
  readonly choose: (cell: number) => void;
}

export function rowDigits({ inputs }: PageType, row: number): string {
  return inputs.length > 0 ? row.toString(2).padStart(inputs.length, '0') : '';
}

function note(text: string): HTMLElement {
  return element('p', { className: 'note' }, text);
}

function tableRow(tag: 'th' | 'td', ...cells: (Node | string)[]): HTMLTableRowElement {
  return element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
}

/** The marks that occur in the circuit, with the colours that they have when the array is coloured by them. */
export function markLegend(circuit: Circuit, coloured: boolean): HTMLElement {
  const entries = MARKS.flatMap(({ bit, sign, text }) => {
    const count = circuit.marks.reduce((total, marks) => total + (marks & bit ? 1 : 0), 0);
    const sample = chip(coloured ? markColour(bit) : PLAIN, sign);
    return count > 0 ? element('span', {}, sample, ` ${text}: ${plural(count, 'cell')}`) : [];
  });
  return element('p', { className: 'marks' }, ...(entries.length > 0 ? entries : ['No test hardware.']));
}

/** The rows that the cells of each type receive under one vector. */
export function rowLegend(circuit: Circuit, { rows }: State): HTMLElement {
  const seen = new Map<PageType, boolean[]>();
  rows.forEach((row, cell) => (getOrAdd(seen, circuit.type(cell), (): boolean[] => [])[row] = true));
  const entries = [...seen].map(([type, occurs]) => {
    const present = range(occurs.length).filter((row) => occurs[row]);
    const chips = present
      .slice(0, MOST_ROWS_IN_LEGEND)
      .map((row) => chip(rowColour(row), rowDigits(type, row)));
    const rest = present.length > chips.length ? ` and ${present.length - chips.length} more` : '';
    return element('span', {}, `${type.name}(${type.inputs.join(' ')}) `, ...chips, rest);
  });
  return element('p', {}, ...entries);
}

export function portRows({ ports }: Circuit, { values }: State): HTMLElement[] {
  return ports
    .filter(({ clocking }) => clocking?.pin !== 'absent')
    .map(({ name, direction, nets, clocking }) => {
      const digits = Array.from(nets, (net) => values[net] ^ Number(clocking?.activeHigh ?? false))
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

function rowTable(circuit: Circuit, cell: number, { showVector }: Actions): HTMLElement {
  const type = circuit.type(cell);
  const vectorsOf = groupBy(range(circuit.vectors.count), (vector) => circuit.state(vector).rows[cell]);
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
  const rows = type.table.map((word, row) =>
    tableRow(
      'td',
      chip(rowColour(row), rowDigits(type, row)),
      element(
        'span',
        { className: 'digits' },
        type.outputs.map((_, output) => (word >> output) & 1).join(''),
      ),
      element('span', {}, ...(vectorsOf.get(row)?.map(button) ?? ['none'])),
    ),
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
    const source = driver === undefined ? name : element('button', { onclick: () => choose(driver) }, name);
    return element('li', {}, `${pin} ← `, source);
  });
  return element('ul', { id: 'pins' }, ...pins);
}

/** What a cell is, what it reads, and which vectors give it each row. */
export function cellPanel(circuit: Circuit, cell: number, actions: Actions): HTMLElement[] {
  const { location, added } = circuit.site(cell);
  const marks = MARKS.filter(({ bit }) => circuit.marks[cell] & bit).map(({ text }) => text);
  return [
    note([`${circuit.type(cell).name} at ${location}`, ...marks].join('; ')),
    ...(added ? [note(`Added because ${added}.`)] : []),
    pinList(circuit, cell, actions),
    rowTable(circuit, cell, actions),
  ];
}
