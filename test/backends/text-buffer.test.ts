import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pieceOf, TextBuffer } from '../../src/backends/text-buffer.js';

test('a buffer gives back the text and the numbers that it was given', () => {
  const piece = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.nat(2 ** 31 - 1),
    fc.constantFrom(0, 9, 10, 100, 'é'.repeat(100_000)),
  );
  const buffer = new TextBuffer();
  const property = fc.property(fc.array(piece), (pieces) => {
    for (const each of pieces)
      if (typeof each === 'number') buffer.addNumber(each);
      else buffer.add(pieceOf(each));
    expect(buffer.take()).toBe(pieces.join(''));
  });
  fc.assert(property, { seed: 1 });
});

test('a number is changed in place exactly where the new one is as long', () => {
  const number = fc.oneof(fc.integer({ min: -3, max: 120 }), fc.nat(2 ** 31 - 1));
  const buffer = new TextBuffer();
  const property = fc.property(number, number, (old, value) => {
    buffer.add(pieceOf(`x7${old}y`));
    const fits = old >= 0 && value >= 0 && String(old).length === String(value).length;
    expect(buffer.renumber(buffer.length - 1, old, value)).toBe(fits);
    expect(buffer.take()).toMatch(fits ? `x7${value}y` : /^x7.+y$/);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
