/*
 * The last resort, which serves any element. Each has its own scan chain, and all of one colour shift in the same bits at once.
 * The colours are such that an element and its neighbours all differ, so any state and any inputs can be set. The edges get what
 * a neighbour would give. The answer is shifted out against the bits on the same pin, and any difference sets one test output.
 */

import type { Grid } from '../../analysis/elements/grid.js';
import type { OnStep } from '../../atpg/progress.js';
import { bodyOf, hasLoopOfElements, outletsOf } from '../../ir/elements/element.js';
import { FIRST_INPUT, ONE, ZERO } from '../../ir/netlist.js';
import { registersOf, resetNet } from '../../ir/register.js';
import { wordsOf } from '../../analysis/elements/transfers.js';
import { range } from '../../support/collections.js';
import { modulo } from '../../support/numbers.js';
import { Drafter } from './drafts.js';
import { guardOf, seedOf, SHIFT, tiedPinsOf } from './hardware.js';
import { type Colouring, NO_LAG, once, type Stretch } from './program.js';
import { Round, type Subject } from './round.js';
import type { Progress, Sample } from './sample.js';
import { Evaluator, stateOf, traceOf } from './symbolic.js';
import { Terms } from './terms.js';

const MAX_COLOURS = 5;
const MAX_TRIES = 4;

/** The fewest colours with which no element has its neighbour's, and no two neighbours that give it the same output have one. */
export function colouringOf({ feeds }: Grid): Colouring | undefined {
  const links = feeds.flatMap(({ link }) => link ?? []);
  for (let count = 1; count <= MAX_COLOURS; count++)
    for (const down of range(count))
      for (const across of range(count)) {
        const stepOf = ([rows, columns]: readonly number[]): number =>
          modulo(down * rows + across * columns, count);
        const ways = new Set(links.map(({ output, offset }) => `${output} ${offset.join()}`));
        const colours = new Set(links.map(({ output, offset }) => `${output} ${stepOf(offset)}`));
        if (colours.size === ways.size && links.every(({ offset }) => stepOf(offset) > 0))
          return { count, steps: [down, across] };
      }
  return undefined;
}

/** One element of each colour, wired to each other as the array's are. */
class Torus {
  private readonly body;
  private states: Int32Array[];

  constructor(
    private readonly sample: Sample,
    private readonly evaluator: Evaluator,
  ) {
    this.body = bodyOf(sample.design)!;
    this.states = range(sample.hardware.colouring.count).map(() => stateOf(this.body, new Map()));
  }

  /** One clock, with the same test pins in the line of each colour. `scanIn` is given each colour's answer. */
  clock(
    given: readonly Int32Array[],
    shift: number,
    scanIn: (colour: number, answer: number) => number,
  ): Int32Array[] {
    const { body, evaluator, states } = this;
    const { grid, hardware } = this.sample;
    const [{ count, steps }, width] = [hardware.colouring, grid.feeds.length];
    const inputsOf = (line: Int32Array, bit: number): Int32Array =>
      Int32Array.from([...line.subarray(0, width), shift, bit]);
    const outputs = states.map((state, colour) =>
      evaluator.outputs(body, inputsOf(given[colour], ZERO), state),
    );
    const { first } = outletsOf(body).at(-1)!;
    const bits = outputs.map((own, colour) =>
      scanIn(
        colour,
        own.subarray(first).reduce((x, y) => evaluator.terms.gate('xor', x, y)),
      ),
    );
    const lines = given.map((line, colour) => {
      const own = line.slice();
      grid.feeds.forEach(({ link }, pin) => {
        if (link)
          own[pin] =
            outputs[modulo(colour - steps[0] * link.offset[0] - steps[1] * link.offset[1], count)][
              link.output
            ];
      });
      own.set([shift, ...bits], width + SHIFT);
      return own;
    });
    this.states = states.map(
      (state, colour) => evaluator.frame(body, inputsOf(lines[colour], bits[colour]), state).next,
    );
    return lines;
  }
}

/** Where the guard is shut, which tests its gates, the neighbours must give what the edges have without it. */
function roundOf(sample: Sample, progress: Progress, captures: number, isShut: boolean): Round {
  const { grid, hardware, model } = sample;
  const [terms, width, blank] = [new Terms(), grid.feeds.length, Drafter.blank(sample)];
  const [evaluator, colours] = [new Evaluator(terms), range(hardware.colouring.count)];
  const [torus, { length }, tied] = [
    new Torus(sample, evaluator),
    registersOf(grid.body).cells,
    tiedPinsOf(grid),
  ];
  const inputs = (): Int32Array[] => {
    const isFree = (pin: number): boolean =>
      pin !== resetNet(grid.body) - FIRST_INPUT && !grid.feeds[pin].link;
    const shared = blank.map((term, pin) => {
      const outside = grid.feeds[pin]?.outside;
      return pin < width && isFree(pin) ? (typeof outside === 'number' ? outside : terms.variable()) : term;
    });
    return colours.map(() =>
      shared.map((term, pin) =>
        pin < width && isFree(pin) && grid.feeds[pin].outside === 'element' ? terms.variable() : term,
      ),
    );
  };
  const lastSeed =
    hardware.seedPins > 0 ? seedOf(hardware, grid, tied.length - 1, colours.length - 1).delay : 0;
  const [idle, loading] = [
    colours.map(() => blank),
    Math.max(length + captures - 1, lastSeed + Number(Boolean(hardware.paired))),
  ];
  const shifted = (given: Int32Array[]): Int32Array[] => torus.clock(given, ONE, () => terms.variable());
  const lines = [...range(loading - 1).map(() => shifted(idle)), shifted(model.captures ? inputs() : idle)];
  for (let clock = 0; clock < captures; clock++)
    lines.push(torus.clock(inputs(), ZERO, (_, answer) => answer));
  lines.push(...range(length).map(() => torus.clock(idle, ONE, (_, answer) => answer)));
  const last = loading + captures - 1;
  const setPin = (line: number, pin: number, term: number): void =>
    lines[line].forEach((own) => (own[width + pin] = term));
  let condition = ONE;
  for (const line of hardware.seedPins === 0 ? [] : hardware.paired ? [last - 1, last] : [last]) {
    // A gate of the guard is launched by shutting it.
    const shuts = isShut && line === last;
    setPin(line, guardOf(hardware), Number(!shuts));
    for (const colour of colours)
      tied.forEach((pin, index) => {
        const [seed, term] = [seedOf(hardware, grid, index, colour), lines[line][colour][pin]];
        const differs = grid.feeds[pin].outside === ONE ? terms.gate('not', term) : term;
        setPin(line - seed.delay, seed.pin, shuts ? terms.variable() : differs);
        if (shuts) condition = terms.gate('and', condition, terms.gate('not', differs));
      });
  }
  const probe = {
    start: loading - length,
    length: 2 * length + captures,
    lag: NO_LAG,
    watches: [outletsOf(grid.body).length],
  };
  const stretch: Stretch = {
    spans: [[lines.length, 0, 0]],
    lines: colours.map((colour) => lines.map((own) => own[colour])),
    probe,
  };
  const head = {
    ...stretch,
    spans: [[last + 1, 0, 0] as const],
    lines: stretch.lines.map((own) => own.slice(0, last + 1)),
  };
  const { frames, units } = traceOf(evaluator, sample, [head], new Map());
  const subjects = Array.from(frames[last], ([cell, frame]): Subject => {
    const { netlist } = units.get(cell)!;
    const answer = wordsOf(netlist)[probe.watches[0]].takes;
    const seen = [
      { nets: [...registersOf(netlist).d], byParity: false },
      { nets: answer, byParity: true },
    ];
    return { cell, netlist, frame, before: model.captures && frames[last - 1].get(cell), seen };
  });
  return new Round(terms, [stretch], [subjects], progress, condition);
}

/** Goes on from the stretches that another sample got, if any. */
export function scanProgram(sample: Sample, onStep: OnStep, before?: readonly Stretch[]): readonly Stretch[] {
  let stretches = before ?? [once(Drafter.opening(sample, Drafter.blank(sample)))];
  let progress = sample.progress(stretches);
  const { hardware, model, source } = sample;
  // A second capture needs the edges right in both clocks.
  const mayCaptureTwice =
    model.captures && (hardware.seedPins === 0 || hardware.paired) && !hasLoopOfElements(source);
  const kinds = [false, true].flatMap((isShut) =>
    (mayCaptureTwice ? [1, 2] : [1]).map((captures) => ({
      captures,
      isShut: isShut && hardware.seedPins > 0,
    })),
  );
  for (const { captures, isShut } of kinds)
    for (let tries = 0; tries < MAX_TRIES && progress.count > 0; tries++) {
      const round = roundOf(sample, progress, captures, isShut);
      const longer = [
        ...stretches,
        ...round.vectors(onStep, tries > 0).flatMap((vector) => round.applying(vector)),
      ];
      const own = sample.progress(longer);
      if (own.count >= progress.count) break;
      [stretches, progress] = [longer, own];
    }
  return stretches;
}
