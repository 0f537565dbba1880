/*
 * Builds a program that uses the array's own paths, round by round. After each step the verifier says what the sample has left,
 * and a step that gains nothing is taken back. The round that random vectors do best in is the main one. Where a cheaper round
 * keeps some registers as they are, it takes the faults that need a vector each, such as those along a counter's carry.
 */

import { has, reachOfWord, wordsOf } from '../../analysis/elements/transfers.js';
import type { OnStep } from '../../atpg/progress.js';
import { FIRST_INPUT } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import type { Vector } from '../../ir/vectors.js';
import { ArrayMachine } from '../../sim/elements/array-machine.js';
import { groupBy, maxBy, range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import { isByParity, waysOf } from '../../verify/elements/routes.js';
import { type Draft, Drafter, type Template } from './drafts.js';
import { type Setting, wayBetween } from './flows.js';
import { along, once, type Stretch, withValues } from './program.js';
import { Round, type Subject } from './round.js';
import type { Progress, Sample } from './sample.js';
import { type Context, Evaluator, registerWords, traceOf } from './symbolic.js';
import { clocksAtSize, templatesOf } from './templates.js';
import { Terms, UNKNOWN } from './terms.js';

/** A round is cheaper than the main one below this share of its clocks. */
const CHEAPER = 0.75;
/** The times that one round is asked for vectors. */
const MAX_TRIES = 3;
/** After so many steps that were taken back, the paths are given up. */
const MAX_FAILURES = 6;
const SHAKES = { tries: 24, clocks: 4 };

/** A program, and the settings that have still to bring errors out. */
interface Partial {
  readonly stretches: readonly Stretch[];
  readonly pending: readonly Setting[];
}

interface Option {
  readonly template: Template;
  readonly draft: Draft;
  readonly round: Round;
  readonly watches: readonly number[];
  readonly clocks: number;
}

/** A round whose probe may change them cannot count on what the registers hold, since it is repeated. */
const keepsRegisters = (template: Template): boolean =>
  template.kind === 'pulse' || (template.kind === 'probe' && !template.isFree);

export class PathSearch {
  private program: Partial;
  private progress: Progress;
  private context?: Context;
  private failures = 0;

  /** It goes on from the stretches `before`, if any. */
  constructor(
    private readonly sample: Sample,
    private readonly settings: readonly Setting[],
    private readonly onStep: OnStep,
    before?: readonly Stretch[],
  ) {
    const [blank, { body }] = [Drafter.blank(sample), sample.grid];
    const zerosOf = ({ mode }: Setting): number =>
      registersOf(body).d.filter((net) => mode.values[net] <= 1).length;
    const opening = blank.slice();
    for (const { net, value } of maxBy(settings, zerosOf)!.mode.levels) opening[net - FIRST_INPUT] = value;
    const clearing = new Drafter(sample, settings, new Terms(), blank).clearing();
    this.program = {
      stretches: before ?? [once(Drafter.opening(sample, opening), ...clearing, blank)],
      pending: [],
    };
    this.progress = sample.progress(this.program.stretches);
  }

  run(): readonly Stretch[] | undefined {
    const tiers = templatesOf(this.sample, this.settings);
    for (const [tier, templates] of tiers.entries()) {
      if (this.progress.count === 0 || this.failures >= MAX_FAILURES) break;
      if (tier === 0 && !this.openWith(templates, tiers[1])) return undefined;
      this.exhaust(templates);
    }
    if (tiers.length === 0 || !this.sample.isComplete(this.progress))
      // Scan compares like answers, so it is no last resort for elements with their own constants.
      return tiers.length > 0 && this.sample.isWhole ? this.complete() : undefined;
    this.shake();
    return this.finished(this.program);
  }

  /** For a program that leaves few faults. It keeps what it gains, even where some stay. */
  complete(): readonly Stretch[] {
    const tiers = this.settings.length > 0 ? templatesOf(this.sample, this.settings) : [];
    for (const isLast of [false, true])
      for (const templates of tiers)
        if (!isLast || !this.sample.isComplete(this.progress)) this.exhaust(templates, isLast);
    if (tiers.length > 0) this.shake();
    return this.finished(this.program);
  }

  /** A stuck control is in all elements at once, and its errors may cancel. Random rounds show it at the nearest port. */
  private shake(): void {
    const [random, flowing] = [
      seededRandom(29),
      this.settings.filter(({ isSafe, flows }) => isSafe && flows.length > 0),
    ];
    let missed = this.progress.missedInputs();
    for (let tries = 0; missed > 0 && flowing.length > 0 && tries < SHAKES.tries; tries++) {
      const [terms, setting] = [new Terms(), flowing[tries % flowing.length]];
      const template: Template = {
        kind: 'probe',
        fills: [{ setting }],
        period: 2,
        frames: SHAKES.clocks,
        isFree: true,
      };
      const { stretches } = this.drafter(terms).draft(template);
      const before = this.finished({
        ...this.program,
        pending: this.program.pending.filter((each) => each !== setting),
      });
      const own = [
        ...before,
        ...withValues(
          stretches,
          terms.under(() => random() & 1),
        ),
      ];
      const left = this.sample.progress(own).missedInputs();
      if (left < missed) [this.program, missed] = [{ stretches: own, pending: [] }, left];
    }
  }

  /** It gives up where even the main round leaves most faults out of reach. */
  private openWith(templates: readonly Template[], others: readonly Template[]): boolean {
    const surveyed = templates
      .map((template) => this.optionOf(template))
      .map((option) => ({ option, ...option.round.survey() }));
    const most = Math.max(0, ...surveyed.map(({ detected }) => detected.size));
    const main = maxBy(
      surveyed.filter(({ detected }) => detected.size >= 0.98 * most),
      ({ option }) => -option.clocks,
    );
    if (!main || 3 * most * this.progress.left.size < this.progress.count) return false;
    const cheaper = [...surveyed.map(({ option }) => option), ...others.map((each) => this.optionOf(each))]
      .filter(({ clocks }) => clocks < CHEAPER * main.option.clocks)
      .map(({ template }) => template);
    if (cheaper.length > 0) this.share(main.option.template, cheaper);
    for (const isLast of [false, true]) this.addRound(main.option.template, isLast);
    return true;
  }

  /**
   * A trial of the cheaper rounds shows which faults need the main one. Its vectors for those then take what they can off the
   * cheaper rounds. Its `best` comes last, so that these find the registers as they did in the trial.
   */
  private share(template: Template, cheaper: readonly Template[]): void {
    const [keeping, others] = [true, false].map((keeps) =>
      cheaper.filter((each) => keepsRegisters(each) === keeps),
    );
    for (const each of others) this.addTour(each);
    this.exhaust(others);
    const [toured, main] = [this.state, this.optionOf(template)];
    // Operands of all ones shut no gate of a product, and so leave the cheaper rounds most.
    const best = main.round.withOnes(main.round.survey().best);
    if (!this.add(main, [best])) return;
    const whole = this.optionOf(template);
    for (const each of keeping) this.addRound(each);
    const needed = this.optionOf(template).round.listed();
    this.state = toured;
    this.add(whole, whole.round.vectorsAround(needed, this.onStep));
    this.add(main, [best]);
    for (const each of keeping) this.addRound(each);
  }

  private get state(): readonly [Partial, Progress] {
    return [this.program, this.progress];
  }

  private set state([program, progress]) {
    [this.program, this.progress, this.context] = [program, progress, undefined];
  }

  /** Where ones and zeros alternate, one fill serves all faults of holding them. */
  private addTour(template: Template): void {
    if (template.kind !== 'probe' || template.period === 1) return;
    const option = this.optionOf({ ...template, isTour: true, isFree: false });
    if (option.round.faults.total > 0) this.add(option, [option.round.withOnes()]);
  }

  private addRound(template: Template, isLast = false): void {
    const option = this.optionOf(template);
    this.add(option, option.round.vectors(this.onStep, isLast));
  }

  /** The most faults for its clocks first, until none gains. */
  private exhaust(templates: readonly Template[], isLast = false): void {
    for (let tries = 0, before = Infinity; tries < MAX_TRIES && this.progress.count < before; tries++) {
      before = this.progress.count;
      if (before === 0 || this.failures >= MAX_FAILURES) return;
      const worth = ({ round, clocks }: Option): number =>
        round.survey().detected.size / clocks + 1 / clocks ** 2;
      const options = templates.map((template) => this.optionOf(template));
      const ranked = options.map((first) => ({ first, worth: worth(first) }));
      for (const { first } of ranked.sort((x, y) => y.worth - x.worth)) {
        if (this.progress.count === 0 || this.failures >= MAX_FAILURES) return;
        // A round is made for the faults that are left, and for the end of the program.
        const option = this.progress.count === before ? first : this.optionOf(first.template);
        this.add(option, option.round.vectors(this.onStep, isLast));
      }
    }
  }

  private drafter(terms: Terms, { stretches } = this.program): Drafter {
    return new Drafter(this.sample, this.settings, terms, stretches.at(-1)!.lines[0].at(-1)!);
  }

  private finished(program: Partial): Stretch[] {
    return [
      ...program.stretches,
      ...program.pending.map((setting) => this.drafter(new Terms(), program).flush(setting)),
    ];
  }

  /** A fill under the same setting brings out the errors of the round before. */
  private add({ template, draft, round, watches }: Option, vectors: readonly Vector[]): boolean {
    if (vectors.length === 0) return false;
    const filled = template.kind === 'wave' ? [] : template.fills.map(({ setting }) => setting);
    const mayWait = (setting: Setting): boolean =>
      this.sample.hardware.lag.some(Boolean) ? setting === filled[0] : filled.includes(setting);
    const flushed = (program: Partial): Stretch[] =>
      this.finished({ ...program, pending: program.pending.filter((each) => !mayWait(each)) });
    const watching = (stretch: Stretch): Stretch =>
      stretch.probe ? { ...stretch, probe: { ...stretch.probe, watches } } : stretch;
    let program: Partial = { stretches: [...flushed(this.program), ...draft.before], pending: [] };
    for (const vector of vectors)
      program = {
        stretches: [
          ...(template.kind === 'wave' ? program.stretches : flushed(program)),
          ...round.applying(vector).map(watching),
        ],
        pending: draft.exits,
      };
    const progress = this.sample.progress(this.finished(program));
    this.onStep(progress.count);
    this.failures += Number(progress.count >= this.progress.count);
    if (progress.count >= this.progress.count) return false;
    this.state = [program, progress];
    return true;
  }

  /** The registers that hold the same in every element at the end of the program. */
  private contextNow(): Context {
    const machine = new ArrayMachine(this.sample.design);
    machine.run(this.sample.phaseOf(this.program.stretches).lines);
    const words = machine.groups
      .filter(({ unit }) => unit.isElement)
      .flatMap(({ unit: { netlist }, code, base, members }) =>
        registerWords(netlist).flatMap(({ name, holds }) =>
          range(members.length).map((lane) => {
            const offsets = holds.map((net) => base + code.state + registersOf(netlist).q.indexOf(net));
            return {
              name,
              bits: offsets.map((at) =>
                (machine.unknown[at] >>> lane) & 1 ? UNKNOWN : (machine.values[at] >>> lane) & 1,
              ),
            };
          }),
        ),
      );
    const isUniform = (all: typeof words): boolean =>
      all.every(({ bits }) => bits.join() === all[0].bits.join());
    return new Map(
      [...groupBy(words, ({ name }) => name)].flatMap(([name, all]) =>
        isUniform(all) ? [[name, all[0].bits]] : [],
      ),
    );
  }

  private optionOf(template: Template): Option {
    const { sample } = this;
    const terms = new Terms();
    const draft = this.drafter(terms).draft(template);
    const context = keepsRegisters(template) ? (this.context ??= this.contextNow()) : new Map();
    const all = [...draft.before, ...draft.stretches, ...draft.after];
    const { starts, frames, units } = traceOf(new Evaluator(terms), sample, all, context);
    const at = all.findIndex(({ probe }) => probe);
    const lineOf = (element: number): number =>
      starts[at] + draft.last + along(all[at].probe!.lag, sample.grid, element);
    const subjectsFor = (outlet: number): Subject[] => {
      const way = waysOf(sample.design)[outlet];
      const own = range(sample.source.cellCount).flatMap((element) => {
        const [cell, line] = [sample.cellOf[element], lineOf(element)];
        const { netlist } = units.get(cell)!;
        const subject = (clock: number, nets: readonly (readonly number[])[]): Subject => ({
          cell,
          netlist,
          frame: frames[clock].get(cell)!,
          before: sample.model.captures && frames[clock - 1].get(cell),
          seen: nets.map((each) => ({ nets: each, byParity: isByParity(way!) })),
        });
        if (!way) return [];
        if (template.frames === 0) return subject(line, [wordsOf(netlist)[outlet].takes]);
        const [inner, outer] = this.wordsBehind(outlet, draft.exits).map((names) =>
          registerWords(netlist).flatMap(({ name, takes }) => (names.includes(name) ? [takes] : [])),
        );
        return template.kind === 'probe' && template.isStaged
          ? [subject(line - 1, inner), subject(line, outer)]
          : subject(line, [...inner, ...outer]);
      });
      return this.repeats(own, terms) ? own : [];
    };
    const outlets = [...new Set(draft.exits.flatMap(({ flows }) => flows.map(({ outlet }) => outlet)))];
    const direct = waysOf(sample.design).flatMap((way, outlet) =>
      way && !way.link && !outlets.includes(outlet) ? outlet : [],
    );
    const found = [...outlets, ...direct]
      .map((outlet) => ({ outlet, subjects: subjectsFor(outlet) }))
      .filter(({ subjects }) => subjects.length > 0);
    const round = new Round(
      terms,
      draft.stretches,
      found.map(({ subjects }) => subjects),
      this.progress,
    );
    // No clocks are spent on bringing out the errors of an outlet that has no fault left.
    const watches = found.flatMap(({ outlet }, list) => (round.hasFaults[list] ? outlet : []));
    const exits = draft.exits.filter(({ flows }) => flows.some(({ outlet }) => watches.includes(outlet)));
    return {
      template,
      draft: { ...draft, exits },
      round,
      watches,
      clocks: clocksAtSize(draft.stretches, sample),
    };
  }

  /** Whether the last elements give what those two rows or columns before them do, as they then will at any size. */
  private repeats(subjects: readonly Subject[], terms: Terms): boolean {
    const { rows, columns } = this.sample.grid;
    const texts = Array.from(groupBy(subjects, ({ cell }) => cell).values(), (own) =>
      own.flatMap(({ frame, seen }) =>
        seen.flatMap(({ nets }) => terms.note(nets.map((net) => frame.values[net]))),
      ),
    );
    const isAsBefore = (element: number, step: number): boolean =>
      texts[element].join() === texts[element - 2 * step].join();
    if (texts.length === 0 || texts.some((own) => own.includes(UNKNOWN))) return false;
    if (this.sample.isWhole) return true;
    return (
      (rows === 1 || range(columns).every((column) => isAsBefore((rows - 1) * columns + column, columns))) &&
      (columns === 1 || range(rows).every((row) => isAsBefore((row + 1) * columns - 1, 1)))
    );
  }

  /** The registers whose errors come out at an outlet and spoil no other link: those behind others, and those next to it. */
  private wordsBehind(outlet: number, exits: readonly Setting[]): [string[], string[]] {
    const { body } = this.sample.grid;
    const modes = exits.map(({ mode }) => mode);
    const ways = wordsOf(body).flatMap(({ kind, name }, word) => {
      const way =
        kind === 'register' && has(reachOfWord(body, word), outlet) && wayBetween(modes, word, outlet);
      return way ? { name, isInner: way.steps > 1 } : [];
    });
    const names = (isInner: boolean): string[] =>
      ways.flatMap((each) => (each.isInner === isInner ? each.name : []));
    return [names(true), names(false)];
  }
}
