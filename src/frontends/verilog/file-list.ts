/* Reads the lists of files, folders and macros that simulators take with `-f` and `-F`. */

import { dirname, isAbsolute, join, normalize, resolve } from 'node:path';
import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { type Content, type SourceFile, sourceFile, type Span, startOf } from '../../diagnostics/source.js';
import type { ReadFile } from '../arr/program.js';
import { languageOf } from '../language.js';
import { type Environment, expanded, partsOf, type Word, wordsOf } from './list-words.js';
import { macroOf } from './macros.js';
import { modulesIn } from './top.js';

export interface Host {
  readonly readFile: ReadFile;
  readonly exists: (path: string) => boolean;
  readonly environment: Environment;
}

type Kind = 'source' | 'list' | 'own-list' | 'include' | 'library' | 'ending' | 'macro' | 'top' | 'ignored';

interface Entry {
  readonly kind: Kind;
  readonly value: string;
  readonly span: Span;
}

/** Each takes the next word. */
const WITH_VALUE: readonly (readonly [RegExp, Kind])[] = [
  [/^-(f|c|file)$/, 'list'],
  [/^-F$/, 'own-list'],
  [/^-v$/, 'source'],
  [/^-y$/, 'library'],
  [/^-(I|incdir)$/, 'include'],
  [/^-(D|-?define)$/, 'macro'],
  [/^(--?top(-module)?|-s)$/, 'top'],
  [/^--?(timescale|work|l)$/, 'ignored'],
];

/** Each holds its values. */
const JOINED: readonly (readonly [RegExp, Kind])[] = [
  [/^(\+incdir\+|-I)/, 'include'],
  [/^(\+define\+|-D)/, 'macro'],
  [/^\+libdir\+/, 'library'],
  [/^\+libext\+/, 'ending'],
];

/** They choose a dialect, warnings or timing, and so say nothing about the circuit. */
const IGNORED =
  /^(--?(sv|sverilog|v2k|g20\d\d(-sv)?|full64|64bit|quiet|nologo|mfcu|timescale=.*|W.+)|\+(sv|v2k|librescan|notimingchecks?|nospecify|(timescale|(system)?verilog\w*ext)\+.*|(lint|warn)=.*))$/;

const PATHS: readonly Kind[] = ['source', 'list', 'own-list', 'include', 'library'];
const NO_VERILOG = /\.(vhdl?|c|cc|cpp|vlt|sdc|xdc|tcl|lib|f)$/i;

function adviceOn(option: string): string {
  return /^(-G|-P|-g\w+=|-pvalue|\+parameter)/.test(option)
    ? 'set a parameter with -D NAME=VALUE on the command line'
    : 'a list may hold files, +incdir+, +define+, +libext+, -f, -F, -v, -y and --top; move the rest to a list for the simulator alone';
}

function entriesOf(file: SourceFile, environment: Environment): Entry[] {
  const entry = (kind: Kind, word: Word): Entry => {
    const text = expanded(word, environment, kind === 'macro');
    // The quotes of a macro's value make it a string, whether or not they are escaped as for a shell.
    const value =
      kind === 'macro'
        ? text.replace(/^"(.*)"$/, '$1').replace(/=\\"(.*)\\"$/, '="$1"')
        : text.replaceAll('"', '');
    return { kind, value: PATHS.includes(kind) ? value.replaceAll('\\', '/') : value, span: word.span };
  };
  const words = wordsOf(file).values();
  return mapAll(words, (word): Entry[] => {
    const { text, span } = word;
    if (!/^[+-]/.test(text)) return [entry('source', word)];
    if (IGNORED.test(text)) return [];
    const [ofNext, ofOwn] = [WITH_VALUE, JOINED].map((all) => all.find(([name]) => name.test(text))?.[1]);
    const kind = ofNext ?? ofOwn ?? fail('file-list', span, `dftc does not take ${text}`, adviceOn(text));
    const rest = { text: text.slice(2), span: { ...span, column: span.column + 2, length: span.length - 2 } };
    const values = ofNext ? [words.next().value ?? []].flat() : text[0] === '+' ? partsOf(word) : [rest];
    if (values.length === 0)
      fail('file-list', span, `nothing follows ${text}`, 'give its value, or remove it');
    return kind === 'ignored' ? [] : values.map((value) => entry(kind, value));
  }).flat();
}

const under = (folder: string, path: string): string =>
  isAbsolute(path) ? normalize(path) : join(folder, path);

/** All that some lists say, in their order. */
export class FileLists {
  readonly sources: { readonly path: string; readonly source: Content }[] = [];
  readonly includeDirs: string[] = [];
  readonly macros = new Map<string, string>();
  top?: string;
  /** Of the first list. */
  start?: Span;
  private readonly libraries: string[] = [];
  private readonly endings: string[] = [];
  private readonly seen = new Set<string>();

  constructor(private readonly host: Host) {}

  /** With `isOwn`, as for `-F`, its paths start at its own folder. `open` has the lists that lead to it. */
  addList(path: string, isOwn: boolean, span?: Span, open: readonly string[] = []): void {
    const first = open.findIndex((each) => resolve(each) === resolve(path));
    if (first >= 0) fail('import-cycle', span, [...open.slice(first), path], 'list');
    if (!this.isNew(path, span)) return;
    const file = sourceFile(path, this.read(path, span));
    this.start ??= startOf(file);
    const entries = entriesOf(file, this.host.environment);
    const found = (folder: string): number =>
      entries.filter(({ kind, value }) => PATHS.includes(kind) && this.host.exists(under(folder, value)))
        .length;
    // One base serves the whole list, so that it never mixes the files of two folders.
    const base = isOwn || found(dirname(path)) > found('.') ? dirname(path) : '.';
    mapAll(entries, ({ kind, value, span: place }) => {
      const named = under(base, value);
      if (kind === 'source') this.addListed(named, place);
      else if (kind === 'include') this.includeDirs.push(named);
      else if (kind === 'library') this.libraries.push(named);
      else if (kind === 'ending') this.endings.push(value);
      else if (kind === 'macro') this.macros.set(...macroOf(value, place));
      else if (kind === 'top') this.top = value;
      else this.addList(named, kind === 'own-list', place, [...open, path]);
    });
  }

  /** A file that is named twice is read once. */
  addSource(path: string, span?: Span): void {
    if (this.isNew(path, span)) this.sources.push({ path, source: this.read(path, span) });
  }

  /** Adds the file of each module that is used and not defined, from the folders of `-y`. Call it last. */
  addLibraries(top = this.top): void {
    if (this.libraries.length === 0) return;
    const endings = this.endings.length > 0 ? this.endings : ['.v', '.sv'];
    const [settled, wanted] = [new Set<string>(), new Set(top === undefined ? [] : [top])];
    const survey = ({ path, source }: FileLists['sources'][number]): void => {
      for (const { name, uses } of modulesIn([sourceFile(path, source)])) {
        settled.add(name);
        for (const used of uses) wanted.add(used);
      }
    };
    this.sources.forEach(survey);
    for (const name of wanted) {
      const paths = this.libraries.flatMap((folder) => endings.map((ending) => join(folder, name + ending)));
      const path = settled.has(name) ? undefined : paths.find(this.host.exists);
      if (path === undefined) continue;
      this.addSource(path);
      survey(this.sources.at(-1)!);
    }
  }

  private addListed(path: string, span: Span): void {
    const reject = (): never =>
      fail(
        'file-list',
        span,
        `'${path}' is no Verilog`,
        /\.f$/i.test(path)
          ? 'put -f before a list'
          : /\.vhdl?$/i.test(path)
            ? 'convert VHDL with ghdl --synth --out=verilog, and list the result'
            : 'move it to a list for the simulator alone',
      );
    if (NO_VERILOG.test(path)) reject();
    this.addSource(path, span);
    const last = this.sources.at(-1);
    if (last?.path === path && languageOf(path, last.source) !== 'verilog') reject();
  }

  private isNew(path: string, span?: Span): boolean {
    if (this.seen.has(resolve(path))) return false;
    if (this.seen.add(resolve(path)).size > LIMITS.includedFiles)
      fail('over-limit', span, 'files', LIMITS.includedFiles);
    return true;
  }

  private read(path: string, span?: Span): Content {
    try {
      return this.host.readFile(path);
    } catch (thrown) {
      const hint = /[*?]/.test(path) ? 'a list has no wildcards; name each file' : undefined;
      return fail('cannot-read', span, path, (thrown as Error).message, hint);
    }
  }
}
