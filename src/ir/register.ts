import { memoized } from '../support/collections.js';
import { IntList } from '../support/int-list.js';
import { cellType } from './cell-type.js';
import {
  type Clocking,
  markNets,
  type Netlist,
  originOfCell,
  outputPorts,
  pinsOf,
  type Port,
} from './netlist.js';

export const CLOCK = 'clk';
export const RESET = 'rst_n';

/**
 * A flip-flop. Its table is that of a wire, so the combinational simulator gives the values that a pipeline
 * settles to. One that lies on a loop is the only kind of cell that may read a net at or above its own.
 */
export const REGISTER = cellType({ name: 'reg', inputs: ['d'], outputs: ['q'], gates: [], results: [0] });

export function isClocked({ types }: Netlist): boolean {
  return types.some((type) => type === REGISTER || type.body);
}

export function isRegister({ types, typeOf }: Netlist, cell: number): boolean {
  return types[typeOf[cell]] === REGISTER;
}

export interface Registers {
  readonly cells: Int32Array;
  /** The net that each one reads, and the net that it drives. */
  readonly d: Int32Array;
  readonly q: Int32Array;
  /** All ones for each that the reset passes by. */
  readonly unreset: Int32Array;
}

export const registersOf = memoized((netlist: Netlist): Registers => {
  const found = new IntList();
  for (let cell = 0; cell < netlist.cellCount; cell++) if (isRegister(netlist, cell)) found.push(cell);
  const cells = found.toArray();
  return {
    cells,
    d: cells.map((cell) => netlist.pins[netlist.pinStart[cell]]),
    q: cells.map((cell) => netlist.outputStart[cell]),
    unreset: cells.map((cell) => (originOfCell(netlist, cell).isUnreset ? -1 : 0)),
  };
});

const [NONE, SEVERAL] = [-1, -2];

/** For each cell that leads to one flip-flop and to nothing else, as the gates of an enable do: that flip-flop. Else it is negative. */
export const feedersOf = memoized((netlist: Netlist): Int32Array => {
  const ofNet = Int32Array.from(markNets(netlist, outputPorts(netlist)), (isRead) =>
    isRead ? SEVERAL : NONE,
  );
  const joined = (own: number, other: number): number =>
    own === NONE ? other : other === NONE || other === own ? own : SEVERAL;
  const { cells, d } = registersOf(netlist);
  d.forEach((net, at) => (ofNet[net] = joined(ofNet[net], cells[at])));
  const fed = new Int32Array(netlist.cellCount).fill(NONE);
  for (let cell = netlist.cellCount - 1; cell >= 0; cell--) {
    if (isRegister(netlist, cell)) continue;
    fed[cell] = ofNet.subarray(netlist.outputStart[cell], netlist.outputStart[cell + 1]).reduce(joined, NONE);
    for (const net of pinsOf(netlist, cell)) ofNet[net] = joined(ofNet[net], fed[cell]);
  }
  return fed;
});

export function hasFeedback(netlist: Netlist): boolean {
  const { d, q } = registersOf(netlist);
  return d.some((net, at) => net >= q[at]);
}

export function resetPort(nets: Int32Array): Port {
  return { name: RESET, direction: 'input', nets, scalar: true, test: false, reset: true };
}

/** Of a clocked netlist. The clock has no net: each line of a test ends with its edge. */
export function resetNet({ ports }: Netlist): number {
  return ports.find((port) => port.reset)!.nets[0];
}

const IMPLICIT: Clocking = { clock: CLOCK, activeHigh: false, pin: 'source', startsAtZero: false };

/** Undefined without registers. */
export function clockingOf({ ports }: Netlist): (Clocking & { readonly reset: Port }) | undefined {
  const reset = ports.find((port) => port.reset);
  return reset && { ...(reset.clocking ?? IMPLICIT), reset };
}

/** Whether there are registers, and no pin that resets them. Their reset net must then be 1 in every clock. */
export function lacksReset(netlist: Netlist): boolean {
  return clockingOf(netlist)?.pin === 'absent';
}

/** Whether one clock of reset leaves nothing of the state. */
export function isFullyReset(netlist: Netlist): boolean {
  const isWhole = netlist.types.every(({ body }) => !body || isFullyReset(body));
  return isWhole && !lacksReset(netlist) && !registersOf(netlist).unreset.includes(-1);
}

/** Whether logic reads the reset, beside the flip-flops. */
export function readsReset(netlist: Netlist): boolean {
  const body = netlist.types.find((type) => type.body)?.body;
  if (body) return readsReset(body);
  const reset = clockingOf(netlist)?.reset.nets[0];
  const isOutput = ({ direction, nets }: Port): boolean => direction === 'output' && nets.includes(reset!);
  return reset !== undefined && (netlist.pins.includes(reset) || netlist.ports.some(isOutput));
}

/** Whether a reset does nothing but start the circuit afresh, so that what holds after one holds after any. */
export function hasPlainReset(netlist: Netlist): boolean {
  return !readsReset(netlist) && !registersOf(netlist).unreset.includes(-1);
}
