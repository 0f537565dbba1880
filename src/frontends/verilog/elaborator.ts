/* Has Yosys elaborate one module at given parameters, down to gates, flip-flops, instances and a few operators. */

import { fail, InputError, orInputError } from '../../diagnostics/diagnostic.js';
import type { Parameters } from '../../ir/family.js';
import type { CellLibrary } from '../../ir/library.js';
import { LOWERING } from '../../ir/structure.js';
import { getOrAdd, sum } from '../../support/collections.js';
import { dryRun, type Outlook } from './dry-run.js';
import { explainFailure } from './failures.js';
import { MARK_REGISTERS, needsMapping, passesAfter } from './gate-passes.js';
import { stubsFor } from './library-cells.js';
import { rejectMisreadings } from './misreadings.js';
import { sizeParametersIn } from './parameters.js';
import type { Elaborated, Reader } from './reader.js';
import { repairsFor } from './repairs.js';
import type { Sources } from './sources.js';
import { readNetlist } from './structural/read.js';
import { type Declared, declaredInNetlist, modulesIn } from './top.js';
import { DUMP_FLAGS, modulesUnder, readTree, type Tree, variablesOfProcesses } from './tree.js';
import { mayHoldUnknowns, rejectTestedUnknowns, UNKNOWNS_PASSES } from './unknowns.js';
import { type Modules, type Run, runScript, runYosys, UNBOUNDED } from './yosys.js';

const HOLDER = 'dftc$holder';
const OUT_OF_RANGE = /^.*Warning:.*(out of bounds|out of range).*$/im;

/** Calls of Yosys's functions. The least is a few seconds' work, and the rest is several times what sources take that end. */
const CALLS = {
  least: 30_000_000,
  pastALimit: 8_000_000,
  aCharacter: 1000,
  aNode: 10_000,
  aPairOfNodes: 0.05,
};

export class Elaborator implements Reader {
  isSystemVerilog: boolean;
  private effort = 0;
  private readonly passes: readonly string[];
  private last?: Elaborated;
  private dumped?: string;
  private parsed?: Tree;
  private readonly outlooks = new Map<string, Outlook>();
  /** Modules that Yosys needs beside the user's. */
  private further = '';
  private readonly structural?: Modules;

  /** With `isJson`, the one file is a netlist that Yosys wrote. */
  constructor(
    readonly sources: Sources,
    readonly isJson: boolean,
    private readonly lowering = LOWERING,
  ) {
    // Lowering 1 goes by the order of Yosys's own gates.
    this.passes = passesAfter(`proc -norom; ${MARK_REGISTERS}`, lowering, lowering > 1);
    this.isSystemVerilog = sources.hasSystemVerilog;
    this.structural = isJson ? undefined : readNetlist(sources);
  }

  /** Empty for a netlist, which has only wires and instances. Fails with the first error of Yosys, if the files have one. */
  get tree(): Tree {
    const dump = (): Run => runYosys(['-p', this.reading(DUMP_FLAGS)], this.files(), this.callsToRead());
    this.dumped ??= this.isJson || this.structural ? '' : this.run(dump).printed;
    return (this.parsed ??= readTree(this.dumped));
  }

  checkSyntax(): void {
    void this.tree;
  }

  /** Mends or refuses what Yosys would misread in a module. */
  prepare(name: string, given: Parameters, liberty?: CellLibrary): void {
    const { repairs, modules } = repairsFor(modulesUnder(this.tree, name), this.tree, this.sources);
    this.further = modules + stubsFor(modulesUnder(this.tree, name), this.tree, liberty);
    this.sources.repair(repairs);
    if (repairs.length > 0) this.dumped = this.parsed = undefined;
    rejectMisreadings(this.tree, name, this.outlook(name, given).ruledOut, this.sources);
  }

  listModules(): Declared[] {
    const netlist = this.isJson
      ? this.run(() => runScript('read_json f0.v', this.files())).modules
      : this.structural;
    return netlist ? declaredInNetlist(netlist) : modulesIn(this.sources.files);
  }

  outlook(name: string, given: Parameters, sizes?: readonly string[]): Outlook {
    const key = JSON.stringify([name, given, sizes]);
    return getOrAdd(this.outlooks, key, () => dryRun(this.tree, this.sources, name, given, sizes));
  }

  /** The last one is kept, since the search for elements and the plain cells both start with it. */
  elaborate(name: string, given: Parameters): Elaborated {
    const isKept = this.last?.name === name && this.last.given === given;
    return isKept ? this.last! : (this.last = this.elaborateAfresh(name, given));
  }

  private elaborateAfresh(name: string, given: Parameters): Elaborated {
    const { structural, sources } = this;
    if (structural && Object.keys(given).length === 0)
      return { modules: structural, top: structural.get(name)!, name, given };
    let { modules, log } = this.build(name, given, this.passes[this.effort]);
    while (this.effort + 1 < this.passes.length && needsMapping(modules, sources, this.lowering))
      ({ modules, log } = this.build(name, given, this.passes[++this.effort]));
    const top = modules.get(modules.get(HOLDER)!.cells.held.type);
    if (!top) return fail('unknown-name', sources.start, 'module', name, []);
    return { modules, top, name, given, outOfRange: sources.spanIn(OUT_OF_RANGE.exec(log)?.[0]) };
  }

  /** Before any gate is made: operators, multiplexers, flip-flops, latches and memories, in the words of the source. */
  inWords(name: string, given: Parameters): Pick<Elaborated, 'modules' | 'top'> {
    // A module that cannot be mended is still read, since it may only have to pass through.
    const mended = modulesUnder(this.tree, name).filter(
      (module) => !(orInputError(() => repairsFor([module], this.tree, this.sources)) instanceof InputError),
    );
    const { repairs, modules: further } = repairsFor(mended, this.tree, this.sources);
    this.further = further;
    this.sources.repair(repairs);
    const { modules } = this.build(name, given, 'proc -norom -noopt; memory_collect');
    return { modules, top: modules.get(modules.get(HOLDER)!.cells.held.type)! };
  }

  checkReading({ name, given, outOfRange }: Elaborated): void {
    const { sources } = this;
    const unsigned = sources.spanIn(this.outlook(name, given).signLost);
    if (unsigned)
      fail('misread', unsigned, 'a signed parameter with no range and an unsigned value', 'give it a range');
    if (outOfRange || modulesUnder(this.tree, name).some(mayHoldUnknowns))
      rejectTestedUnknowns(this.build(name, given, UNKNOWNS_PASSES).modules, sources);
  }

  sizeParameters({ top, given }: Elaborated): string[] {
    return this.isJson ? [] : sizeParametersIn(this.sources.textOf(top.attributes.src), given);
  }

  variablesUnder(name: string): Set<string> {
    return variablesOfProcesses(modulesUnder(this.tree, name));
  }

  /** Parameters are set by an instance, which gives them Verilog's own types. */
  private build(name: string, given: Parameters, passes: string): { modules: Modules; log: string } {
    const values = Object.entries(given).map(([key, value]) => `.\\${key} (${value})`);
    const holder = `module ${HOLDER}; \\${name} ${values.length > 0 ? `#(${values.join(', ')})` : ''} held(); endmodule\n${this.further}`;
    const outlook = this.outlook(name, given);
    const { nodes, doubtful, excess } = outlook;
    if (excess?.isCertain)
      explainFailure({ failure: 'endless', log: '', printed: '' }, this.sources, this.tree, outlook);
    // Otherwise the dry run may be wrong, so even a source that seems endless gets its chance.
    const calls = excess
      ? this.callsToRead() - CALLS.least + CALLS.pastALimit
      : doubtful === undefined
        ? Infinity
        : this.callsToRead() + nodes * (CALLS.aNode + nodes * CALLS.aPairOfNodes);
    // Node walks all that it holds each time that Yosys's memory grows, which takes longer than reading the tree again.
    this.parsed = undefined;
    const { modules, log } = this.run(() => {
      const read = this.isJson
        ? `read_json f0.v; ${this.reading('-noblackbox', [])}`
        : this.reading('-noblackbox');
      const script = `${read} holder.v; hierarchy -top ${HOLDER}; ${excess ? '' : `${UNBOUNDED}; `}${passes}`;
      return runScript(script, { ...this.files(), 'holder.v': holder }, calls);
    }, outlook);
    return { modules: modules!, log };
  }

  private reading(flags: string, files = this.sources.toRead): string {
    return `read_verilog -defer ${flags} ${this.isSystemVerilog ? '-sv' : ''} ${files.join(' ')}`;
  }

  /** Yosys cannot read back what it writes for a character beyond ASCII. In a path that does no harm, and a port is refused. */
  private files(): Record<string, string> {
    const { texts } = this.sources;
    return this.isJson
      ? {
          'f0.v': texts['f0.v'].replace(/\\\\|\\u(?!00[0-7])(FFFF)?\w{4}/g, (found) =>
            found[1] === 'u' ? '?' : found,
          ),
        }
      : texts;
  }

  private callsToRead(): number {
    return (
      CALLS.least + CALLS.aCharacter * sum(Object.values(this.sources.texts).map(({ length }) => length))
    );
  }

  private run<T extends Run>(attempt: () => T, outlook?: Outlook): T {
    const { sources } = this;
    let result = attempt();
    // Many `.v` files use a little SystemVerilog, and others use its keywords as names.
    if (
      result.failure &&
      !this.isSystemVerilog &&
      !this.isJson &&
      /syntax error|SystemVerilog/.test(result.log)
    ) {
      this.isSystemVerilog = true;
      const again = attempt();
      this.isSystemVerilog = !again.failure;
      const lineOf = ({ log }: Run): number => sources.spanIn(/^.*ERROR:.*/m.exec(log)?.[0])?.line ?? 0;
      if (again.failure !== 'error' || lineOf(again) > lineOf(result)) result = again;
    }
    if (!result.failure) return result;
    return explainFailure(result, sources, this.dumped === undefined ? undefined : this.tree, outlook);
  }
}
