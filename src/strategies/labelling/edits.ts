/* The gates that a tree's labels ask for, and multiplexers before its final adder where that is isolated. */

import { compactorEdits, type Control, EditList, type Tap, testPinsOf } from '../../ir/edits.js';
import { cellsOfPins, inputPorts, type Netlist, ONE, ZERO } from '../../ir/netlist.js';
import { LANES } from '../../ir/vectors.js';
import { range } from '../../support/collections.js';
import { lowBits } from '../../support/numbers.js';
import type { VectorTest } from '../../verify/recipe.js';
import { TEST_POINT_REASONS } from '../periodic/tile.js';
import type { FinalAdder } from './final-adder.js';
import type { Labels } from './label-simulator.js';

/** With this many, a column of the final adder and its two neighbours can each generate, propagate or kill a carry. */
const OPERAND_PINS = 3;
/** The test pin that the chains of a compactor start from. */
export const CHAIN_PIN = 1;
const ISOLATION = 'the tree cannot give a fast adder the operands that test it';

/** With an adder, the last test pin isolates it, and is 0 in every vector. */
export function testOfLabels(
  source: Netlist,
  labels: Labels,
  adder?: FinalAdder,
  taps: readonly Tap[] = [],
): VectorTest {
  const list = new EditList();
  const isolate = labels.blocks[0].testPins.length;
  const operandPins = Math.min(OPERAND_PINS, isolate - 1);
  const operandPin = (net: number, at: number): number => 1 + ((adder!.columnOf[net] + at) % operandPins);
  // An adder of 2N columns has twice the inputs of its multiplier, so each column gets one of those and a test pin.
  const inputs = inputPorts(source).flatMap((port) => (port.test ? [] : [...port.nets]));
  const substitutes = new Map<number, Control['substitute']>();
  adder?.columns.forEach(([first, ...others], column) => {
    substitutes.set(first, { input: inputs[column % inputs.length] });
    others.forEach((net, at) => substitutes.set(net, { testPin: operandPin(net, at + 1) }));
  });
  const control = (at: number, gate: Exclude<Control['gate'], 'zero'>, testPin: number): void => {
    const substitute = gate === 'mux' ? substitutes.get(source.pins[at]) : undefined;
    const reason = gate === 'mux' ? ISOLATION : TEST_POINT_REASONS[gate === 'tie' ? 'drive' : gate];
    list.add(substitute ?? `${gate} ${testPin}`, at, () => ({
      kind: 'control',
      gate,
      on: 'pins',
      testPin,
      substitute,
      shared: true,
      reason,
    }));
  };
  cellsOfPins(source).forEach((cell, at) => {
    const net = source.pins[at];
    if (!adder?.has[cell]) {
      if (labels.flips[at]) control(at, net > ONE ? 'xor' : 'tie', labels.flips[at]);
    } else if (net === ZERO) control(at, 'tie', operandPin(source.outputStart[cell], 1));
    else if (substitutes.has(net)) control(at, 'mux', isolate);
  });
  const edits = [
    ...list.edits(),
    ...compactorEdits(taps, { testPin: CHAIN_PIN, lastCellFirst: true }, TEST_POINT_REASONS.observe),
  ];
  const pins = testPinsOf(edits);
  const blocks = labels.blocks.map(({ inputs: waves, testPins }, block) =>
    Int32Array.from(
      [...waves, ...pins.map((pin) => testPins[pin] ?? 0)],
      (wave) => wave & lowBits(labels.vectors - block * LANES),
    ),
  );
  return {
    edits,
    vectors: { count: labels.vectors, width: blocks[0].length, blocks },
    region: adder && range(source.cellCount).filter((cell) => adder.has[cell]),
  };
}
