import { getOrAdd, maxBy, range } from '../support/collections.js';
import { bitCount } from '../support/numbers.js';
import type { Gate, GateKind } from './cell-type.js';

/** The rows that agree with `value` in the bits of `care`. */
export interface Cube {
  readonly care: number;
  readonly value: number;
}

export function cubeHolds({ care, value }: Cube, row: number): boolean {
  return (row & care) === value;
}

/** Prime cubes that cover exactly `rows`. None is redundant, so every stuck-at fault on their gates has a test. */
export function coverRows(rows: readonly number[], pins: number): Cube[] {
  const wanted = new Set(rows);
  const allRows = range(1 << pins);
  const fits = (cube: Cube): boolean => allRows.every((row) => !cubeHolds(cube, row) || wanted.has(row));
  const cubes: Cube[] = [];
  for (const row of rows) {
    if (cubes.some((cube) => cubeHolds(cube, row))) continue;
    const primes = range(Math.max(pins, 1)).map((first) =>
      range(pins).reduce(
        (cube, step) => {
          const care = cube.care & ~(1 << ((first + step) % pins));
          const wider = { care, value: row & care };
          return fits(wider) ? wider : cube;
        },
        { care: (1 << pins) - 1, value: row },
      ),
    );
    cubes.push(maxBy(primes, (cube) => -bitCount(cube.care))!);
  }
  for (let at = cubes.length - 1; at >= 0; at--) {
    const own = rows.filter((row) => cubeHolds(cubes[at], row));
    if (own.every((row) => cubes.some((cube, other) => other !== at && cubeHolds(cube, row))))
      cubes.splice(at, 1);
  }
  return cubes;
}

/** Collects the gates of one cell. Each method returns the signal that it made. */
export class GateBuilder {
  readonly gates: Gate[];
  /** Signals that are written alike share a form, so `~x` here and `~x` there compare equal. */
  private readonly formOf: number[];
  private readonly forms = new Map<string, number>();
  private readonly firstOfForm = new Map<number, number>();
  /** XORs that only `majority` has asked for: the first equal one written takes it over. */
  private readonly unclaimed = new Set<number>();
  private readonly inverted = new Map<number, number>();

  constructor(
    private readonly pins: number,
    existing: readonly Gate[] = [],
  ) {
    this.gates = [...existing];
    this.formOf = range(pins + existing.length).map((signal) => -1 - signal);
  }

  add(kind: GateKind, ...operands: number[]): number {
    const form = this.form(kind, operands);
    const first = this.firstOfForm.get(form);
    if (first !== undefined && this.unclaimed.delete(first)) return first;
    this.gates.push({ kind, operands });
    const signal = this.formOf.push(form) - 1;
    if (first === undefined) this.firstOfForm.set(form, signal);
    return signal;
  }

  majority(x: number, y: number, z: number): number {
    let differ = this.firstOfForm.get(this.form('xor', [x, y]));
    if (differ === undefined) this.unclaimed.add((differ = this.add('xor', x, y)));
    return this.add('or', this.add('and', x, y), this.add('and', differ, z));
  }

  sumOfProducts(cubes: readonly Cube[]): number {
    const products = cubes.map(({ care, value }) => {
      const literals = range(this.pins).flatMap((pin) => {
        const bit = 1 << (this.pins - 1 - pin);
        if (!(care & bit)) return [];
        return value & bit ? pin : getOrAdd(this.inverted, pin, () => this.add('not', pin));
      });
      return this.chain('and', literals, 'one');
    });
    return this.chain('or', products, 'zero');
  }

  name(signal: number, name: string): void {
    const at = signal - this.pins;
    if (at >= 0) this.gates[at] = { name, ...this.gates[at] };
  }

  private chain(kind: GateKind, signals: number[], whenEmpty: GateKind): number {
    return signals.length === 0 ? this.add(whenEmpty) : signals.reduce((x, y) => this.add(kind, x, y));
  }

  private form(kind: GateKind, operands: number[]): number {
    const forms = operands.map((signal) => this.formOf[signal]);
    return getOrAdd(
      this.forms,
      `${kind} ${(kind === 'mux' ? forms : forms.sort()).join()}`,
      () => this.forms.size,
    );
  }
}
