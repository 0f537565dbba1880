/* What the front ends do alike with the parameters of a source. */

import { fail, InputError, mapAll, orInputError } from '../diagnostics/diagnostic.js';
import type { Span } from '../diagnostics/span.js';
import type { Circuit, Parameters, Size } from '../ir/family.js';

export function rejectUnknownParameters(given: Parameters, known: string[], owner: string, span: Span): void {
  mapAll(
    Object.keys(given),
    (key) => known.includes(key) || fail('unknown-member', span, owner, 'parameter', key, known),
  );
}

/** Those of Verilog have 32 bits. */
export function requireIntegers(given: Parameters): void {
  mapAll(Object.entries(given), ([key, value]) => {
    if (value !== (value | 0))
      fail('bad-option', undefined, key, String(value), 'a whole number of up to 32 bits');
  });
}

/** The circuit at another size, or why the source has none. */
export function builtAt(
  size: Size,
  sizeParameters: readonly string[],
  given: Parameters,
  build: (parameters: Parameters) => Circuit | 'invalid',
): Circuit | 'invalid' | 'too-large' {
  const resized = Object.fromEntries(sizeParameters.map((name, at) => [name, size[at]]));
  const built = orInputError(() => build({ ...given, ...resized }));
  if (!(built instanceof InputError)) return built;
  return built.diagnostics[0].code === 'over-limit' ? 'too-large' : 'invalid';
}
