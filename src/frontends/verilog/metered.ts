/*
 * Bounds a WebAssembly program that cannot be stopped from outside. Its memory gets a ceiling, and each function starts by
 * taking one from a counter, and traps when that reaches 0. Calls are counted, not seconds, so every machine agrees.
 */

const SECTION = { memory: 5, global: 6, export: 7, code: 10 };
const HEADER_BYTES = 8;
const PAGE_BYTES = 1 << 16;

/** The name under which the counter is exported. */
export const CALLS_LEFT = 'calls_left';

/** LEB128. */
function encoded(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...encoded(value >>> 7)];
}

class Reader {
  at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }

  number(): number {
    const byte = this.bytes[this.at++];
    return byte < 0x80 ? byte : byte - 0x80 + 0x80 * this.number();
  }

  /** What follows its own length. */
  sized(): Uint8Array {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

type Pieces = readonly (Uint8Array | readonly number[])[];

function withLength(pieces: Pieces): Pieces {
  return [encoded(pieces.reduce((total, { length }) => total + length, 0)), ...pieces];
}

function withEntry(section: Reader, entry: readonly number[]): Pieces {
  return [encoded(section.number() + 1), section.rest, entry];
}

function countingCode(section: Reader, counter: readonly number[]): Pieces {
  const [get, set] = [0x23, 0x24].map((operation) => [operation, ...counter]);
  // counter = counter - 1; if (counter == 0) unreachable
  const prologue = Uint8Array.of(...get, 0x42, 1, 0x7d, ...set, ...get, 0x50, 0x04, 0x40, 0x00, 0x0b);
  const count = section.number();
  // There are tens of thousands of functions, and each start of the command waits for them. A length may gain a byte.
  const code = new Uint8Array(section.rest.length + count * (prologue.length + 1));
  let end = 0;
  const write = (piece: Pieces[number]): void => {
    code.set(piece, end);
    end += piece.length;
  };
  for (let left = count; left > 0; left--) {
    const bytes = section.sized();
    const body = new Reader(bytes);
    // Each group of locals is a count and a type.
    for (let numbers = 2 * body.number(); numbers > 0; numbers--) body.number();
    write(encoded(bytes.length + prologue.length));
    write(bytes.subarray(0, body.at));
    write(prologue);
    write(body.rest);
  }
  return [encoded(count), code.subarray(0, end)];
}

/** For a program with one memory, and with globals of its own alone. */
export function metered(wasm: Uint8Array, mostBytes: number): Uint8Array<ArrayBuffer> {
  // A Buffer is slower to cut up than a plain array.
  const file = new Reader(
    new Uint8Array(wasm.buffer, wasm.byteOffset + HEADER_BYTES, wasm.length - HEADER_BYTES),
  );
  const sections: Pieces[] = [[wasm.subarray(0, HEADER_BYTES)]];
  let counter: number[] = [];
  while (file.rest.length > 0) {
    const [id, bytes] = [file.number(), file.sized()];
    const section = new Reader(bytes);
    let pieces: Pieces = [bytes];
    if (id === SECTION.memory) {
      const least = new Reader(bytes.subarray(2)).number();
      pieces = [[1, 1], encoded(least), encoded(Math.floor(mostBytes / PAGE_BYTES))];
    } else if (id === SECTION.global) {
      counter = encoded(new Reader(bytes).number());
      // A mutable i64 that starts at -1, and so never reaches 0.
      pieces = withEntry(section, [0x7e, 1, 0x42, 0x7f, 0x0b]);
    } else if (id === SECTION.export) {
      pieces = withEntry(section, [CALLS_LEFT.length, ...Buffer.from(CALLS_LEFT), 3, ...counter]);
    } else if (id === SECTION.code) pieces = countingCode(section, counter);
    sections.push([[id], ...withLength(pieces)]);
  }
  return Buffer.concat(
    sections.flat().map((piece) => (piece instanceof Uint8Array ? piece : Buffer.from(piece))),
  );
}
