/* What the test hardware costs on a real library. */

import type { Figures } from '../analysis/estimate.js';
import type { Report } from '../backends/report/report.js';
import { VerilogNames } from '../backends/verilog/names.js';
import { type Diagnostic, warning } from '../diagnostics/diagnostic.js';
import type { BuiltDesign } from '../frontends/netlist-json/read.js';
import { formatShare } from '../ir/area.js';
import type { CellType } from '../ir/cell-type.js';
import { lowBits } from '../support/numbers.js';
import { addersIn, cellModuleOf, designModules, rolesOf } from './design-modules.js';
import { plainCircuit } from './plain.js';
import { areaOfCells, countCells, flipFlopsOf, type Mapped, synthesize } from './synthesis.js';
import type { Targets } from './targets.js';

/** Only the noise of floating point goes, since a cell may have an area far below 1. */
export const rounded = (area: number): number => Number(area.toPrecision(10));

export function areaOfModule(mapped: Mapped, targets: Targets, module: string): number {
  return rounded(areaOfCells(countCells(mapped, targets, module)));
}

/** The circuit as written, mapped like its design but with its constants optimised away. */
export function mapPlain(
  built: BuiltDesign,
  isFlat: boolean,
  targets: Targets,
  shared?: readonly number[],
): Mapped {
  const plain = plainCircuit(built);
  const names = new VerilogNames(plain, built.module, { name: built.module });
  const modules = designModules(plain, names, isFlat ? 'flat' : 'trimmed', targets);
  return synthesize(
    { modules, flipFlops: flipFlopsOf(plain), roles: rolesOf(plain, names, shared) },
    targets,
  );
}

/** The delay is undefined where the library has no tables for it. */
export interface Measured {
  readonly area: number;
  readonly delay?: number;
}

export function measured(mapped: Mapped, targets: Targets, module: string): Measured {
  return { area: areaOfModule(mapped, targets, module), delay: mapped.delay };
}

/** Of a mapped design, beside the plain circuit. */
export function costsOf(design: Measured, plain: Measured): Pick<Report, 'area' | 'timing'> {
  const figures = ({ area, delay = 0 }: Measured): Figures => ({ area, delay: Number(delay.toPrecision(4)) });
  return {
    area: { source: plain.area, added: rounded(design.area - plain.area), unit: 'library' },
    timing:
      design.delay === undefined
        ? undefined
        : { basis: 'library', ...figures(design), reference: figures(plain) },
  };
}

/** A warning for each changed type of cell that has lost a full adder. */
export function lostAdders({ netlist, originals }: BuiltDesign, targets: Targets): Diagnostic[] {
  const whole = (logic: CellType): Parameters<typeof addersIn>[0] => ({
    logic,
    live: lowBits(logic.outputs.length),
  });
  const fullAdders = (type: CellType): number =>
    addersIn(whole(type), targets).filter(({ operands }) => operands.length === 3).length;
  return [...originals]
    .filter(([changed, written]) => fullAdders(changed) < fullAdders(written))
    .map(([changed, written]) => {
      const modules = new Map(
        Object.entries({ changed, written }).map(([name, type]) => [
          name,
          cellModuleOf(whole(type), type, targets),
        ]),
      );
      const mapped = synthesize({ modules, flipFlops: [] }, targets);
      const [area, source] = [...modules.keys()].map((name) => areaOfModule(mapped, targets, name));
      const count = netlist.typeOf.filter((type) => netlist.types[type] === changed).length;
      return warning(
        'no-library-adder',
        undefined,
        count,
        written.name,
        formatShare({ source, added: area - source, unit: 'library' }),
      );
    });
}
