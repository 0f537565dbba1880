/* Polynomials in nets that are 0 or 1, with whole coefficients modulo a power of two. Each function has just one. */

import { weightsOf } from '../../../ir/architecture.js';
import type { Term } from '../../../ir/structure.js';
import { ONE, ZERO } from '../../../ir/netlist.js';
import { getOrAdd } from '../../../support/collections.js';

export interface Monomial {
  /** Rising. */
  readonly nets: readonly number[];
  coefficient: bigint;
}

export class Polynomial {
  private readonly all = new Map<string, Monomial>();
  /** It may still list monomials that have gone. */
  private readonly keysWith = new Map<number, Set<string>>();

  constructor(private readonly width: number) {}

  get size(): number {
    return this.all.size;
  }

  /** Their coefficients are not negative. */
  monomials(): Monomial[] {
    return [...this.all.values()];
  }

  add(factors: readonly number[], coefficient: bigint): void {
    if (factors.includes(ZERO)) return;
    const nets = [...new Set(factors)].filter((net) => net !== ONE).sort((x, y) => x - y);
    const key = nets.join();
    const own = getOrAdd(this.all, key, () => ({ nets, coefficient: 0n }));
    own.coefficient = BigInt.asUintN(this.width, own.coefficient + coefficient);
    if (own.coefficient === 0n) this.all.delete(key);
    else for (const net of nets) getOrAdd(this.keysWith, net, () => new Set<string>()).add(key);
  }

  addTerms(terms: readonly Term[]): this {
    for (const { factors, scale } of terms) {
      const [first, second = [[ONE, 1n] as const]] = factors.map(weightsOf);
      for (const [x, own] of first) for (const [y, other] of second) this.add([x, y], scale * own * other);
    }
    return this;
  }

  /** Removes the monomials that hold any of these nets. */
  take(nets: readonly number[]): Monomial[] {
    return nets.flatMap((net) =>
      [...(this.keysWith.get(net) ?? [])].flatMap((key) => {
        const own = this.all.get(key);
        this.all.delete(key);
        return own ?? [];
      }),
    );
  }
}
