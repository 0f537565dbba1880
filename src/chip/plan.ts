/* The plan of a chip: its blocks, and a plan like any other for each of their designs. docs/reference/json.md describes the fields. */

import { Json } from '../diagnostics/json.js';
import type { SourceFile } from '../diagnostics/source.js';
import { planIn } from '../frontends/plan/read.js';
import type { Parameters } from '../ir/family.js';
import { PLAN_FORMAT_VERSION, type StoredPlan } from '../search/plans.js';
import { digitsOfIdcode } from './files/jtag.js';
import { type Insertion, kindsOf } from './insertion.js';

export const MAX_SETTLE = 1000;

export interface PlannedDesign {
  readonly name: string;
  readonly settle: number;
  readonly plan: StoredPlan;
}

export interface ChipPlan {
  readonly path: string;
  readonly top: string;
  readonly parameters: Parameters;
  readonly blocks: readonly string[];
  readonly rewritten: ReadonlyMap<string, string>;
  readonly idcode?: number;
  /** By their descriptions. */
  readonly designs: ReadonlyMap<string, PlannedDesign>;
}

export function planOf(insertion: Insertion): object {
  const { chip, blocks, rewritten, idcode } = insertion;
  return {
    formatVersion: PLAN_FORMAT_VERSION,
    top: chip.top.type,
    parameters: chip.parameters,
    blocks: blocks.map(({ path }) => path),
    rewritten: Array.from(rewritten, ([module, reason]) => ({ module, reason })),
    idcode: idcode && digitsOfIdcode(idcode),
    designs: kindsOf(insertion).map(({ description, build, selfTest, plan }) => ({
      description,
      name: build.names.module,
      settle: selfTest.wrapper.inChip!.settle,
      plan,
    })),
  };
}

export function readChipPlan(file: SourceFile): ChipPlan {
  const content = Json.parse(file);
  content.expectVersion(PLAN_FORMAT_VERSION);
  const blocks = content.field('blocks').items(1);
  const idcode = content
    .field('idcode')
    .optional()
    ?.text(/^[\da-f]{7}[13579bdf]$/i, 'an odd number of 8 hexadecimal digits');
  const designs = content
    .field('designs')
    .items(1)
    .map((design): [string, PlannedDesign] => [
      design.field('description').text(),
      {
        name: design.field('name').text(/^[a-z_]\w{0,199}$/i, 'a plain name'),
        settle: design.field('settle').integer(0, MAX_SETTLE),
        plan: planIn(design.field('plan'), file.path),
      },
    ]);
  return {
    path: file.path,
    top: content.field('top').text(),
    parameters: content.field('parameters').integers(),
    blocks: blocks.map((path) => path.text()),
    rewritten: new Map(
      content
        .field('rewritten')
        .items()
        .map((each) => [each.field('module').text(), each.field('reason').text()]),
    ),
    idcode: idcode === undefined ? undefined : parseInt(idcode, 16),
    designs: new Map(designs),
  };
}
