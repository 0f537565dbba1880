/**
 * Integers that mostly rise in regular steps, as an array's wiring does. A number stands for itself. A pair stands for
 * `count` numbers, each of which continues the line through those `period` and twice `period` places before it.
 */
export type Packed = readonly (number | readonly [period: number, count: number])[];

const LONGEST_PERIOD = 96;
const SHORTEST_RUN = 4;

function predicted(values: ArrayLike<number>, at: number, period: number): number {
  return (2 * values[at - period] - values[at - 2 * period]) | 0;
}

export function pack(values: ArrayLike<number>): Packed {
  const packed: Packed[number][] = [];
  for (let at = 0; at < values.length;) {
    let [bestPeriod, bestEnd] = [0, at + SHORTEST_RUN - 1];
    for (let period = 1; period <= LONGEST_PERIOD && 2 * period <= at && bestEnd < values.length; period++) {
      // A run that is to beat the best must hold where the best one broke.
      if (values[bestEnd] !== predicted(values, bestEnd, period)) continue;
      let end = at;
      while (end < values.length && values[end] === predicted(values, end, period)) end++;
      if (end > bestEnd) [bestPeriod, bestEnd] = [period, end];
    }
    packed.push(bestPeriod ? [bestPeriod, bestEnd - at] : values[at]);
    at = bestPeriod ? bestEnd : at + 1;
  }
  return packed;
}

export function unpack(packed: Packed): Int32Array {
  const values = new Int32Array(
    packed.reduce<number>((length, item) => length + (typeof item === 'number' ? 1 : item[1]), 0),
  );
  let at = 0;
  for (const item of packed) {
    if (typeof item === 'number') values[at++] = item;
    else for (const end = at + item[1]; at < end; at++) values[at] = predicted(values, at, item[0]);
  }
  return values;
}
