/* Runs the statements of STIL patterns as a tester would, and hands on each cycle. */

import { fail } from '../../../diagnostics/diagnostic.js';
import { LIMITS } from '../../../diagnostics/limits.js';
import type { Span } from '../../../diagnostics/source.js';
import { getOrAdd, memoized } from '../../../support/collections.js';
import { charactersOf } from './data.js';
import type { Signals } from './signals.js';
import { Streams } from './streams.js';
import {
  keywordOf,
  nameOf,
  nameSpanOf,
  type Scope,
  type Statement,
  type StilFile,
  type Token,
  unquoted,
} from './syntax.js';
import type { Warnings } from './warnings.js';
import { type WaveformTable, WaveformTables } from './waveforms.js';

/** How far a file may unroll beyond its own length: in statements, and in those times its signals. */
const MAX_REPEATED = { statements: 200_000, values: 10_000_000 };

const NO_EFFECT = [
  'BreakPoint',
  'IddqTestPoint',
  'IDDQTestPoint',
  'TimeUnit',
  'ScanChain',
  'ActiveScanChains',
];

/** By the position of each signal. */
type Characters = (Token | undefined)[];

export interface Cycle {
  readonly span: Span;
  /** Undefined in a file that has none. */
  readonly table?: WaveformTable;
  /** They change once the next cycle starts. */
  readonly characters: Readonly<Characters>;
}

/** What a pattern or a procedure has set so far. A signal keeps its character until it gets another. */
interface Frame {
  table?: WaveformTable;
  readonly held: Characters;
  /** The last that were written out. They stand in where scan data is missing. */
  readonly pads: Characters;
  readonly fixed: Set<number>;
}

/** The part of a burst between the labels that its `Start` and `Stop` name. */
export interface Window {
  readonly start?: Statement;
  readonly stop?: Statement;
  state: 'before' | 'open' | 'closing' | 'closed';
}

export interface Context {
  readonly scope: Scope;
  readonly windows: readonly Window[];
  /** The bursts, loops and calls that lead here. */
  readonly within: readonly Statement[];
  /** What a call gives for each `#` and `%`. */
  readonly given: Readonly<Characters>;
  /** In its place, where the procedure shifts. */
  readonly streams?: Streams;
}

const isOpen = ({ windows }: Context): boolean =>
  windows.every(({ state }) => state === 'open' || state === 'closing');

export class PatternRunner {
  cycles = 0;
  private turns = 0;
  isStopped = false;
  private frame: Frame = { held: [], pads: [], fixed: new Set() };
  private steps = 0;
  private readonly limit: number;
  private readonly tables: WaveformTables;
  private readonly ignored: Set<string>;
  private readonly decodedIn = memoized<Scope, Map<Statement, Characters>>(() => new Map());

  constructor(
    private readonly file: StilFile,
    private readonly signals: Signals,
    private readonly warnings: Warnings,
    private readonly onCycle: (cycle: Cycle) => void,
  ) {
    this.limit = Math.min(MAX_REPEATED.statements, Math.floor(MAX_REPEATED.values / signals.all.length));
    this.tables = new WaveformTables(file, signals);
    const own = file.blocks('UserKeywords').flatMap(({ words }) => words.slice(1).map(({ text }) => text));
    this.ignored = new Set([...NO_EFFECT, ...own]);
  }

  run(pattern: Statement, context: Context): void {
    this.frame = { table: this.frame.table, held: [], pads: [], fixed: new Set() };
    this.execute(pattern.body, context);
  }

  inside(statement: Statement, context: Context): Context {
    if (context.within.length > LIMITS.nesting)
      fail('too-deep', statement.words[0].span, 'bursts, loops and calls are nested', LIMITS.nesting);
    const inner = { ...context, within: [...context.within, statement] };
    this.count(1, inner);
    return inner;
  }

  private count(steps: number, { within }: Context): void {
    if ((this.steps += steps) <= this.file.size + this.limit) return;
    const cause = within.find((each) => keywordOf(each) === 'Loop') ?? within.at(-1)!;
    fail('stil-too-long', cause.words[0].span, this.limit);
  }

  private execute(statements: readonly Statement[], context: Context): void {
    for (const statement of statements) {
      if (this.isStopped) return;
      this.count(1, context);
      for (const { text } of statement.labels)
        for (const window of context.windows) {
          const names = (mark?: Statement): boolean => mark !== undefined && nameOf(mark) === unquoted(text);
          if (window.state === 'before' && names(window.start)) window.state = 'open';
          if (window.state === 'open' && names(window.stop)) window.state = 'closing';
        }
      if (keywordOf(statement) !== 'Shift') this.step(statement, context);
      else this.shift(statement, statements.slice(statements.indexOf(statement) + 1), context);
    }
  }

  private step(statement: Statement, context: Context): void {
    const [{ text: keyword, span }] = statement.words;
    switch (keyword) {
      case 'W':
      case 'WaveformTable':
        if (this.file.names('Timing').length > 0)
          this.frame.table = this.tables.named(statement, context.scope);
        return;
      case 'C':
      case 'Condition':
      case 'F':
      case 'Fixed':
        return this.assign(statement, context);
      case 'V':
      case 'Vector':
        this.assign(statement, context);
        return this.apply(statement, context);
      case 'Loop':
        return this.loop(statement, context);
      case 'Macro':
      case 'Call':
        return this.call(statement, context);
      case 'Stop':
        this.isStopped = isOpen(context);
        return;
    }
    if (!this.ignored.has(keyword))
      fail(
        'stil-unsupported',
        span,
        `'${keyword}' in a pattern`,
        'it reads V, C, F, W, Loop, Shift, Macro, Call and Stop',
      );
  }

  /** The characters that the assignments in a statement's braces give. */
  private decoded(statement: Statement, scope: Scope): Characters {
    return getOrAdd(this.decodedIn(scope), statement, () => {
      const characters: Characters = [];
      for (const [signal, [character]] of this.dataOf(statement, scope, false))
        characters[signal] = character;
      return characters;
    });
  }

  private dataOf(statement: Statement, scope: Scope, isScan: boolean): Map<number, Token[]> {
    const data = new Map<number, Token[]>();
    for (const { words } of statement.body) {
      const equals = words.findIndex(({ text }) => text === '=');
      if (equals < 1 || words[0].text[0] === '@')
        fail('stil-unsupported', words[0].span, 'data in this form', 'write each as SIGNALS = CHARACTERS;');
      const target = this.signals.target(words.slice(0, equals), scope);
      const [{ signals }, all] = [
        target,
        charactersOf(words.slice(equals + 1), target, this.warnings, isScan),
      ];
      for (const signal of signals) data.set(signal, []);
      all.forEach((each, at) => data.get(signals[at % signals.length])!.push(each));
    }
    return data;
  }

  private shift(statement: Statement, later: readonly Statement[], context: Context): void {
    const [{ span }] = statement.words;
    const uses =
      (statements: readonly Statement[]) =>
      (signal: number): number =>
        statements.filter(
          (each) =>
            /^(V|Vector|C|Condition)$/.test(keywordOf(each)) &&
            this.decoded(each, context.scope)[signal]?.text === '#',
        ).length;
    const turns =
      context.streams?.turns(
        uses(statement.body),
        uses(later),
        (signal) => this.signals.all[signal].kind === 'In',
      ) ??
      fail(
        'misplaced',
        span,
        'this Shift',
        'put it directly in a procedure or a macro, whose call gives the data',
      );
    // Each turn has a character of its own in the file, unless that is repeated.
    if ((this.turns += turns) > span.file.text.length + this.limit) fail('stil-too-long', span, this.limit);
    for (let turn = 0; turn < turns; turn++) {
      this.steps -= statement.body.length;
      this.execute(statement.body, context);
    }
  }

  private valuesOf(statement: Statement, { scope, given, streams }: Context): Characters {
    const { pads } = this.frame;
    return this.decoded(statement, scope).map((each, at) => {
      if (each?.text !== '#' && each?.text !== '%') return (pads[at] = each);
      if (!streams) return given[at];
      // An output with no data is not compared.
      return (
        streams.take(at, each.text === '#') ??
        pads[at] ??
        (this.signals.all[at].kind === 'Out' ? { ...each, text: 'X' } : undefined)
      );
    });
  }

  private assign(statement: Statement, context: Context): void {
    const { held, fixed } = this.frame;
    const isFixed = keywordOf(statement)[0] === 'F';
    this.valuesOf(statement, context).forEach((character, at) => {
      if (character && (isFixed || !fixed.has(at))) held[at] = character;
      if (character && isFixed) fixed.add(at);
    });
  }

  private apply(statement: Statement, context: Context): void {
    if (!isOpen(context)) return;
    const { span } = statement.labels[0] ?? statement.words[0];
    const names = this.frame.table ? [] : this.file.names('Timing');
    if (names.length > 1)
      fail('misplaced', span, 'a vector before any W statement', `choose a table first: W ${names[0]};`);
    if (names.length === 1) this.frame.table = this.tables.named(statement, context.scope, names[0]);
    this.cycles++;
    this.onCycle({ span, table: this.frame.table, characters: this.frame.held });
    for (const window of context.windows) if (window.state === 'closing') window.state = 'closed';
  }

  private loop(statement: Statement, context: Context): void {
    const times = nameOf(statement);
    if (!/^\d+$/.test(times))
      fail(
        'stil-unsupported',
        nameSpanOf(statement),
        'a loop with no fixed count',
        'write the count as a number',
      );
    const inner = this.inside(statement, context);
    for (let turn = 0; turn < Number(times) && statement.body.length > 0 && !this.isStopped; turn++)
      this.execute(statement.body, inner);
  }

  private call(statement: Statement, context: Context): void {
    const isMacro = keywordOf(statement) === 'Macro';
    const [keyword, name] = [isMacro ? 'MacroDefs' : 'Procedures', nameOf(statement)];
    const { body } =
      this.file.find(keyword, name, context.scope) ??
      fail(
        'unknown-name',
        nameSpanOf(statement),
        isMacro ? 'macro' : 'procedure',
        name,
        this.file.names(keyword),
      );
    const shifts = body.some((each) => keywordOf(each) === 'Shift');
    const streams = shifts ? new Streams(this.dataOf(statement, context.scope, true)) : undefined;
    const [caller, given] = [this.frame, shifts ? [] : this.valuesOf(statement, context)];
    if (!isMacro) this.frame = { table: caller.table, held: [], pads: [], fixed: new Set() };
    this.execute(body, { ...this.inside(statement, context), given, streams });
    this.frame = caller;
  }
}
