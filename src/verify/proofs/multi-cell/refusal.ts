import { fail, InputError, orInputError } from '../../../diagnostics/diagnostic.js';
import { type Netlist, originOfCell } from '../../../ir/netlist.js';

const OTHER_MODEL = 'multi-cell covers chains and grids of one cell; --fault-model cell covers any array';

/** Names the condition that fails, at the statement that makes `cell`. */
export function refuse(netlist: Netlist, cell: number, condition: string, advice = OTHER_MODEL): never {
  return fail('multi-cell-condition', originOfCell(netlist, cell).span, condition, advice);
}

/** The results of the ways that work. If none does, the first one's refusal stands. */
export function thoseThatWork<T>(ways: readonly (() => T)[]): T[] {
  const outcomes = ways.map(orInputError);
  const results = outcomes.filter((each): each is T => !(each instanceof InputError));
  if (results.length === 0) throw outcomes[0] as InputError;
  return results;
}

/** Like `thoseThatWork`, but stops at the first result. */
export function firstThatWorks<T>([first, ...others]: readonly (() => T)[]): T {
  const outcome = orInputError(first);
  if (!(outcome instanceof InputError)) return outcome;
  const later = others.length > 0 ? orInputError(() => firstThatWorks(others)) : outcome;
  if (later instanceof InputError) throw outcome;
  return later;
}
