/*
 * Has slang elaborate one module at given parameters. The embedded Yosys then takes its words down to gates as it does any
 * other source's, so the circuit does not depend on which Yosys held slang.
 */

import { identifier } from '../../../backends/verilog/syntax.js';
import { fail } from '../../../diagnostics/diagnostic.js';
import type { Parameters } from '../../../ir/family.js';
import type { CellLibrary } from '../../../ir/library.js';
import { LOWERING } from '../../../ir/structure.js';
import { getOrAdd } from '../../../support/collections.js';
import { rejectUnknownParameters } from '../../parameters.js';
import { explainFailure } from '../failures.js';
import { cellsOf, needsMapping, passesAfter } from '../gate-passes.js';
import { pinsOfCell } from '../library-cells.js';
import type { Elaborated, Reader } from '../reader.js';
import type { Sources } from '../sources.js';
import { type Declared, modulesIn } from '../top.js';
import { rejectTestedUnknowns, UNKNOWNS_PASSES } from '../unknowns.js';
import { type Modules, runScript } from '../yosys.js';
import { Ast, type Constant } from './ast.js';
import { rejectMisreadings, variablesOfProcesses } from './blocks.js';
import { mergedModules } from './netlist.js';
import { type RunYosys, Slang } from './run.js';
import { rejectMemories, rejectWideWires } from './sizes.js';
import { divisorIn, firstUseOf, ModuleTexts, sizeParametersIn } from './texts.js';

interface Words {
  readonly ast: Ast;
  readonly modules: Modules;
  readonly outOfRange?: Elaborated['outOfRange'];
}

export class SlangElaborator implements Reader {
  readonly isSystemVerilog = true;
  readonly needsSlang = true;
  readonly isJson = false;
  private readonly slang: Slang;
  private readonly texts: ModuleTexts;
  private readonly passes: readonly string[];
  private effort = 0;
  /** At the parameters that the user gave. The trees of other sizes are too large to keep. */
  private requested!: Words & { readonly key: string };
  private readonly constants = new Map<string, ReadonlyMap<string, Constant>>();

  constructor(
    readonly sources: Sources,
    installed?: RunYosys,
    private readonly lowering = LOWERING,
  ) {
    this.passes = passesAfter('opt_expr -keepdc', lowering);
    this.slang = new Slang(sources, installed);
    this.texts = new ModuleTexts(sources);
  }

  listModules(): Declared[] {
    return modulesIn(this.sources.files);
  }

  checkSyntax(): void {
    this.slang.survey();
  }

  prepare(name: string, given: Parameters, liberty?: CellLibrary): void {
    if (!/^[a-z_][\w$]*$/i.test(name))
      fail(
        'unsupported',
        this.sources.start,
        `the escaped name '${name}' on a top module in SystemVerilog`,
        'rename it',
      );
    if (liberty) [this.slang.stubs, this.slang.library] = [this.stubsFor(liberty), liberty.name];
    // slang passes over a parameter that the module lacks, and would set a local one.
    const safe = Object.entries(given).filter(
      ([key, value]) => /^[a-z_][\w$]*$/i.test(key) && value === (value | 0),
    );
    const ast = new Ast(this.slang.survey(name, Object.fromEntries(safe)));
    const { sources } = this;
    rejectUnknownParameters(given, [...ast.parametersOf(name).keys()], name, firstUseOf(name, sources));
    for (const reject of [rejectWideWires, rejectMemories, rejectMisreadings]) reject(ast, sources);
    this.requested = { ...this.read(name, Object.fromEntries(safe), ast), key: JSON.stringify(given) };
  }

  elaborate(name: string, given: Parameters): Elaborated {
    const key = JSON.stringify(given);
    const {
      ast,
      modules: words,
      outOfRange,
    } = key === this.requested.key ? this.requested : this.read(name, given);
    const constants = getOrAdd(this.constants, key, () => ast.parametersOf(name));
    needsMapping(words, this.sources, this.lowering);
    let modules = this.lowered(words, this.passes[this.effort]);
    while (this.effort + 1 < this.passes.length && needsMapping(modules, this.sources, this.lowering))
      modules = this.lowered(words, this.passes[++this.effort]);
    const values = [...constants].flatMap(([own, { digits }]) =>
      digits === undefined ? [] : [[own, digits] as const],
    );
    const top = { ...modules.get(name)!, parameter_default_values: Object.fromEntries(values) };
    const flattened = ast.portsOf(name).flatMap((port) => (port.isFlattened ? port.name : []));
    return { modules: new Map(modules).set(name, top), top, name, given, outOfRange, flattened };
  }

  checkReading(): void {
    const { modules } = this.requested;
    const bits = cellsOf(modules).flatMap(({ connections }) => Object.values(connections).flat());
    if (bits.includes('x') || bits.includes('z'))
      rejectTestedUnknowns(this.lowered(modules, UNKNOWNS_PASSES), this.sources);
  }

  /** Of parameters at which the module has been elaborated. The divisor is that of the requested size. */
  outlook(_: string, given: Parameters, sizes?: readonly string[]): ReturnType<Reader['outlook']> {
    const constants = this.constants.get(JSON.stringify(given)) ?? [];
    return {
      parameters: new Map(Array.from(constants, ([name, { variable }]) => [name, variable])),
      divisor: sizes ? divisorIn(this.sources, this.requested.ast, sizes) : 1,
    };
  }

  sizeParameters({ top, given }: Elaborated): string[] {
    return sizeParametersIn(this.texts.at(top.attributes.src).code, given);
  }

  variablesUnder(): ReadonlySet<string> {
    return variablesOfProcesses(this.requested.ast);
  }

  private read(name: string, given: Parameters, known?: Ast): Words {
    const reading = this.slang.read(name, given, !known);
    const ast = known ?? new Ast(reading.ast!);
    return { ast, modules: mergedModules(reading, ast, this.texts, name), outOfRange: reading.outOfRange };
  }

  private lowered(words: Modules, passes: string): Modules {
    const json = JSON.stringify({ modules: Object.fromEntries(words) });
    const run = runScript(`read_json words.json; simplemap t:$buf; ${passes}`, { 'words.json': json });
    return run.modules ?? explainFailure(run, this.sources);
  }

  /** slang must know the pins of every instance. */
  private stubsFor({ cells }: CellLibrary): string {
    const modules = this.listModules();
    const used = new Set(modules.flatMap(({ uses }) => [...uses]));
    for (const { name } of modules) used.delete(name);
    const stubs = [...used].flatMap((name) => {
      const cell = cells.get(name)?.();
      if (!cell) return [];
      const [inputs, outputs] = pinsOfCell(cell);
      const ports = [
        ...inputs.map((pin) => `input ${identifier(pin)}`),
        ...outputs.map((pin) => `output ${identifier(pin)}`),
      ];
      return `(* blackbox *) module ${identifier(name)} (${ports.join()}); endmodule\n`;
    });
    return stubs.join('');
  }
}
