/* What each cell of a Liberty library does. */

import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { SourceFile } from '../../diagnostics/source.js';
import { type CellType, cellType } from '../../ir/cell-type.js';
import { GateBuilder } from '../../ir/gates.js';
import { type Arc, type CellLibrary, CONTROLS, type LibraryCell } from '../../ir/library.js';
import { getOrAdd, memoized } from '../../support/collections.js';
import { lowBits } from '../../support/numbers.js';
import type { ReadFile } from '../arr/program.js';
import { arcsOf } from './arcs.js';
import { addFunction } from './function.js';
import { type Group, parseLiberty, type Text } from './parse.js';
import { asClockGate, groupsOf, type Pin, pinsWith, powerPinsOf, scanEnableOf } from './pins.js';

const IDENTIFIER = /^[a-z_]\w*$/i;
const NANOSECONDS: Record<string, number> = { fs: 1e-6, ps: 1e-3, ns: 1, us: 1e3, ms: 1e6, s: 1e9 };

const numberOf = ({ attributes }: Pick<Group, 'attributes'>, name: string): number =>
  Number(attributes.get(name)?.text) || 0;

/** Older libraries give their power pins as `inout` too. Those drive nothing, and no function reads them. */
function hasBidirectionalPin(cell: Group, outputs: readonly Pin[]): boolean {
  const read = outputs.flatMap(({ attributes }) => attributes.get('function')?.text.match(/\w+/g) ?? []);
  return pinsWith(cell, 'inout').some(
    ({ name, attributes }) => attributes.has('function') || read.includes(name),
  );
}

function whyUnsupported(cell: Group, inputs: readonly Pin[], outputs: readonly Pin[]): string | undefined {
  const names = [cell.names[0].text, ...[...inputs, ...outputs].map(({ name }) => name)];
  const states = groupsOf(cell, /^(ff|latch)$/).length;
  if (groupsOf(cell, /^(statetable|ff_bank|latch_bank|bus|bundle)$/).length > 0 || states > 1)
    return 'a cell with a state table or a bus';
  if ([...outputs, ...pinsWith(cell, 'inout')].some(({ attributes }) => attributes.has('three_state')))
    return 'a tri-state driver';
  if (hasBidirectionalPin(cell, outputs)) return 'a bidirectional pin';
  if (outputs.some(({ attributes }) => !attributes.has('function')))
    return 'a cell whose function the library does not give';
  if (inputs.length + states > LIMITS.cellInputs || outputs.length > LIMITS.cellOutputs)
    return 'a cell with so many pins';
  if (!names.every((name) => IDENTIFIER.test(name)) || new Set(names.slice(1)).size < names.length - 1)
    return 'a cell with such names';
  return undefined;
}

/** A cell with one output for each function, over the input pins and then the names of a flip-flop's state and its inverse. */
function typeOfFunctions(
  name: string,
  pins: readonly string[],
  state: readonly string[],
  functions: ReadonlyMap<string, Text | undefined>,
): CellType {
  const inputs = [...pins, ...state.slice(0, 1)];
  const gates = new GateBuilder(inputs.length);
  const known = new Map(inputs.map((pin, at) => [pin, at]));
  if (state.length > 1) known.set(state[1], gates.add('not', pins.length));
  const results = Array.from(functions, ([output, text]) => {
    const signal = text ? addFunction(gates, text, (each) => known.get(each)) : gates.add('zero');
    return getOrAdd(known, output, () => signal);
  });
  return cellType({ name, inputs, outputs: [...functions.keys()], gates: gates.gates, results });
}

function readCell(cell: Group, library: Group): LibraryCell {
  let arcs: Arc[] | undefined;
  const [{ text: name }] = cell.names;
  const [inputs, outputs] = [pinsWith(cell, 'input'), pinsWith(cell, 'output')];
  const described = {
    name,
    area: numberOf(cell, 'area'),
    isAvoided: ['dont_use', 'is_isolation_cell', 'is_level_shifter', 'always_on', 'pad_cell'].some(
      (mark) => cell.attributes.get(mark)?.text === 'true',
    ),
    capacitances: new Map(inputs.map((pin) => [pin.name, numberOf(pin, 'capacitance')])),
    maxLoad: Math.max(0, ...outputs.map((pin) => numberOf(pin, 'max_capacitance'))),
    arcs: () => (arcs ??= arcsOf(cell, library)),
    powerPins: powerPinsOf(cell),
  };
  const gating = cell.attributes.get('clock_gating_integrated_cell')?.text;
  if (gating !== undefined) return { ...described, ...asClockGate(gating, inputs, outputs) };
  const what = whyUnsupported(cell, inputs, outputs);
  if (what || outputs.length === 0)
    return { ...described, kind: what ? 'unsupported' : 'empty', what: what ?? '' };

  const [flipFlop] = groupsOf(cell, /^(ff|latch)$/);
  const typeOf = (functions: [string, Text | undefined][]): CellType =>
    typeOfFunctions(
      name,
      inputs.map((pin) => pin.name),
      flipFlop?.names.map(({ text }) => text) ?? [],
      new Map(functions),
    );
  const type = typeOf(outputs.map((pin) => [pin.name, pin.attributes.get('function')]));
  if (!flipFlop) return { ...described, kind: 'logic', type: { ...type, isLibraryCell: true } };
  const [{ table }, isLatch] = [type, flipFlop.kind === 'latch'];
  if (
    flipFlop.names.length === 0 ||
    table.some((word, row) => word !== (row & 1 ? table[0] ^ lowBits(outputs.length) : table[0]))
  )
    return {
      ...described,
      kind: 'unsupported',
      what: `a ${isLatch ? 'latch' : 'flip-flop'} with logic on its outputs`,
    };
  // A colon keeps these apart from the names of pins.
  const controls = typeOf(
    [...(isLatch ? ['data_in', 'enable'] : ['next_state', 'clocked_on']), 'clear', 'preset'].map((each) => [
      `:${each}`,
      flipFlop.attributes.get(each),
    ]),
  );
  const storing = {
    ...described,
    controls: { ...controls, outputs: CONTROLS },
    outputs: outputs.map((pin, at) => ({ name: pin.name, inverts: ((table[0] >> at) & 1) === 1 })),
  };
  return isLatch
    ? { ...storing, kind: 'latch' }
    : { ...storing, kind: 'flip-flop', scanEnable: scanEnableOf(cell, controls) };
}

function timeUnitOf({ attributes }: Group): number {
  const unit = attributes.get('time_unit');
  if (!unit) return 1;
  const [, count, name] = /^(10*(?:\.0*)?)?\s*([fpnum]?s)$/.exec(unit.text.toLowerCase()) ?? [];
  return name
    ? Number(count ?? 1) * NANOSECONDS[name]
    : fail('syntax', unit.span(), `time unit '${unit.text}'`, 'one such as 1ns or 10ps');
}

/** Where two files have a cell of one name, the first counts. */
export function readLibrary(files: readonly SourceFile[], readFile: ReadFile): CellLibrary {
  const libraries = files.map((file) => parseLiberty(file, readFile));
  const cells = new Map<string, () => LibraryCell>();
  for (const library of libraries) {
    const read = memoized((cell: Group) => readCell(cell, library));
    for (const cell of groupsOf(library, /^cell$/))
      if (cell.names.length > 0) getOrAdd(cells, cell.names[0].text, () => () => read(cell));
  }
  const [count, unit] = libraries[0].lists.get('capacitive_load_unit') ?? [];
  const names = libraries.flatMap((library) => library.names.slice(0, 1));
  return {
    name: names.map(({ text }) => text).join(', '),
    span: () => names[0]?.span(),
    timeUnit: () => timeUnitOf(libraries[0]),
    loadUnit: (Number(count?.text) || 1) * (unit?.text.toLowerCase() === 'ff' ? 1e-3 : 1),
    cells,
  };
}
