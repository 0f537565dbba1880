import { LIMITS } from '../diagnostics/limits.js';
import { FIRST_INPUT, inputCount, inputPorts, type Netlist } from '../ir/netlist.js';
import { emptyVectors, LANES, type Vectors } from '../ir/vectors.js';
import { FaultList, faultSiteOutput } from '../sim/fault-list.js';
import { unitRowLanes } from '../sim/error-trace.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { simulateBlock } from '../sim/logic.js';
import { applyMasked } from '../sim/masked.js';
import { Propagation } from '../sim/propagation.js';
import { lowestBit, seededRandom } from '../support/numbers.js';
import { assessSimulated } from './assessment.js';

const MAX_RANDOM_BLOCKS = 64;

/** What a set of vectors does to the faults of one cell or input bit. */
export interface UnitGrade {
  readonly unit: number;
  readonly total: number;
  readonly undetected: readonly CellFault[];
  readonly harmless: readonly CellFault[];
}

export interface Grading {
  /** For each vector, how many faults it is the first to detect. */
  readonly added: readonly number[];
  readonly units: readonly UnitGrade[];
}

function randomOperands(netlist: Netlist, random: () => number): Int32Array {
  const [block] = emptyVectors(LANES, inputCount(netlist)).blocks;
  for (const { nets, test } of inputPorts(netlist)) {
    if (!test) for (const net of nets) block[net - FIRST_INPUT] = random();
  }
  return block;
}

/** Drops the faults that random operands show at a result. They are not harmless, and would use up the prover's budget. */
function dropHarmful(coverage: FaultList): void {
  const { ports } = coverage.netlist;
  const netlist = {
    ...coverage.netlist,
    ports: ports.filter((port) => port.direction === 'input' || !port.test),
  };
  const random = seededRandom(5);
  const rows = new Int32Array(1 << LIMITS.cellInputs);
  for (let block = 0, before = Infinity; block < MAX_RANDOM_BLOCKS; block++) {
    if (coverage.undetectedCount === 0 || coverage.undetectedCount === before) return;
    before = coverage.undetectedCount;
    const good = simulateBlock(netlist, randomOperands(netlist, random));
    const propagation = new Propagation(netlist, good);
    for (const [unit] of [...coverage.undetected()].reverse()) {
      const first = faultSiteOutput(netlist, unit);
      unitRowLanes(netlist, unit, good, -1, rows);
      coverage.drop(unit, ({ effects }) =>
        effects.some(({ row, flips }) => rows[row] && propagation.shows(first, flips, rows[row], true)),
      );
    }
  }
}

/** Simulates every fault under `vectors`, in order, and tries to prove each undetected one harmless. */
export function gradeVectors(
  netlist: Netlist,
  model: FaultModel,
  vectors: Vectors,
  masked: Vectors,
): Grading {
  const coverage = new FaultList(netlist, model);
  const all = [...coverage.undetected()];
  const snapshot = (): (readonly CellFault[])[] => all.map(([unit]) => coverage.undetectedIn(unit));
  const added = new Array<number>(vectors.count).fill(0);
  applyMasked(
    coverage,
    vectors,
    masked,
    (_unit, _fault, block, lanes) => added[block * LANES + lowestBit(lanes)]++,
  );
  const undetected = snapshot();
  dropHarmful(coverage);
  const doubtful = snapshot();
  const { escapes } = assessSimulated(coverage);
  const units = all.map(([unit, faults], at) => {
    const escaped = new Set(escapes.undetectedIn(unit));
    const harmless = doubtful[at].filter((fault) => !escaped.has(fault));
    return { unit, total: faults.length, undetected: undetected[at], harmless };
  });
  return { added, units };
}
