/*
 * From the events of a tester's cycle to a vector. dftc's cycle is: the inputs settle, the outputs are compared, and then the
 * clock rises. So an input counts with the level that it has at those moments, and must keep it between them.
 */

import { fail } from '../../../diagnostics/diagnostic.js';
import { getOrAdd } from '../../../support/collections.js';
import type { Cycle } from './patterns.js';
import { attributeOf, type Signal } from './signals.js';
import type { Warnings } from './warnings.js';
import { letterOf, type TimedEvent } from './waveforms.js';

export type Role = 'input' | 'reset' | 'clock' | 'output' | 'unused';

const DRIVEN = new Map(Object.entries({ D: '0', A: '0', U: '1', B: '1', N: 'x', '?': 'x', Z: 'z', F: 'z' }));
const COMPARED = new Map(Object.entries({ L: '0', A: '0', H: '1', B: '1' }));
/** Events that ask nothing of a signal. */
const IDLE = { input: /^[XRGQM]$/, output: /^[XVZFRGQM?]$/ };

/** For a file with no table, the events of the usual characters. */
const USUAL: Record<'input' | 'output', Partial<Record<string, string>>> = {
  input: { 0: 'D', L: 'D', 1: 'U', H: 'U', N: 'N', P: 'DU' },
  output: { 0: 'L', L: 'L', 1: 'H', H: 'H', X: 'X', Z: 'X', '-': 'X' },
};

/** A time that is not known is taken to be where dftc's cycle has it. */
const USUAL_TIME = { input: -Infinity, clock: Infinity };

const ORDER = 'drive the inputs before the outputs are compared, and raise the clock at most once';

interface Change {
  readonly level: string;
  readonly time: number;
}

/** Each text has `0`, `1` or `x` for every signal. */
export interface Sample {
  readonly inputs: string;
  /** With what is compared before the clock rises, if it does. */
  readonly line?: string;
  /** With what is compared after that, if anything is. */
  readonly peek?: string;
  readonly compared: readonly number[];
}

/** Of each input, its level when a cycle ended, and the last that was 0 or 1. */
interface State {
  readonly number: number;
  readonly levels: readonly (string | undefined)[];
  readonly priors: readonly (string | undefined)[];
}

export class Sampler {
  private levels: (string | undefined)[] = [];
  private priors: (string | undefined)[] = [];
  private state: State = { number: 0, levels: [], priors: [] };
  private readonly states = new Map<string, State>();
  private readonly known = new Map<string, { table: Cycle['table']; sample: Sample; after: State }>();

  constructor(
    private readonly signals: readonly Signal[],
    private readonly roles: readonly Role[],
    private readonly warnings: Warnings,
  ) {}

  /** Cycles must come in their order. A shift has few that differ, so each is worked out once. */
  sample(cycle: Cycle): Sample {
    const { characters, table } = cycle;
    let key = `${this.state.number} ${table?.name} `;
    for (let at = 0; at < this.roles.length; at++) key += characters[at]?.text ?? ' ';
    const known = this.known.get(key);
    if (known && known.table === table) {
      this.state = known.after;
      return known.sample;
    }
    [this.levels, this.priors] = [[...this.state.levels], [...this.state.priors]];
    const [sample, { levels, priors, states }] = [this.sampleOf(cycle), this];
    this.state = getOrAdd(states, `${levels.join()} ${priors.join()}`, () => ({
      number: states.size + 1,
      levels,
      priors,
    }));
    this.known.set(key, { table, sample, after: this.state });
    return sample;
  }

  private sampleOf(cycle: Cycle): Sample {
    const { roles } = this;
    const strobes = roles.map((role, at) => (role === 'output' ? this.strobes(cycle, at) : []));
    const clock = roles.indexOf('clock');
    const edge = clock < 0 ? Infinity : this.edge(cycle, clock);
    const times = [...strobes.flat().map(({ time }) => time), edge].flatMap((time) =>
      time === undefined || time === Infinity ? [] : time,
    );
    const [first, last] = [
      times.reduce((x, y) => Math.min(x, y), Infinity),
      times.reduce((x, y) => Math.max(x, y), -Infinity),
    ];
    const isIdle = edge === undefined && strobes.every(({ length }) => length === 0);
    const inputs = roles.map((role, at) =>
      role === 'input' || role === 'reset' ? this.level(cycle, at, first, last, isIdle) : 'x',
    );
    const digitsOf = (isLate: boolean): string =>
      strobes
        .map((own, at) => {
          const strobe = own.find(({ time = -Infinity }) => (edge === undefined || time > edge) === isLate);
          return strobe ? COMPARED.get(strobe.kind) : inputs[at];
        })
        .join('');
    const [late, compared] = [digitsOf(true), [...roles.keys()].filter((at) => strobes[at].length > 0)];
    return {
      inputs: inputs.join(''),
      line: edge === undefined ? undefined : digitsOf(false),
      peek: late === inputs.join('') ? undefined : late,
      compared,
    };
  }

  private eventsOf({ table, characters }: Cycle, at: number, side: 'input' | 'output'): TimedEvent[] {
    const [character, signal] = [characters[at], this.signals[at]];
    if (!character) {
      const states = side === 'input' ? attributeOf(signal, 'DefaultState') : [];
      return states.map((state) => ({ kind: letterOf(state), span: signal.span }));
    }
    const { text, span } = character;
    if (!table) {
      const kinds = USUAL[side][text.toUpperCase()];
      if (!kinds || (kinds.length > 1 && this.roles[at] !== 'clock'))
        fail('bad-value', span, text, signal.name, side === 'output');
      return Array.from(kinds, (kind) => ({ kind, span }));
    }
    const known = table.waveforms[at];
    const events =
      known.get(text) ?? fail('stil-no-waveform', span, table.name, signal.name, text, [...known.keys()]);
    const active = events.filter(({ kind }) => !IDLE[side].test(kind));
    const untimed = active.find(({ time }) => time === undefined);
    if (untimed) this.warnings.once('stil-time-unknown', untimed.span);
    return active;
  }

  private refuse({ characters, span }: Cycle, at: number, what: string, advice = ORDER): never {
    const character = characters[at] ?? { span };
    return fail('stil-cycle', character.span, this.signals[at].name, what, advice);
  }

  private strobes(cycle: Cycle, at: number): TimedEvent[] {
    const events = this.eventsOf(cycle, at, 'output');
    for (const { kind } of events) {
      if (!COMPARED.has(kind))
        this.refuse(
          cycle,
          at,
          `has the event '${kind}'`,
          'an output may be compared with L or H, or masked with X',
        );
      if (COMPARED.get(kind) !== COMPARED.get(events[0].kind))
        this.refuse(cycle, at, 'is compared with both levels');
    }
    return events;
  }

  /** The level before the cycle, and then each other one that it takes. */
  private changes(cycle: Cycle, at: number, usual: number): [string | undefined, Change[]] {
    const [before, changes] = [this.levels[at], [] as Change[]];
    for (const { kind, time = changes.at(-1)?.time ?? usual } of this.eventsOf(cycle, at, 'input')) {
      const level =
        (kind === 'P' ? (this.priors[at] ?? 'z') : DRIVEN.get(kind)) ??
        this.refuse(
          cycle,
          at,
          `has the event '${kind}'`,
          'an input may be driven with D or U, or left open with N',
        );
      if (level !== this.levels[at]) changes.push({ level, time });
      this.levels[at] = level;
      if (level !== 'z') this.priors[at] = level;
    }
    return [before, changes];
  }

  /** When the clock rises, if it does. A file may leave the clock out altogether, and then each cycle ends with a pulse. */
  private edge(cycle: Cycle, at: number): number | undefined {
    const [before, changes] = this.changes(cycle, at, USUAL_TIME.clock);
    if (before === undefined && !cycle.characters[at]) return Infinity;
    const edges = changes.filter(({ level }) => level === '1');
    if (edges.length > 1) this.refuse(cycle, at, 'rises twice');
    return edges.at(0)?.time;
  }

  private level(cycle: Cycle, at: number, first: number, last: number, isIdle: boolean): string {
    const [before, changes] = this.changes(cycle, at, USUAL_TIME.input);
    if (isIdle && (this.roles[at] === 'input' || changes.length < 2))
      return this.levels[at]?.replace('z', 'x') ?? 'x';
    const [{ name }, span] = [this.signals[at], cycle.characters[at]?.span ?? cycle.span];
    if (before === undefined && !cycle.characters[at] && changes.length === 0) fail('empty-cell', span, name);
    if (changes.some(({ time }) => time > first && time <= last))
      this.refuse(cycle, at, 'changes between the moments at which it counts');
    const level = changes.findLast(({ time }) => time <= first)?.level ?? before;
    if (level === undefined || level === 'z') this.refuse(cycle, at, 'is not driven in time');
    const driven = changes.filter((each) => each.level !== 'z');
    const pulses = driven.length > (before === undefined && driven[1]?.time <= first ? 2 : 1);
    if (this.roles[at] === 'reset' && (pulses || level !== this.levels[at]))
      this.refuse(cycle, at, 'changes late or twice', 'hold the reset for whole cycles');
    if (pulses) this.warnings.once('stil-pulse', span, name);
    return level;
  }
}
