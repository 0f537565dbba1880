/*
 * The rounds that use an array's own paths. A fill holds one setting until all elements have the same values. A probe then takes
 * a clock or two with any controls, or a pulse runs along the rows. A wave needs no fill: each second row gets the opposite of
 * an operand, and so hands on the word that the row before it got.
 */

import type { Offset } from '../../analysis/elements/grid.js';
import { has, reachOfWord, wordOfInlet, wordsOf } from '../../analysis/elements/transfers.js';
import { inletsOf } from '../../ir/elements/element.js';
import { FIRST_INPUT, ONE, ZERO } from '../../ir/netlist.js';
import { lacksReset, resetNet } from '../../ir/register.js';
import { range } from '../../support/collections.js';
import type { Flow, Setting } from './flows.js';
import { firstSeedOf, guardOf, seedOf, testPinCount, tiedPinsOf } from './hardware.js';
import { NO_LAG, once, shortened, type Span, type Stretch } from './program.js';
import type { Sample } from './sample.js';
import type { Terms } from './terms.js';

export interface Fill {
  readonly setting: Setting;
  /** An inlet that stays 0, so that others pass unchanged. */
  readonly zero?: number;
}

/** Of one tour. */
const MAX_STOPS = 6;

export const OPPOSITES = ['same', 'negative', 'inverse'] as const;

export type Template = { readonly frames: number } & (
  | {
      readonly kind: 'probe';
      readonly fills: readonly Fill[];
      /** With 2, neighbours get different values. */
      readonly period: number;
      /** The registers that feed others are tested in the first clock, and the rest in the last. */
      readonly isStaged?: boolean;
      /** A setting that holds for one period before the probe, so that a change of the controls launches a delay fault. */
      readonly pause?: Setting;
      /** Before the probe, the words of its last fill stop in each mode that lets them, once in each phase. */
      readonly isTour?: boolean;
      /** Its controls may be any, and the guard too. Else it loses no error that is on its way. */
      readonly isFree: boolean;
    }
  | {
      readonly kind: 'pulse';
      readonly fills: readonly Fill[];
      readonly setting: Setting;
      readonly flow: Flow;
    }
  | {
      readonly kind: 'wave';
      readonly setting: Setting;
      readonly flow: Flow;
      readonly opposite: (typeof OPPOSITES)[number];
    }
);

export interface Draft {
  /** One of them has the probe, which watches nothing yet. */
  readonly stretches: readonly Stretch[];
  /** The last clock under test, from the start of that stretch. */
  readonly last: number;
  /** Those under which its errors leave the element, and then the array. */
  readonly exits: readonly Setting[];
  /** Only for the symbolic run: what comes before and after it in any program. */
  readonly before: readonly Stretch[];
  readonly after: readonly Stretch[];
}

export class Drafter {
  private readonly width: number;
  /** Of the last fill. */
  private usesNoSeeds = false;

  /** `previous` is the last line of the program so far. */
  constructor(
    private readonly sample: Sample,
    private readonly settings: readonly Setting[],
    private readonly terms: Terms,
    private previous: Int32Array,
  ) {
    this.width = sample.grid.feeds.length;
  }

  /** All inputs at 0, and out of reset. */
  static blank({ grid, hardware }: Sample): Int32Array {
    return new Int32Array(grid.feeds.length + testPinCount(hardware)).with(
      resetNet(grid.body) - FIRST_INPUT,
      ONE,
    );
  }

  /** The first line of a program: this one, in reset where there is one. */
  static opening({ grid: { body } }: Sample, line: Int32Array): Int32Array {
    return lacksReset(body) ? line : line.with(resetNet(body) - FIRST_INPUT, ZERO);
  }

  draft(template: Template): Draft {
    if (template.kind === 'wave') return this.wave(template);
    const period = template.kind === 'probe' ? template.period : 1;
    const setup = this.setUp(template.fills, period);
    const [steady, lead] = [setup.at(-1)!.lines[0], template.fills.at(-1)!.setting.depth + period - 1];
    const { frames } = template;
    if (template.kind === 'pulse') {
      const { setting, flow } = template;
      const [rest, lag]: [Int32Array, Offset] = [this.under(setting, steady[0]), [0, flow.latency]];
      const pulses = range(frames).map(() => this.freshIn(rest, [flow.inlet, ...this.ownInlets()]));
      const probe = { start: 0, length: 2 * setting.depth + frames, lag, watches: [] };
      const stretches = [
        ...setup,
        { ...once(...range(setting.depth).map(() => rest), ...pulses), probe },
        { spans: [[setting.depth, ...lag] as const], lines: [[rest]] },
      ];
      return { stretches, last: setting.depth + frames - 1, exits: [setting], before: [], after: [] };
    }
    const exits = [...new Set(template.fills.map(({ setting }) => setting).reverse())];
    const { pause, isFree } = template;
    const clocks = [
      ...(template.isTour ? this.tour(template.fills.at(-1)!.setting, steady) : []),
      ...(pause ? steady.map((line) => this.under(pause, line)) : []),
      ...range(frames).map((frame) => this.probing(steady[frame % period], isFree)),
    ];
    const tail = exits
      .flatMap((setting) => range(setting.depth).map(() => setting))
      .map((setting, at) => this.under(setting, steady[(frames + at) % period]));
    const probe = { start: -lead, length: lead + clocks.length + tail.length, lag: NO_LAG, watches: [] };
    return {
      stretches: [...setup, { ...once(...clocks, ...tail), probe }],
      last: clocks.length - 1,
      exits,
      before: [],
      after: [],
    };
  }

  /** Shifts zeros into seeds that hold, so that no round lets an unknown through. */
  clearing(): Int32Array[] {
    const { hardware } = this.sample;
    return range(hardware.holds ? this.seedClocks : 0).map(() =>
      this.previous.with(this.width + guardOf(hardware) + 1, ONE),
    );
  }

  setUp(fills: readonly Fill[], period: number): Stretch[] {
    return fills.reduce<Stretch[]>((before, fill) => this.fill(fill, period, before), []);
  }

  /** Long enough for every error on the links of a setting to leave the array. */
  flush(setting: Setting): Stretch {
    const { lag } = this.sample.hardware;
    const spans = setting.flows.map(({ offset, latency }): Span => [
      latency,
      latency * offset[0],
      latency * offset[1],
    ]);
    return {
      spans: lag.some(Boolean) ? [[setting.depth, ...lag]] : spans,
      lines: [[this.under(setting, this.previous)]],
    };
  }

  /** The line with the controls of a setting, and with the seeds let through. */
  private under({ mode }: Pick<Setting, 'mode'>, line: Int32Array): Int32Array {
    const own = line.slice();
    for (const { net, value } of mode.levels) own[net - FIRST_INPUT] = value;
    if (this.sample.hardware.seedPins > 0) own[this.width + guardOf(this.sample.hardware)] = ONE;
    return own;
  }

  private tour({ flows }: Setting, steady: readonly Int32Array[]): Int32Array[] {
    const stops = (other: Setting): boolean =>
      other.isSafe && !other.flows.some(({ outlet }) => flows.some((flow) => flow.outlet === outlet));
    return this.settings
      .filter(stops)
      .flatMap(({ alike }) => alike)
      .slice(0, MAX_STOPS)
      .flatMap((mode) => steady.flatMap((line) => [this.under({ mode }, line), line]));
  }

  private get controls(): number[] {
    return this.settings[0].mode.levels.map(({ net }) => net - FIRST_INPUT);
  }

  /** The inlets of data that inputs of the array feed. */
  private dataInlets(): number[] {
    const { body, feeds } = this.sample.grid;
    return inletsOf(body).flatMap(({ first }, inlet) =>
      typeof feeds[first].outside === 'number' || this.controls.includes(first) ? [] : inlet,
    );
  }

  /** Those of them that have no link, and so change in every element at once. */
  private ownInlets(): number[] {
    const { body, feeds } = this.sample.grid;
    return this.dataInlets().filter((inlet) => !feeds[inletsOf(body)[inlet].first].link);
  }

  readInlets({ mode }: Setting): number[] {
    const { body } = this.sample.grid;
    return this.dataInlets().filter((inlet) =>
      wordsOf(body).some((_, word) => has(mode.supportOf(word), wordOfInlet(body, inlet))),
    );
  }

  private freshIn(line: Int32Array, inlets: readonly number[], zero?: number): Int32Array {
    const own = line.slice();
    for (const inlet of inlets) {
      const { first, width } = inletsOf(this.sample.grid.body)[inlet];
      for (const bit of range(width)) own[first + bit] = inlet === zero ? ZERO : this.terms.variable();
    }
    return own;
  }

  private withSeeds(line: Int32Array): Int32Array {
    const first = this.width + firstSeedOf(this.sample.hardware);
    return line.map((term, column) => (column >= first ? this.terms.variable() : term));
  }

  /** The clocks that the seeds take to enter. */
  private get seedClocks(): number {
    const { hardware, grid } = this.sample;
    return hardware.seedPins > 0
      ? seedOf(hardware, grid, tiedPinsOf(grid).length - 1, 0).delay + Number(!hardware.holds)
      : 0;
  }

  private probing(steady: Int32Array, isFree: boolean): Int32Array {
    const [own, safe] = [
      this.freshIn(steady, this.sample.hardware.lag.some(Boolean) ? [] : this.ownInlets()),
      this.settings.filter(({ isSafe }) => isSafe),
    ];
    this.settings[0].mode.levels.forEach(({ net }, at) => {
      const values = new Set(safe.map(({ mode }) => mode.levels[at].value));
      if (net !== resetNet(this.sample.grid.body) && (isFree || values.size > 1))
        own[net - FIRST_INPUT] = this.terms.variable();
    });
    if (isFree && this.sample.hardware.seedPins > 0)
      own[this.width + guardOf(this.sample.hardware)] = this.terms.variable();
    return own;
  }

  /** Returns the stretches `before` too, since seeds may be loaded in the last clocks of those. */
  private fill({ setting, zero }: Fill, period: number, before: readonly Stretch[]): Stretch[] {
    const { hardware, grid } = this.sample;
    const { lag, holds } = hardware;
    const inlets = inletsOf(grid.body);
    const isSeeded =
      hardware.seedPins > 0 &&
      setting.flows.some(({ inlet }) => tiedPinsOf(grid).includes(inlets[inlet].first));
    const lines = range(period)
      .map(() => this.freshIn(this.under(setting, this.previous), this.readInlets(setting), zero))
      .map((line) => (isSeeded && !holds ? this.withSeeds(line) : line));
    const changes = ({ inlet }: Flow): boolean =>
      range(inlets[inlet].width).some(
        (bit) => lines[0][inlets[inlet].first + bit] !== this.previous[inlets[inlet].first + bit],
      );
    const count = isSeeded && holds ? this.seedClocks : 0;
    const shared = period === 1 && count > 0 && this.usesNoSeeds ? before.at(-1) : undefined;
    // While the seeds are loaded, the other inlets have their values already.
    const isReady = !shared || this.readInlets(setting).length === 0;
    const settling = Math.max(1, setting.depth - (isReady ? count : 0));
    const clocks = settling + setting.depth + period - 1 + (isSeeded && !holds ? this.seedClocks - 1 : 0);
    const spans = setting.flows.map((flow): Span => {
      const { offset, latency, outlet } = flow;
      // A link that crosses this one, and feeds it, has to settle first.
      const feeding = setting.flows.filter(
        (other) =>
          other.offset[0] !== offset[0] &&
          changes(other) &&
          has(reachOfWord(grid.body, wordOfInlet(grid.body, other.inlet)), outlet) &&
          !flow.isExact,
      );
      const [down, across] = [0, 1].map((axis) =>
        Math.max(
          lag[axis],
          latency * offset[axis],
          ...feeding.map((other) => other.latency * other.offset[axis]),
        ),
      );
      return [clocks + latency - 1, down, across];
    });
    const loading = range(count).map(() =>
      this.withSeeds(shared ? this.previous : lines.at(-1)!).with(this.width + guardOf(hardware) + 1, ONE),
    );
    [this.previous, this.usesNoSeeds] = [lines.at(-1)!, !isSeeded];
    return [
      ...(shared ? before.with(-1, shortened(shared, count)) : before),
      ...(loading.length > 0 ? [once(...loading)] : []),
      { spans: spans.length > 0 ? spans : [[clocks, ...lag]], lines: [lines] },
    ];
  }

  private wave({ setting, flow, opposite, frames }: Template & { kind: 'wave' }): Draft {
    const { hardware, grid } = this.sample;
    const { first, width } = inletsOf(grid.body)[flow.inlet];
    const rest = this.under(setting, Drafter.blank(this.sample));
    const length = Math.max(this.seedClocks, setting.depth) + frames - 1;
    const even = range(length).map((clock) =>
      this.withSeeds(
        this.freshIn(rest, this.readInlets(setting), clock < length - frames ? flow.inlet : undefined),
      ),
    );
    const odd = even.map((line) => {
      const [own, other] = this.opposed([...line.subarray(first, first + width)], opposite);
      line.set(own, first);
      const twin = line.slice();
      twin.set(other, first);
      return twin;
    });
    const lead = Math.min(length - frames, setting.depth);
    const probe = {
      start: length - frames - lead,
      length: lead + frames + setting.depth,
      lag: hardware.lag,
      watches: [],
    };
    return {
      stretches: [{ spans: [[length, 0, 0]], lines: [even, odd], probe }],
      last: length - 1,
      exits: [setting],
      before: [once(rest, rest)],
      after: [{ spans: [[setting.depth, ...hardware.lag]], lines: [[rest]] }],
    };
  }

  /** The most negative number is its own negative, so 1 is added to it. */
  private opposed(
    word: readonly number[],
    opposite: (typeof OPPOSITES)[number],
  ): [readonly number[], readonly number[]] {
    const { terms } = this;
    if (opposite !== 'negative')
      return [word, opposite === 'same' ? word : word.map((term) => terms.gate('not', term))];
    const anyOf = (some: readonly number[]): number => some.reduce((x, y) => terms.gate('or', x, y), ZERO);
    const own = word.with(
      0,
      terms.gate('or', word[0], terms.gate('and', word.at(-1)!, terms.gate('not', anyOf(word.slice(1, -1))))),
    );
    return [own, own.map((term, bit) => terms.gate('xor', term, anyOf(own.slice(0, bit))))];
  }
}
