import { fail } from '../../diagnostics/diagnostic.js';
import { applyEdits } from '../../ir/apply-edits.js';
import type { Edit } from '../../ir/edits.js';
import { inputCount, type Netlist, originOfCell } from '../../ir/netlist.js';
import { packVectors } from '../../ir/vectors.js';
import { cellsOfWires } from '../../ir/views.js';
import { sum } from '../../support/collections.js';
import { type Block, netsBetween, readBlocks } from '../../verify/proofs/multi-cell/blocks.js';
import { firstThatWorks, refuse } from '../../verify/proofs/multi-cell/refusal.js';
import { excessPins, type VectorTest } from '../../verify/recipe.js';
import type { Goals } from '../strategy.js';
import { MAX_GRID_CELLS } from './budget.js';
import { chainTest, readChain } from './chain.js';
import { gridTest } from './grid-test.js';
import { blockEdits, type BlockTest } from './hardware.js';
import { listedTest } from './listed-test.js';
import { Stimulus } from './stimulus.js';

type Allowance = Pick<Goals, 'addHardware' | 'maxTestInputs' | 'maxTestOutputs'>;

export interface Construction extends VectorTest {
  /** No length of its chains needs more vectors. Infinite where it has a grid. */
  readonly mostVectors: number;
}

/** A cell of the source at which an edit acts. */
function firstCellOf(source: Netlist, edit: Edit): number {
  if (!('at' in edit)) return 0;
  if (edit.kind === 'replace') return edit.at[0];
  return cellsOfWires(source, edit)[0];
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
        originOfCell(source, block.cells[0]).span,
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
  const { addHardware } = settings;
  const between = netsBetween(source, blocks);
  const tests = blocks.map((block) => testOf(source, block, between, addHardware));
  const edits = blockEdits(source, tests, between);
  const edited = applyEdits(source, edits);
  const { netlist, changes } = edited;
  const first = edits.find(({ kind }) => kind !== 'replace') ?? edits.at(0);
  const firstChanged = first && firstCellOf(source, first);
  if (!addHardware && firstChanged !== undefined) {
    const condition = 'every line of cells must be set at its start and observed at its end';
    const advice = `leave out --dft none, for ${changes.map((each) => each.description).join('; ')}`;
    refuse(source, firstChanged, condition, advice);
  }
  const excess = excessPins(edits, settings);
  if (excess) {
    const condition = `the construction needs ${excess}, which is over the limit given`;
    const advice = 'raise --max-test-inputs or --max-test-outputs, or use --fault-model cell';
    refuse(source, firstChanged!, condition, advice);
  }
  const stimulus = new Stimulus(edited);
  // A grid goes first, because it also says how its cells supply a chain after it.
  for (const test of tests.toSorted((x, y) => Number(!x.block.down) - Number(!y.block.down)))
    test.apply(stimulus);
  if (tests.length === 0) stimulus.finish();
  return {
    edits,
    vectors: packVectors(stimulus.vectors, inputCount(netlist)),
    arguments: tests.map(({ argument }) => argument),
    mostVectors: sum(tests.map(({ mostVectors = Infinity }) => mostVectors)),
  };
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
