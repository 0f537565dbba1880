/* Takes off a list the faults that are plainly not harmless, which SAT is slow to show of one after another. It proves nothing. */

import { faultSiteInputs } from '../faults/sites.js';
import { FIRST_INPUT, inputCount, type Netlist, resultsOnly } from '../ir/netlist.js';
import { lacksReset, resetNet } from '../ir/register.js';
import type { FaultList } from '../sim/fault-list.js';
import { idleInputs } from '../sim/normal-inputs.js';
import { OutputObserver } from '../sim/observer.js';
import { Machine } from '../sim/sequential/machine.js';
import { range } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import { SIFTING } from './budget.js';
import { periodicBlock, randomBlock, runBlock, sparseBlock } from './random.js';

/** Of 32 pairs each. */
const BLOCKS = 192;

/** The faults that no random pair launches in normal operation, from any state. Only those are worth a try at a proof that none does. */
export function unlaunchedBySample(netlist: Netlist, faults: FaultList): FaultList {
  const [left, machine, random] = [faults.copy(), new Machine(netlist), seededRandom(67)];
  const [isIdle, reset] = [idleInputs(netlist, true), resetNet(netlist)];
  // A long carry needs words that are nearly all ones or all zeros.
  const weighted = (): (() => number) => {
    const [draws, flip] = [1 + ((random() >>> 8) % 4), -((random() >>> 8) & 1)];
    return () => range(draws).reduce((word) => word & random(), -1) ^ flip;
  };
  const inputs = (): number[] => {
    const words = new Map(netlist.ports.map((port) => [port, weighted()]));
    const all = range(inputCount(netlist));
    for (const [{ direction, nets }, draw] of words)
      for (const net of direction === 'input' ? nets : []) all[net - FIRST_INPUT] = isIdle[net] ? 0 : draw();
    return all.with(reset - FIRST_INPUT, lacksReset(netlist) ? -1 : random() | random() | random());
  };
  for (let block = 0; block < BLOCKS && left.undetectedCount > 0; block++) {
    machine.state.set(machine.state.map(weighted()));
    const first = machine.settle(inputs()).slice();
    machine.clock();
    const second = machine.settle(inputs());
    for (const site of left.sites()) {
      const pins = faultSiteInputs(netlist, site);
      const lanesWith = (values: Int32Array, rows: readonly number[]): number =>
        rows.reduce(
          (any, row) =>
            any |
            pins.reduce(
              (all, net, pin) => all & (values[net] ^ (((row >> (pins.length - 1 - pin)) & 1) - 1)),
              -1,
            ),
          0,
        );
      left.drop(
        site,
        ({ launch, effects }) =>
          (lanesWith(first, launch!) &
            lanesWith(
              second,
              effects.map(({ row }) => row),
            )) !==
          0,
      );
    }
  }
  return left;
}

const GUESSES = [randomBlock, runBlock, randomBlock, periodicBlock, randomBlock, sparseBlock];

/** Of a combinational netlist, drops the faults that some guess shows at a result in normal operation. */
export function dropGuessed(faults: FaultList): void {
  const [{ netlist }, random] = [faults, seededRandom(5)];
  const [isIdle, results] = [idleInputs(netlist, true), resultsOnly(netlist)];
  for (let [block, last] = [0, 0]; block < Math.min(SIFTING.blocks, last + SIFTING.fruitless); block++) {
    const before = faults.undetectedCount;
    if (before === 0) return;
    const guesses = GUESSES[block % GUESSES.length](netlist, random);
    const blocks = [guesses.blocks[0].map((lanes, bit) => (isIdle[FIRST_INPUT + bit] ? 0 : lanes))];
    faults.apply({ ...guesses, blocks }, undefined, (good) => new OutputObserver(results, good));
    if (faults.undetectedCount < before) last = block;
  }
}
