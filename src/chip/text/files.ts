/* The files of a chip, with a character for each byte, so that a patch leaves every other byte as it is. */

import { posix } from 'node:path';
import { type Content, type SourceFile, sourceFile, type Span } from '../../diagnostics/source.js';
import type { ReadFile } from '../../frontends/arr/program.js';
import type { Macros } from '../../frontends/verilog/macros.js';
import { INCLUDE, Sources } from '../../frontends/verilog/sources.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import { type ModuleText, modulesOfText } from './outline.js';
import { tokensOf } from './tokens.js';

/** Of two at one place, the earlier comes first. */
export interface Patch {
  readonly path: string;
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Yosys defines these. */
const PREDEFINED = ['SYNTHESIS', 'YOSYS'];

/** Packed files and UTF-16 have bytes of 0, and are patched as the text that they hold. */
function rawOf(path: string, content: Content): string {
  const bytes = Buffer.from(content);
  return (bytes.includes(0) ? Buffer.from(sourceFile(path, content).text) : bytes).toString('latin1');
}

export class ChipFiles {
  private outlined?: Map<string, ModuleText>;
  private readonly decoded = new Map<string, SourceFile>();

  private constructor(
    /** Those that were given, and then those that they include. */
    readonly raws: ReadonlyMap<string, string>,
    readonly given: readonly string[],
    readonly includeDirs: readonly string[],
    readonly defines: Macros,
    /** Of each file that no patch has touched. */
    private readonly originals: ReadonlyMap<string, Content>,
    /** The modules whose behaviour Yosys is not given, with the reason. */
    readonly unread: ReadonlyMap<string, string> = new Map(),
  ) {}

  static read(
    given: readonly { path: string; source: Content }[],
    includeDirs: readonly string[],
    readFile: ReadFile,
    defines: Macros,
  ): ChipFiles {
    const contents = new Map(given.map(({ path, source }) => [path, source]));
    const paths = [...contents.keys()];
    const files = paths.map((path) => sourceFile(path, contents.get(path)!));
    new Sources(files, includeDirs, (path) => getOrAdd(contents, path, () => readFile(path)), defines);
    const raws = new Map(Array.from(contents, ([path, content]) => [path, rawOf(path, content)]));
    return new ChipFiles(raws, paths, includeDirs, defines, contents);
  }

  bytesOf(path: string): Uint8Array {
    return Buffer.from(this.originals.get(path) ?? Buffer.from(this.raws.get(path)!, 'latin1'));
  }

  /** `further` is read after them. */
  sources(further?: string): Sources {
    const files = [
      ...this.given.map((path) => this.fileAt(path)),
      ...(further ? [sourceFile('dftc', further)] : []),
    ];
    return new Sources(files, this.includeDirs, (path) => this.bytesOf(path), this.defines);
  }

  patched(patches: readonly Patch[]): ChipFiles {
    const [raws, originals] = [new Map(this.raws), new Map(this.originals)];
    for (const [path, own] of groupBy(patches, (patch) => patch.path)) {
      const raw = this.raws.get(path)!;
      const lineEnd = /\r\n?|\n/.exec(raw)?.[0] ?? '\n';
      const pieces = own
        .sort((x, y) => x.start - y.start || x.end - y.end)
        .map(
          ({ start, text }, at) =>
            raw.slice(own[at - 1]?.end ?? 0, start) + text.replace(/\r\n?|\n/g, lineEnd),
        );
      raws.set(path, pieces.join('') + raw.slice(own.at(-1)!.end));
      originals.delete(path);
    }
    return new ChipFiles(raws, this.given, this.includeDirs, this.defines, originals, this.unread);
  }

  withUnread(module: string, why: string): ChipFiles {
    const unread = new Map(this.unread).set(module, why);
    return new ChipFiles(this.raws, this.given, this.includeDirs, this.defines, this.originals, unread);
  }

  /** By name. */
  get modules(): ReadonlyMap<string, ModuleText> {
    if (this.outlined) return this.outlined;
    const modules = (this.outlined = new Map<string, ModuleText>());
    const [macros, seen] = [new Set([...PREDEFINED, ...Object.keys(this.defines)]), new Set<string>()];
    const read = (path?: string): void => {
      if (path === undefined || seen.size === seen.add(path).size) return;
      const include = (name: string): void => read(this.found(name, path)?.path);
      for (const module of modulesOfText(path, tokensOf(this.raws.get(path)!, macros, include)))
        modules.set(module.name, module);
    };
    this.given.forEach((path) => read(path));
    return modules;
  }

  /** Those in which an include is found. */
  foldersOfIncludes(): string[] {
    const used = [...this.raws].flatMap(([path, raw]) =>
      Array.from(raw.matchAll(INCLUDE), ({ 3: name }) => this.found(name, path)?.folder),
    );
    const given = this.includeDirs
      .map((folder) => folder.replaceAll('\\', '/'))
      .filter((folder) => used.includes(folder));
    return [...new Set([...given, ...used.flatMap((folder) => folder || [])])];
  }

  spanOf({ path, tokens }: ModuleText, first = 1, last = first): Span {
    const { line, column, start } = tokens[first];
    return { file: this.fileAt(path), line, column, length: tokens[last].end - start };
  }

  private found(name: string, from: string): { folder: string; path: string } | undefined {
    const [own, ...others] = [from, ...this.includeDirs, '.', ''].map((path) => path.replaceAll('\\', '/'));
    return [posix.dirname(own), ...others]
      .map((folder) => ({ folder, path: posix.join(folder, name.replaceAll('\\', '/')) }))
      .find(({ path }) => this.raws.has(path));
  }

  private fileAt(path: string): SourceFile {
    return getOrAdd(this.decoded, path, () => sourceFile(path, this.bytesOf(path)));
  }
}
