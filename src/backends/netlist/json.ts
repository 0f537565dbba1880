import { fail } from '../../diagnostics/diagnostic.js';
import type { SourceFile } from '../../diagnostics/source.js';

/** A value in a JSON file, which knows its place so that a wrong one can be named. */
export class Json {
  private constructor(
    private readonly file: string,
    private readonly place: string,
    private readonly value: unknown,
  ) {}

  static parse({ path, text }: SourceFile): Json {
    try {
      return new Json(path, '', JSON.parse(text));
    } catch {
      return fail('damaged-file', undefined, path, 'it is not JSON, or is cut short');
    }
  }

  reject(expected: string): never {
    return fail('damaged-file', undefined, this.file, `${this.place || 'its content'} should be ${expected}`);
  }

  field(name: string): Json {
    return new Json(this.file, this.place ? `${this.place}.${name}` : name, this.record()[name]);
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
    return value.map((item, at) => new Json(this.file, `${this.place}[${at}]`, item));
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

  private record(): Record<string, unknown> {
    const { value } = this;
    return value && typeof value === 'object' && !Array.isArray(value)
      ? (value as Record<string, unknown>)
      : this.reject('an object');
  }
}
