/* The page of `dftc explore`: vectors and delay against area, as pictures that need no script. */

import { page } from '../../generated/page.js';
import { AREA_LIMIT, shareOf } from '../../ir/area.js';
import { range } from '../../support/collections.js';
import { formatCount, plainIdentifier, plural } from '../../support/text.js';
import type { OutputFile } from '../output.js';
import { COST_COLUMNS, costRow, type ExploredDesign, type ExploreReport } from '../report/explore-report.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { commandLine } from './command.js';

const DESIGNS_ENDING = '.designs.html';

/** In the units of the picture. */
const PLOT = { left: 76, right: 700, top: 24, bottom: 340 };
const TICKS = 5;
/** Designs closer than this have their labels one below the other. */
const LABEL = { width: 110, height: 15 };

/** Each design's place along it from 0 to 1, and its ticks at equal steps. */
interface Axis {
  readonly title: string;
  readonly places: readonly number[];
  readonly ticks: readonly string[];
  /** Of a dashed line. */
  readonly limit?: number;
}

/** From 0, in round steps. */
function linearAxis(title: string, values: readonly number[], limit: number, unit = ''): Axis {
  const least = (1.02 * Math.max(limit, ...values) || 1) / TICKS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least)!;
  const count = Math.ceil((least * TICKS) / step);
  return {
    title,
    places: values.map((value) => value / (count * step)),
    ticks: range(count + 1).map((at) => formatCount(Number((at * step).toPrecision(3))) + unit),
    limit: limit / (count * step),
  };
}

function vectorAxis(designs: readonly ExploredDesign[]): Axis {
  const powers = designs.map(({ vectors }) => Math.log2(Math.max(1, vectors)));
  const [low, high] = [Math.max(0, Math.ceil(Math.min(...powers)) - 1), Math.floor(Math.max(...powers)) + 1];
  return {
    title: 'Vectors (logarithmic scale)',
    places: powers.map((power) => (power - low) / (high - low)),
    ticks: range(high - low + 1).map((at) => formatCount(2 ** (low + at))),
  };
}

function plotOf(designs: readonly ExploredDesign[], across: Axis, up: Axis): object {
  const { left, right, top, bottom } = PLOT;
  const xOf = (place: number): number => Math.round(left + (right - left) * place);
  const yOf = (place: number): number => Math.round(bottom - (bottom - top) * place);
  const labels: { x: number; y: number }[] = [];
  const points = designs.map(({ cTestable, testInputs, testOutputs }, at) => {
    const [x, y] = [xOf(across.places[at]), yOf(up.places[at])];
    const label = { x: x + 10, y: y + 4 };
    while (
      labels.some(
        (other) => Math.abs(other.x - label.x) < LABEL.width && Math.abs(other.y - label.y) < LABEL.height,
      )
    )
      label.y += LABEL.height;
    labels.push(label);
    return { x, y, cTestable, label, text: `${at + 1}: ${plural(testInputs + testOutputs, 'pin')}` };
  });
  return {
    ...PLOT,
    middle: { x: (left + right) / 2, y: (top + bottom) / 2 },
    across: across.title,
    up: up.title,
    limits: [
      `M${xOf(across.limit!)} ${top}V${bottom}`,
      ...(up.limit === undefined ? [] : [`M${left} ${yOf(up.limit)}H${right}`]),
    ],
    columns: across.ticks.map((text, at, { length }) => ({ x: xOf(at / (length - 1)), text })),
    rows: up.ticks.map((text, at, { length }) => ({ y: yOf(at / (length - 1)), text })),
    points,
  };
}

function plotsOf(designs: readonly ExploredDesign[]): object[] {
  const added = linearAxis(
    'Added area, as a share of the source',
    designs.map(({ area }) => 100 * shareOf(area)),
    100 * AREA_LIMIT,
    '%',
  );
  const first = {
    heading: 'Vectors against added area',
    note: 'A filled dot is C-testable, and an open one is a test for this size only. The dashed line is the area that dftc tries to stay under.',
    ...plotOf(designs, added, vectorAxis(designs)),
  };
  const reference = designs[0].timing?.reference;
  if (!reference) return [first];
  const axis = (title: string, figure: 'area' | 'delay'): Axis =>
    linearAxis(
      title,
      designs.map(({ timing }) => timing![figure]),
      reference[figure],
    );
  const second = {
    heading: 'Delay against area',
    note: 'Both are estimates for the OSU 0.18 um library. The dashed lines are what synthesis would make of the source.',
    ...plotOf(designs, axis('Area of the whole design', 'area'), axis('Nanoseconds', 'delay')),
  };
  return [first, second];
}

/** `operands` are the words that every command has before the flags of its design. */
export function designsPage(report: ExploreReport, operands: readonly string[]): OutputFile {
  const { designs } = report;
  const values = {
    title: titleOf(report),
    style: page.style,
    plots: plotsOf(designs),
    columns: COST_COLUMNS,
    rows: designs.map((design, at) => ({
      number: at + 1,
      isDefault: design.isDefault,
      texts: costRow(design),
      command: commandLine([...operands, ...design.flags]),
    })),
  };
  return {
    name: plainIdentifier(report.top) + DESIGNS_ENDING,
    chunks: () => [render('designs.html', values)],
  };
}

export function isDesignsPage(head: string): boolean {
  return /^<!doctype html>[^]*<meta name="generator" content="dftc explore">/.test(head);
}
