import { fail, InputError } from '../../../diagnostics/diagnostic.js';
import { type Netlist, originOfCell } from '../../../ir/netlist.js';

const OTHER_MODEL = 'multi-cell covers chains and grids of one cell; --fault-model cell covers any array';

/** Names the condition that fails, at the statement that makes `cell`. */
export function refuse(netlist: Netlist, cell: number, condition: string, advice = OTHER_MODEL): never {
  return fail('multi-cell-condition', originOfCell(netlist, cell).span, condition, advice);
}

/** The result of a step, or the refusal that it ends in. */
export function attempt<T>(step: () => T): T | InputError {
  try {
    return step();
  } catch (thrown) {
    if (thrown instanceof InputError) return thrown;
    throw thrown;
  }
}

/** The results of the ways that work. If none does, the first one's refusal stands. */
export function thoseThatWork<T>(ways: readonly (() => T)[]): T[] {
  const outcomes = ways.map(attempt);
  const results = outcomes.filter((each): each is T => !(each instanceof InputError));
  if (results.length === 0) throw outcomes[0] as InputError;
  return results;
}

/** Like `thoseThatWork`, but stops at the first result. */
export function firstThatWorks<T>([first, ...others]: readonly (() => T)[]): T {
  const outcome = attempt(first);
  if (!(outcome instanceof InputError)) return outcome;
  const later = others.length > 0 ? attempt(() => firstThatWorks(others)) : outcome;
  if (later instanceof InputError) throw outcome;
  return later;
}
