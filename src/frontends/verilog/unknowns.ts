/*
 * An `x` that is assigned is a value that the source does not care about, and any may take its place. One that is tested is
 * not: the standard has `if` take its `else`, and `===` tell it from 0 and 1. No circuit does that, so it is refused.
 */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import type { Sources } from './sources.js';
import { type Node, nodesIn } from './tree.js';
import type { Bit, Modules, YosysCell } from './yosys.js';

/** These fold no constant, and leave only what leads to an output. */
export const UNKNOWNS_PASSES =
  'proc -norom -noopt; setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy; delete dftc$holder; hierarchy -auto-top; flatten; delete t:$print t:$check; opt_clean';

export function mayHoldUnknowns(module: Node): boolean {
  return nodesIn(module).some(({ bits = '' }) => /[xz]/.test(bits));
}

const COMPARES = /^\$(eq|ne|[lg][te])$/;
const TELLS_X = /^\$(eq|ne)x$/;
const BITWISE = /^\$(not|pos|and|or|xor|xnor)$/;
const WHOLE = /^\$(logic_|reduce_|add|sub|mul|neg)/;

function reads({ connections }: YosysCell, bits: ReadonlySet<Bit>, ...pins: string[]): boolean {
  return pins.some((pin) => connections[pin]?.some((bit) => bits.has(bit)));
}

/** The bits that an `x` or a `z` of the source reaches through the cells that `passes` picks. */
function reachedIn(cells: readonly YosysCell[], passes: (type: string) => boolean): Set<Bit> {
  const reached = new Set<Bit>(['x', 'z']);
  for (let count = 0; count < (count = reached.size);)
    for (const cell of cells.filter(({ type }) => passes(type))) {
      const { A, B, Y = [] } = cell.connections;
      const isReached = reads(cell, reached, 'A', 'B');
      Y.forEach((bit, at) => {
        const holds = BITWISE.test(cell.type) ? reached.has(A[at]) || reached.has(B?.[at]) : isReached;
        if (holds && typeof bit === 'number') reached.add(bit);
      });
    }
  return reached;
}

export function rejectTestedUnknowns(modules: Modules, sources: Sources): void {
  for (const module of modules.values()) {
    const cells = Object.values(module.cells);
    // Behind a multiplexer, an `x` mostly stands for a case that never occurs.
    const always = reachedIn(cells, (type) => BITWISE.test(type) || WHOLE.test(type));
    const sometimes = reachedIn(cells, () => true);
    mapAll(Object.entries(module.cells), ([name, cell]) => {
      const isTested = TELLS_X.test(cell.type)
        ? reads(cell, sometimes, 'A', 'B')
        : COMPARES.test(cell.type)
          ? reads(cell, always, 'A', 'B')
          : name.includes('$procmux') && reads(cell, always, 'S');
      if (isTested) fail('tests-unknown', sources.spanOf(cell.attributes.src));
    });
  }
}
