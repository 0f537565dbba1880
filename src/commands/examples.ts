import { posix } from 'node:path';
import type { OutputFile } from '../backends/output.js';
import { fail } from '../diagnostics/diagnostic.js';
import { sourceFile, type Span } from '../diagnostics/source.js';
import type { FileDecl } from '../frontends/arr/ast.js';
import { parseFile } from '../frontends/arr/parse.js';
import { examples } from '../generated/examples.js';
import type { Parameters } from '../ir/family.js';
import { maxBy } from '../support/collections.js';
import { loadFamily } from './input.js';

const SHIPPED = 'dftc/';

export interface Example {
  /** Its path among the examples, without `.arr`. */
  readonly name: string;
  readonly description: string;
  /** As the source declares them: `N = 8`. */
  readonly parameters: readonly string[];
  /** The paths of the vector files that go with it. */
  readonly vectors: readonly string[];
}

const NAMES = [...examples.keys()].flatMap((path) =>
  path.endsWith('.arr') ? path.slice(0, -'.arr'.length) : [],
);

function parseExample(name: string): FileDecl {
  return parseFile(sourceFile(`${SHIPPED}${name}.arr`, examples.get(`${name}.arr`)!));
}

function offsetOf({ file, line, column }: Span): number {
  return [...file.text.split('\n', line - 1), ''].join('\n').length + column - 1;
}

/** Where each parameter of the top array is declared, default included. */
function declarations({ source, arrays, fabrics }: FileDecl): { name: string; from: number; to: number }[] {
  return ([...fabrics, ...arrays].at(-1)?.parameters ?? []).map(({ name }) => {
    const from = offsetOf(name.span);
    let to = from;
    for (let depth = 0; depth > 0 || !',)'.includes(source.text[to]); to++)
      depth += Number(source.text[to] === '(') - Number(source.text[to] === ')');
    return { name: name.text, from, to };
  });
}

/** A vector file goes with the example whose name its own starts with, and with any whose comments name it. */
function vectorsOf(name: string): string[] {
  const ownerOf = (path: string): string | undefined =>
    maxBy(
      NAMES.filter((each) => path.startsWith(each)),
      (each) => each.length,
    );
  const words = examples.get(`${name}.arr`)!.match(/[\w-]+\.vec/g) ?? ([] as string[]);
  return [...examples.keys()].filter(
    (path) => path.endsWith('.vec') && (ownerOf(path) === name || words.includes(posix.basename(path))),
  );
}

/** The comment that opens a file, up to its details or its source. */
function describe(text: string): string {
  const comment = /^(\/\/.*\n)*/
    .exec(text)![0]
    .replace(/^\/\/ ?/gm, '')
    .replaceAll('\n', ' ');
  return comment.split(/(?<!\bet al|\b[A-Z])\.\s|: |, from /)[0].trim();
}

/** The shipped files that define an array: those of the top folder first. */
export function listExamples(): Example[] {
  return NAMES.toSorted((x, y) => Number(x.includes('/')) - Number(y.includes('/'))).flatMap((name) => {
    const file = parseExample(name);
    if (file.arrays.length + file.fabrics.length === 0) return [];
    const { text } = file.source;
    const parameters = declarations(file).map(({ from, to }) => text.slice(from, to).trim());
    return {
      name,
      description: describe(text),
      parameters,
      vectors: vectorsOf(name).map((path) => SHIPPED + path),
    };
  });
}

function findExample(wanted: string): string {
  const path = wanted.replaceAll('\\', '/').replace(/^(dftc|examples)\/|\.arr$/g, '');
  if (NAMES.includes(path)) return path;
  const inFolders = NAMES.filter((name) => posix.basename(name) === path);
  if (inFolders.length === 1) return inFolders[0];
  const known =
    inFolders.length > 0
      ? inFolders
      : NAMES.map((name) => (path.includes('/') ? name : posix.basename(name)));
  return fail('unknown-name', undefined, 'example', wanted, known);
}

/** An example that works in any folder, with `parameters` as its defaults, and then its vector files. */
export function copyExample(wanted: string, parameters: Parameters): OutputFile[] {
  const name = findExample(wanted);
  const file = parseExample(name);
  const defaults = declarations(file)
    .filter((each) => Object.hasOwn(parameters, each.name))
    .map(({ name, from, to }) => ({ from, to, text: `${name} = ${parameters[name]}` }));
  const imports = file.imports
    .filter(({ text }) => !text.startsWith(SHIPPED))
    .map(({ text, span }) => {
      const from = file.source.text.indexOf(text, offsetOf(span));
      return { from, to: from + text.length, text: posix.join(SHIPPED, posix.dirname(name), text) };
    });
  const source = [...defaults, ...imports]
    .sort((x, y) => y.from - x.from)
    .reduce((all, { from, to, text }) => all.slice(0, from) + text + all.slice(to), file.source.text);
  // A copy that cannot be built at this size is better refused now.
  if (Object.keys(parameters).length > 0) loadFamily({ source, path: file.source.path, parameters });
  return [
    { name: `${posix.basename(name)}.arr`, chunks: () => [source] },
    ...vectorsOf(name).map((path) => ({ name: posix.basename(path), chunks: () => [examples.get(path)!] })),
  ];
}
