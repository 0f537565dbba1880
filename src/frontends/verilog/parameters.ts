/* The integer parameters of a top module, and which of them are its size. */

import type { Parameters } from '../../ir/family.js';
import { withoutComments } from './sources.js';
import type { YosysModule } from './yosys.js';

/** Others, such as strings and wide constants, keep their values and are not listed. */
export function parametersOf({ parameter_default_values: values = {} }: YosysModule): Parameters {
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, digits = '']) =>
      /^[01]{1,32}$/.test(digits) && /^[a-z_]\w*$/i.test(name) ? [[name, parseInt(digits, 2) | 0]] : [],
    ),
  );
}

const wordsIn = (text: string): string[] => text.match(/(?<!['\w$`])[a-z_]\w*/gi) ?? [];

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
