import { NetlistBuilder } from '../../ir/builder.js';
import {
  FIRST_INPUT,
  inputCount,
  type Netlist,
  ONE,
  pinsOf,
  placeOf,
  siteOfCell,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { verified } from '../../ir/verify.js';
import { getOrAdd } from '../../support/collections.js';
import { lowBits } from '../../support/numbers.js';
import { TEST_INVERTER, TEST_XOR } from '../added-cells.js';
import { GateSites, portsWithTestPins } from '../added-wiring.js';
import { type Change, ChangeLog, REASONS } from '../changes.js';
import { bundleOf } from '../classes.js';
import type { Labels } from './waves.js';

export interface Fitted {
  readonly netlist: Netlist;
  readonly vectors: Vectors;
  readonly changes: readonly Change[];
}

/** Adds the gates that some labels ask for. Pins that flip one net with one test pin share a gate. */
export function fit(source: Netlist, { vectors: count, inputs, testPins, flips }: Labels): Fitted {
  const builder = new NetlistBuilder();
  const netOf = new Int32Array(source.netCount);
  netOf[ONE] = ONE;
  netOf.set(builder.addInputs(inputCount(source)), FIRST_INPUT);
  const used = [...new Set(flips)].filter(Boolean).sort((x, y) => x - y);
  const testNets = new Map(used.map((pin) => [pin, builder.addInputs(1)[0]]));
  const [log, sites, gates] = [new ChangeLog(), new GateSites(), new Map<string, number>()];

  function flipped(cell: number, pin: number, net: number, testNet: number): number {
    const [site, type] = [siteOfCell(source, cell), typeOfCell(source, cell)];
    if (net <= ONE) log.count('drive', site, bundleOf({ site, type }, pin));
    if (net === ZERO) return testNet;
    return getOrAdd(gates, `${net} ${testNet}`, () => {
      const add = (suffix: string, reason: string, gate: typeof type, pins: number[]): number =>
        builder.addCell(
          gate,
          sites.before(site, `${type.inputs[pin]}_${suffix}`, reason),
          placeOf(source, cell),
          pins,
        );
      if (net === ONE) return add('not', REASONS.drive, TEST_INVERTER, [testNet]);
      log.count('xor', site, bundleOf({ site, type }, pin));
      return add('xor', REASONS.xor, TEST_XOR, [net, testNet]);
    });
  }

  for (let cell = 0; cell < source.cellCount; cell++) {
    const type = typeOfCell(source, cell);
    const pins = pinsOf(source, cell).map((net, pin) => {
      const testNet = testNets.get(flips[source.pinStart[cell] + pin]);
      return testNet ? flipped(cell, pin, netOf[net], testNet) : netOf[net];
    });
    const first = builder.addCell(type, siteOfCell(source, cell), placeOf(source, cell), pins);
    type.outputs.forEach((_, output) => (netOf[source.outputStart[cell] + output] = first + output));
  }
  const ports = portsWithTestPins(source, netOf, [...testNets.values()], []);
  const waves = Int32Array.from(
    [...inputs, ...used.map((pin) => testPins[pin])],
    (wave) => wave & lowBits(count),
  );
  return {
    netlist: verified('insert tree hardware', builder.finish(source.name, ports)),
    vectors: { count, width: waves.length, blocks: [waves] },
    changes: log.changes(),
  };
}
