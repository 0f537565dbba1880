/* The tables of delay of a library's cells. */

import { fail } from '../../diagnostics/diagnostic.js';
import type { Arc, Table } from '../../ir/library.js';
import type { Group, Text } from './parse.js';

const SENSES: Record<string, Arc['sense']> = { positive_unate: 'same', negative_unate: 'opposite' };

function numbersIn({ text, span }: Text): number[] {
  const numbers = text
    .split(/[\s,\\]+/)
    .filter(Boolean)
    .map(Number);
  return numbers.every(Number.isFinite)
    ? numbers
    : fail('syntax', span(), `'${text.slice(0, 20)}'`, 'a list of numbers');
}

/** Between the two nearest points, or in line with the last two. */
function interpolated(points: readonly number[], at: number, valueAt: (point: number) => number): number {
  if (points.length < 2) return valueAt(0);
  let high = 1;
  while (high < points.length - 1 && points[high] < at) high++;
  const low = valueAt(high - 1);
  return low + ((valueAt(high) - low) * (at - points[high - 1])) / (points[high] - points[high - 1]);
}

function tableOf(table: Group, library: Group): Table | undefined {
  const template = library.groups.find(
    ({ kind, names }) => kind === 'lu_table_template' && names[0]?.text === table.names[0]?.text,
  );
  const [first, second] = [1, 2].map((axis) => ({
    points: (table.lists.get(`index_${axis}`) ?? template?.lists.get(`index_${axis}`) ?? []).flatMap(
      numbersIn,
    ),
    isLoad: template?.attributes.get(`variable_${axis}`)?.text.includes('capacitance'),
  }));
  const rows = table.lists.get('values') ?? [];
  const [values, columns] = [rows.flatMap(numbersIn), Math.max(1, second.points.length)];
  if (values.length !== Math.max(1, first.points.length) * columns) return undefined;
  return (slew, load) =>
    interpolated(first.points, first.isLoad ? load : slew, (row) =>
      interpolated(second.points, second.isLoad ? load : slew, (column) => values[row * columns + column]),
    );
}

/** Those through logic, and from a clock. */
export function arcsOf(cell: Group, library: Group): Arc[] {
  return cell.groups.flatMap((pin) =>
    pin.groups.flatMap(({ kind, attributes, groups }) => {
      const text = (name: string): string => attributes.get(name)?.text ?? '';
      const isEdge = text('timing_type') === 'rising_edge';
      if (kind !== 'timing' || !(isEdge || /^(combinational|$)/.test(text('timing_type')))) return [];
      const [delays, slews] = ['cell_*', '*_transition'].map((name) =>
        ['rise', 'fall'].map((edge) => {
          const table = groups.find((each) => each.kind === name.replace('*', edge));
          return table && tableOf(table, library);
        }),
      );
      const sense = isEdge ? 'clocked' : (SENSES[text('timing_sense')] ?? 'either');
      return text('related_pin')
        .split(/\s+/)
        .flatMap((from) => pin.names.map(({ text: to }): Arc => ({ from, to, sense, delays, slews })));
    }),
  );
}
