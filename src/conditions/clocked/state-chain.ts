import { type CellType, pinBit } from '../../ir/cell-type.js';
import { driversOf, markNets, type Netlist, ONE, outputPorts, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { isRegister } from '../../ir/register.js';
import { logicCells } from '../../sim/sequential/machine.js';
import { groupBy, range, sum } from '../../support/collections.js';

/** A pin, and the output that feeds it. */
export interface Link {
  readonly pin: number;
  readonly output: number;
}

/** A row of like cells that pass values one way within a clock, each with registers of its own. */
export interface StateChain {
  readonly type: CellType;
  readonly length: number;
  /** From the cell before: Sung and Coates's x. */
  readonly passed: readonly Link[];
  /** From the cell itself, through a register. */
  readonly kept: readonly Link[];
  /** The bits of a row that come from registers which no cell of the chain affects, and from inputs (z). */
  readonly loaded: number;
  readonly side: number;
  /** The outputs that are ports in every cell. */
  readonly visible: number;
}

export function rowBits(type: CellType, links: readonly Link[]): number {
  return sum(links.map(({ pin }) => pinBit(type, pin)));
}

/** What a cell in `row` puts on the pins that `links` feed. */
export function fed(type: CellType, links: readonly Link[], row: number): number {
  return sum(links.map(({ pin, output }) => ((type.table[row] >> output) & 1) * pinBit(type, pin)));
}

/** Every value of the bits in `mask`. */
export function valuesOf(mask: number): number[] {
  return range(mask + 1).filter((value) => (value & mask) === value);
}

/** Marks the nets that some cell of the chain can affect, in any number of clocks. */
function affectedBy(netlist: Netlist, cells: readonly number[]): Uint8Array {
  const affected = new Uint8Array(netlist.netCount);
  const mark = (cell: number): unknown =>
    affected.fill(1, netlist.outputStart[cell], netlist.outputStart[cell + 1]);
  cells.forEach(mark);
  for (let grew = true; grew;) {
    grew = false;
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      if (affected[netlist.outputStart[cell]] || !pinsOf(netlist, cell).some((net) => affected[net]))
        continue;
      mark(cell);
      grew = true;
    }
  }
  return affected;
}

function chainOf(netlist: Netlist, cells: readonly number[]): StateChain | undefined {
  const { outputStart } = netlist;
  const type = typeOfCell(netlist, cells[0]);
  const [drivers, affected] = [driversOf(netlist), affectedBy(netlist, cells)];
  const sourceOf = (at: number, pin: number): { kind: string; output?: number } | undefined => {
    const net = pinsOf(netlist, cells[at])[pin];
    const driver = drivers[net];
    if (driver < 0) return net > ONE ? { kind: 'side' } : undefined;
    if (driver === cells[at - 1]) return { kind: 'passed', output: net - outputStart[driver] };
    if (!isRegister(netlist, driver)) return undefined;
    const [d] = pinsOf(netlist, driver);
    if (drivers[d] === cells[at]) return { kind: 'kept', output: d - outputStart[cells[at]] };
    return affected[d] ? undefined : { kind: 'loaded' };
  };
  const pins = range(type.inputs.length).map((pin) => ({ pin, kind: '', output: 0, ...sourceOf(1, pin) }));
  const isRegular = pins.every(({ pin, kind, output }) => {
    const isAlike = (at: number): boolean => {
      const own = sourceOf(at, pin);
      return (
        own?.kind === (at === 0 && kind === 'passed' ? 'side' : kind) &&
        (at === 0 && kind === 'passed' ? true : (own.output ?? 0) === output)
      );
    };
    // The theorems set each cell by itself, so none may share an input or a register with another.
    return (
      cells.every((_, at) => isAlike(at)) &&
      new Set(cells.map((cell) => pinsOf(netlist, cell)[pin])).size === cells.length
    );
  });
  const of = (kind: string): Link[] => pins.filter((each) => each.kind === kind);
  const isPort = markNets(netlist, outputPorts(netlist));
  const endsAtPorts = of('passed').every(({ output }) => isPort[outputStart[cells.at(-1)!] + output]);
  if (
    !isRegular ||
    !endsAtPorts ||
    of('passed').length === 0 ||
    of('kept').length + of('loaded').length === 0
  )
    return undefined;
  const visible = range(type.outputs.length).filter((output) =>
    cells.every((cell) => isPort[outputStart[cell] + output]),
  );
  return {
    type,
    length: cells.length,
    passed: of('passed'),
    kept: of('kept'),
    loaded: rowBits(type, of('loaded')),
    side: rowBits(type, of('side')),
    visible: sum(visible.map((output) => 1 << output)),
  };
}

export function stateChain(netlist: Netlist): StateChain | undefined {
  return [...groupBy(logicCells(netlist), (cell) => netlist.typeOf[cell]).values()]
    .map((cells) => (cells.length > 1 ? chainOf(netlist, cells) : undefined))
    .find(Boolean);
}
