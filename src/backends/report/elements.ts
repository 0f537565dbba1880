import { gridOf } from '../../analysis/elements/grid.js';
import { bodyOf } from '../../ir/elements/element.js';
import { unitsOf } from '../../ir/elements/units.js';
import type { Circuit } from '../../ir/family.js';
import type { Design } from '../../strategies/strategy.js';

/** docs/reference/json.md describes each field. */
export interface ElementFacts {
  readonly module: string;
  readonly count: number;
  readonly rows: number;
  readonly columns: number;
  readonly classes: number;
  readonly scanned: boolean;
}

export function factsOfElements(
  { netlist }: Circuit,
  design: Pick<Design, 'netlist' | 'test'>,
): ElementFacts {
  const { rows, columns } = gridOf(netlist)!;
  return {
    module: bodyOf(netlist)!.name,
    count: netlist.cellCount,
    rows,
    columns,
    classes: unitsOf(design.netlist).filter(({ isElement }) => isElement).length,
    scanned: design.test.edits.some(({ kind }) => kind === 'within'),
  };
}
