/* What a family needs of whatever reads its source: Yosys's own reader, or slang. */

import type { Span } from '../../diagnostics/source.js';
import type { Parameters } from '../../ir/family.js';
import type { CellLibrary } from '../../ir/library.js';
import type { Outlook } from './dry-run.js';
import type { Sources } from './sources.js';
import type { Declared } from './top.js';
import type { Modules, YosysModule } from './yosys.js';

export interface Elaborated {
  readonly modules: Modules;
  readonly top: YosysModule;
  readonly name: string;
  /** The values that were given to its parameters. */
  readonly given: Parameters;
  /** Of the first select that Yosys found outside its signal. */
  readonly outOfRange?: Span;
  /** The ports that were arrays or interfaces, and are vectors now. */
  readonly flattened?: readonly string[];
}

export interface Reader {
  readonly sources: Sources;
  readonly isSystemVerilog: boolean;
  /** Yosys's own reader cannot take the files. */
  readonly needsSlang?: boolean;
  /** The one file is a netlist that Yosys wrote. */
  readonly isJson: boolean;
  listModules(): Declared[];
  checkSyntax(): void;
  /** Call it once, before the module is elaborated. */
  prepare(name: string, given: Parameters, liberty?: CellLibrary): void;
  /** `name` is one that `listModules` gave. */
  elaborate(name: string, given: Parameters): Elaborated;
  /** Refuses what is misread only at some parameters. */
  checkReading(elaborated: Elaborated): void;
  outlook(
    name: string,
    given: Parameters,
    sizes?: readonly string[],
  ): Pick<Outlook, 'parameters' | 'divisor'> & { readonly nodes?: number };
  /** The parameters on which the widths of the top's ports depend. */
  sizeParameters(elaborated: Elaborated): string[];
  /** Those whose flip-flops are no loss where nothing reads them. */
  variablesUnder(name: string): ReadonlySet<string>;
}
