/* Follows nets through the hierarchy: to the clock of the registers round a block, and to the name that a module has for it. */

import { identifier } from '../../backends/verilog/syntax.js';
import type { YosysCell, YosysModule } from '../../frontends/verilog/yosys.js';
import { indexOfBit, ONE } from '../../ir/netlist.js';
import { getOrAdd, memoized } from '../../support/collections.js';
import { type Instance, pathIn, wordsOf } from './hierarchy.js';
import { bitsOf, isPrimitive, type Pin } from './words.js';

/** There is one object for each. */
export interface Net {
  readonly instance: Instance;
  readonly bit: number;
}

const netsOf = memoized<Instance, Map<number, Net>>(() => new Map());
export const netIn = (instance: Instance, bit: number): Net =>
  getOrAdd(netsOf(instance), bit, () => ({ instance, bit }));

/** The net on the other side of a port, if a pin is one. */
function across(instance: Instance, { cell, name, port, index }: Pin): Net | undefined {
  const other = cell ? instance.children.get(name) : instance.parent;
  const bits = cell ? other?.module.ports[port]?.bits : instance.cell?.connections[port];
  return other && bits && index < bits.length ? netIn(other, bitsOf([bits[index]])[0]) : undefined;
}

/** Where a net is made: at a cell, a constant, or an input of the chip. */
export function originOf({ instance, bit }: Net): Net {
  const words = wordsOf(instance.module);
  const value = words.value(bit);
  const [pin, other] = words.driversOf(value);
  const further = pin && !other ? across(instance, pin) : undefined;
  return further ? originOf(further) : netIn(instance, value);
}

const cellAt = ({ instance, bit }: Net): YosysCell | undefined =>
  wordsOf(instance.module).driversOf(bit)[0]?.cell;

/** The net of a flip-flop's clock, or of a memory's first port that writes. */
export function clockPinOf(cell: YosysCell): number | undefined {
  const { CLK = [], WR_CLK = [] } = isPrimitive(cell) ? cell.connections : {};
  return bitsOf([...CLK, ...WR_CLK]).find((bit) => bit > ONE);
}

/** The inputs of an inverter, an AND or an OR of single bits. */
function inputsOfGate(net: Net): Net[] {
  const cell = cellAt(net);
  const bits =
    cell && /^\$(logic_)?(not|and|or)$/.test(cell.type) ? [cell.connections.A, cell.connections.B ?? []] : [];
  return bits.some(({ length }) => length > 1)
    ? []
    : bitsOf(bits.flat()).map((bit) => originOf(netIn(net.instance, bit)));
}

function behindGates(net: Net): Net[] {
  const nets = new Set([net]);
  for (const each of nets) for (const input of inputsOfGate(each)) nets.add(input);
  return [...nets].filter((each) => each.bit > ONE && inputsOfGate(each).length === 0);
}

/** The clock before any gate. That is the one input of the gates which also times their enable, or which is no register's output. */
export const freeRunning = memoized((pin: Net): Net => {
  const net = originOf(pin);
  const ends = behindGates(net);
  const timers = ends.flatMap((end) => {
    const [bit] = bitsOf(cellAt(end)?.connections.CLK ?? []);
    return bit > ONE ? originOf(netIn(end.instance, bit)) : [];
  });
  const isStored = (end: Net): boolean => /dff|dlatch/.test(cellAt(end)?.type ?? '');
  const opensLatch = (end: Net): boolean =>
    ends.some((latch) => cellAt(latch)?.type === '$dlatch' && reaches(latch, end));
  const choices = [
    ends,
    ends.filter((end) => timers.includes(end) || opensLatch(end)),
    ends.filter((end) => !isStored(end)),
  ];
  return choices.find(({ length }) => length === 1)?.[0] ?? net;
});

/** Whether `clock` decides when a latch is open. */
function reaches({ instance, bit }: Net, clock: Net): boolean {
  const words = wordsOf(instance.module);
  const bits = new Set(bitsOf(words.driversOf(bit)[0].cell!.connections.EN));
  for (const each of bits) {
    const { cell } = words.driversOf(each)[0] ?? {};
    if (cell && isPrimitive(cell))
      for (const input of bitsOf([cell.connections.A ?? [], cell.connections.B ?? []].flat()))
        bits.add(input);
  }
  return [...bits].some((each) => originOf(netIn(instance, each)) === clock);
}

/** That of the nearest register, with or against the flow of data. */
export function clockNear(starts: readonly Net[], isForward: boolean): Net | undefined {
  const [nets, seen] = [new Set(starts), memoized<Instance, Set<YosysCell>>(() => new Set())];
  for (const { instance, bit } of nets) {
    const words = wordsOf(instance.module);
    for (const pin of isForward ? words.readersOf(bit) : words.driversOf(bit)) {
      const [{ cell }, further] = [pin, across(instance, pin)];
      if (further) nets.add(further);
      if (!cell || !isPrimitive(cell) || seen(instance).size === seen(instance).add(cell).size) continue;
      const clock = clockPinOf(cell);
      if (clock !== undefined) return freeRunning(netIn(instance, clock));
      for (const [port, bits] of Object.entries(cell.connections))
        if ((cell.port_directions![port] === 'output') === isForward)
          for (const each of bitsOf(bits)) nets.add(netIn(instance, each));
    }
  }
  return undefined;
}

const holds = (outer: Instance, inner?: Instance): boolean =>
  inner !== undefined && (outer === inner || holds(outer, inner.parent));

/** The same net as an instance sees it, through ports alone. */
function bitIn(instance: Instance, net: Net): number | undefined {
  if (instance === net.instance) return net.bit;
  const inner = [...(holds(instance, net.instance) ? instance.children.values() : [])].find((child) =>
    holds(child, net.instance),
  );
  const from = inner ?? instance.parent!;
  const bit = bitIn(from, net);
  const pins = bit === undefined ? [] : wordsOf(from.module).readersOf(bit);
  return pins.map((pin) => across(from, pin)).find((other) => other?.instance === instance)?.bit;
}

/** Ports come first. A name in a generate block is left out, since it may not be seen from elsewhere. */
const namesOfBits = memoized(
  ({ netnames, ports }: YosysModule): Map<number, { name: string; select: string }[]> => {
    const names = new Map<number, { name: string; select: string }[]>();
    for (const [name, { bits, offset = 0, upto }] of Object.entries({ ...ports, ...netnames })) {
      const ends = [offset + bits.length - 1, offset] as const;
      const range = upto ? ([ends[1], ends[0]] as const) : ends;
      if (name in ports || /^[a-z_][\w$]*$/i.test(name))
        bitsOf(bits).forEach((bit, at) =>
          getOrAdd(names, bit, (): { name: string; select: string }[] => []).push({
            name,
            select: bits.length > 1 ? `[${indexOfBit({ range }, at)}]` : '',
          }),
        );
    }
    return names;
  },
);

/** As Verilog, in the module of an instance, by a name that `isDeclared` there. */
export function spelledIn(
  instance: Instance,
  net: Net,
  isDeclared: (name: string) => boolean = () => true,
): string | undefined {
  const found = namesOfBits(instance.module)
    .get(bitIn(instance, net) ?? NaN)
    ?.find(({ name }) => isDeclared(name));
  return found && identifier(found.name) + found.select;
}

/** For the report: its name in the outermost module that has one. */
export function labelOf(net: Net): string {
  const outward: Instance[] = [];
  for (let own: Instance | undefined = net.instance; own; own = own.parent) outward.unshift(own);
  const [label] = outward.flatMap((instance) => {
    const name = spelledIn(instance, net);
    return name === undefined ? [] : pathIn(instance, name);
  });
  return label ?? pathIn(net.instance, '(unnamed)');
}
