/*
 * What the designer wrote, laid over the flat netlist that it became: the instances of modules, their operators, and their
 * registers with enables and resets. A search takes it as a guide. No claim rests on it.
 */

import type { Span } from '../diagnostics/span.js';

/** A net at a value. */
export interface Level {
  readonly net: number;
  readonly value: number;
}

/** Nets, least significant first. A bit that leads to no output is ABSENT. */
export type Word = readonly number[];
export const ABSENT = -1;

/** One branch of the conditions before a register. In a clock that takes no branch, the register holds. */
export interface Branch {
  /** All of these: the enables on the way, and the synchronous resets at rest or at work. */
  readonly when: readonly Level[];
  /** The outputs of the flip-flops that it sets, and the net that each takes. */
  readonly sets: Word;
  readonly to: Word;
}

export interface Register {
  readonly name: string;
  readonly bits: Word;
  /** The branches that bring data, and those that bring a constant. */
  readonly loads: readonly Branch[];
  readonly clears: readonly Branch[];
  readonly hasEnable: boolean;
  readonly span: Span;
}

export interface Operand {
  readonly bits: Word;
  readonly isSigned: boolean;
}

/** One word, or the product of two, times a power of two that may be negative. */
export interface Term {
  readonly factors: readonly Operand[];
  readonly scale: bigint;
}

export interface Operator {
  readonly operator: string;
  readonly operands: readonly Word[];
  readonly result: Word;
  /** Of a tree, all that it sums. A divider has one, with the dividend and the divisor. */
  readonly terms?: readonly Term[];
  readonly span: Span;
}

export interface Instance {
  /** From the top, which has none. */
  readonly path: string;
  readonly module: string;
  readonly registers: readonly Register[];
  readonly operators: readonly Operator[];
  readonly instances: readonly Instance[];
}

/** Flip-flops that have a gate before their data in the design, where the source has one before their clock or their reset. */
export interface Regated {
  readonly kind: 'clock-gate' | 'reset-synchroniser';
  readonly span: Span;
  /** The enable, or the synchronised reset. */
  readonly control: number;
  /** For each flip-flop: the output of its gate, and what that passes on. */
  readonly gates: Word;
  readonly data: Word;
  /** An input can turn the clock gate on past its latch, so the two agree only if it changes while the clock is low. */
  readonly trustsPins?: boolean;
}

export interface Structure {
  readonly top: Instance;
  readonly regated: readonly Regated[];
}

/** The version of how Verilog becomes cells. A plan names its own, since its edits go by the numbers of the cells. */
export type Lowering = 1 | 2 | 3 | 4;
export const LOWERING: Lowering = 4;

export function instancesIn(instance: Instance): Instance[] {
  return [instance, ...instance.instances.flatMap(instancesIn)];
}

export function registersIn(structure?: Structure): Register[] {
  return structure ? instancesIn(structure.top).flatMap(({ registers }) => registers) : [];
}

export function operatorsIn(structure?: Structure): Operator[] {
  return structure ? instancesIn(structure.top).flatMap(({ operators }) => operators) : [];
}

export function renumberedStructure({ top, regated }: Structure, netOf: (net: number) => number): Structure {
  return {
    top: renumbered(top, netOf),
    regated: regated.map((each) => ({
      ...each,
      control: netOf(each.control),
      gates: each.gates.map(netOf),
      data: each.data.map(netOf),
    })),
  };
}

/** The same on other nets. What `netOf` makes ABSENT drops out. */
export function renumbered(instance: Instance, netOf: (net: number) => number): Instance {
  const branches = (own: readonly Branch[]): Branch[] =>
    own.flatMap(({ when, sets, to }) => {
      const bits = [...sets.keys()].filter((bit) => netOf(sets[bit]) !== ABSENT && netOf(to[bit]) !== ABSENT);
      const levels = when.map(({ net, value }) => ({ net: netOf(net), value }));
      const kept = (word: Word): Word => bits.map((bit) => netOf(word[bit]));
      const isWhole = bits.length > 0 && levels.every(({ net }) => net !== ABSENT);
      return isWhole ? { when: levels, sets: kept(sets), to: kept(to) } : [];
    });
  const isLive = (word: Word): boolean => word.some((net) => net !== ABSENT);
  return {
    ...instance,
    registers: instance.registers
      .map((own) => ({
        ...own,
        bits: own.bits.map(netOf),
        loads: branches(own.loads),
        clears: branches(own.clears),
      }))
      .filter(({ bits }) => isLive(bits)),
    operators: instance.operators
      .map((own) => ({
        ...own,
        operands: own.operands.map((word) => word.map(netOf)),
        result: own.result.map(netOf),
        terms: own.terms?.map(({ factors, scale }) => ({
          factors: factors.map(({ bits, isSigned }) => ({ bits: bits.map(netOf), isSigned })),
          scale,
        })),
      }))
      .filter(({ result }) => isLive(result)),
    instances: instance.instances.map((each) => renumbered(each, netOf)),
  };
}
