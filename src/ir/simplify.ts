/* Rewrites the gates of one cell: constant propagation, redundancy removal, and a change of function by one gate. */

import { range } from '../support/collections.js';
import { type CellLogic, type CellType, cellType, evaluateRow, type Gate } from './cell-type.js';

/** In gates evaluated. */
const MAX_WORK = 2_000_000;

/** The value that a gate's operand, or with no `gate` an output, is to be taken as. */
type Held = (signal: number, gate?: number, pin?: number) => number | undefined;

/** The same pins and outputs, with the gates that are left where some signals are constants. Unread gates may stay. */
export function simplified(logic: CellLogic, held: Held): CellLogic {
  const pins = logic.inputs.length;
  const gates: Gate[] = [];
  const add = (gate: Gate): number => pins + gates.push(gate) - 1;
  const constants = [add({ kind: 'zero', operands: [] }), add({ kind: 'one', operands: [] })];
  const [zero, one] = constants;
  const not = (x: number): number =>
    constants.includes(x) ? zero + one - x : add({ kind: 'not', operands: [x] });
  function folded(gate: Gate): number {
    const { kind, operands } = gate;
    const [x, y, z] = operands;
    const constant = operands.find((signal) => constants.includes(signal));
    if (kind === 'zero' || kind === 'one') return kind === 'one' ? one : zero;
    if (constant === undefined) return add(gate);
    if (kind === 'not') return not(x);
    if (kind === 'mux') {
      if (constant === x) return x === one ? y : z;
      const [select, other] = constant === y ? [x, z] : [not(x), y];
      return folded(
        constant === one
          ? { kind: 'or', operands: [select, other] }
          : { kind: 'and', operands: [not(select), other] },
      );
    }
    const other = constant === x ? y : x;
    if (kind === 'xor') return constant === one ? not(other) : other;
    return (constant === one) === (kind === 'and') ? other : constant;
  }
  const signals = range(pins);
  const read: (...place: Parameters<Held>) => number = (...place) =>
    constants[held(...place) ?? -1] ?? signals[place[0]];
  logic.gates.forEach((gate, at) =>
    signals.push(folded({ ...gate, operands: gate.operands.map((signal, pin) => read(signal, at, pin)) })),
  );
  return { ...logic, gates, results: logic.results.map((signal) => read(signal)) };
}

/** The same table, from gates on which every stuck-at fault has a test. */
export function irredundant(type: CellType): CellType {
  if (6 * type.gates.length ** 2 * type.table.length > MAX_WORK) return type;
  for (let own = type; ;) {
    const { table, gates } = own;
    const stuck = gates
      .flatMap(({ operands }, gate) =>
        range(operands.length && 2 * operands.length + 2).map((at) => ({
          gate,
          pin: at >> 1,
          value: at & 1,
        })),
      )
      .findLast((each) => table.every((word, row) => evaluateRow(own, row, each) === word));
    if (!stuck) return own;
    const isOutput = stuck.pin === gates[stuck.gate].operands.length;
    const isHeld = (signal: number, gate?: number, pin?: number): boolean =>
      isOutput ? signal === own.inputs.length + stuck.gate : gate === stuck.gate && pin === stuck.pin;
    own = cellType(simplified(own, (...place) => (isHeld(...place) ? stuck.value : undefined)));
  }
}

/** The cell's gates with one AND or OR more on some wire, where that gives it this table. */
export function withOneMoreGate(type: CellType, table: ArrayLike<number>): CellLogic | undefined {
  const pins = type.inputs.length;
  // An output is a wire too, so each gets a gate to stand before.
  const wires = [
    ...type.gates.flatMap(({ operands }, gate) => operands.map((signal, pin) => ({ signal, gate, pin }))),
    ...type.results.map((signal, pin) => ({ signal, gate: type.gates.length, pin })),
  ];
  if (4 * wires.length * (pins + type.gates.length) ** 2 > MAX_WORK) return undefined;
  for (const isInverted of [false, true]) {
    for (const { signal, gate, pin } of wires) {
      const inserted = pins + gate + 1;
      const moved = (signals: readonly number[], isChanged: boolean): number[] =>
        signals.map((each, at) =>
          isChanged && at === pin ? inserted : each < pins + gate ? each : each + 2,
        );
      const after = type.gates
        .slice(gate)
        .map((each, at) => ({ ...each, operands: moved(each.operands, at === 0) }));
      const results = moved(type.results, after.length === 0);
      for (const other of range(pins + gate)) {
        for (const kind of ['and', 'or'] as const) {
          const added: Gate[] = [
            { kind: 'not', operands: [other] },
            { kind, operands: [signal, isInverted ? inserted - 1 : other] },
          ];
          const logic = { ...type, gates: [...type.gates.slice(0, gate), ...added, ...after], results };
          if (type.table.every((_, row) => evaluateRow(logic, row) === table[row])) return logic;
        }
      }
    }
  }
  return undefined;
}
