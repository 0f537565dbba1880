import { lowestBit } from './numbers.js';

/** A set of small numbers, one bit each, that gives them up in order. It is quick where each leads only to higher ones. */
export class WorkList {
  size = 0;
  private readonly words: Int32Array;
  /** No earlier word has a bit set. */
  private first = 0;

  constructor(limit: number) {
    this.words = new Int32Array((limit >> 5) + 1);
  }

  add(item: number): void {
    const word = item >> 5;
    const bit = 1 << (item & 31);
    if (this.words[word] & bit) return;
    this.words[word] |= bit;
    if (this.size++ === 0 || word < this.first) this.first = word;
  }

  /** It must not be empty. */
  takeLowest(): number {
    const { words } = this;
    let at = this.first;
    while (words[at] === 0) at++;
    const word = words[at];
    words[at] = word & (word - 1);
    this.first = at;
    this.size--;
    return 32 * at + lowestBit(word);
  }
}
