/* The page of `dftc explore`: vectors against area, as a picture that needs no script. */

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
const AREA_TICKS = 5;
/** Designs closer than this have their labels one below the other. */
const LABEL = { width: 110, height: 15 };

function plotOf(designs: readonly ExploredDesign[]): object {
  const { left, right, top, bottom } = PLOT;
  const percents = designs.map(({ area }) => 100 * shareOf(area));
  const step = 5 * Math.ceil(Math.max(100 * AREA_LIMIT + 1, ...percents) / AREA_TICKS / 5);
  const powers = designs.map(({ vectors }) => Math.log2(Math.max(1, vectors)));
  const [low, high] = [Math.max(0, Math.ceil(Math.min(...powers)) - 1), Math.floor(Math.max(...powers)) + 1];
  const xOf = (percent: number): number =>
    Math.round(left + ((right - left) * percent) / (AREA_TICKS * step));
  const yOf = (power: number): number => Math.round(bottom - ((bottom - top) * (power - low)) / (high - low));
  const labels: { x: number; y: number }[] = [];
  const points = designs.map(({ cTestable, testInputs, testOutputs }, at) => {
    const [x, y] = [xOf(percents[at]), yOf(powers[at])];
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
    limit: xOf(100 * AREA_LIMIT),
    columns: range(AREA_TICKS + 1).map((at) => ({ x: xOf(at * step), text: `${at * step}%` })),
    rows: range(high - low + 1).map((at) => ({ y: yOf(low + at), text: formatCount(2 ** (low + at)) })),
    points,
  };
}

/** `operands` are the words that every command has before the flags of its design. */
export function designsPage(report: ExploreReport, operands: readonly string[]): OutputFile {
  const { designs } = report;
  const values = {
    title: titleOf(report),
    style: page.style,
    plot: plotOf(designs),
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
