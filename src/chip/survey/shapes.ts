/* What a block has to compute to stand for an operator: the bits of its operands that vary apart, and those of its result that matter. */

import type { YosysCell } from '../../frontends/verilog/yosys.js';
import { exactWidthOf, trimmed } from '../../ir/architecture.js';
import { ONE } from '../../ir/netlist.js';
import type { Operand } from '../../ir/structure.js';
import { isSignedCell, narrowest, type Words } from './words.js';

export const SYMBOLS: Readonly<Record<string, string | undefined>> = { $mul: '*', $div: '/', $mod: '%' };

/** A smaller one has fewer gates than its self-test would. */
export const WORTH_A_TEST = { bitsOfEach: 4, product: 64 };

/** Its further bits are zeros, or copies of its sign. */
export interface Field {
  readonly width: number;
  readonly isSigned: boolean;
}

export interface Shape {
  readonly type: string;
  readonly operands: readonly Field[];
  readonly result: Field;
  /** As Verilog works it out, and how many of those bits are read. */
  readonly context: Field;
  readonly liveWidth: number;
  readonly isWorthATest: boolean;
}

/** Undefined for one with a constant operand, which synthesis makes into something else, and for one that nothing reads. */
export function shapeOf(words: Words, cell: YosysCell, keepsAllBits = false): Shape | undefined {
  const { type } = cell;
  const [read, isSigned] = [words.liveWidth(cell), isSignedCell(cell)];
  const liveWidth = keepsAllBits && read > 0 ? cell.connections.Y.length : read;
  const factors = ['A', 'B'].map((port): Operand =>
    type === '$mul'
      ? narrowest(words.operand(cell, port, liveWidth))
      : trimmed({ bits: words.operand(cell, port), isSigned }),
  );
  const [x, y] = factors.map(({ bits }) => new Set(bits.filter((net) => net > ONE)).size);
  if (liveWidth === 0 || x * y === 0) return undefined;
  const [a, b] = factors.map(({ bits }) => bits.length);
  const exact =
    type === '$mul'
      ? exactWidthOf([{ factors, scale: 1n }])
      : { width: type === '$div' ? a + Number(isSigned) : Math.min(a, b), isSigned };
  return {
    type,
    operands: factors.map(({ bits, isSigned }) => ({ width: bits.length, isSigned })),
    result: { ...exact, width: Math.min(exact.width, liveWidth) },
    context: { width: cell.connections.Y.length, isSigned },
    liveWidth,
    isWorthATest: Math.min(x, y) >= WORTH_A_TEST.bitsOfEach && x * y >= WORTH_A_TEST.product,
  };
}

/** `s16 * u8 -> 24`. Blocks of one description are alike. */
export function describeShape({ type, operands, result }: Shape): string {
  const words = operands.map(({ width, isSigned }) => `${isSigned ? 's' : 'u'}${width}`);
  return `${words.join(` ${SYMBOLS[type]} `)} -> ${result.width}`;
}

/** The block as a module of its own, with the ports `a`, `b` and `y`. */
export function sourceOfShape({ type, operands, result }: Shape, name: string): string {
  const isSigned = operands.some((each) => each.isSigned);
  const [a, b] = ['a', 'b'].map((port, at) =>
    operands[at].isSigned ? `$signed(${port})` : isSigned ? `$signed({1'b0, ${port}})` : port,
  );
  const [left, right, last] = [...operands, result].map(({ width }) => width - 1);
  return `module ${name} (input [${left}:0] a, input [${right}:0] b, output [${last}:0] y);\n  assign y = ${a} ${SYMBOLS[type]} ${b};\nendmodule\n`;
}
