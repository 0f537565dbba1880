/*
 * Runs slang, which comes inside a newer Yosys. Where Node can load the one that dftc carries, that serves, and otherwise
 * one that is installed. No word of the user's but an identifier or a number is ever part of its script.
 */

import { fail, mapAll } from '../../../diagnostics/diagnostic.js';
import { LIMITS } from '../../../diagnostics/limits.js';
import type { Span } from '../../../diagnostics/source.js';
import type { Parameters } from '../../../ir/family.js';
import { MARK_REGISTERS } from '../gate-passes.js';
import type { Sources } from '../sources.js';
import { CARRIES_SLANG, JSON_START, type Run, runYosysWithSlang, type YosysModule } from '../yosys.js';
import type { AstNode } from './ast.js';
import { suspectIn } from './texts.js';

/** Runs an installed Yosys in a folder that holds `files`. Undefined where none has `read_slang`. */
export type RunYosys = (flags: readonly string[], files: Readonly<Record<string, string>>) => Run | undefined;

export class SlangMissing extends Error {}

export interface Reading {
  readonly ast?: AstNode;
  readonly modules: Readonly<Record<string, YosysModule>>;
  readonly outOfRange?: Span;
}

/** Of the embedded Yosys's functions. It is some ten seconds' work, and more for a long source. */
const CALLS = { least: 1_000_000_000, aCharacter: 1000 };

const FLAGS = [
  '-j 1 --single-unit -D YOSYS --best-effort-hierarchy --allow-toplevel-iface-ports',
  // Its own lowering would make a ROM of a long case, and a memory of every array under a loop.
  '--no-proc --no-implicit-memories',
  '--ignore-timing --ignore-assertions --timescale 1ns/1ns',
  // Simulators allow these.
  '--allow-use-before-declare --relax-enum-conversions',
  '-Wno-error=index-oob -Wno-error=range-oob -Wno-error=range-width-oob',
  '--diag-column-unit byte --diag-source=false --color-diagnostics=false',
  `--max-hierarchy-depth ${LIMITS.nesting} --max-generate-steps ${LIMITS.slangSteps} --unroll-limit ${LIMITS.slangBlockSteps}`,
].join(' ');
const PASSES = ['proc -norom -noopt', MARK_REGISTERS].map((each) => `tee -q ${each}`);

const AST_START = '{\n  "name": "$root"';
const REMARK = /^(?:(\S+):(\d+):(\d+): )?(error|fatal error|warning): (.*)/gm;
const OUT_OF_RANGE = /\[-W(index|range|range-width)-oob\]/;
const PAST_A_LIMIT: readonly (readonly [RegExp, what: string, most: number])[] = [
  [/unroll limit/, 'loop steps', LIMITS.slangBlockSteps],
  [/generate.*(limit|maximum)|maximum.*generate/, 'loop steps', LIMITS.slangSteps],
  [
    /instantiation exceeded maximum depth|infinitely recursive/,
    'levels of instances and calls',
    LIMITS.nesting,
  ],
];

/** The value that opens with `start`, and ends with the first brace in column 1. */
function jsonIn(printed: string, start: string): unknown {
  const first = printed.lastIndexOf(start);
  return JSON.parse(printed.slice(first, printed.indexOf('\n}', first) + 2));
}

function remarksIn(printed: string, sources: Sources): { isError: boolean; span?: Span; message: string }[] {
  return Array.from(printed.matchAll(REMARK), ([, file, line, column, severity, message]) => {
    const span = sources.spanIn(`${file}:${line}.${column}`);
    const word = span && /^[`$]?\w+/.exec(sources.codeOnLine(span).slice(span.column - 1));
    return {
      isError: severity !== 'warning',
      span: span && { ...span, length: word?.[0].length ?? 1 },
      message,
    };
  });
}

function explain({ failure, log, printed }: Run, sources: Sources, library?: string): never {
  const errors = remarksIn(printed + log, sources).filter(({ isError }) => isError);
  mapAll(errors, ({ span = sources.start, message }) => {
    const [, missing] = /^'(.*)': No such file/i.exec(message) ?? [];
    if (missing) sources.rejectMissing(missing);
    const [, module] = /^unknown module '(.*)'/.exec(message) ?? [];
    if (module) fail('missing-module', span, module, library);
    const [, what, most] = PAST_A_LIMIT.find(([words]) => words.test(message)) ?? [];
    if (what && most) fail('over-limit', span, what, most);
    fail('slang', span, sources.translated(message.replace(/ \[-W[\w-]+\]$/, '')));
  });
  if (failure === 'memory' || log.includes('bad_alloc'))
    fail('over-limit', suspectIn(sources), 'bytes of memory for Yosys', LIMITS.yosysBytes);
  if (failure === 'endless') fail('endless', suspectIn(sources), 'a loop or a recursion');
  const [line, message] = /^.*ERROR: (.*)/m.exec(log) ?? ['', log.trim()];
  return fail('slang', sources.spanOf(line), sources.translated(message));
}

export class Slang {
  /** Modules that it needs beside the user's, and the library whose cells they are. */
  stubs = '';
  library?: string;

  constructor(
    private readonly sources: Sources,
    private readonly installed?: RunYosys,
  ) {}

  /** The tree alone, of a module or else of all that nothing uses. */
  survey(top?: string, given: Parameters = {}): AstNode {
    return jsonIn(this.run(top, given, '--dump-ast --ast-compilation-only'), AST_START) as AstNode;
  }

  read(top: string, given: Parameters, withTree: boolean): Reading {
    const printed = this.run(top, given, `${withTree ? '--dump-ast' : ''}; ${PASSES.join('; ')}; write_json`);
    return {
      ast: withTree ? (jsonIn(printed, AST_START) as AstNode) : undefined,
      modules: (jsonIn(printed, JSON_START) as Pick<Reading, 'modules'>).modules,
      outOfRange: remarksIn(printed, this.sources).find(({ message }) => OUT_OF_RANGE.test(message))?.span,
    };
  }

  /** `top` and the names in `given` must be identifiers. `rest` follows the names of the files. */
  private run(top: string | undefined, given: Parameters, rest: string): string {
    const { written, toRead } = this.sources;
    const values = Object.entries(given).map(([name, value]) => `-G ${name}=${value}`);
    const script = [
      'read_slang',
      FLAGS,
      top ? `--top ${top}` : '',
      ...values,
      ...toRead,
      'stubs.v',
      rest,
    ].join(' ');
    const [all, files] = [['-Q', '-T', '-p', script], { ...written, 'stubs.v': this.stubs }];
    const run = CARRIES_SLANG
      ? runYosysWithSlang(all, files, CALLS.least + CALLS.aCharacter * Object.values(written).join('').length)
      : this.installed?.(all, files);
    if (!run) throw new SlangMissing();
    return run.failure ? explain(run, this.sources, this.library) : run.printed;
  }
}
