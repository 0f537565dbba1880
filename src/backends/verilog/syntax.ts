import type { Port } from '../../ir/netlist.js';
import { formatBits, type Vectors } from '../../ir/vectors.js';
import { range } from '../../support/collections.js';

/** Simulators limit the length of one token. */
const MAX_LITERAL_BITS = 1024;

/** What stands between `wire` and a port's name. */
export function rangeOf({ scalar, nets }: Port): string {
  return scalar ? '' : `[${nets.length - 1}:0] `;
}

/** A declaration of something that nothing reads by design, so that the linter passes it and no other. */
export function waiveUnused(declaration: string): string {
  return `/* verilator lint_off UNUSED */ ${declaration} /* verilator lint_on UNUSED */`;
}

/** A constant from binary digits. */
export function literal(bits: string): string {
  const pieces = range(Math.ceil(bits.length / MAX_LITERAL_BITS)).map((at) =>
    bits.slice(at * MAX_LITERAL_BITS, (at + 1) * MAX_LITERAL_BITS),
  );
  const constants = pieces.map((piece) => `${piece.length}'b${piece}`);
  return constants.length === 1 ? constants[0] : `{${constants.join(', ')}}`;
}

/** The binary digits of each port under one vector. `ports` are all the inputs, or all the outputs. */
export function portValues(ports: readonly Port[], vectors: Vectors, vector: number): string[] {
  let first = 0;
  return ports.map(({ nets }) =>
    formatBits(vectors, vector, (first += nets.length) - nets.length, nets.length),
  );
}
