/* Fault simulation for a tester that does not compare every output. */

import { FIRST_INPUT, inputCount, inputPorts, type Netlist, resultsOnly } from '../ir/netlist.js';
import { emptyVectors, LANES, type Vectors } from '../ir/vectors.js';
import { seededRandom } from '../support/numbers.js';
import { ErrorTrace } from './error-trace.js';
import type { FaultList, Observe } from './fault-list.js';
import { outputNets } from './logic.js';
import { OutputObserver } from './observer.js';

/** An observer that ignores the response bits marked in `masked`, or undefined where there are none. */
export function ignoring(netlist: Netlist, masked: Vectors): Observe | undefined {
  if (!masked.blocks.some((block) => block.some(Boolean))) return undefined;
  return (good, block) => {
    const trace = new ErrorTrace(netlist, good);
    const watched = new Int32Array(netlist.netCount);
    outputNets(netlist).forEach((net, bit) => (watched[net] |= ~masked.blocks[block][bit]));
    return {
      shows(first, word, lanes) {
        let shown = 0;
        trace.follow(first, word, lanes, (net, wrong) => (shown |= wrong & watched[net]));
        return shown;
      },
    };
  };
}

/** Drops the faults that random operands show at a result: those are not harmless. It stops at a block that drops none. */
export function dropHarmful(faults: FaultList, maxBlocks: number): FaultList {
  const { netlist } = faults;
  const random = seededRandom(5);
  for (let block = 0, before = Infinity; block < maxBlocks && faults.undetectedCount < before; block++) {
    before = faults.undetectedCount;
    const operands = emptyVectors(LANES, inputCount(netlist));
    for (const { nets, test } of inputPorts(netlist)) {
      if (!test) for (const net of nets) operands.blocks[0][net - FIRST_INPUT] = random();
    }
    faults.apply(operands, undefined, (good) => new OutputObserver(resultsOnly(netlist), good));
  }
  return faults;
}
