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
