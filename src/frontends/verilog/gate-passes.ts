/* The commands of Yosys that take a design down to gates, flip-flops, instances and a few operators. */

import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { maxBy, sum } from '../../support/collections.js';
import type { Lowering } from '../../ir/structure.js';
import { IS_REGISTER, isKnownCell, operatorsOf, WORDS } from './primitives.js';
import type { Sources } from './sources.js';
import type { Modules, YosysCell } from './yosys.js';

export const MARK_REGISTERS = `setattr -set ${IS_REGISTER} 1 t:$*dff* %co1:+[Q] w:* %i`;
const allBut = (types: Iterable<string>): string =>
  `t:* ${Array.from(types, (type) => `t:${type} %d`).join(' ')}`;
const OPEN_GATES = 'aigmap t:$_AOI* t:$_OAI* t:$_NMUX_';

/** Each is slower than the one before, and runs only where that leaves cells: rarer operators, and then those of a synthesis. */
export function passesAfter(first: string, lowering: Lowering, keepsWords = false): string[] {
  const toGates = `${first}; dffunmap; simplemap`;
  const techmap = `techmap ${allBut(operatorsOf(lowering))}`;
  return [
    keepsWords ? `${toGates} ${allBut(WORDS)}` : toGates,
    `${toGates}; ${techmap}; ${OPEN_GATES}`,
    `maccmap -unmap; ${toGates}; ${techmap}; ${techmap}; ${techmap}; simplemap; ${OPEN_GATES}`,
  ];
}

/** Roughly, of an operator that Yosys is still to map. It takes minutes over a million. */
function gatesOf({ type, connections: { A = [], B = [] } }: YosysCell): number {
  const width = Math.max(A.length, B.length);
  return width * (/^\$(div|mod)/.test(type) ? 5 * width : /^\$s?sh/.test(type) ? 2 * Math.log2(width) : 2);
}

export const cellsOf = (modules: Modules): YosysCell[] =>
  [...modules.values()].flatMap(({ cells }) => Object.values(cells));

/** Refuses a design that mapping would take past the limit. */
export function needsMapping(modules: Modules, sources: Sources, lowering: Lowering): boolean {
  const left = cellsOf(modules).filter(
    ({ type }) => type.startsWith('$') && !modules.has(type) && !isKnownCell(type, lowering),
  );
  if (sum(left.map(gatesOf)) > LIMITS.flatGates) {
    const span = sources.spanOf(maxBy(left, gatesOf)!.attributes.src);
    fail('over-limit', span, 'gates and instances', LIMITS.flatGates);
  }
  return left.length > 0;
}
