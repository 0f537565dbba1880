/** Text that is encoded once, and written many times. */
export type Piece = Uint8Array;

export const pieceOf = (text: string): Piece => new TextEncoder().encode(text);

const ZERO_CODE = 48;
const MAX_DIGITS = 10;

/** Gathers millions of short pieces as bytes, which is about twice as quick as joining strings. */
export class TextBuffer {
  length = 0;
  private bytes = new Uint8Array(1 << 17);

  add(piece: Piece): void {
    const start = this.length;
    if (start + piece.length > this.bytes.length) this.grow(piece.length);
    const { bytes } = this;
    for (let at = 0; at < piece.length; at++) bytes[start + at] = piece[at];
    this.length = start + piece.length;
  }

  /** A whole number from 0 up. */
  addNumber(value: number): void {
    if (this.length + MAX_DIGITS > this.bytes.length) this.grow(MAX_DIGITS);
    for (let power = 10; power <= value; power *= 10) this.length++;
    let at = this.length++;
    do this.bytes[at--] = ZERO_CODE + (value % 10);
    while ((value = (value / 10) | 0) > 0);
  }

  /** Empties the buffer. */
  take(): string {
    const text = Buffer.from(this.bytes.buffer, 0, this.length).toString();
    this.length = 0;
    return text;
  }

  private grow(count: number): void {
    const grown = new Uint8Array(2 * (this.length + count));
    grown.set(this.bytes);
    this.bytes = grown;
  }
}
