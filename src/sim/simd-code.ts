/* Assembles WebAssembly that evaluates runs of like cells in 128 lanes. A net is 16 bytes of its memory, from address 0 on. */

import type { CellType, Gate } from '../ir/cell-type.js';

type Bytes = readonly number[];

/** LEB128, of a number from 0 up. A `signed` one leaves a further bit clear. */
function number(value: number, signed = false): number[] {
  return value < (signed ? 64 : 128) ? [value] : [128 | (value & 127), ...number(value >>> 7, signed)];
}

const sized = (bytes: Bytes): Bytes => [...number(bytes.length), ...bytes];
const list = (items: readonly Bytes[]): Bytes => [...number(items.length), ...items.flat()];
const name = (text: string): Bytes => sized([...Buffer.from(text)]);

const TYPE = { i32: 0x7f, v128: 0x7b, function: 0x60, none: 0x40 };
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const KIND = { function: 0, memory: 2 };
const HEADER = [0, ...Buffer.from('asm'), 1, 0, 0, 0];

const get = (local: number): Bytes => [0x20, ...number(local)];
const set = (local: number): Bytes => [0x21, ...number(local)];
const constant = (value: number): Bytes => [0x41, ...number(value, true)];
const loadWord = (offset: number): Bytes => [0x28, 2, ...number(offset)];
const storeNet = (offset: number): Bytes => [0xfd, 0x0b, 4, ...number(offset)];
const [LOOP, REPEAT_IF, END] = [[0x03, TYPE.none], [0x0d, 0], [0x0b]];
const [ADD, SHIFT_LEFT, IS_BELOW, LOAD_NET] = [[0x6a], [0x74], [0x49], [0xfd, 0, 4, 0]];
const filled = (byte: number): Bytes => [0xfd, 0x0c, ...new Array<number>(16).fill(byte)];
const OPERATIONS: Record<Gate['kind'], Bytes> = {
  zero: filled(0),
  one: filled(255),
  not: [0xfd, 0x4d],
  and: [0xfd, 0x4e],
  or: [0xfd, 0x50],
  xor: [0xfd, 0x51],
  mux: [0xfd, 0x52],
};

/** The parameters, which are addresses. The cell's signals follow them. */
const [PINS, RESULTS, LAST, FIRST_SIGNAL] = [0, 1, 2, 3];

/** Evaluates cells from their `pins` on, for as long as their `results` stay below `end`. A pin is the number of its net. */
export type RunFunction = (pins: number, results: number, end: number) => void;

function bodyOf({ inputs, gates, results }: CellType): Bytes {
  const signal = (at: number): Bytes => get(FIRST_SIGNAL + at);
  const advance = (address: number, bytes: number): Bytes[] => [
    get(address),
    constant(bytes),
    ADD,
    set(address),
  ];
  const steps = [
    ...inputs.map((_, pin) => [
      get(PINS),
      loadWord(4 * pin),
      constant(4),
      SHIFT_LEFT,
      LOAD_NET,
      set(FIRST_SIGNAL + pin),
    ]),
    ...gates.map(({ kind, operands }, at) => [
      // WebAssembly takes a multiplexer's select last.
      ...(kind === 'mux' ? [...operands.slice(1), operands[0]] : operands).map(signal),
      OPERATIONS[kind],
      set(FIRST_SIGNAL + inputs.length + at),
    ]),
    ...results.map((result, output) => [get(RESULTS), signal(result), storeNet(16 * output)]),
    advance(PINS, 4 * inputs.length),
    advance(RESULTS, 16 * results.length),
    [get(RESULTS), get(LAST), IS_BELOW, REPEAT_IF],
  ];
  const locals = list([[...number(inputs.length + gates.length), TYPE.v128]]);
  return sized([locals, LOOP, steps.flat(2), END, END].flat());
}

/** One function for each type. */
export function runFunctionsOf(types: readonly CellType[], memory: WebAssembly.Memory): RunFunction[] {
  const sections: Record<keyof typeof SECTION, Bytes[]> = {
    types: [[TYPE.function, ...list([[TYPE.i32], [TYPE.i32], [TYPE.i32]]), ...list([])]],
    imports: [[...name('own'), ...name('memory'), KIND.memory, 0, 0]],
    functions: types.map(() => [0]),
    exports: types.map((_, at) => [...name(String(at)), KIND.function, ...number(at)]),
    code: types.map(bodyOf),
  };
  const parts = Object.entries(SECTION).flatMap(([key, id]) => [
    id,
    ...sized(list(sections[key as keyof typeof SECTION])),
  ]);
  const module = new WebAssembly.Module(Uint8Array.from([...HEADER, ...parts]));
  return Object.values(new WebAssembly.Instance(module, { own: { memory } }).exports) as RunFunction[];
}
