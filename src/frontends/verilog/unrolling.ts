/*
 * A claim needs a dozen sizes, and Yosys takes milliseconds for each cell of a generate loop. So the structural reader
 * unrolls the loops, once it has given the very circuit that Yosys gives at a small size. Yosys's own modules serve for
 * whatever has no parameters, such as the cells.
 */

import { InputError, orInputError } from '../../diagnostics/diagnostic.js';
import { locationOf, type Span } from '../../diagnostics/source.js';
import type { Circuit, Parameters } from '../../ir/family.js';
import { sizeParametersIn } from './parameters.js';
import type { Elaborated, Reader } from './reader.js';
import { definitionsIn, unroll } from './structural/read.js';

/** Most sources allow it, and it is small even where the size counts levels. */
const TRIAL_SIZE = 4;

const fingerprint = (circuit: Circuit): string =>
  JSON.stringify({ ...circuit, structure: undefined }, (key, value: unknown) =>
    key === 'span' ? locationOf(value as Span) : value,
  );

/** What builds a module at any parameters in place of Yosys, where the source allows that. */
export function unrollerOf(
  elaborator: Reader,
  name: string,
  given: Parameters,
  circuitOf: (elaborated: Elaborated) => Circuit,
): ((parameters: Parameters) => Elaborated | undefined) | undefined {
  const { sources } = elaborator;
  const definitions = definitionsIn(sources);
  const sizes = sizeParametersIn(sources.textOf(definitions?.get(name)?.src), given);
  if (!definitions || sizes.length === 0) return undefined;
  const small = { ...given, ...Object.fromEntries(sizes.map((key) => [key, TRIAL_SIZE])) };
  const checked = orInputError(() => {
    const trial = elaborator.elaborate(name, small);
    const unroller = (parameters: Parameters): Elaborated | undefined => {
      const unrolled = unroll(sources, definitions, trial.modules, name, parameters);
      return unrolled && { ...trial, ...unrolled, given: parameters };
    };
    const own = unroller(small);
    return own && fingerprint(circuitOf(own)) === fingerprint(circuitOf(trial)) ? unroller : undefined;
  });
  return checked instanceof InputError ? undefined : checked;
}
