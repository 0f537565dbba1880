/* Random changes to a script: a clock with a control flipped, a stall in every stage, a word pattern, or another in its place. */

import { inputPorts } from '../../ir/netlist.js';
import { lacksReset, resetNet } from '../../ir/register.js';
import { groupBy, range } from '../../support/collections.js';
import { drawBelow, seededRandom } from '../../support/numbers.js';
import { ENDINGS, NARROW_BITS, SCRIPT, SHALLOW } from './budget.js';
import { clearingFlips } from './outline.js';
import type { Script, Stage, Step } from './script.js';
import { type Pin, pinOf } from './settings.js';

/** With these, sums and products are regular too, and so do at every size what they do at one. */
const MIDDLES = ['0', '0', '1', '1', '1', '01', '10', '01', '10', '0011', '0110', '1100', '1001'];
const ENDS = ['', '', '', '', '0', '1'];
const WORDS = ['(0)', '(1)', '(0)1', '(0)1', '1(0)', '0(1)'];
const RANDOM_BITS = 64;

/** What a script may rely on. */
export interface Freedom {
  /** The view's vectors are the same pattern at every size, so that other steps may lean on them. */
  readonly hasPattern: boolean;
  /** It is for one size, so any bits will do. */
  readonly isOneSize: boolean;
  /** So many first steps stay as they are. */
  readonly fixedSteps: number;
}

export class Moves {
  private readonly random = seededRandom(59);
  /** Ways to leave the mode. */
  private readonly controls: readonly (readonly Pin[])[];
  private readonly stalls: readonly (readonly Pin[])[];
  private readonly selects: readonly Pin[];
  private readonly dataPorts: readonly number[];

  constructor(
    private readonly stage: Stage,
    private readonly freedom: Freedom,
  ) {
    const { design, mode } = stage;
    const reset = pinOf(design, resetNet(design));
    const held = mode.settings.flat().map(([port, bit]): Pin => [port, bit]);
    const isHeld = ([port, bit]: Pin): boolean => held.some((own) => own[0] === port && own[1] === bit);
    const isControlPort = (port: number): boolean => held.some(([own]) => own === port);
    const read = new Set(design.pins);
    this.selects = inputPorts(design)
      .flatMap(({ nets, test }, port) =>
        !test && port !== reset[0] && (nets.length <= NARROW_BITS || isControlPort(port))
          ? range(nets.length)
              .filter((bit) => read.has(nets[bit]))
              .map((bit): Pin => [port, bit])
          : [],
      )
      .filter((pin) => !isHeld(pin));
    if (stage.reached.hasPoints) this.selects = [...this.selects, pinOf(design, design.outputStart[0] - 1)];
    this.dataPorts = inputPorts(design).flatMap(({ nets }, port) =>
      port !== reset[0] && !range(nets.length).every((bit) => isHeld([port, bit])) ? port : [],
    );
    const clearing = clearingFlips(stage);
    this.stalls = held
      .filter((pin) => !(mode.clear?.length === 1 && String(clearing) === String(pin)))
      .map((pin) => [pin]);
    this.controls = [
      ...held.map((pin) => [pin]),
      ...(clearing ? [clearing] : []),
      ...(lacksReset(design) ? [] : [[reset]]),
    ];
  }

  /** The script with one random change. */
  drawn(script: Script, onlyInPlace = false): Script {
    const { steps } = script;
    const { hasPattern } = this.freedom;
    // A long script is only changed near its end, which is quick to simulate.
    const near = Math.max(this.freedom.fixedSteps, steps.length - SCRIPT.lastSteps);
    const least = Math.max(
      near,
      hasPattern && this.stage.flow.cuts.size === 0
        ? 0
        : steps.findLastIndex(({ vector }) => vector !== undefined) + 1,
    );
    const at = this.chance(3) ? steps.length : least + this.below(steps.length + 1 - least);
    const inserted = (...added: Step[]): Script =>
      at === steps.length
        ? this.stage.extended(script, added)
        : { ...script, steps: steps.toSpliced(at, 0, ...added) };
    const hasSpare = Boolean(this.stage.reached.spare?.length) && hasPattern;
    const own = range(steps.length).filter(
      (index) =>
        index >= near && (hasSpare || steps[index].words || steps[index].flips || steps[index].stall),
    );
    if (onlyInPlace || (own.length > 0 && this.chance(4))) {
      const index = this.pick(own);
      return index === undefined
        ? script
        : { ...script, steps: steps.with(index, this.varied(steps[index])) };
    }
    const isDeep = this.stage.flow.depth > SHALLOW;
    const [pulse, running] = [(): Step => this.pulse(steps[at - this.below(2)]), (): Step => this.running()];
    const stalled = (): Script =>
      at < steps.length && !steps[at].flips && this.chance(1, 4)
        ? { ...script, steps: steps.with(at, { ...steps[at], stall: this.pick(this.stalls) }) }
        : inserted({ ...this.data(), stall: this.pick(this.stalls) });
    const ways = [
      () => inserted(pulse()),
      () => inserted(pulse()),
      () => inserted(running()),
      () => inserted(running(), running()),
      () => inserted(running(), pulse()),
      () => inserted(pulse(), running()),
      () => inserted(running(), pulse(), running()),
      ...(isDeep ? [stalled, stalled, stalled] : []),
    ];
    return this.pick(ways)!();
  }

  /** A few steps to follow a script. */
  ending(): Step[] {
    return range(1 + this.below(ENDINGS.steps)).map((at) =>
      this.chance(at === 0 ? 2 : 5) ? this.pulse() : this.running(),
    );
  }

  private pulse(neighbour?: Step): Step {
    return { ...this.data(neighbour), flips: this.flips(), clocks: 1 };
  }

  private running(): Step {
    const { flow, reached } = this.stage;
    const isTurned = this.selects.length > 0 && this.chance(reached.hasPoints ? 2 : 4);
    const lengths =
      flow.cuts.size > 0 || this.freedom.isOneSize ? [1, 1, 2] : flow.depth > SHALLOW ? [] : [1];
    return {
      ...this.data(),
      ...(isTurned && { flips: this.someSelects() }),
      clocks: this.pick([undefined, ...lengths]),
    };
  }

  private below(count: number): number {
    return drawBelow(this.random, count);
  }

  /** True once in so many times, or with `of`, all but once in that many. */
  private chance(times: number, of?: number): boolean {
    return of ? this.below(of) >= times : this.below(times) === 0;
  }

  private pick<T>(items: readonly T[]): T | undefined {
    return items[this.below(items.length || 1)];
  }

  private word(): string {
    if (this.freedom.isOneSize && this.chance(3))
      return `(${range(RANDOM_BITS)
        .map(() => this.below(2))
        .join('')})`;
    return this.chance(2) ? this.pick(WORDS)! : `${this.pick(ENDS)}(${this.pick(MIDDLES)})${this.pick(ENDS)}`;
  }

  private reworded(words: readonly string[], port: number): string[] {
    return inputPorts(this.stage.design).map((_, at) => (at === port ? this.word() : (words[at] ?? '(0)')));
  }

  /** That of a neighbour, a vector of the pool, or words. */
  private data(neighbour?: Step): Step {
    const { design, reached, mode } = this.stage;
    const { hasPattern } = this.freedom;
    if (neighbour && (hasPattern || neighbour.vector === undefined) && this.chance(3))
      return { vector: neighbour.vector, setting: neighbour.setting, words: neighbour.words };
    if (hasPattern && this.chance(3)) return { vector: this.below(reached.pool.length) };
    const words = inputPorts(design).map(({ test }, port) =>
      !this.dataPorts.includes(port) || (test && !(hasPattern && this.chance(4))) ? '(0)' : this.word(),
    );
    return { words, setting: this.below(mode.settings.length) || undefined };
  }

  private someSelects(): Pin[] {
    return this.selects.length > 0
      ? [...new Set(range(1 + this.below(2)).map(() => this.pick(this.selects)!))]
      : [];
  }

  private flips(): Pin[] {
    const controls = range(this.chance(4) ? 2 : 1).flatMap(() => this.pick(this.controls) ?? []);
    const pins = [...controls, ...(this.chance(2) ? this.someSelects() : [])];
    return Array.from(groupBy(pins, String).values(), ([pin]) => pin);
  }

  private varied(step: Step): Step {
    const { words, flips, stall, clocks } = step;
    if (stall && (!words || this.chance(2))) return { ...step, stall: this.pick(this.stalls) };
    const { design, reached } = this.stage;
    if (step.vector !== undefined && reached.spare?.length && (!flips || this.chance(2))) {
      return { ...step, words: this.reworded(words ?? [], this.pick(reached.spare)!) };
    }
    if (flips && this.chance(4)) return { ...step, flips: this.flips() };
    if (!words || step.vector !== undefined || this.chance(4))
      return { ...this.data(), flips, stall, clocks };
    const port = this.pick(this.dataPorts) ?? 0;
    return inputPorts(design)[port].test && !this.freedom.hasPattern
      ? step
      : { ...step, words: this.reworded(words, port) };
  }
}
