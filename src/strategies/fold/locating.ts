/*
 * Lines that tell the elements of an array apart. A failing port names a column, and the clock at which an error arrives names the
 * row, unless the rows work in step with the errors, as in a wave. So a wave is repeated with some pairs of rows at rest: those
 * whose number has one bit set, for each bit. Random lines follow, under which no two elements hold the same. Then come
 * some whose seeds have long runs: only a carry through the high bits of a sum makes those differ from row to row.
 */

import type { Grid } from '../../analysis/elements/grid.js';
import { sharedInputsOf } from '../../analysis/elements/links.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { resetNet } from '../../ir/register.js';
import { joinVectors } from '../../ir/runs.js';
import { bitAt, buildVectors, type Vectors } from '../../ir/vectors.js';
import { groupBy, range } from '../../support/collections.js';
import { drawBelow, seededRandom } from '../../support/numbers.js';
import { windowsIn } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';

/**
 * The random lines: so many, and so many for each row and column. The controls stay for up to `spell` clocks.
 * Seeds that `lean` keep to one value for so many clocks, but for one bit in `odds`.
 */
const SOAK = { clocks: 128, aStep: 6, spell: 4, lean: 16, odds: 5 };

function replays(array: Netlist, { feeds, rows, rowOf }: Grid, lines: Vectors): Vectors[] {
  const rowOfInput = new Int32Array(lines.width);
  for (const cell of range(array.cellCount))
    feeds.forEach(({ link, outside }, pin) => {
      const bit = array.pins[array.pinStart[cell] + pin] - FIRST_INPUT;
      if ((link ? link.offset[0] === 0 : outside === 'row') && bit >= 0 && bit < inputCount(array))
        rowOfInput[bit] = rowOf[cell];
    });
  return range((rows - 1).toString(2).length - 1).map((digit) => ({
    ...lines,
    blocks: lines.blocks.map((block) =>
      block.map((lanes, bit) => ((rowOfInput[bit] >> (digit + 1)) & 1 ? 0 : lanes)),
    ),
  }));
}

/** The controls take the values that the test gives them, the rare ones a little more often than there. */
function soak(array: Netlist, { rows, columns }: Grid, lines: Vectors, leans: boolean): Vectors {
  const controls = new Set(
    sharedInputsOf(array).flatMap(({ isControl, source }) => (isControl ? source - FIRST_INPUT : [])),
  );
  const running = range(lines.count).filter((line) => bitAt(lines, line, resetNet(array) - FIRST_INPUT));
  const alike = groupBy(running, (line) => Array.from(controls, (bit) => bitAt(lines, line, bit)).join(''));
  const pool = [...alike.values()].flatMap((all) => all.slice(0, Math.ceil(Math.sqrt(all.length))));
  const [random, count, models] = [
    seededRandom(leans ? 41 : 37),
    SOAK.clocks + SOAK.aStep * (rows + columns),
    [] as number[],
  ];
  while (models.length < count)
    models.push(
      ...new Array<number>(1 + drawBelow(random, SOAK.spell)).fill(pool[drawBelow(random, pool.length)]),
    );
  const draw = (line: number, bit: number): number => {
    if (!leans || bit < inputCount(array)) return random() & 1;
    // The first test pin lets the seeds through.
    const isUsual = drawBelow(random, SOAK.odds) > 0;
    return bit === inputCount(array) ? 1 : Number(isUsual) ^ (Math.floor(line / SOAK.lean) & 1);
  };
  return buildVectors(count, lines.width, (line, bit) =>
    controls.has(bit) ? bitAt(lines, models[line], bit) : draw(line, bit),
  );
}

/** The further lines are one window that watches nothing, so that they are counted. */
export function locatingTest(array: Netlist, grid: Grid, test: Test, leans: boolean): Test {
  const [[{ lines }], windows] = [test.phases, windowsIn(test.phases)];
  const isWave = windows.some(({ delays }) =>
    delays?.some((delay, cell) => delay > 0 && grid.columnOf[cell] === 0),
  );
  const repeats = isWave ? replays(array, grid, lines) : [];
  const soaks = (leans ? [false, true] : [false]).map((each) => soak(array, grid, lines, each));
  const all = joinVectors([lines, ...repeats, ...soaks]);
  const start = lines.count * (1 + repeats.length);
  const further = [
    ...repeats.flatMap((_, at) =>
      windows.map(({ start: own, length }) => ({ start: own + (at + 1) * lines.count, length, watches: [] })),
    ),
    { start, length: all.count - start, watches: [] },
  ];
  return { ...test, phases: [{ kind: 'folded', lines: all, windows: [...windows, ...further] }] };
}
