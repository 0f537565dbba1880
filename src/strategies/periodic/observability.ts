/* Encodes when an error on a class of wires has a sensitised path to a port. */

import { pinBit, pinEffects } from '../../ir/cell-type.js';
import { and, or, xor } from '../../sat/formulas.js';
import { FALSE, type Literal, TRUE } from '../../sat/solver.js';
import { getOrAdd } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import type { Branch, FoldedNet, FoldedPin } from './fold.js';
import type { Literals, Signals } from './encoding.js';

/**
 * Whether an error on each class of wires has a sensitised path to a port. The fold has cycles, but every real path
 * ends, so "each member passes the error to a visible net" is enough. Errors that meet again and cancel are not
 * modelled: simulation finds those.
 */
export class Observability {
  private readonly always: Set<FoldedNet>;
  private readonly nets = new Map<FoldedNet, Literals>();
  private readonly pins = new Map<FoldedPin, Literals>();
  private readonly liveness = new Map<FoldedNet, Literal>();

  /** An error on a net in `mustObserve` counts only where the net is observed itself. */
  constructor(
    private readonly signals: Signals,
    private readonly mustObserve: ReadonlySet<string>,
    private readonly throughGates: boolean,
  ) {
    this.always = new Set(signals.fold.nets);
    for (let before = -1; before !== this.always.size;) {
      before = this.always.size;
      for (const net of this.always) if (!this.alwaysPropagates(net)) this.always.delete(net);
    }
  }

  ofNet(net: FoldedNet): Literals {
    const { signals } = this;
    if (this.always.has(net)) return signals.vectors.map(() => TRUE);
    const observed = signals.has('observe', net.key);
    if (this.mustObserve.has(net.key) || net.uses.has('')) return signals.vectors.map(() => observed);
    const known = this.nets.get(net);
    if (known) return known;
    const visible = signals.fresh();
    this.nets.set(net, visible);
    for (const readers of net.uses.values()) {
      const afterXors = readers.map((pin) => signals.has('observe', net.branches.get(pin.bundle)!.key));
      this.requirePath(visible, readers, [observed, ...afterXors]);
    }
    return visible;
  }

  /** For the output of an XOR on the branch. */
  ofBranch({ key, net, pins }: Branch): Literals {
    const { signals } = this;
    const observed = signals.has('observe', key);
    if (this.mustObserve.has(key)) return signals.vectors.map(() => observed);
    // The uses of a port are not listed, so there each reader must do alone.
    const uses = net.uses.size > 0 ? [...net.uses.values()] : [...pins].map((pin) => [pin]);
    const open = uses
      .map((readers) => readers.filter((pin) => pins.has(pin)))
      .filter((readers) => readers.length > 0 && !readers.some((pin) => this.alwaysPasses(pin)));
    if (open.length === 0) return signals.vectors.map(() => TRUE);
    const visible = signals.fresh();
    for (const readers of open) this.requirePath(visible, readers, [observed]);
    return visible;
  }

  ofPin(pin: FoldedPin): Literals {
    const { solver, vectors } = this.signals;
    if (this.alwaysPasses(pin)) return vectors.map(() => TRUE);
    return getOrAdd(this.pins, pin, () => {
      const paths = pin.cell.outputs.map((net, output) => {
        const flips = this.flips(pin, output);
        const onward = flips[0] === FALSE ? flips : this.ofNet(net);
        return vectors.map((vector) => and(solver, [flips[vector], onward[vector]]));
      });
      return vectors.map((vector) =>
        or(
          solver,
          paths.map((path) => path[vector]),
        ),
      );
    });
  }

  /** Whether the net has a path to a port, which an observation point can give it. */
  isLive(net: FoldedNet): Literal {
    if (net.live) return TRUE;
    const known = this.liveness.get(net);
    if (known) return known;
    const { signals } = this;
    const live = signals.solver.variable();
    this.liveness.set(net, live);
    signals.solver.add([live, -signals.has('observe', net.key)]);
    for (const branch of net.branches.values()) {
      signals.solver.add([live, -signals.has('observe', branch.key)]);
      for (const { cell, index } of branch.pins) {
        const reached = cell.outputs.filter(
          (_, output) => !this.throughGates || (pinEffects(cell.type)[index].wired >> output) & 1,
        );
        for (const output of reached) signals.solver.add([live, -this.isLive(output)]);
      }
    }
    return live;
  }

  private alwaysPropagates(net: FoldedNet): boolean {
    if (net.uses.size === 0 || this.signals.has('observe', net.key) === TRUE) return true;
    const carries = (pin: FoldedPin): boolean =>
      this.signals.has('drive', pin.key) === FALSE && this.alwaysPasses(pin);
    return !this.mustObserve.has(net.key) && [...net.uses.values()].every((readers) => readers.some(carries));
  }

  private alwaysPasses({ cell, index }: FoldedPin): boolean {
    const passed = bitsOf(pinEffects(cell.type)[index].always);
    return passed.some((output) => this.always.has(cell.outputs[output]));
  }

  private requirePath(visible: Literals, readers: readonly FoldedPin[], observed: Literal[]): void {
    const paths = readers.map((pin) => this.ofWireTo(pin));
    visible.forEach((literal, vector) =>
      this.signals.solver.add([-literal, ...observed, ...paths.map((path) => path[vector])]),
    );
  }

  /** For the wire that the source connects to a pin, which a test pin may have replaced. */
  private ofWireTo(pin: FoldedPin): Literals {
    const kept = -this.signals.has('drive', pin.key);
    return this.ofPin(pin).map((visible) => and(this.signals.solver, [visible, kept]));
  }

  /** Implies that the output flips with the pin. */
  private flips({ cell, index }: FoldedPin, output: number): Literals {
    const { signals } = this;
    const { solver } = signals;
    const { table } = cell.type;
    const entry = (row: number): Literal => signals.entry(cell, row, output);
    const sensitive = Array.from(table, (_, row) =>
      xor(solver, entry(row), entry(row ^ pinBit(cell.type, index))),
    );
    for (const constant of [TRUE, FALSE]) {
      if (sensitive.every((literal) => literal === constant)) return signals.vectors.map(() => constant);
    }
    const flips = signals.fresh();
    const pins = signals.pinsOf(cell);
    sensitive.forEach((literal, row) => {
      if (literal !== TRUE)
        signals.row(pins, row).forEach((applied, vector) => solver.add([-flips[vector], -applied, literal]));
    });
    return flips;
  }
}
