import type { Span } from '../diagnostics/source.js';
import { memoized, sum } from '../support/collections.js';
import { type Adjacency, buildAdjacency } from '../support/graph.js';
import { freeName } from '../support/text.js';
import type { CellType } from './cell-type.js';

/*
 * A net is an integer: 0 and 1 are the constants, the bits of the input ports follow, and then the
 * outputs of each cell in turn. A cell is an integer too, and reads only nets below its own outputs,
 * so one pass in order evaluates the circuit. register.ts and elements/element.ts have the two exceptions.
 */
export const ZERO = 0;
export const ONE = 1;
export const FIRST_INPUT = 2;

export interface Port {
  readonly name: string;
  readonly direction: 'input' | 'output';
  /** Least significant bit first. */
  readonly nets: Int32Array;
  /** Declared without a width. */
  readonly scalar: boolean;
  /** A test input is 0 in normal operation, and a test output is ignored. */
  readonly test: boolean;
  /** The reset of a clocked circuit. Its net is 0 while the registers are cleared, whatever the pin's polarity. */
  readonly reset?: true;
  /** On the reset, where the source has a clock of its own. */
  readonly clocking?: Clocking;
  /** Of a source whose interface the design must keep: its place in the list of ports. */
  readonly position?: number;
  /** The indices of its most and least significant bit, unless those are `width - 1` and 0. */
  readonly range?: readonly [left: number, right: number];
  readonly signed?: true;
  /** What classes of cells call it, in place of its name. */
  readonly role?: string;
  /** For each bit, its part in the source's own scan chains. */
  readonly scan?: readonly ScanRole[];
}

/** An enable is `high` or `low` while the chains shift. */
export const SCAN_ROLES = ['none', 'high', 'low', 'out'] as const;
export type ScanRole = (typeof SCAN_ROLES)[number];

export function scanNets({ ports }: Netlist, role: ScanRole): number[] {
  return ports.flatMap(({ nets, scan }) => (scan ? [...nets].filter((_, bit) => scan[bit] === role) : []));
}

export interface Clocking {
  readonly clock: string;
  readonly clockPosition?: number;
  readonly activeHigh: boolean;
  /** A source with no asynchronous reset has no such pin, until a test needs one. */
  readonly pin: 'source' | 'absent' | 'added';
  /** The source gives its registers an initial value. */
  readonly startsAtZero: boolean;
}

/** The index that the source writes for a bit. */
export function indexOfBit({ range: [left, right] = [1, 0] }: Pick<Port, 'range'>, bit: number): number {
  return left >= right ? right + bit : right - bit;
}

/** Undefined for an index outside the port. */
export function bitOfIndex({ range: [left, right] = [1, 0], nets }: Port, index: number): number | undefined {
  const bit = left >= right ? index - right : right - index;
  return bit >= 0 && bit < nets.length ? bit : undefined;
}

/** Of an input: whether its pin is held at 0 in normal operation. */
export function isTestInput({ test, clocking }: Port): boolean {
  return test || clocking?.pin === 'added';
}

/** The ports that the module has, but for the clock. */
export function realPorts({ ports }: Netlist): Port[] {
  return ports.filter(({ clocking }) => clocking?.pin !== 'absent');
}

/** Those of them that a tester drives. */
export function appliedPorts(netlist: Netlist): Port[] {
  return realPorts(netlist).filter((port) => port.direction === 'input');
}

export interface NamePart {
  readonly name: string;
  readonly indices: number;
  /** Set on a name that dftc made up, which another part may spell alike; parts are the same only if this is. */
  readonly group?: string;
}

/** What the cells that one statement makes have in common. */
export interface Origin {
  /** `row[i].m[k]` is two parts of one index each. */
  readonly path: readonly NamePart[];
  /** Tells statements apart without their position, so it is the same at every size. */
  readonly role: string;
  /** Tells statements apart too, but is the same in every use of the array that holds the statement. */
  readonly statement: string;
  /** The name that the cells go by; several statements may share one. */
  readonly instanceName: string;
  /** How many loops surround the statement. */
  readonly loops: number;
  readonly span: Span;
  /** Why dftc added these cells, if it did. */
  readonly added?: string;
  /** Of flip-flops: the variable that they are bits of. */
  readonly word?: RegisterWord;
  /** Of flip-flops: the reset, which others obey, passes them by. */
  readonly isUnreset?: true;
}

/** A variable of the source that is a register. */
export interface RegisterWord {
  /** With its hierarchy, as in `stage[2].sum`. */
  readonly name: string;
  /** As it is declared, unless it is a scalar. The last value of a cell's place is then its index. */
  readonly range?: readonly [left: number, right: number];
  /** The variable starts at 1, so these flip-flops hold its inverse. */
  readonly isInverted?: true;
}

export interface CellOrElement extends CellType {
  /** Of an element, which has neither gates nor a table: the circuit that it is. */
  readonly body?: Netlist;
}

export interface Netlist {
  readonly name: string;
  readonly ports: readonly Port[];
  readonly types: readonly CellOrElement[];
  readonly origins: readonly Origin[];
  readonly cellCount: number;
  readonly netCount: number;
  readonly typeOf: Int32Array;
  readonly originOf: Int32Array;
  /** Cell c reads `pins[pinStart[c]]` up to, and without, `pins[pinStart[c + 1]]`. */
  readonly pinStart: Int32Array;
  readonly pins: Int32Array;
  /** Cell c drives net `outputStart[c]` up to, and without, `outputStart[c + 1]`. */
  readonly outputStart: Int32Array;
  /** Laid out like pins: a cell's loop values, then the indices in its name. */
  readonly placeStart: Int32Array;
  readonly places: Int32Array;
}

export function inputPorts(netlist: Netlist): Port[] {
  return netlist.ports.filter((port) => port.direction === 'input');
}

export function outputPorts(netlist: Netlist): Port[] {
  return netlist.ports.filter((port) => port.direction === 'output');
}

export function totalWidth(ports: readonly Port[]): number {
  return sum(ports.map((port) => port.nets.length));
}

export function inputCount(netlist: Netlist): number {
  return netlist.outputStart[0] - FIRST_INPUT;
}

export function typeOfCell(netlist: Netlist, cell: number): CellOrElement {
  return netlist.types[netlist.typeOf[cell]];
}

/** Its pins and outputs together. */
export function mostWiresOfACell({ types }: Netlist): number {
  return types.reduce((most, { inputs, outputs }) => Math.max(most, inputs.length + outputs.length), 0);
}

export function originOfCell(netlist: Netlist, cell: number): Origin {
  return netlist.origins[netlist.originOf[cell]];
}

export function pinsOf(netlist: Netlist, cell: number): Int32Array {
  return netlist.pins.subarray(netlist.pinStart[cell], netlist.pinStart[cell + 1]);
}

export function placeOf(netlist: Netlist, cell: number): Int32Array {
  return netlist.places.subarray(netlist.placeStart[cell], netlist.placeStart[cell + 1]);
}

export function formatName(origin: Origin, place: ArrayLike<number>): string {
  let at = origin.loops;
  return origin.path
    .map(({ name, indices }) => name + Array.from({ length: indices }, () => `[${place[at++]}]`).join(''))
    .join('.');
}

/** As the source would write it: `m[3][5]`. */
export function cellName(netlist: Netlist, cell: number): string {
  return formatName(originOfCell(netlist, cell), placeOf(netlist, cell));
}

export function portOfInput(netlist: Netlist, net: number): Port {
  return inputPorts(netlist).find(({ nets }) => net >= nets[0] && net < nets[0] + nets.length)!;
}

export function inputName(netlist: Netlist, net: number): string {
  const port = portOfInput(netlist, net);
  return port.scalar ? port.name : `${port.name}[${indexOfBit(port, net - port.nets[0])}]`;
}

/** The cell that drives each net; -1 for constants and inputs. */
export const driversOf = memoized(({ netCount, cellCount, outputStart }: Netlist): Int32Array => {
  const drivers = new Int32Array(netCount).fill(-1);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) drivers[net] = cell;
  }
  return drivers;
});

/** The cells that read each net, in order, once for each pin. */
export const readersOf = memoized(({ netCount, cellCount, pinStart, pins }: Netlist): Adjacency =>
  buildAdjacency(netCount, (add) => {
    for (let cell = 0; cell < cellCount; cell++) {
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) add(pins[at], cell);
    }
  }),
);

/** How many pins read each net, counted up to 2. This takes far less memory than `readersOf`. */
export function readCounts({ netCount, pins }: Netlist): Uint8Array {
  const counts = new Uint8Array(netCount);
  for (let at = 0; at < pins.length; at++) if (counts[pins[at]] < 2) counts[pins[at]]++;
  return counts;
}

/** Marks the nets of the given ports. */
export function markNets(netlist: Netlist, ports: readonly Port[]): Uint8Array {
  const marked = new Uint8Array(netlist.netCount);
  for (const port of ports) for (const net of port.nets) marked[net] = 1;
  return marked;
}

/** Pins of one name on cells of one name. An XOR serves every pin of a bundle that reads its net. */
export function bundleOf({ origin, type }: { origin: Origin; type: CellType }, pin: number): string {
  return `${origin.instanceName}.${type.inputs[pin]}`;
}

/** The origin of cells that dftc makes up, and that stand beside no cell of the source. */
export function looseOrigin(name: string, span: Span, indices = 0): Origin {
  const path = [{ name, indices, group: 'added' }];
  return { path, role: name, statement: name, instanceName: name, loops: 0, span };
}

export interface TestPortNames {
  readonly input: string;
  readonly output: string;
}

/** `test_in` and `test_out` where no others are chosen, with underscores where a port has the name already. */
export function testPortNames({ ports }: Netlist, chosen: readonly string[]): TestPortNames {
  const taken = [...ports.flatMap(({ name, clocking }) => [name, clocking?.clock ?? name]), ...chosen];
  return { input: chosen[0] ?? freeName('test_in', taken), output: chosen[1] ?? freeName('test_out', taken) };
}

/** The source's ports on their new nets, and then the test ports where they have any bits. */
export function portsWithTestPins(
  source: Netlist,
  netOf: Int32Array,
  names: TestPortNames,
  inputs: ArrayLike<number>,
  outputs: ArrayLike<number>,
): Port[] {
  const ports = source.ports.map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net]) }));
  const testPort = (direction: Port['direction'], bits: ArrayLike<number>): Port[] =>
    bits.length > 0
      ? [{ name: names[direction], direction, nets: Int32Array.from(bits), scalar: false, test: true }]
      : [];
  return [...ports, ...testPort('input', inputs), ...testPort('output', outputs)];
}

/** The cell that each position in `pins` belongs to. */
export const cellsOfPins = memoized(({ cellCount, pinStart, pins }: Netlist): Int32Array => {
  const cells = new Int32Array(pins.length);
  for (let cell = 0; cell < cellCount; cell++) cells.fill(cell, pinStart[cell], pinStart[cell + 1]);
  return cells;
});

/** The netlist without its test outputs, so that only an error in a result counts. */
export const resultsOnly = memoized((netlist: Netlist): Netlist => ({
  ...netlist,
  ports: netlist.ports.filter((port) => port.direction === 'input' || !port.test),
}));
