/* Which patterns of a STIL file run, in what order, and under which settings. */

import { fail } from '../../../diagnostics/diagnostic.js';
import { type Context, type Cycle, PatternRunner, type Window } from './patterns.js';
import type { Signals } from './signals.js';
import {
  keywordOf,
  nameOf,
  nameSpanOf,
  type Statement,
  type StilFile,
  type Token,
  unquoted,
  withKeyword,
} from './syntax.js';
import type { Warnings } from './warnings.js';

const CHOICES = ['Timing', 'SignalGroups', 'MacroDefs', 'Procedures'];

const OUTERMOST: Context = { scope: [], windows: [], within: [], given: [] };

function entriesOf(list: Statement): readonly Statement[] {
  const keyword = keywordOf(list);
  if (keyword === 'ParallelPatList')
    fail('stil-unsupported', list.words[0].span, keyword, 'list the patterns in a PatList');
  return keyword === 'PatList' || keyword === 'PatSet' ? list.body : [];
}

function windowOf(settings: readonly Statement[]): Window[] {
  const [[start], [stop]] = ['Start', 'Stop'].map((keyword) => withKeyword(settings, keyword));
  return start || stop ? [{ start, stop, state: start ? 'before' : 'open' }] : [];
}

function choicesIn(settings: readonly Statement[], file: StilFile): Statement[] {
  const choices = settings.filter((each) => CHOICES.includes(keywordOf(each)));
  for (const choice of choices) {
    const known = file.blocks(keywordOf(choice)).map(nameOf);
    if (known.length > 0 && !known.includes(nameOf(choice)))
      fail(
        'unknown-name',
        nameSpanOf(choice),
        `${keywordOf(choice)} block`,
        nameOf(choice),
        known.filter(Boolean),
      );
  }
  return choices;
}

/** Each `PatternExec` in turn. Without one, each burst that no other lists, and without those, each pattern. */
export function runBursts(
  file: StilFile,
  signals: Signals,
  warnings: Warnings,
  onCycle: (cycle: Cycle) => void,
): void {
  const runner = new PatternRunner(file, signals, warnings, onCycle);
  const [execs, bursts, patterns] = ['PatternExec', 'PatternBurst', 'Pattern'].map((each) =>
    file.blocks(each),
  );
  const listed = new Map([...bursts, ...patterns].map((each) => [nameOf(each), each]));
  const listedAs = ({ text, span }: Token): Statement =>
    listed.get(unquoted(text)) ??
    fail('unknown-name', span, 'pattern or burst', unquoted(text), [...listed.keys()]);
  const reached = new Set<Statement>();

  /** `settings` are statements such as `Start first;`. */
  function start(block: Statement, settings: readonly Statement[], outer = OUTERMOST): void {
    const isBurst = keywordOf(block) === 'PatternBurst';
    const levels = [settings, isBurst ? block.body : []];
    const [windows, choices] = [levels.flatMap(windowOf), choicesIn(levels.flat(), file)];
    const scope = choices.length > 0 ? [...outer.scope, ...choices] : outer.scope;
    const context = runner.inside(block, { ...outer, scope, windows: [...outer.windows, ...windows] });
    reached.add(block);
    if (outer === OUTERMOST) runner.isStopped = false;
    if (!isBurst) runner.run(block, context);
    else
      for (const { words, body } of block.body.flatMap(entriesOf)) start(listedAs(words[0]), body, context);
    for (const window of runner.isStopped ? [] : windows) {
      const missed = window.state === 'before' ? window.start : window.state === 'open' && window.stop;
      if (missed)
        fail(
          'misplaced',
          nameSpanOf(missed),
          `the label '${nameOf(missed)}'`,
          'no pattern that runs here has it',
        );
    }
  }

  for (const { body } of execs)
    for (const { words } of withKeyword(body, 'PatternBurst')) start(listedAs(words.at(-1)!), body);
  if (reached.size === 0) {
    const inner = bursts.flatMap(({ body }) => body.flatMap(entriesOf).map(keywordOf).map(unquoted));
    const outermost = bursts.length > 0 ? bursts.filter((each) => !inner.includes(nameOf(each))) : patterns;
    if (outermost.length > 0) warnings.once('stil-no-exec', outermost[0].words[0].span, bursts.length > 0);
    for (const block of outermost) start(block, execs[0]?.body ?? []);
  }
  const idle = patterns.filter((each) => !reached.has(each));
  if (idle.length > 0 && runner.cycles === 0) fail('stil-not-run', nameSpanOf(idle[0]), idle.map(nameOf));
  if (idle.length > 0) warnings.once('stil-not-run', nameSpanOf(idle[0]), idle.map(nameOf));
}
