/* Sung and Coates's conditions for a chain of sequential cells, checked on the cell's table. */

import { formatCube } from '../../ir/rows.js';
import { getOrAdd, isOneToOne } from '../../support/collections.js';
import { fed, rowBits, type StateChain, valuesOf } from './state-chain.js';

/** docs/reference/json.md describes each field. */
export interface LoadedState {
  readonly kind: 'loaded-state';
  readonly testable: boolean;
  readonly bijectiveMode: string | null;
  readonly revealingMode: string | null;
  readonly vectors: { readonly least: number; readonly most: number } | null;
}

export interface FiniteState {
  readonly kind: 'finite-state';
  readonly states: number;
  readonly deliverable: boolean;
  readonly lossless: boolean;
  readonly order: number | null;
  readonly flushClocks: number | null;
}

function formatMode({ type, loaded, side }: StateChain, mode: number): string {
  return formatCube(type, { care: loaded | side, value: mode });
}

/** Theorems 14 to 20: a state that is set from outside is one more input of the cell. */
export function loadedState(chain: StateChain): LoadedState {
  const { type, passed, loaded, side, visible, length } = chain;
  const [xs, modes] = [valuesOf(rowBits(type, passed)), valuesOf(loaded | side)];
  const bijective = modes.find((mode) => isOneToOne(xs, (x) => fed(type, passed, mode | x)));
  const givesEveryX =
    new Set(type.table.map((_, row) => xs.indexOf(fed(type, passed, row)))).size === xs.length;
  // The authors give this way only for cells with side inputs. A loaded state serves as one just as well.
  const revealing = givesEveryX
    ? modes.find((mode) => isOneToOne(xs, (x) => type.table[mode | x] & visible))
    : undefined;
  return {
    kind: 'loaded-state',
    testable: (bijective ?? revealing) !== undefined,
    bijectiveMode: bijective === undefined ? null : formatMode(chain, bijective),
    revealingMode: revealing === undefined ? null : formatMode(chain, revealing),
    vectors:
      bijective === undefined
        ? null
        : { least: xs.length * modes.length, most: xs.length * (length * modes.length - length + 1) },
  };
}

/**
 * Follows the pairs of states that two different input sequences with the same outputs can lead to. Returns how many
 * pairs the longest path has: Infinity if it can go on for ever, and undefined if the two can meet.
 */
function confusionLength(
  { type, passed, kept, loaded, side, visible }: StateChain,
  states: readonly number[],
): number | undefined {
  const [xs, zs] = [valuesOf(rowBits(type, passed)), valuesOf(loaded | side)];
  const shown = passed.reduce((word, { output }) => word | (1 << output), visible);
  const pairKey = (p: number, q: number): number => Math.min(p, q) * type.table.length + Math.max(p, q);
  const successors = (p: number, q: number): Set<number> => {
    const found = new Set<number>();
    for (const z of zs) {
      for (const x of xs) {
        for (const other of xs) {
          const [row, otherRow] = [p | z | x, q | z | other];
          if (row !== otherRow && ((type.table[row] ^ type.table[otherRow]) & shown) === 0)
            found.add(pairKey(fed(type, kept, row), fed(type, kept, otherRow)));
        }
      }
    }
    return found;
  };
  const edges = new Map<number, Set<number>>();
  const pairs = new Set(states.flatMap((state) => [...successors(state, state)]));
  for (const pair of pairs) {
    const [p, q] = [Math.floor(pair / type.table.length), pair % type.table.length];
    if (p === q) return undefined;
    for (const next of getOrAdd(edges, pair, () => successors(p, q))) pairs.add(next);
  }
  let length = 0;
  for (let layer = pairs; layer.size > 0; length++) {
    const next = new Set([...layer].flatMap((pair) => [...edges.get(pair)!]));
    if (next.size === layer.size) return Infinity;
    layer = next;
  }
  return length;
}

/** Theorems 28 to 36: each cell is a Mealy machine, and the cells behind it must not lose what it sends. */
export function finiteState(chain: StateChain): FiniteState {
  const { type, passed, kept, loaded, side, length } = chain;
  const inputs = valuesOf(rowBits(type, passed) | loaded | side);
  const reached = new Set([0]);
  for (const state of reached) for (const input of inputs) reached.add(fed(type, kept, state | input));
  const states = [...reached];
  const confusion = confusionLength(chain, states);
  const order = confusion === undefined || confusion === Infinity ? null : confusion;
  return {
    kind: 'finite-state',
    states: states.length,
    deliverable: states.every(
      (state) => new Set(inputs.map((input) => fed(type, passed, state | input))).size === 2 ** passed.length,
    ),
    lossless: confusion !== undefined,
    order,
    flushClocks: order === null ? null : (length - 1) * order,
  };
}
