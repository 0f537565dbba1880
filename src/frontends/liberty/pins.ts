/* What the pins of a Liberty cell are for: supplies, scan, and the gating of a clock. */

import type { CellType } from '../../ir/cell-type.js';
import type { ClockGateCell, FlipFlopCell, LibraryCell, OtherCell } from '../../ir/library.js';
import { pinValue } from '../../ir/rows.js';
import type { Group } from './parse.js';

export interface Pin {
  readonly name: string;
  readonly attributes: Group['attributes'];
}

export const groupsOf = ({ groups }: Group, kind: RegExp): Group[] =>
  groups.filter((each) => kind.test(each.kind));

const pinsIn = (groups: readonly Group[]): Pin[] =>
  groups.flatMap(({ names, attributes }) => names.map(({ text }) => ({ name: text, attributes })));

export function pinsWith(cell: Group, direction: string): Pin[] {
  return pinsIn(groupsOf(cell, /^pin$/)).filter(
    ({ attributes }) => attributes.get('direction')?.text === direction,
  );
}

export function powerPinsOf(cell: Group): LibraryCell['powerPins'] {
  return new Map(
    [...pinsIn(groupsOf(cell, /^pg_pin$/)), ...pinsWith(cell, 'inout')].map(({ name, attributes }) => {
      const [, kind] = /_(power|ground)$/.exec(attributes.get('pg_type')?.text ?? '') ?? [];
      return [name, kind ? Number(kind === 'power') : undefined];
    }),
  );
}

/** A library marks the pin in one of two ways, and some not at all. Its level is that at which the cell takes its scan input. */
export function scanEnableOf(cell: Group, controls: CellType): FlipFlopCell['scanEnable'] {
  const pins = pinsIn([cell, ...groupsOf(cell, /^test_cell$/)].flatMap((each) => groupsOf(each, /^pin$/)));
  const positionOf = (role: string, usual: RegExp): number => {
    const marked = pins.find(({ attributes }) =>
      ['nextstate_type', 'signal_type'].some((mark) => attributes.get(mark)?.text.includes(role)),
    );
    return controls.inputs.findIndex((name) => (marked ? name === marked.name : usual.test(name)));
  };
  const [pin, scanIn] = [
    positionOf('scan_enable', /^(SE|SCE|TE)$/),
    positionOf('scan_in', /^(SI|SCD|SD|TI)$/),
  ];
  const shifts = (level: number): boolean =>
    controls.table.every(
      (word, row) => pinValue(controls, row, pin) !== level || (word & 1) === pinValue(controls, row, scanIn),
    );
  const level = pin < 0 || scanIn < 0 ? undefined : [1, 0].find(shifts);
  return level === undefined ? undefined : { pin, level };
}

export function asClockGate(
  gating: string,
  inputs: readonly Pin[],
  outputs: readonly Pin[],
): Pick<ClockGateCell, 'kind' | 'inputs' | 'testPin' | 'output'> | Pick<OtherCell, 'kind' | 'what'> {
  const marked = (pins: readonly Pin[], role: string): string[] =>
    pins.flatMap(({ name, attributes }) =>
      attributes.get(`clock_gate_${role}_pin`)?.text === 'true' ? name : [],
    );
  const [clock, enable, test] = ['clock', 'enable', 'test'].map((role) => marked(inputs, role));
  const all = [...clock, ...enable, ...test];
  const isPlain =
    [clock, enable, marked(outputs, 'out'), outputs].every(({ length }) => length === 1) &&
    all.length === inputs.length;
  return isPlain && /^latch_posedge(_(pre|post)control)?$/.test(gating)
    ? { kind: 'clock-gate', inputs: all, testPin: all.indexOf(test[0]), output: outputs[0].name }
    : { kind: 'unsupported', what: `a clock gate of the kind ${gating}` };
}
