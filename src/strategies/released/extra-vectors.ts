import { LANES, packVectors, unpackVectors, type Vectors } from '../../ir/vectors.js';
import type { FaultList } from '../../sim/fault-list.js';
import { getOrAdd, maxBy, range } from '../../support/collections.js';

/**
 * Adds `count` vectors for the faults that `coverage` has left, and takes off it those that any of its guesses detects.
 * Inputs with one wave get one value in each guess, so that the guesses serve a large size as well as a small one.
 */
export function withExtraVectors(
  faultList: FaultList,
  vectors: Vectors,
  count: number,
  random: () => number,
): Vectors {
  const guessed = new Map<number, number>();
  const guesses = {
    ...vectors,
    count: LANES,
    blocks: [vectors.blocks[0].map((wave) => getOrAdd(guessed, wave, random))],
  };
  let detecting: number[] = [];
  faultList.apply(guesses, (_unit, _fault, _block, lanes) => detecting.push(lanes));
  const all = unpackVectors(guesses);
  const unused = new Set(range(LANES));
  const chosen = range(count).map(() => {
    const best = maxBy(unused, (lane) => detecting.filter((lanes) => (lanes >> lane) & 1).length)!;
    detecting = detecting.filter((lanes) => !((lanes >> best) & 1));
    unused.delete(best);
    return all[best];
  });
  return packVectors([...unpackVectors(vectors), ...chosen], vectors.width);
}
