import type { Figures } from '../../analysis/estimate.js';
import type { FaultModel } from '../../faults/models.js';
import { formatShare } from '../../ir/area.js';
import type { Circuit } from '../../ir/family.js';
import { isClocked } from '../../ir/register.js';
import type { Design } from '../../strategies/strategy.js';
import { formatCount, plural } from '../../support/text.js';
import type { Law } from '../../verify/recipe.js';
import {
  costOfHardware,
  estimatedTiming,
  type HardwareCost,
  headOf,
  type Report,
  type ReportHead,
} from './report.js';

/** docs/reference/json.md describes each field. */
export interface ExploredDesign
  extends
    HardwareCost,
    Pick<Report, 'strategy' | 'vectors' | 'clocks' | 'cTestable' | 'growth' | 'faults' | 'timing'> {
  readonly flags: readonly string[];
  /** It is what a compile makes with no further flag. */
  readonly isDefault: boolean;
}

export interface ExploreReport extends ReportHead {
  readonly designs: readonly ExploredDesign[];
}

export interface Explored {
  readonly source: Circuit;
  readonly design: Design;
  readonly flags: readonly string[];
}

const LAWS: readonly (Law | undefined)[] = ['constant', 'logarithmic', 'linear', 'faster', undefined];

/** Less is better in each. */
function costsOf(design: ExploredDesign): number[] {
  const { vectors, clocks = vectors, growth, testInputs, testOutputs, area, faults, timing } = design;
  const pins = testInputs + testOutputs;
  return [
    faults.escaped,
    vectors,
    clocks,
    LAWS.indexOf(growth?.law),
    pins,
    area.source + area.added,
    timing?.delay ?? 0,
  ];
}

/** The first of `kept` is the default. Any of `others` is listed only if no design is as good in every respect. */
export function makeExploreReport(
  model: FaultModel,
  reference: Figures,
  kept: readonly Explored[],
  others: readonly Explored[],
): ExploreReport {
  const all = [...kept, ...others].map(({ source, design, flags }, at): ExploredDesign => ({
    flags,
    isDefault: at === 0,
    strategy: design.strategy.name,
    vectors: design.count,
    ...(isClocked(design.netlist) && { clocks: design.vectors.count }),
    cTestable: design.sizes.ground !== 'none',
    growth: design.growth ?? null,
    ...costOfHardware(source, design.netlist),
    timing: estimatedTiming(design.netlist, reference),
    faults: design.faults,
  }));
  const costs = all.map(costsOf);
  const isAsGood = (one: number, other: number): boolean =>
    costs[one].every((cost, at) => cost <= costs[other][at]);
  const isBeaten = (own: number): boolean =>
    all.some((_, other) => isAsGood(other, own) && (other < own || !isAsGood(own, other)));
  return {
    ...headOf(kept[0].source, model),
    designs: all
      .filter((_, at) => at < kept.length || !isBeaten(at))
      .sort((x, y) => x.area.source + x.area.added - y.area.source - y.area.added || y.vectors - x.vectors),
  };
}

export const COST_COLUMNS = [
  'Vectors',
  'Growth',
  'Pins in',
  'Pins out',
  'Area',
  'Whole',
  'Delay',
  'Undetected',
];
export const DESIGN_COLUMNS = [...COST_COLUMNS, 'Flags'];

/** One text for each of `COST_COLUMNS`. */
export function costRow(design: ExploredDesign): string[] {
  const { vectors, clocks, growth, testInputs, testOutputs, area, faults, timing } = design;
  const left = [
    faults.escaped > 0 && `${formatCount(faults.escaped)} ESCAPED`,
    faults.harmless > 0 && `${formatCount(faults.harmless)} harmless`,
  ];
  return [
    formatCount(vectors) + (clocks === undefined ? '' : ` in ${plural(clocks, 'clock')}`),
    growth?.law ?? 'unknown',
    formatCount(testInputs),
    formatCount(testOutputs),
    formatShare(area),
    timing ? formatCount(Number(timing.area.toPrecision(3))) : '',
    timing ? `${Number(timing.delay.toPrecision(2))} ns` : '',
    left.filter(Boolean).join(', ') || 'none',
  ];
}

/** One text for each of `DESIGN_COLUMNS`. */
export function designRow(design: ExploredDesign): string[] {
  return [...costRow(design), [...design.flags, ...(design.isDefault ? ['(the default)'] : [])].join(' ')];
}
