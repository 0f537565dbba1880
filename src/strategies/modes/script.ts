/*
 * A test through a mode, in words that hold at every size: a list of steps, each one line for some clocks. The line is a vector
 * of the view's test or a pattern on each port, with a few control inputs flipped.
 */

import type { Json } from '../../diagnostics/json.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { FIRST_INPUT, inputCount, inputPorts, type Netlist } from '../../ir/netlist.js';
import type { Level } from '../../ir/structure.js';
import { packVectors, type Vector } from '../../ir/vectors.js';
import { getOrAdd } from '../../support/collections.js';
import type { Phase } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';
import type { Reached } from './access.js';
import { SHALLOW } from './budget.js';
import type { Flow } from './flow.js';
import { levelsOf, type Mode, type Pin, type Setting } from './settings.js';

export interface Step {
  /** A line of the pool, or else a setting of the mode. The words fill the other ports. */
  readonly vector?: number;
  readonly setting?: number;
  /** For each input port, bits as in `1(01)0`: the part in brackets repeats to fill the width. */
  readonly words?: readonly string[];
  readonly flips?: readonly Pin[];
  /** Before each clock comes one with these inputs flipped, so that a vector is stalled in every stage. */
  readonly stall?: readonly Pin[];
  /** Without them it lasts until the pipeline has settled. */
  readonly clocks?: number;
}

export interface Script {
  /** These bring the registers to a known state. */
  readonly opening: readonly Step[];
  readonly steps: readonly Step[];
}

const WORD = /^[01]*\([01]+\)[01]*$/;
const MAX_CLOCKS = 1000;

function writeWord(line: Vector, first: number, word: string, width: number): void {
  const [open, close] = [word.indexOf('('), word.indexOf(')')];
  const [low, period] = [word.length - 1 - close, close - open - 1];
  for (let bit = 0; bit < width; bit++) {
    const fromTop = width - 1 - bit;
    const at = bit < low ? word.length - 1 - bit : fromTop < open ? fromTop : close - 1 - (bit % period);
    line[first + bit] = Number(word[at] === '1');
  }
}

/** A design at one size, and the lines that a script gives it. */
export class Stage {
  readonly design: Netlist;
  /** Its cell for each of the source. */
  readonly cellOf: Int32Array;
  private readonly levels: Level[][];
  private readonly known = new WeakMap<Step, Vector>();
  private readonly stalled = new WeakMap<Step, Vector>();

  constructor(
    readonly flow: Flow,
    readonly mode: Mode,
    readonly reached: Reached,
  ) {
    ({ netlist: this.design, cellOf: this.cellOf } = applyEdits(flow.held.netlist, reached.edits));
    this.levels = mode.settings.map((setting) => levelsOf(this.design, setting));
  }

  /** One more clock lets the verifier see that a deep pipeline has settled. */
  clocksOf({ clocks }: Step): number {
    return clocks ?? this.flow.depth + Number(this.flow.depth > SHALLOW);
  }

  linesOf(step: Step, clocks = this.clocksOf(step)): Vector[] {
    const line = this.lineOf(step);
    const stalled = step.stall && getOrAdd(this.stalled, step, () => this.flipped(line, step.stall!));
    const lines: Vector[] = [];
    for (let clock = 0; clock < clocks; clock++) {
      if (stalled) lines.push(stalled);
      lines.push(line);
    }
    return lines;
  }

  /** The lines of each step. The first waits for the controls, and the last for its responses. */
  loopsOf({ opening, steps }: Script): Vector[][] {
    const { warmUp, depth } = this.flow;
    const lasting = (step: Step, at: number): number =>
      Math.max(this.clocksOf(step), at === steps.length - 1 ? depth + 1 : 0) + (at === 0 ? warmUp : 0);
    return [
      ...opening.map((step) => this.linesOf(step)),
      ...steps.map((step, at) => this.linesOf(step, lasting(step, at))),
    ];
  }

  /** With further steps. Where a loop keeps count of the clocks, the last one lasts as long as it did. */
  extended({ opening, steps }: Script, ending: readonly Step[]): Script {
    const [last, { cuts, depth }] = [steps.at(-1)!, this.flow];
    const kept =
      cuts.size > 0 && depth <= SHALLOW && this.clocksOf(last) <= depth
        ? { ...last, clocks: depth + 1 }
        : last;
    return { opening, steps: [...steps.with(-1, kept), ...ending] };
  }

  testOf(script: Script): Test {
    const phases = this.loopsOf(script).map((lines): Phase => ({
      kind: 'loop',
      lines: packVectors(lines, inputCount(this.design)),
    }));
    return { edits: this.reached.edits, phases };
  }

  /** The line of a step that has no stall. It is not remembered, which is quicker for a step that is seen once. */
  freshLineOf(step: Step): Vector {
    return this.flipped(this.unflipped(step), step.flips ?? []);
  }

  private lineOf(step: Step): Vector {
    return getOrAdd(this.known, step, () => this.freshLineOf(step));
  }

  private unflipped({ vector, setting = 0, words = [] }: Step): Vector {
    const { design, reached } = this;
    const line =
      vector === undefined
        ? new Uint8Array(inputCount(design))
        : reached.pool[vector % reached.pool.length].slice();
    inputPorts(design).forEach(({ nets }, port) => {
      if (words[port] && (vector === undefined || reached.spare?.includes(port)))
        writeWord(line, nets[0] - FIRST_INPUT, words[port], nets.length);
    });
    if (vector !== undefined) return line;
    for (const { net, value } of this.levels[setting]) line[net - FIRST_INPUT] = value;
    return line;
  }

  private flipped(line: Vector, pins: readonly Pin[]): Vector {
    if (pins.length === 0) return line;
    const [own, ports] = [line.slice(), inputPorts(this.design)];
    for (const [port, bit] of pins)
      if (bit < ports[port]?.nets.length) own[ports[port].nets[bit] - FIRST_INPUT] ^= 1;
    return own;
  }
}

const numbersIn = (json: Json, count: number): number[] =>
  json.items(count, count).map((each) => each.integer(0));

export function readMode(json: Json): Mode {
  const setting = (own: Json): Setting =>
    own
      .items()
      .map((each) => [
        ...(numbersIn(each, 3).slice(0, 2) as [number, number]),
        each.items()[2].integer(0, 1),
      ]);
  return {
    settings: json.field('settings').items(1).map(setting),
    clear: json.field('clear').optional() && setting(json.field('clear')),
  };
}

export function readScript(json: Json, { settings }: Mode): Script {
  const pins = (own: Json): Pin[] | undefined =>
    own
      .optional()
      ?.items()
      .map((each) => numbersIn(each, 2) as [number, number]);
  const step = (own: Json): Step => ({
    vector: own.field('vector').optional()?.integer(0),
    setting: own
      .field('setting')
      .optional()
      ?.integer(0, settings.length - 1),
    words: own
      .field('words')
      .optional()
      ?.items()
      .map((each) => each.text(WORD, 'bits such as 1(01)0')),
    flips: pins(own.field('flips')),
    stall: pins(own.field('stall')),
    clocks: own.field('clocks').optional()?.integer(1, MAX_CLOCKS),
  });
  return { opening: json.field('opening').items().map(step), steps: json.field('steps').items(1).map(step) };
}
