/* Lattices of integer vectors, by Euclid's algorithm on their coordinates. */

export type Point = readonly number[];

function minus(x: Point, y: Point, times = 1): number[] {
  const difference = x.slice();
  for (let at = 0; at < difference.length; at++) difference[at] -= times * y[at];
  return difference;
}

/** A basis of the part of a lattice on which the linear `measure` is 0, and a vector on which it is least, if any. */
export function splitBy(
  basis: readonly Point[],
  measure: (point: Point) => number,
): { kernel: Point[]; pivot?: Point } {
  const kernel: Point[] = [];
  let pivot: Point | undefined;
  for (let other of basis) {
    if (!pivot && measure(other) !== 0) {
      pivot = other;
      continue;
    }
    while (pivot && measure(other) !== 0) {
      other = minus(other, pivot, Math.trunc(measure(other) / measure(pivot)));
      if (measure(other) !== 0) [pivot, other] = [other, pivot];
    }
    kernel.push(other);
  }
  return { kernel, pivot };
}

/** The coordinates of each point, from the first, in a basis of the lattice that they span. Undefined beyond a plane. */
export function planeCoordinates(points: readonly Point[]): [number, number][] | undefined {
  const offsets = points.map((point) => minus(point, points[0]));
  const pivots: { axis: number; pivot: Point }[] = [];
  for (let [rest, axis]: [Point[], number] = [offsets, 0]; axis < points[0].length; axis++) {
    const { kernel, pivot } = splitBy(rest, (point) => point[axis]);
    if (pivot && pivots.push({ axis, pivot }) > 2) return undefined;
    rest = kernel;
  }
  const found = offsets.map((offset) => {
    const [x = 0, y = 0] = pivots.map(({ axis, pivot }) => {
      const steps = offset[axis] / pivot[axis];
      offset = minus(offset, pivot, steps);
      return steps;
    });
    return [x, y];
  });
  // The first steps that the points themselves take make a basis that is the same in a larger set of the same kind.
  const [a, b] = found.find(([x, y]) => x || y) ?? [1, 0];
  const [c, d] = found.find(([x, y]) => a * y !== b * x) ?? [0, 1];
  const determinant = a * d - b * c;
  if (Math.abs(determinant) !== 1)
    return found.map(([x, y]) => [x * (Math.sign(a) || 1) + 0, y * (Math.sign(d) || 1) + 0]);
  return found.map(([x, y]) => [(d * x - c * y) / determinant + 0, (a * y - b * x) / determinant + 0]);
}
