import type { Message } from './message.js';
import { type MessageCode, MESSAGES } from './messages.js';
import type { Span } from './span.js';

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly code: MessageCode;
  readonly message: string;
  readonly hint: string;
  readonly location?: {
    readonly file: string;
    readonly line: number;
    readonly column: number;
    readonly length: number;
    readonly sourceLine: string;
  };
}

type Details<C extends MessageCode> = Parameters<(typeof MESSAGES)[C]>;

export function error<C extends MessageCode>(
  code: C,
  span: Span | undefined,
  ...details: Details<C>
): Diagnostic {
  const [message, hint] = (MESSAGES[code] as (...all: Details<C>) => Message)(...details);
  if (!span) return { severity: 'error', code, message, hint };
  const { file, line, column, length } = span;
  const sourceLine = file.text.split('\n', line)[line - 1] ?? '';
  return {
    severity: 'error',
    code,
    message,
    hint,
    location: { file: file.path, line, column, length, sourceLine },
  };
}

export function warning<C extends MessageCode>(
  code: C,
  span: Span | undefined,
  ...details: Details<C>
): Diagnostic {
  return { ...error(code, span, ...details), severity: 'warning' };
}

/** The user's input is at fault. Any other exception is a bug in dftc. */
export class InputError extends Error {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((each) => each.message).join('\n'));
  }
}

export function fail<C extends MessageCode>(code: C, span: Span | undefined, ...details: Details<C>): never {
  throw new InputError([error(code, span, ...details)]);
}

/** The result of a step, or the refusal that it ends in. */
export function orInputError<T>(step: () => T): T | InputError {
  try {
    return step();
  } catch (thrown) {
    if (thrown instanceof InputError) return thrown;
    throw thrown;
  }
}

export const MAX_ERRORS = 20;

/** Maps every item, even after one has failed, so that one run reports several errors. */
export function mapAll<T, R>(items: Iterable<T>, step: (item: T) => R): R[] {
  const results: R[] = [];
  const found = new Map<string, Diagnostic>();
  for (const item of items) {
    const result = orInputError(() => results.push(step(item)));
    if (!(result instanceof InputError)) continue;
    for (const each of result.diagnostics) found.set(JSON.stringify(each), each);
    // Going on past a limit would spend what it is there to save.
    if (found.size >= MAX_ERRORS || result.diagnostics.at(-1)!.code === 'over-limit') break;
  }
  if (found.size > 0) throw new InputError([...found.values()].slice(0, MAX_ERRORS));
  return results;
}
