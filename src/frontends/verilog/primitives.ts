/* The cells of Yosys that dftc takes, and those that it knows and refuses. */

import type { LooseKind } from '../gates/parts.js';
import type { Lowering } from '../../ir/structure.js';
import type { YosysCell } from './yosys.js';

type Gate = (kind: LooseKind, ...operands: number[]) => number;

/** Each in two-input gates, from its pins A, B and S. */
export const PRIMITIVES = new Map<string, (gate: Gate, a: number, b: number, s: number) => number>([
  ['$_BUF_', (_, a) => a],
  ['$_NOT_', (gate, a) => gate('not', a)],
  ['$_AND_', (gate, a, b) => gate('and', a, b)],
  ['$_OR_', (gate, a, b) => gate('or', a, b)],
  ['$_XOR_', (gate, a, b) => gate('xor', a, b)],
  ['$_NAND_', (gate, a, b) => gate('not', gate('and', a, b))],
  ['$_NOR_', (gate, a, b) => gate('not', gate('or', a, b))],
  ['$_XNOR_', (gate, a, b) => gate('not', gate('xor', a, b))],
  ['$_ANDNOT_', (gate, a, b) => gate('and', a, gate('not', b))],
  ['$_ORNOT_', (gate, a, b) => gate('or', a, gate('not', b))],
  ['$_MUX_', (gate, a, b, s) => gate('mux', s, b, a)],
]);

/** The operators that dftc builds itself, with the name that their cells get, and the first lowering that does. */
export const ARITHMETIC = new Map([
  ['$add', { operator: '+', name: 'add', from: 1 }],
  ['$sub', { operator: '-', name: 'sub', from: 1 }],
  ['$mul', { operator: '*', name: 'mul', from: 1 }],
  ['$div', { operator: '/', name: 'div', from: 3 }],
  ['$mod', { operator: '%', name: 'mod', from: 3 }],
]);

export function operatorsOf(lowering: Lowering): string[] {
  return [...ARITHMETIC].flatMap(([type, { from }]) => (from <= lowering ? type : []));
}

/** On the rising edge, and with the polarity and the value of an asynchronous reset, if any. */
export const FLIP_FLOP = /^\$_DFF_P(?:([NP])([01]))?_$/;

/** Cells as wide as a register. Yosys takes longer to write their bits out than dftc to split them. */
export const WORDS = ['$mux', '$dff', '$adff'];

/** An attribute of each variable that flip-flops drive. Other wires may share its bits. */
export const IS_REGISTER = 'dftc_register';

/** They drive nothing. */
export const REMARK = /^\$(print|check|assert|assume|cover|live|fair|scopeinfo|specify\d|specrule)$/;

export const TRI_STATE = [
  'a tri-state signal',
  'use a multiplexer, or give dftc the module behind the driver',
] as const;

export const LATCH = [
  'a latch',
  'give the signal a value on every path through its always block, or use a flip-flop',
] as const;

const REFUSED: readonly (readonly [RegExp, what: string, advice: string])[] = [
  [/^\$_(DLATCH|SR_)/, ...LATCH],
  [
    /^\$mem/,
    'a memory',
    'leave it outside the module that you give to dftc; an array whose indices are all constants is fine',
  ],
  [/^\$(_TBUF_|tribuf)/, ...TRI_STATE],
  [
    /^\$_DFF_N/,
    'a flip-flop on the falling edge',
    'use the rising edge, and invert the clock outside the module',
  ],
  [
    /^\$_(DFFSR|ALDFF|FF_)/,
    'this kind of flip-flop',
    'a flip-flop may have one asynchronous reset, to a constant',
  ],
];

export function refusalOf(type: string): readonly [what: string, advice: string] | undefined {
  const [, what, advice] = REFUSED.find(([pattern]) => pattern.test(type)) ?? [];
  return what && advice ? [what, advice] : undefined;
}

/** Whether there is no point in asking Yosys to map it further. */
export function isKnownCell(type: string, lowering: Lowering): boolean {
  return (
    PRIMITIVES.has(type) ||
    operatorsOf(lowering).includes(type) ||
    WORDS.includes(type) ||
    FLIP_FLOP.test(type) ||
    REMARK.test(type) ||
    refusalOf(type) !== undefined
  );
}

/** One cell for each bit of one of WORDS, as Yosys would make them. Any other cell stays as it is. */
export function bitsOfCell(cell: YosysCell): YosysCell[] {
  const { type, parameters, connections } = cell;
  if (!WORDS.includes(type)) return [cell];
  const edge = (name: string): string => (parameters[name]!.includes('1') ? 'P' : 'N');
  const { A, B, S, Y, D, Q, CLK: C, ARST: R } = connections;
  if (type === '$mux')
    return Y.map((bit, at) => ({
      ...cell,
      type: '$_MUX_',
      connections: { A: [A[at]], B: [B[at]], S, Y: [bit] },
    }));
  return Q.map((bit, at) => {
    const reset =
      type === '$adff' ? `${edge('ARST_POLARITY')}${Number(parameters.ARST_VALUE!.at(-1 - at) === '1')}` : '';
    return {
      ...cell,
      type: `$_DFF_${edge('CLK_POLARITY')}${reset}_`,
      connections: { C, R, D: [D[at]], Q: [bit] },
    };
  });
}
