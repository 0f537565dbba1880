/** From here on a list grows faster: copying costs much, and memory that is never written costs nothing. */
const LARGE = 1 << 16;

/** A growable list of 32-bit integers. */
export class IntList {
  data: Int32Array;
  length = 0;

  constructor(capacity = 16) {
    this.data = new Int32Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.data.length) this.reserve(1);
    this.data[this.length++] = value;
  }

  pushThree(x: number, y: number, z: number): void {
    if (this.length + 3 > this.data.length) this.reserve(3);
    const { data, length } = this;
    data[length] = x;
    data[length + 1] = y;
    data[length + 2] = z;
    this.length += 3;
  }

  /** Pushes a short stretch of `values`. */
  append(values: ArrayLike<number>, start = 0, end = values.length): void {
    if (this.length + end - start > this.data.length) this.reserve(end - start);
    const { data, length } = this;
    for (let at = start; at < end; at++) data[length + at - start] = values[at];
    this.length += end - start;
  }

  /** The same for a long one. */
  pushAll(values: Int32Array): void {
    this.reserve(values.length);
    this.data.set(values, this.length);
    this.length += values.length;
  }

  pushSteps(first: number, step: number, count: number): void {
    this.reserve(count);
    const { data, length } = this;
    for (let at = 0; at < count; at++) data[length + at] = first + at * step;
    this.length += count;
  }

  pushRepeated(value: number, count: number): void {
    this.reserve(count);
    this.data.fill(value, this.length, this.length + count);
    this.length += count;
  }

  /** A large result shares its memory with the list. */
  toArray(): Int32Array {
    return this.length < LARGE ? this.data.slice(0, this.length) : this.data.subarray(0, this.length);
  }

  /** Makes room for that many more. */
  reserve(count: number): void {
    const { data, length } = this;
    if (length + count <= data.length) return;
    this.data = new Int32Array(Math.max(data.length * (length < LARGE ? 2 : 4), length + count));
    this.data.set(data.subarray(0, length));
  }
}
