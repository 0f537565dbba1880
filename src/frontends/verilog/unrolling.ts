/*
 * A claim needs a dozen sizes, and Yosys takes milliseconds for each cell of a generate loop. So the structural reader
 * unrolls the loops, once it has given the very circuit that Yosys gives at a small size. Yosys's own modules serve for
 * whatever has no parameters, such as the cells.
 */

import { InputError, orInputError } from '../../diagnostics/diagnostic.js';
import { locationOf, type Span } from '../../diagnostics/source.js';
import type { Circuit, Parameters } from '../../ir/family.js';
import { getOrAdd } from '../../support/collections.js';
import { insist } from '../../support/insist.js';
import { sizeParametersIn } from './parameters.js';
import type { Elaborated, Reader } from './reader.js';
import type { Derive } from './structural/module.js';
import { definitionsIn, readTop, unroll } from './structural/read.js';
import type { YosysModule } from './yosys.js';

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

/** An array holds its elements, or its rows. */
const MAX_MODULES_HELD = 3;

/** The same for the top of an array of elements. Yosys gives each module that it holds, and the caller compares the result. */
export function topReaderOf(
  reader: Reader,
  name: string,
): ((parameters: Parameters) => Elaborated | undefined) | undefined {
  const definitions = definitionsIn(reader.sources);
  const definition = definitions?.get(name);
  if (!definitions || !definition || reader.needsSlang) return undefined;
  const known = new Map<string, Elaborated>();
  return (given) => {
    const [modules, types] = [new Map<string, YosysModule>(), new Map<string, ReturnType<Derive>>()];
    const derive: Derive = (module, overrides) => {
      const key = `${module} ${[...overrides].join(' ')}`;
      return getOrAdd(types, key, () => {
        insist(definitions.has(module) && types.size < MAX_MODULES_HELD);
        const held = getOrAdd(known, key, () => {
          const names = [...reader.outlook(module, {}).parameters.keys()];
          const values = Array.from(
            overrides,
            ([at, value]) => [typeof at === 'string' ? at : names[at], value] as const,
          );
          return reader.elaborate(module, Object.fromEntries(values));
        });
        insist(!held.outOfRange);
        for (const [type, each] of held.modules) if (!modules.has(type)) modules.set(type, each);
        const [type] = [...held.modules].find(([, each]) => each === held.top)!;
        return { type, ports: held.top.ports };
      });
    };
    const top = readTop(reader.sources, definition, name, given, derive);
    return top && { modules, top, name, given };
  };
}
