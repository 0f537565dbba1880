import { LIMITS } from '../diagnostics/limits.js';
import { lanesOf, type Vectors } from '../ir/vectors.js';
import { getOrAdd } from '../support/collections.js';
import type { FaultList, DetectionListener } from './fault-list.js';
import { ErrorTrace, unitRowLanes } from './error-trace.js';
import { outputNets, simulateBlock } from './logic.js';

/** Like `Coverage.apply`, for a tester that ignores the response bits marked in `masked`. */
export function applyMasked(
  coverage: FaultList,
  vectors: Vectors,
  masked: Vectors,
  listener: DetectionListener,
): void {
  if (masked.blocks.every((block) => block.every((lanes) => lanes === 0)))
    return void coverage.apply(vectors, listener);
  const { netlist } = coverage;
  const rows = new Int32Array(1 << LIMITS.cellInputs);
  vectors.blocks.forEach((inputs, block) => {
    const [good, lanes] = [simulateBlock(netlist, inputs), lanesOf(vectors, block)];
    const trace = new ErrorTrace(netlist, good);
    const watched = new Int32Array(netlist.netCount);
    outputNets(netlist).forEach((net, bit) => (watched[net] |= ~masked.blocks[block][bit]));
    const follow = (unit: number, word: number): number => {
      let shown = 0;
      trace.follow(unit, word, lanes, (net, wrong) => (shown |= wrong & watched[net]));
      return shown;
    };
    for (const [unit] of coverage.undetected()) {
      const shown = new Map<number, number>();
      unitRowLanes(netlist, unit, good, lanes, rows);
      coverage.drop(unit, (fault) => {
        let found = 0;
        for (const { row, flips } of fault.effects)
          found |= rows[row] && rows[row] & getOrAdd(shown, flips, () => follow(unit, flips));
        if (found) listener(unit, fault, block, found);
        return found !== 0;
      });
    }
  });
}
