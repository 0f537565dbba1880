/*
 * `if (rst || clear) A else B` under `@(posedge clk or posedge rst)` resets at once and clears on the clock. Yosys wants the reset
 * alone in its condition, so it gets `if (rst) A else if (clear) A else B`, with the copy on one line.
 */

import type { SourceFile } from '../../diagnostics/source.js';
import { codeOf, type Repair } from './sources.js';

const HEAD =
  /@\s*\(\s*(?:pos|neg)edge\s+(\w+)\s*(?:,|\bor\b)\s*(?:pos|neg)edge\s+(\w+)\s*\)\s*(?:begin\b\s*(?::\s*\w+\s+)?)?if\s*\(\s*[!~]?\s*(\w+)\s*(?=\|\|)/g;
/** What binds more weakly than `||`, and a macro, which may hide such a thing. */
const LOOSE = /[?`]|->/;
/** What cannot stand twice, or on one line. */
const SINGULAR = /[`"\\]|\b(begin|end)\s*:/;

/** Just after the `close` that matches the first `open` from `from` on. */
function endOfNest(code: string, from: number, marks: RegExp, depth: number): number | undefined {
  marks.lastIndex = from;
  for (let found; (found = marks.exec(code));) if ((depth += found[1] ? 1 : -1) === 0) return marks.lastIndex;
  return undefined;
}

/** A block, or one assignment. */
function statementAt(code: string, from: number): string | undefined {
  const rest = code.slice(from);
  if (!/^\s*begin\b/.test(rest))
    return /^\s*(?:\w+\s*(?:\[[^;]*?\]\s*)?|\{[^;]*?\}\s*)<?=[^;]*;/.exec(rest)?.[0];
  const end = endOfNest(code, from, /(?<![\w$])(?:(begin)|end)(?![\w$])/g, 0);
  return end === undefined ? undefined : code.slice(from, end);
}

/** A statement that needs one of the `others` is left to be refused, since its copy would lack it. */
export function mixedResets(file: SourceFile, others: readonly Repair[]): Repair[] {
  const code = codeOf(file);
  return [...code.matchAll(HEAD)].flatMap(({ 0: head, 1: first, 2: second, 3: tested, index }) => {
    const start = index + head.length;
    const close = endOfNest(code, start, /(\()|\)/g, 1);
    if (close === undefined) return [];
    const statement = statementAt(code, close);
    if (!statement || (tested !== first && tested !== second)) return [];
    if (LOOSE.test(code.slice(start, close)) || SINGULAR.test(statement)) return [];
    const end = close + statement.length;
    if (others.some((each) => each.file === file && each.start >= close && each.start < end)) return [];
    return { file, start, end: start + 2, text: `) ${statement.replace(/\s+/g, ' ')} else if (` };
  });
}
