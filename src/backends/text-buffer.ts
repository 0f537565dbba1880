/** Text that is encoded once, and written many times, four bytes at a time. */
export interface Piece {
  readonly words: Int32Array;
  readonly length: number;
}

export function pieceOf(text: string): Piece {
  const bytes = Buffer.from(`${text}\0\0\0`);
  const words = new Int32Array(bytes.length >> 2).map((_, at) => bytes.readInt32LE(4 * at));
  return { words, length: bytes.length - 3 };
}

/** The digits of each number below this fit in one word. */
const WORD_LIMIT = 10_000;
const DIGITS = new Int32Array(WORD_LIMIT);
const ZERO_CODE = 48;

function digitsOf(value: number): number {
  let word = 0;
  for (let place = 0; place < 4; place++, value = (value / 10) | 0)
    word = (word << 8) | (ZERO_CODE + (value % 10));
  return word;
}

/** Gathers millions of short pieces as bytes, which is several times as quick as joining strings. */
export class TextBuffer {
  length = 0;
  private bytes = Buffer.alloc(1 << 17);
  private view = new DataView(this.bytes.buffer);

  add({ words, length }: Piece): void {
    const start = this.reserve(length);
    const { view } = this;
    for (let at = 0; at < words.length; at++) view.setInt32(start + 4 * at, words[at], true);
  }

  /** Adds a stretch of the text since the last `take` once more. */
  repeat(from: number, length: number): void {
    const start = this.reserve(length);
    this.bytes.copyWithin(start, from, from + length);
  }

  /** Changes the number that ends before `end`. It fails, and spoils the digits, unless both have equally many and no sign. */
  renumber(end: number, old: number, value: number): boolean {
    if (old < 0 || value < 0) return false;
    do {
      this.bytes[--end] = ZERO_CODE + (value % 10);
      old = (old / 10) | 0;
      value = (value / 10) | 0;
    } while (old !== value && old > 0 && value > 0);
    return old === value;
  }

  /** A whole number from 0 up. */
  addNumber(value: number): void {
    const isLong = value >= WORD_LIMIT;
    if (isLong) this.addNumber(Math.floor(value / WORD_LIMIT));
    const rest = isLong ? value % WORD_LIMIT : value;
    const zeros = isLong || rest >= 1000 ? 0 : rest >= 100 ? 1 : rest >= 10 ? 2 : 3;
    const start = this.reserve(4 - zeros);
    this.view.setInt32(start, (DIGITS[rest] ||= digitsOf(rest)) >> (8 * zeros), true);
  }

  /** Empties the buffer. */
  take(): string {
    const text = this.bytes.toString('utf8', 0, this.length);
    this.length = 0;
    return text;
  }

  /** Returns where those bytes start. A last word may reach beyond them. */
  private reserve(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length + 4 > this.bytes.length) this.grow();
    return start;
  }

  private grow(): void {
    const grown = Buffer.alloc(2 * this.length + 4);
    grown.set(this.bytes);
    [this.bytes, this.view] = [grown, new DataView(grown.buffer)];
  }
}
