/* Simulates some faults under scripts that differ little. Each goes on from the last step that it shares with the first. */

import { inputCount } from '../../ir/netlist.js';
import { packVectors, type Vector } from '../../ir/vectors.js';
import type { FaultList } from '../../sim/fault-list.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import type { Script, Stage } from './script.js';

export class Replay {
  private readonly loops: Vector[][];
  /** Before each of them, as far as that has been asked for. */
  private readonly states: SequenceSimulator[];

  constructor(
    private readonly stage: Stage,
    script: Script,
    faults: FaultList,
  ) {
    this.loops = stage.loopsOf(script);
    this.states = [new SequenceSimulator(stage.design, faults.copy())];
  }

  /** The faults that a script leaves. */
  leftBy(script: Script): FaultList {
    const { loops, states } = this;
    const own = this.stage.loopsOf(script);
    const isShared = (lines: readonly Vector[], at: number): boolean =>
      lines.length === loops[at]?.length && lines.every((line, clock) => line === loops[at][clock]);
    const shared = [...own.map(isShared), false].indexOf(false);
    while (states.length <= shared) states.push(this.after(states.at(-1)!, loops[states.length - 1]));
    return this.after(states[shared], own.slice(shared).flat()).faults;
  }

  private after(state: SequenceSimulator, lines: readonly Vector[]): SequenceSimulator {
    if (state.faults.undetectedCount === 0) return state;
    const next = state.fork();
    next.apply(packVectors(lines, inputCount(this.stage.design)));
    return next;
  }
}
