/*
 * Which values depend on the state at power-up, by three-valued simulation of the gates. It is never more hopeful than a Verilog
 * simulator, in which the testbench has to pass.
 */

import type { CellType } from '../../ir/cell-type.js';
import { bodyOf } from '../../ir/elements/element.js';
import { FIRST_INPUT, type Netlist } from '../../ir/netlist.js';
import { hasFeedback, registersOf, resetNet } from '../../ir/register.js';
import { emptyVectors, LANES, type Vectors } from '../../ir/vectors.js';
import { memoized } from '../../support/collections.js';
import { runArray } from '../elements/array-machine.js';
import { compiled, gateCode, outputNets, unknownCode } from '../logic.js';
import { isReset, logicCells, Machine } from './machine.js';
import { shiftUnknowns } from './scan-chain.js';

/** Like a cell's function, for the lanes in which its outputs are unknown. An unknown pin may have any value. */
type UnknownFunction = (
  values: Int32Array,
  unknown: Int32Array,
  pins: Int32Array,
  firstPin: number,
  results: Int32Array,
  firstResult: number,
) => void;

export const unknownFunction = memoized(
  ({ inputs, gates, results }: CellType) =>
    compiled('values, unknown, pins, firstPin, results, firstResult', [
      ...inputs.map(
        (_, pin) =>
          `const s${pin} = values[pins[firstPin + ${pin}]], u${pin} = unknown[pins[firstPin + ${pin}]];`,
      ),
      ...gates.map(
        (gate, at) =>
          `const s${inputs.length + at} = ${gateCode(gate)}, u${inputs.length + at} = ${unknownCode(gate)};`,
      ),
      ...results.map((signal, output) => `results[firstResult + ${output}] = u${signal};`),
    ]) as UnknownFunction,
);

/** Any unknown pin makes every output unknown. */
const pathFunction = memoized(
  ({ inputs, results }: CellType) =>
    compiled('values, unknown, pins, firstPin, results, firstResult', [
      `const any = 0 ${inputs.map((_, pin) => `| unknown[pins[firstPin + ${pin}]]`).join('')};`,
      ...results.map((_, output) => `results[firstResult + ${output}] = any;`),
    ]) as UnknownFunction,
);

/** Follows a good circuit from power-up, until all that it holds is known. */
export class PowerUp {
  /** 1 for each register whose content is unknown. */
  private state: Int32Array;

  constructor(
    private readonly netlist: Netlist,
    private readonly functionOf = unknownFunction,
  ) {
    this.state = registersOf(netlist).q.map(() => 1);
  }

  copy(): PowerUp {
    return Object.assign(new PowerUp(this.netlist, this.functionOf), { state: this.state });
  }

  /** Takes every register as known but those that `unknown` marks. */
  knowing(unknown: Int32Array): this {
    this.state = unknown;
    return this;
  }

  get unknownRegisters(): number {
    return this.state.reduce((count, each) => count + each, 0);
  }

  /** For each block of a trace of further clocks, the unknown nets. The list ends where there are no more. */
  follow({ blocks, count }: Vectors, unknownInputs?: Vectors): Int32Array[] {
    const { netlist } = this;
    const { typeOf, pins, pinStart, outputStart } = netlist;
    const { d, q, unreset } = registersOf(netlist);
    const [cells, functions] = [logicCells(netlist), netlist.types.map(this.functionOf)];
    const found: Int32Array[] = [];
    for (let line = 0; line < count; line++) {
      const [values, lane] = [blocks[line >> 5], line & 31];
      const running = values[resetNet(netlist)] >> lane;
      const state = this.state.map((each, at) => each & (running | unreset[at]));
      if (!(this.state = state).includes(1) && !unknownInputs) break;
      const unknown = (found[line >> 5] ??= new Int32Array(netlist.netCount));
      if (unknownInputs && lane === 0) unknown.set(unknownInputs.blocks[line >> 5], FIRST_INPUT);
      const spread = (): void => {
        for (const cell of cells)
          functions[typeOf[cell]](values, unknown, pins, pinStart[cell], unknown, outputStart[cell]);
      };
      if (
        !unknownInputs &&
        lane === 0 &&
        line + LANES <= count &&
        shiftUnknowns(netlist, values, unknown, state, spread)
      ) {
        line += LANES - 1;
        continue;
      }
      q.forEach((net, at) => (unknown[net] |= state[at] << lane));
      spread();
      this.state = d.map((net, at) => (unknown[net] >> lane) & (running | unreset[at]) & 1);
    }
    return found;
  }
}

/** The good circuit from power-up, a block of clocks at a time, since a scan test is too long to keep all its values. */
export function* goodBlocks(
  netlist: Netlist,
  lines: Vectors,
  powerUp = new PowerUp(netlist),
): Generator<{ at: number; count: number; values: Int32Array; unknown?: Int32Array }> {
  const machine = new Machine(netlist);
  for (const [at, block] of lines.blocks.entries()) {
    const count = Math.min(LANES, lines.count - at * LANES);
    const trace = machine.run({ count, width: lines.width, blocks: [block] });
    yield { at, count, values: trace.blocks[0], unknown: powerUp.follow(trace).at(0) };
  }
}

/** Whether the first line leaves nothing of the state at power-up. */
export function opensWithReset(netlist: Netlist, lines: Vectors): boolean {
  return lines.count > 0 && isReset(netlist, lines, 0) && !registersOf(netlist).unreset.includes(-1);
}

/** How many registers are still unknown after these clocks. */
export function unknownAfter(netlist: Netlist, lines: Vectors): number {
  const powerUp = new PowerUp(netlist);
  powerUp.follow(new Machine(netlist).run(lines));
  return powerUp.unknownRegisters;
}

/**
 * Marks the responses that are the same on every good chip. A pipeline flushes itself whatever its fault, so there only those
 * count that the state at power-up has no path to: they are the same on every chip with one fault too.
 */
export function knownResponses(netlist: Netlist, lines: Vectors): Vectors {
  if (bodyOf(netlist)) return runArray(netlist, lines).known;
  const outputs = outputNets(netlist);
  const known = emptyVectors(lines.count, outputs.length);
  for (const block of known.blocks) block.fill(-1);
  if (opensWithReset(netlist, lines)) return known;
  const powerUp = new PowerUp(netlist, hasFeedback(netlist) ? unknownFunction : pathFunction);
  for (const { at, unknown } of goodBlocks(netlist, lines, powerUp)) {
    if (!unknown) break;
    outputs.forEach((net, bit) => (known.blocks[at][bit] = ~unknown[net]));
  }
  return known;
}
