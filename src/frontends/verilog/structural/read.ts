/*
 * Reads structural Verilog into the modules that Yosys would give, since Yosys takes twenty times as long over a large
 * netlist or a generate loop. At anything else, or anything doubtful, it gives up and leaves the file to Yosys, which
 * also words every error.
 */

import { fail } from '../../../diagnostics/diagnostic.js';
import { LIMITS } from '../../../diagnostics/limits.js';
import type { Parameters } from '../../../ir/family.js';
import { ifAllHolds, insist } from '../../../support/insist.js';
import type { Sources } from '../sources.js';
import type { Modules, YosysModule } from '../yosys.js';
import { TooLarge } from './contents.js';
import { type Derive, ModuleReader, type Overrides } from './module.js';
import { type Text, Tokens } from './tokens.js';

/** These would change what the text means. */
const PRAGMA = /translate_off|\(\*[^)]*\b(init|blackbox|whitebox)\b/;

export interface Definition {
  readonly text: Text;
  /** Just after the module's name. */
  readonly start: number;
  readonly src: string;
}

export type Definitions = ReadonlyMap<string, Definition>;

function attempt<T>(read: () => T): T | undefined {
  try {
    return ifAllHolds(read);
  } catch (thrown) {
    if (thrown instanceof RangeError) return undefined;
    throw thrown;
  }
}

function withinLimits(sources: Sources, src: string, read: () => YosysModule): YosysModule {
  try {
    return read();
  } catch (thrown) {
    if (!(thrown instanceof TooLarge)) throw thrown;
    return fail('over-limit', sources.spanIn(src), thrown.message, thrown.most);
  }
}

/** Where each module stands. */
export function definitionsIn({ given, texts }: Sources, isNetlist = false): Definitions | undefined {
  return attempt(() => {
    const definitions = new Map<string, Definition>();
    for (const file of given) {
      insist(!PRAGMA.test(texts[file]));
      const lineStarts = [0, ...Array.from(texts[file].matchAll(/\n/g), ({ index }) => index + 1)];
      const text = { file, text: texts[file], lineStarts, isNetlist };
      for (const tokens = new Tokens(text); tokens.current !== ''; tokens.pass('endmodule')) {
        const first = tokens.start;
        tokens.pass('module');
        const [name, start] = [tokens.name(), tokens.start];
        insist(!definitions.has(name));
        tokens.passBody();
        definitions.set(name, { text, start, src: tokens.place(first, tokens.start) });
      }
    }
    return definitions;
  });
}

class Hierarchy {
  readonly modules: Map<string, YosysModule>;
  private depth = 0;

  constructor(
    private readonly sources: Sources,
    private readonly definitions: Definitions,
    known?: Modules,
  ) {
    this.modules = new Map(known);
  }

  readonly derive: Derive = (name, overrides) => {
    const type = overrides.size > 0 ? `$${name} ${[...overrides].join(' ')}` : name;
    const definition = this.definitions.get(name);
    insist(definition ?? overrides.size === 0);
    if (definition && !this.modules.has(type)) this.modules.set(type, this.read(name, definition, overrides));
    return { type, ports: this.modules.get(type)?.ports };
  };

  private read(hdlname: string, { text, start, src }: Definition, overrides: Overrides): YosysModule {
    // A module may hold itself without end.
    insist(++this.depth <= LIMITS.arrayDepth);
    try {
      return withinLimits(this.sources, src, () =>
        new ModuleReader(new Tokens(text, start), overrides, this.derive).read({ src, hdlname }),
      );
    } finally {
      this.depth--;
    }
  }
}

/** Undefined where the files hold more than wires, gates and instances. */
export function readNetlist(sources: Sources): Modules | undefined {
  const definitions = definitionsIn(sources, true);
  return (
    definitions &&
    attempt(() => {
      const { derive, modules } = new Hierarchy(sources, definitions);
      for (const name of definitions.keys()) derive(name, new Map());
      return new Map([...definitions.keys()].map((name) => [name, modules.get(name)!]));
    })
  );
}

/** One module with its generate loops unrolled, and all that it holds. Those that Yosys has made `known` are not read. */
export function unroll(
  sources: Sources,
  definitions: Definitions,
  known: Modules,
  name: string,
  parameters: Parameters,
): { modules: Modules; top: YosysModule } | undefined {
  return attempt(() => {
    const { derive, modules } = new Hierarchy(sources, definitions, known);
    return { modules, top: modules.get(derive(name, new Map(Object.entries(parameters))).type)! };
  });
}

/** The top alone, with its generate loops unrolled. `derive` supplies each module that it holds. */
export function readTop(
  sources: Sources,
  { text, start, src }: Definition,
  hdlname: string,
  parameters: Parameters,
  derive: Derive,
): YosysModule | undefined {
  const overrides = new Map(Object.entries(parameters));
  return attempt(() =>
    withinLimits(sources, src, () =>
      new ModuleReader(new Tokens(text, start), overrides, derive, LIMITS.arrayWires).read({ src, hdlname }),
    ),
  );
}
