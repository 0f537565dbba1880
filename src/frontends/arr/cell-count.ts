import { sum } from '../../support/collections.js';
import { namesIn, type Statement } from './ast.js';
import { compileInteger, type Integer } from './integers.js';
import type { Program } from './program.js';
import type { Scope } from './scope.js';

/**
 * How many cells the statements are sure to make, so that a size over the limit is refused before any is built.
 * Loops count only where `scope` settles their bounds; inside an `if` there is none, since they may never run.
 */
export function compileLeastCells(body: readonly Statement[], program: Program, scope?: Scope): Integer {
  const counts = body.map((statement): Integer => {
    if (statement.kind === 'assignment') {
      const { value } = statement;
      return () => Number(value.kind === 'call' && program.cells.has(value.callee.text));
    }
    if (statement.kind === 'if') {
      const [then, otherwise] = [statement.then, statement.otherwise].map((side) =>
        compileLeastCells(side, program),
      );
      return (frame) => Math.min(then(frame), otherwise(frame));
    }
    if (statement.kind !== 'for' || !scope) return () => 0;
    const bounds = [statement.from, statement.to];
    if (!bounds.flatMap(namesIn).every((name) => scope.find(name))) return () => 0;
    const [from, to] = bounds.map((bound) => compileInteger(bound, scope));
    const eachTurn = compileLeastCells(statement.body, program, scope);
    return (frame) => (to(frame) > from(frame) ? (to(frame) - from(frame)) * eachTurn(frame) : 0);
  });
  return (frame) => sum(counts.map((count) => count(frame)));
}
