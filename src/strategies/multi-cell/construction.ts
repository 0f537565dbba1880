import { fail } from '../../diagnostics/diagnostic.js';
import { inputCount, type Netlist, siteOfCell } from '../../ir/netlist.js';
import { packVectors, type Vectors } from '../../ir/vectors.js';
import type { Change } from '../../ir/changes.js';
import type { Goals } from '../periodic/search.js';
import type { BlockTest } from './block-test.js';
import { type Block, netsBetween, readBlocks } from './blocks.js';
import { chainTest, readChain } from './chain.js';
import { gridTest } from './grid-test.js';
import { fit } from './hardware.js';
import { listedTest } from './listed-test.js';
import { firstThatWorks, refuse } from './refusal.js';
import { Stimulus } from './stimulus.js';

/** The work of building and simulating a grid's test grows with the cube of its side. */
const MAX_GRID_CELLS = 70_000;

type Allowance = Pick<Goals, 'addHardware' | 'maxTestInputs'>;

export interface Construction {
  readonly netlist: Netlist;
  readonly vectors: Vectors;
  readonly changes: readonly Change[];
  readonly tests: readonly BlockTest[];
}

function testOf(
  source: Netlist,
  block: Block,
  between: ReadonlySet<number>,
  addHardware: boolean,
): BlockTest {
  if (block.down) {
    if (block.cells.length > MAX_GRID_CELLS)
      fail(
        'over-limit',
        siteOfCell(source, block.cells[0]).span,
        'cells in a multi-cell grid',
        MAX_GRID_CELLS,
      );
    return gridTest(source, block, between, addHardware);
  }
  const chain = readChain(source, block, between);
  const anyTables = (): BlockTest => chainTest(source, chain);
  return block.type.listed
    ? firstThatWorks([() => listedTest(source, chain, addHardware), anyTables])
    : anyTables();
}

function constructFrom(source: Netlist, blocks: readonly Block[], settings: Allowance): Construction {
  const { addHardware, maxTestInputs = Infinity } = settings;
  const between = netsBetween(source, blocks);
  const tests = blocks.map((block) => testOf(source, block, between, addHardware));
  const fitted = fit(source, tests, between);
  const { netlist, changes, firstChanged } = fitted;
  if (!addHardware && firstChanged !== undefined) {
    const condition = 'every line of cells must be set at its start and observed at its end';
    refuse(
      source,
      firstChanged,
      condition,
      `leave out --dft none, for ${changes.map((each) => each.description).join('; ')}`,
    );
  }
  const testInputs = inputCount(netlist) - inputCount(source);
  if (testInputs > maxTestInputs) {
    const condition = `the construction needs ${testInputs} test inputs, and ${maxTestInputs} are allowed`;
    refuse(source, firstChanged!, condition, 'raise --max-test-inputs, or use --fault-model cell');
  }
  const stimulus = new Stimulus(fitted);
  // A grid goes first, because it also says how its cells supply a chain after it.
  for (const test of tests.toSorted((x, y) => Number(!x.block.down) - Number(!y.block.down)))
    test.apply(stimulus);
  if (tests.length === 0) stimulus.finish();
  return { netlist, vectors: packVectors(stimulus.vectors, inputCount(netlist)), changes, tests };
}

/**
 * The hardware and vectors for any number of faulty cells, or an InputError that names the condition that fails.
 * The wires between blocks are observed, so each block is known to have received its own test.
 */
export function construct(source: Netlist, settings: Allowance): Construction {
  return firstThatWorks(
    [false, true].map((byName) => () => constructFrom(source, readBlocks(source, byName), settings)),
  );
}
