import { findNodeAtLocation, type JSONPath, type Node, type ParseError, parseTree } from 'jsonc-parser';
import { fail } from './diagnostic.js';
import { type SourceFile, type Span, spanAt } from './source.js';

/** Only a message needs positions, so the file is parsed again for them. */
function treeOf({ text }: SourceFile, errors: ParseError[] = []): Node | undefined {
  try {
    return parseTree(text, errors, { disallowComments: true });
  } catch (thrown) {
    // Nesting too deep for the parser's recursion.
    if (thrown instanceof RangeError) return undefined;
    throw thrown;
  }
}

/** A value in a JSON file, which knows its place so that a wrong one can be named. */
export class Json {
  private constructor(
    private readonly file: SourceFile,
    private readonly path: JSONPath,
    private readonly value: unknown,
  ) {}

  static parse(file: SourceFile): Json {
    try {
      return new Json(file, [], JSON.parse(file.text));
    } catch {
      const errors: ParseError[] = [];
      treeOf(file, errors);
      return fail(
        'damaged-file',
        spanAt(file, errors[0]?.offset ?? 0, errors[0]?.length),
        file.path,
        'it is not JSON, or is cut short',
      );
    }
  }

  /** Of the value, or where it is missing, of the object that lacks it. */
  get span(): Span {
    const tree = treeOf(this.file);
    const [own, outer] = [this.path, this.path.slice(0, -1)].map(
      (path) => tree && findNodeAtLocation(tree, path),
    );
    const { offset, length } = own ?? outer ?? { offset: 0, length: 1 };
    return spanAt(this.file, offset, length);
  }

  reject(expected: string): never {
    const place = this.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    const why = `${place.replace(/^\./, '') || 'its content'} should be ${expected}`;
    return fail('damaged-file', this.span, this.file.path, why);
  }

  field(name: string): Json {
    return new Json(this.file, [...this.path, name], this.record()[name]);
  }

  /** Refuses a file of another format version. */
  expectVersion(known: number): void {
    const field = this.field('formatVersion');
    if (field.integer() !== known) fail('other-version', field.span, this.file.path, field.integer(), known);
  }

  integers(): Record<string, number> {
    return Object.fromEntries(this.keys().map((name) => [name, this.field(name).integer()]));
  }

  keys(): string[] {
    return Object.keys(this.record());
  }

  optional(): Json | undefined {
    return this.value === undefined ? undefined : this;
  }

  items(least = 0, most = Infinity): Json[] {
    const { value } = this;
    if (!Array.isArray(value)) return this.reject('a list');
    if (value.length < least) this.reject(`a list of at least ${least}`);
    if (value.length > most) this.reject(`a list of at most ${most}`);
    return value.map((item, at) => new Json(this.file, [...this.path, at], item));
  }

  integer(least = Number.MIN_SAFE_INTEGER, most = Number.MAX_SAFE_INTEGER): number {
    const { value } = this;
    if (typeof value !== 'number' || !Number.isInteger(value)) return this.reject('a whole number');
    return value >= least && value <= most ? value : this.reject(`from ${least} to ${most}`);
  }

  boolean(): boolean {
    return typeof this.value === 'boolean' ? this.value : this.reject('true or false');
  }

  text(form = /^\P{Cc}*$/u, expected = 'a line of text'): string {
    return typeof this.value === 'string' && form.test(this.value) ? this.value : this.reject(expected);
  }

  oneOf<T extends string>(choices: readonly T[]): T {
    return choices.find((choice) => choice === this.value) ?? this.reject(`one of ${choices.join(', ')}`);
  }

  record(): Record<string, unknown> {
    const { value } = this;
    return value && typeof value === 'object' && !Array.isArray(value)
      ? (value as Record<string, unknown>)
      : this.reject('an object');
  }
}
