/* The parameters of a top module: their values, their declarations, and which of them are its size. */

import { literal } from '../../backends/verilog/syntax.js';
import type { DeclaredParameter, Parameters } from '../../ir/family.js';
import type { Outlook, Variable } from './dry-run.js';
import { withoutComments } from './sources.js';
import type { YosysModule } from './yosys.js';

const INTEGER_DIGITS = /^[01]{1,32}$/;

/** Yosys gives the bits of a value, and the dry run its sign. */
function isSigned({ shape, value }: Variable = {}, digits: string): boolean {
  return (shape ?? value)?.signed ?? digits.length === 32;
}

function numberOf(digits: string, variable?: Variable): number {
  const bits = isSigned(variable, digits) ? digits.length : 32;
  return Number(BigInt.asIntN(bits, BigInt(`0b${digits}`)));
}

/** Others, such as strings and wide constants, keep their values and are not listed. */
export function parametersOf(
  { parameter_default_values: values = {} }: YosysModule,
  { parameters }: Pick<Outlook, 'parameters'>,
): Parameters {
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, digits = '']) =>
      INTEGER_DIGITS.test(digits) && /^[a-z_]\w*$/i.test(name)
        ? [[name, numberOf(digits, parameters.get(name))]]
        : [],
    ),
  );
}

/** A constant of the same width and sign. */
function constantOf(digits: string, variable: Variable): string {
  if (!/^[01xz]+$/.test(digits)) {
    // Yosys puts a space after a string that could be taken for bits.
    const text = digits.replace(/^([01xz]* *) $/, '$1');
    return `"${text.replace(/[^ !#-[\]-~]/g, (odd) => `\\${(odd.charCodeAt(0) & 0xff).toString(8).padStart(3, '0')}`)}"`;
  }
  const signed = isSigned(variable, digits);
  const isPlain = variable.shape
    ? signed || digits.length < 32 || digits[0] === '0'
    : signed && digits.length === 32;
  if (isPlain && INTEGER_DIGITS.test(digits)) return String(numberOf(digits, variable));
  return signed ? `$signed(${literal(digits)})` : literal(digits);
}

function typeOf({ shape, bounds }: Variable): string {
  if (!shape) return '';
  if (!bounds) return 'real';
  return shape.signed && bounds.join() === '31,0'
    ? 'integer'
    : `${shape.signed ? 'signed ' : ''}[${bounds.join(':')}]`;
}

export function declarationsOf(
  { parameter_default_values: values = {} }: YosysModule,
  { parameters }: Pick<Outlook, 'parameters'>,
): DeclaredParameter[] {
  return [...parameters].flatMap(([name, variable]) => {
    const [digits, { value }] = [values[name], variable];
    const real =
      value && value.bits === undefined ? String(value.number).replace(/^-?\d+$/, '$&.0') : undefined;
    const constant = digits === undefined ? real : constantOf(digits, variable);
    return constant === undefined ? [] : { name, type: typeOf(variable), value: constant };
  });
}

export const wordsIn = (text: string): string[] => text.match(/(?<!['\w$`])[a-z_]\w*/gi) ?? [];

/**
 * Those that the ranges of its ports read, through any parameters that follow from others. Yosys keeps no expressions,
 * so this reads the module's text. Where it misses one, the design merely has no other size.
 */
export function sizeParametersIn(text: string, given: Parameters): string[] {
  const code = withoutComments(text).replace(/\b(function|task)\b[^]*?\bend\1\b/g, '');
  const definitions = new Map<string, string[]>();
  for (const [, list] of code.matchAll(
    /\b(?:parameter|localparam)\b([^;]*?)(?=;|\b(?:parameter|localparam|input|output)\b|\)\s*\()/g,
  ))
    for (const [, name, value] of list.matchAll(/(\w+)\s*=(?!=)([^]*?)(?=,\s*\w+\s*=(?!=)|$)/g))
      definitions.set(name, wordsIn(value));
  const follows = (name: string): string[] =>
    Object.hasOwn(given, name) ? [] : (definitions.get(name) ?? []).filter((each) => definitions.has(each));
  const ranges = code.matchAll(/\b(?:input|output)\b[\w\s]*((?:\[[^\]]*\]\s*)+)/g);
  const read = new Set([...ranges].flatMap(([, bounds]) => wordsIn(bounds)));
  for (const name of read) for (const each of follows(name)) read.add(each);
  return [...read].filter((name) => definitions.has(name) && follows(name).length === 0);
}
