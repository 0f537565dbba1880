export function bitCount(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** The positions of the ones in `word`, lowest first. */
export function bitsOf(word: number): number[] {
  const bits = [];
  for (; word !== 0; word &= word - 1) bits.push(lowestBit(word));
  return bits;
}

export function lowBits(count: number): number {
  return count >= 32 ? -1 : ((1 << count) - 1) | 0;
}

/** The remainder with the sign of the divisor. */
export function modulo(value: number, divisor: number): number {
  const remainder = value % divisor;
  return remainder !== 0 && remainder < 0 !== divisor < 0 ? remainder + divisor : remainder + 0;
}

/** A source of 32 random bits a call (SplitMix32), the same on every machine. */
export function seededRandom(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return mixed ^ (mixed >>> 15);
  };
}

/** A whole number from 0 up to, and without, `count`. */
export function drawBelow(random: () => number, count: number): number {
  return (random() >>> 0) % count;
}

export function shuffled<T>(items: readonly T[], random: () => number): T[] {
  const drawn = items.map((item) => ({ item, order: random() }));
  return drawn.sort((x, y) => x.order - y.order).map(({ item }) => item);
}

export function leastCommonMultiple(x: number, y: number): number {
  let [divisor, rest] = [x, y];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return (x / divisor) * y;
}
