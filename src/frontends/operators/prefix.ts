/* Sklansky's parallel-prefix adder, of inverting gates. Each half of a stretch finds its own carries, and the lower one's last then serves all of the upper. */

import { ONE } from '../../ir/netlist.js';
import { range } from '../../support/collections.js';
import type { Adder } from './adders.js';
import { fastLogic, NAND, NOR, XNOR, XOR } from './cells.js';

const PINS = ['generates', 'transmits', 'carry'];
const AND_OR = fastLogic('and_or_not', PINS, ['out'], (gate, g, t, c) => [
  gate('not', gate('or', g, gate('and', t, c))),
]);
export const OR_AND = fastLogic('or_and_not', PINS, ['out'], (gate, g, t, c) => [
  gate('not', gate('and', g, gate('or', t, c))),
]);

/** A stretch of bits. Its gates are only placed once they are asked for. */
interface Group {
  readonly generates: () => number;
  readonly transmits: () => number;
  readonly isInverted: boolean;
}

export const prefixAdder: Adder = (cells, { x, y, carry, isInverted }) => {
  const groupOf = (own: boolean, generate: () => number, transmit: () => number): Group => {
    let [g, t]: (number | undefined)[] = [];
    return { generates: () => (g ??= generate()), transmits: () => (t ??= transmit()), isInverted: own };
  };
  const ofCarry: Group = { generates: () => carry, transmits: () => ONE, isInverted: false };
  const joined = (high: Group, low: Group, bit: number): Group => {
    // The lower group is the later one, so any inverters go on the upper.
    const turned = (node: number): number => cells.not(node, bit, high.isInverted !== low.isInverted);
    const [generate, transmit] = low.isInverted ? [OR_AND, NOR] : [AND_OR, NAND];
    return groupOf(
      !low.isInverted,
      () =>
        cells.gate(
          generate,
          [turned(high.generates()), turned(high.transmits()), low.generates()],
          'generates',
          bit,
        ),
      () => cells.gate(transmit, [turned(high.transmits()), low.transmits()], 'transmits', bit),
    );
  };
  const ofBit = (bit: number): Group => {
    const gate = (logic: typeof NAND, role: string) => (): number =>
      cells.gate(logic, [x[bit], y[bit]], role, bit);
    const [generates, transmits] = [gate(NAND, 'generates'), gate(NOR, 'transmits')];
    if (bit > 0) return groupOf(true, generates, transmits);
    if (carry <= ONE) return groupOf(true, carry ? transmits : generates, transmits);
    return joined(groupOf(true, generates, transmits), ofCarry, bit);
  };
  const prefixes = (from: number, to: number): Group[] => {
    if (to - from <= 1) return range(to - from).map(() => ofBit(from));
    const middle = Math.ceil((from + to) / 2);
    const lower = prefixes(from, middle);
    return [...lower, ...prefixes(middle, to).map((own, at) => joined(own, lower.at(-1)!, middle + at))];
  };
  const carries = [ofCarry, ...prefixes(0, Math.max(0, x.length - 1))];
  return x.map((own, bit) => {
    const { generates, isInverted: isCarryInverted } = carries[bit];
    const half = cells.gate(XOR, [own, y[bit]], 'half', bit);
    return cells.gate(isCarryInverted === isInverted ? XOR : XNOR, [half, generates()], 'sum', bit);
  });
};
