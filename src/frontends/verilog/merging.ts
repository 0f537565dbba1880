/* Finds the sums and products whose result only one further sum reads. Their terms go into that one's tree. */

import { exactWidthOf, extended } from '../../ir/architecture.js';
import { ZERO } from '../../ir/netlist.js';
import type { Operand, Term, Word } from '../../ir/structure.js';
import { countsOf, getOrAdd } from '../../support/collections.js';
import type { PartBuilder } from '../gates/builder.js';
import { ARITHMETIC } from './primitives.js';
import type { WrittenOperator } from './written.js';

/** An operand of a sum. */
interface Side {
  readonly sum: WrittenOperator;
  readonly at: number;
}

/** What stands for an operand, and the operators that it comes from. */
interface Passed {
  readonly terms: readonly Term[];
  readonly operators: readonly string[];
}

export class Merging {
  /** Null for a node that anything else reads, or more than one operand. */
  private readonly readers = new Map<number, Side | null>();
  private readonly passed = new Map<WrittenOperator, (Passed | undefined)[]>();
  private readonly repeats: Map<string, number>;

  /** `sums` are those that are built as trees, and `read` has the nodes that anything but an operator reads. */
  constructor(
    private readonly builder?: PartBuilder,
    all: readonly WrittenOperator[] = [],
    sums: ReadonlySet<WrittenOperator> = new Set(),
    read: Word = [],
  ) {
    for (const sum of all)
      [sum.a, sum.b].forEach((word, at) => {
        const side = sums.has(sum) ? { sum, at } : null;
        for (const node of new Set(this.values(word)))
          this.readers.set(node, this.readers.has(node) ? null : side);
      });
    for (const node of this.values(read)) this.readers.set(node, null);
    this.repeats = countsOf(all.map((each) => this.keyOf(each)));
  }

  termsOf(written: WrittenOperator, operands: readonly Operand[]): Term[] {
    if (written.type === '$mul') return [{ factors: operands, scale: 1n }];
    return operands.flatMap((operand, at) => {
      const own = this.passed.get(written)?.[at]?.terms ?? [{ factors: [operand], scale: 1n }];
      return at === 1 && written.type === '$sub' ? own.map((term) => ({ ...term, scale: -term.scale })) : own;
    });
  }

  /** Its own, and those that it has taken in. */
  operatorsOf(written: WrittenOperator): string[] {
    const inner = (this.passed.get(written) ?? []).flatMap((each) => each?.operators ?? []);
    return [...new Set([...inner, ARITHMETIC.get(written.type)!.operator])].sort();
  }

  /** Whether a later sum has taken these terms. One that is written twice is built once, by itself. */
  passesOn(written: WrittenOperator, terms: readonly Term[]): boolean {
    const outputs = this.values(written.outputs);
    const [side, ...others] = new Set(
      outputs.flatMap((node) => (this.readers.has(node) ? [this.readers.get(node)] : [])),
    );
    if (!side || others.length > 0 || this.repeats.get(this.keyOf(written))! > 1) return false;
    const { sum, at } = side;
    const word = extended(
      { bits: this.values([sum.a, sum.b][at]), isSigned: sum.isSigned },
      sum.outputs.length,
    );
    const shift = word.findIndex((node) => node !== ZERO);
    const operand = word.slice(shift);
    const taken = [...operand, ZERO].findIndex((node, bit) => node !== outputs[bit]);
    // Where the sum is wider than what it reads, no value may have been cut short on the way.
    const exact = exactWidthOf(terms);
    const extendsBy = (isSigned: boolean): boolean =>
      exact.width + Number(isSigned && !exact.isSigned) <= taken &&
      (isSigned || !exact.isSigned) &&
      operand.slice(taken).every((node) => node === (isSigned ? outputs[taken - 1] : ZERO));
    if (shift < 0 || !(taken === operand.length || extendsBy(false) || extendsBy(true))) return false;
    getOrAdd(this.passed, sum, (): Passed[] => [])[at] = {
      terms: terms.map((term) => ({ ...term, scale: term.scale << BigInt(shift) })),
      operators: this.operatorsOf(written),
    };
    return true;
  }

  private values(word: Word): number[] {
    return word.map((node) => this.builder?.value(node) ?? node);
  }

  private keyOf({ type, a, b }: WrittenOperator): string {
    const words = [a, b].map((word) =>
      [...new Set(this.values(word))].filter((node) => node !== ZERO).join(),
    );
    return [type, ...(type === '$sub' ? words : words.sort())].join(' ');
  }
}
