/* Has Yosys elaborate one module at given parameters, down to gates, flip-flops, instances and a few operators. */

import { fail } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import type { Parameters } from '../../ir/family.js';
import { ARITHMETIC } from './arithmetic.js';
import { isKnownCell } from './primitives.js';
import type { Sources } from './sources.js';
import { readNetlist } from './structural/read.js';
import { type Declared, declaredInNetlist, declaredInText } from './top.js';
import { type Modules, runScript, type YosysModule } from './yosys.js';

export interface Elaborated {
  readonly modules: Modules;
  readonly top: YosysModule;
  readonly name: string;
  /** Of the first select that Yosys found outside its signal. */
  readonly outOfRange?: Span;
}

const HOLDER = 'dftc$holder';
const TO_GATES = 'proc -norom; dffunmap; simplemap';
/** It is slow, so it runs only for the rarer operators. */
const ALL_TO_GATES = `${TO_GATES}; techmap t:* ${[...ARITHMETIC.keys()].map((type) => `t:${type} %d`).join(' ')}; aigmap t:$_AOI* t:$_OAI* t:$_NMUX_`;
const OUT_OF_RANGE = /^.*Warning:.*(out of bounds|out of range).*$/im;

export class Elaborator {
  private isSystemVerilog: boolean;
  private passes = TO_GATES;
  private readonly structural?: Modules;

  /** With `isJson`, the one file is a netlist that Yosys wrote. */
  constructor(
    readonly sources: Sources,
    private readonly isJson: boolean,
  ) {
    this.isSystemVerilog = sources.files.some(({ path }) => /\.svh?$/i.test(path));
    this.structural = isJson ? undefined : readNetlist(sources);
  }

  listModules(): Declared[] {
    const netlist = this.isJson ? this.run(() => 'read_json f0.v').modules : this.structural;
    return netlist ? declaredInNetlist(netlist) : declaredInText(this.sources);
  }

  /** `name` is one that `listModules` gave. Parameters are set by an instance, which gives them Verilog's own types. */
  elaborate(name: string, parameters: Parameters): Elaborated {
    if (this.structural && Object.keys(parameters).length === 0)
      return { modules: this.structural, top: this.structural.get(name)!, name };
    const values = Object.entries(parameters).map(([key, value]) => `.\\${key} (${value})`);
    const holder = `module ${HOLDER}; \\${name} ${values.length > 0 ? `#(${values.join(', ')})` : ''} held(); endmodule`;
    const { given } = this.sources;
    const script = (): string => {
      const read = `read_verilog -defer -noblackbox ${this.isSystemVerilog ? '-sv' : ''}`;
      return `${this.isJson ? `read_json f0.v; ${read}` : `${read} ${given.join(' ')}`} holder.v; hierarchy -top ${HOLDER}; ${this.passes}`;
    };
    let { modules, log } = this.run(script, holder);
    const types = new Set(
      [...modules.values()].flatMap(({ cells }) => Object.values(cells).map(({ type }) => type)),
    );
    if (
      this.passes === TO_GATES &&
      [...types].some((type) => type.startsWith('$') && !modules.has(type) && !isKnownCell(type))
    ) {
      this.passes = ALL_TO_GATES;
      ({ modules, log } = this.run(script, holder));
    }
    const top = modules.get(modules.get(HOLDER)!.cells.held.type);
    if (!top) return fail('unknown-name', this.sources.start, 'module', name, []);
    return { modules, top, name, outOfRange: this.sources.spanIn(OUT_OF_RANGE.exec(log)?.[0]) };
  }

  /** Fails with the first error of Yosys, if the files have one. */
  checkSyntax(): void {
    if (!this.isJson)
      this.run(
        () => `read_verilog -defer ${this.isSystemVerilog ? '-sv' : ''} ${this.sources.given.join(' ')}`,
      );
  }

  private run(script: () => string, holder = ''): { modules: Modules; log: string } {
    const { sources } = this;
    const files = { ...sources.texts, 'holder.v': holder };
    let { modules, log } = runScript(script(), files);
    // Many `.v` files use a little SystemVerilog, and others use its keywords as names.
    if (!modules && !this.isSystemVerilog && !this.isJson && /syntax error|SystemVerilog/.test(log)) {
      this.isSystemVerilog = true;
      const again = runScript(script(), files);
      this.isSystemVerilog = again.modules !== undefined;
      const lineOf = (text: string): number => sources.spanIn(/^.*ERROR:.*/m.exec(text)?.[0])?.line ?? 0;
      if (again.modules || lineOf(again.log) > lineOf(log)) ({ modules, log } = again);
    }
    if (modules) return { modules, log };
    const [line, message] = /^.*ERROR: (.*)/m.exec(log)!;
    const [, missing] = /include file `(.*)'/.exec(message) ?? [];
    if (missing)
      fail('cannot-read', sources.includeOf(missing), missing, 'no such file', 'name its folder with -I');
    return fail('verilog', sources.spanIn(line) ?? sources.start, sources.translated(message));
  }
}
