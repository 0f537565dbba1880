/* A Yosys script with which the user proves a design equal to its Verilog source. The template says how. */

import { timingOf } from '../../analysis/timing.js';
import { fail } from '../../diagnostics/diagnostic.js';
import { locationOf } from '../../diagnostics/source.js';
import type { Circuit, Family, VerilogSource } from '../../ir/family.js';
import { inputCount, type Netlist, originOfCell } from '../../ir/netlist.js';
import { clockingOf, hasFeedback, isClocked, registersOf } from '../../ir/register.js';
import { operatorsIn } from '../../ir/structure.js';
import { type Backend, type Build, textFile, textOf } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { usedLibraryModels } from '../verilog/library-models.js';
import { identifier } from '../verilog/syntax.js';
import { designFiles } from '../verilog/testbench.js';
import { asLabel, miterOf } from './miter.js';
import { cutOperators, DIVISIONS, isWide, PROVED } from './operators.js';

/** Up to which the array that stands for a wider one is proved. */
const SMALL_WIDTH = 4;
/** The induction may look back so many clocks, or through a whole pipeline. A synchroniser needs one for each stage. */
const LEAST_CLOCKS = 6;
const SWEEP = 'abc -script +strash;&get,-n;&fraig,-x;&put;map';

/** Refuses a source that the script could not be written for, before any search. */
export function requireProvable({ requested: { netlist }, source: { verilog, span } }: Family): void {
  if (!verilog)
    fail('misplaced', span, '--emit equiv', 'it compares a design with a source in Verilog; leave it out');
  const unnamed = registersOf(netlist).cells.find((cell) => !originOfCell(netlist, cell).word);
  if (unnamed !== undefined)
    fail(
      'misplaced',
      originOfCell(netlist, unnamed).span,
      '--emit equiv',
      'it pairs registers by their names, and a flip-flop of a library, or under a plan with no "lowering", has none',
    );
}

const fileName = (path: string): string => asLabel(path.replace(/^.*[/\\]/, ''));

/** Where each product is written that SAT cannot compare with `*`. */
function wideProducts({ structure, lowered = [], netlist }: Circuit): string[] {
  const wide = structure
    ? operatorsIn(structure)
        .filter(({ operator, operands, terms }) => operator === '*' && !terms && isWide(operands))
        .map(({ span }) => locationOf(span))
    : lowered.flatMap(({ operator, location }) =>
        operator === '*' && inputCount(netlist) > PROVED.bits ? location : [],
      );
  return Array.from(new Set(wide), (location) => `* at ${fileName(location)}`);
}

/** The copies of the user's files. Yosys can include only from the disk, so the script first writes those that are included. */
function copiesOf(build: Build, { texts, files, translated }: VerilogSource): Record<string, object[]> {
  const onDisk = (name: string): string => `${build.names.module}_equiv_${name}h`;
  const isIncluded = (name: string): boolean =>
    !files.includes(name) || Object.values(texts).some((text) => text.includes(`"${name}"`));
  const included = Object.keys(texts).filter(isIncluded);
  const copy = (name: string): object => ({
    name: onDisk(name),
    label: fileName(translated(name)),
    text: texts[name]
      .replace(/"(f\d+\.v)"/g, (whole, other: string) =>
        included.includes(other) ? `"${onDisk(other)}"` : whole,
      )
      .trimEnd(),
  });
  const models = usedLibraryModels(build).map((file) => ({
    label: 'The cells of the library',
    text: textOf(file),
  }));
  return { included: included.map(copy), files: [...files.map(copy), ...models] };
}

/** Yosys 0.23 has no slang, so it gets what slang made of the files. */
function readable(verilog: VerilogSource): VerilogSource {
  const text = verilog.needsSlang && verilog.asRead?.();
  return text ? { ...verilog, texts: { 'as-read.v': text }, files: ['as-read.v'] } : verilog;
}

function clocksBack(netlist: Netlist): number {
  return Math.max(
    LEAST_CLOCKS,
    isClocked(netlist) && !hasFeedback(netlist) ? timingOf(netlist).latency + 1 : 0,
  );
}

function script(build: Build, verilog: VerilogSource): string {
  const { source, names, report } = build;
  const copies = copiesOf(build, readable(verilog));
  const parameters = Object.entries(verilog.parameters).map(
    ([name, value]) => `.${identifier(name)}(${value})`,
  );
  const trusted = wideProducts(source);
  const cut = cutOperators(source);
  const proved = [...new Set(cut.map(({ span }) => fileName(locationOf(span))))];
  const divisions = DIVISIONS.filter(({ operator }) => cut.some((own) => own.operator === operator));
  // No line of a copy may end it early.
  let end = 'END_OF_TEXT';
  for (const all = JSON.stringify(copies); all.includes(end);) end += '_';
  return render('equiv.ys', {
    ...miterOf(build),
    ...copies,
    end,
    title: titleOf(report),
    module: names.module,
    top: names.top,
    designFiles: designFiles(build),
    sourceTop: identifier(source.head!.name),
    flags: verilog.isSystemVerilog ? ' -sv' : '',
    parameters: parameters.join(', '),
    clocked: isClocked(source.netlist),
    reset: clockingOf(source.netlist)?.pin === 'source',
    delaysPins: report.changes.some(({ kind }) => kind === 'delay'),
    steps: 2 * clocksBack(source.netlist),
    trusted,
    proved,
    divisions,
    hasProducts: trusted.length + proved.length > 0,
    trustsNothing: trusted.length + proved.length === 0 && !verilog.needsSlang,
    trustsSlang: verilog.needsSlang,
    products: render('equiv-products.v', {
      divisions,
      provedBits: PROVED.bits,
      readsSigns: source.structure !== undefined,
    }).trimEnd(),
    provedBits: PROVED.bits,
    smallWidth: SMALL_WIDTH,
    sweep: SWEEP,
  });
}

export const equivalenceScript: Backend = (build) => [
  textFile(`${build.names.module}_equiv.ys`, () => script(build, build.verilog!)),
];
