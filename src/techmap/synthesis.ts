/*
 * Technology mapping for the least area, by the embedded Yosys and ABC. ABC gets the library as a short genlib file, since
 * it would read a whole Liberty file again for each module.
 */

import { pinsOfCube } from '../ir/rows.js';
import { identifier } from '../backends/verilog/syntax.js';
import { fail } from '../diagnostics/diagnostic.js';
import { LIMITS } from '../diagnostics/limits.js';
import { pinsOfCell } from '../frontends/verilog/library-cells.js';
import { ABC, type Modules, runScript } from '../frontends/verilog/yosys.js';
import { coverRows } from '../ir/gates.js';
import type { LibraryCell } from '../ir/library.js';
import type { Netlist } from '../ir/netlist.js';
import { isClocked, isFullyReset, lacksReset } from '../ir/register.js';
import { countsOf, range, sum } from '../support/collections.js';
import { buffered } from './buffers.js';
import { blackBox } from './module-builder.js';
import type { PlainFlipFlop, Targets } from './targets.js';
import type { Roles } from './timing.js';

export interface Mapped {
  /** Every module but the library's, in structural Verilog. */
  readonly verilog: string;
  readonly modules: Modules;
  /** In nanoseconds, of a job with `roles` on a library with tables. */
  readonly delay?: number;
}

function genlibOf({ gates }: Targets): string {
  // Of two covers with one area, that with fewer gates has fewer pins to test.
  const perGate = (gates[0].area || 1) / 50;
  const lines = gates.map(({ name, area, type }) => {
    const { inputs, outputs, table } = type;
    const cubes = coverRows(
      range(table.length).filter((row) => table[row]),
      inputs.length,
    );
    const products = cubes.map((cube) =>
      pinsOfCube(type, cube).map(([pin, value]) => (value ? pin : `!${pin}`)),
    );
    const readsAll = inputs.every((pin) =>
      products.flat().some((literal) => literal.replace('!', '') === pin),
    );
    return readsAll
      ? `GATE ${name} ${area + perGate} ${outputs[0]}=${products.map((each) => each.join('*')).join('+')}; PIN * UNKNOWN 1 999 1 0 1 0\n`
      : '';
  });
  return `GATE ZERO 0 Y=CONST0;\nGATE ONE 0 Y=CONST1;\n${lines.join('')}`;
}

/** The rule by which `techmap` turns one of Yosys's flip-flops into the library's. */
function flipFlopRule(type: string, { cell, inputs, output }: PlainFlipFlop): string {
  const pins = inputs.map((signal, at) => `.${identifier(cell.controls.inputs[at])}(${signal}), `).join('');
  return `module \\${type} (input C, D, ${type === '$_DFF_P_' ? '' : 'R, '}output Q);
    wire stored;
    ${identifier(cell.name)} _TECHMAP_REPLACE_ (${pins}.${identifier(output.pin)}(stored));
    assign Q = ${output.isInverted ? '~' : ''}stored;
  endmodule\n`;
}

export interface Job {
  readonly modules: ReadonlyMap<string, object>;
  /** Yosys's flip-flops that the design has. */
  readonly flipFlops: readonly ('$_DFF_P_' | '$_DFF_PN0_')[];
  /** Commands before the mapping and after it, with the files that they read. */
  readonly before?: string;
  readonly after?: string;
  readonly files?: Readonly<Record<string, string>>;
  /** With these, large fan-outs get buffers and the design is timed. */
  readonly roles?: Roles;
  /** Mapped modules that these use. They are timed with them, and not written. */
  readonly within?: Modules;
}

const AREA_SCRIPT = '+strash;dc2;dch;amap,-m';

/** Maps the gates of a selection, or else all. */
export const MAP_GATES = `${ABC} -genlib cells.genlib -script ${AREA_SCRIPT}`;

/** Marks the modules whose gates are to be covered as they are. */
export const KEEPS_GATES = 'dftc_keeps_gates';
const COVER_GATES = `${ABC} -genlib cells.genlib -script +strash;amap,-m A:${KEEPS_GATES}`;
const WRITE = 'write_verilog -noattr -noexpr -simple-lhs';

function mappedBy(script: string, files: Readonly<Record<string, string>>): Mapped {
  const { modules, printed, log, failure } = runScript(`read_json in.json; ${script}${WRITE}`, files);
  if (failure === 'memory') fail('over-limit', undefined, 'bytes of memory for Yosys', LIMITS.yosysBytes);
  if (!modules) throw new Error(`Yosys could not map the design: ${log}`);
  return { verilog: printed.slice(printed.search(/^module /m)), modules };
}

export function synthesize(
  { modules, flipFlops, before = '', after = '', files, roles, within = new Map() }: Job,
  targets: Targets,
): Mapped {
  const rules = flipFlops.map((type) =>
    flipFlopRule(
      type,
      targets.flipFlop(type !== '$_DFF_P_') ??
        targets.lacks(
          `flip-flop on the rising edge${type === '$_DFF_P_' ? '' : ' with an asynchronous reset'}`,
        ),
    ),
  );
  const boxes = targets.cells.map((cell) => [cell.name, blackBox(...pinsOfCell(cell))] as const);
  const script = [
    before,
    rules.length > 0
      ? `dfflegalize ${flipFlops.map((type) => `-cell ${type} x`).join(' ')}; techmap -map rules.v; simplemap; opt_merge t:$_NOT_`
      : '',
    `opt_clean; ${COVER_GATES}; ${MAP_GATES}; opt_clean`,
    after,
  ];
  const mapped = mappedBy(script.map((step) => step && `${step}; `).join(''), {
    ...files,
    'in.json': JSON.stringify({ modules: Object.fromEntries([...boxes, ...modules]) }),
    'cells.genlib': genlibOf(targets),
    'rules.v': rules.join(''),
  });
  if (!roles) return mapped;
  const all = new Map([...within, ...mapped.modules]);
  const { modules: timed, delay } = buffered(all, roles, targets);
  if (timed === all) return { ...mapped, delay };
  const own = [...timed].filter(([name]) => mapped.modules.has(name));
  // Yosys would give the wires with no name the same ones again, and clash.
  const text = JSON.stringify({ modules: Object.fromEntries(own) }, (key, value: unknown) =>
    key === 'netnames'
      ? Object.fromEntries(Object.entries(value as object).filter(([name]) => !/^(\$|_\d+_$)/.test(name)))
      : value,
  );
  return { ...mappedBy('', { 'in.json': text }), delay };
}

/** The instances of each library cell in a module, and in those that it uses. */
export function countCells({ modules }: Mapped, { library }: Targets, top: string): Map<LibraryCell, number> {
  const counts = new Map<LibraryCell, number>();
  const add = (module: string, times: number): void => {
    const types = Object.values(modules.get(module)!.cells).map(({ type }) => type);
    for (const [type, length] of countsOf(types)) {
      const cell = library.cells.get(type)?.();
      if (cell) counts.set(cell, (counts.get(cell) ?? 0) + times * length);
      else if (modules.has(type)) add(type, times * length);
    }
  };
  add(top, 1);
  return counts;
}

export function areaOfCells(counts: ReadonlyMap<LibraryCell, number>): number {
  return sum(Array.from(counts, ([{ area }, count]) => area * count));
}

export function flipFlopsOf(netlist: Netlist): Job['flipFlops'] {
  if (!isClocked(netlist)) return [];
  if (lacksReset(netlist)) return ['$_DFF_P_'];
  return isFullyReset(netlist) ? ['$_DFF_PN0_'] : ['$_DFF_P_', '$_DFF_PN0_'];
}
