import { FIRST_INPUT, type Port } from '../../ir/netlist.js';
import { bitAt, formatBits, type Vectors } from '../../ir/vectors.js';
import { range } from '../../support/collections.js';
import { KEYWORDS } from './keywords.js';

/** Simulators limit the length of one token. */
const MAX_LITERAL_BITS = 1024;

/** What stands between `wire` and a port's name. */
export function rangeOf({ scalar, signed, nets, range: [left, right] = [nets.length - 1, 0] }: Port): string {
  return `${signed ? 'signed ' : ''}${scalar ? '' : `[${left}:${right}] `}`;
}

/** A declaration that the linter is to pass, though it breaks these rules. */
export function waived(declaration: string, rules: readonly string[]): string {
  return rules.reduce(
    (text, rule) => `/* verilator lint_off ${rule} */ ${text} /* verilator lint_on ${rule} */`,
    declaration,
  );
}

/** A declaration of something that nothing reads by design, so that the linter passes it and no other. */
export function waiveUnused(declaration: string): string {
  return waived(declaration, ['UNUSED']);
}

/** A constant from binary digits. */
export function literal(bits: string): string {
  const pieces = range(Math.ceil(bits.length / MAX_LITERAL_BITS)).map((at) =>
    bits.slice(at * MAX_LITERAL_BITS, (at + 1) * MAX_LITERAL_BITS),
  );
  const constants = pieces.map((piece) => `${piece.length}'b${piece}`);
  return constants.length === 1 ? constants[0] : `{${constants.join(', ')}}`;
}

/** The binary digits on the pins of each port under one vector. `ports` are some inputs, or all the outputs. */
export function portValues(ports: readonly Port[], vectors: Vectors, vector: number): string[] {
  let end = 0;
  return ports.map(({ nets, direction, clocking }) => {
    const first = direction === 'input' ? nets[0] - FIRST_INPUT : (end += nets.length) - nets.length;
    return clocking?.activeHigh
      ? String(bitAt(vectors, vector, first) ^ 1)
      : formatBits(vectors, vector, first, nets.length);
  });
}

/** A name that is no plain identifier is escaped. */
export function identifier(name: string): string {
  return /^[a-z_][\w$]*$/i.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
}

/** The name that an identifier spells. */
export function plainName(spelled: string): string {
  return spelled.replace(/^\\| $/g, '');
}
