import type { Effect } from '../faults/models.js';
import { faultSiteInputs, faultSiteOutput, faultSiteOutputs, type SiteFault } from '../faults/sites.js';
import { FIRST_INPUT, inputPorts, type Netlist, pinsOf, typeOfCell } from '../ir/netlist.js';
import { hasPlainReset, lacksReset, registersOf, resetNet } from '../ir/register.js';
import { isRegisterFault } from '../sim/sequential/faults.js';
import { logicCells } from '../sim/sequential/machine.js';
import { getOrAdd } from '../support/collections.js';
import { and, cellOutputs, or, receivesAny, withFault, xor } from './formulas.js';
import { FALSE, type Literal, type Solver, TRUE } from './solver.js';

/** One clock of a circuit, as literals. */
export interface Frame {
  /** By net. */
  readonly values: Int32Array;
  /** What the registers hold after the edge. */
  readonly next: Int32Array;
}

export function constants(bits: Int32Array): Int32Array {
  return bits.map((bit) => (bit & 1 ? TRUE : FALSE));
}

/** Encodes the clocks of a netlist one after another. */
export class Unrolling {
  /** How many cells have been encoded. */
  work = 0;
  /** Whether the fault acts in the clock that is being encoded. */
  private acts: Literal = TRUE;
  private readonly restsReset: boolean;
  private readonly products = new Map<string, Literal>();

  /** In `normalOperation`, test inputs stay 0, and there is no further reset unless that would do more than start afresh. */
  constructor(
    readonly solver: Solver,
    private readonly netlist: Netlist,
    private readonly normalOperation: boolean,
  ) {
    this.restsReset = lacksReset(netlist) || (normalOperation && hasPlainReset(netlist));
  }

  /** With the registers at the positions in `cleared` at 0. */
  anyState(cleared?: ReadonlySet<number>): Int32Array {
    return registersOf(this.netlist).cells.map((_, at) =>
      cleared?.has(at) ? FALSE : this.solver.variable(),
    );
  }

  /** `isReset` fixes the reset pin for this clock. */
  good(state: Int32Array, isReset = this.restsReset ? false : undefined): Frame {
    const values = new Int32Array(this.netlist.netCount);
    values.set([FALSE, TRUE]);
    for (const { nets, test, reset } of inputPorts(this.netlist)) {
      const isLow = reset ? isReset : (this.normalOperation && test) || undefined;
      for (const net of nets)
        values[net] = isLow === undefined ? this.solver.variable() : isLow ? FALSE : TRUE;
    }
    return this.encode(values, state);
  }

  /**
   * The same clock with a fault. It shares the literals of every cell that no error can reach, and of those whose pins are as
   * in the faulty clock `before`. A delay fault is launched in that clock. Without one, it acts where `launched` holds. The
   * inputs that are `free` may differ from the good ones.
   */
  faulty(
    good: Pick<Frame, 'values'> & { readonly free?: readonly number[] },
    state: Int32Array,
    target: SiteFault,
    before?: Frame,
    launched?: Literal,
  ): Frame {
    const {
      site,
      fault: { launch },
    } = target;
    const values = good.values.slice();
    for (const net of good.free ?? []) values[net] = this.solver.variable();
    const rows = launch?.map((row) => ({ row, flips: 0 }));
    this.acts = !rows
      ? TRUE
      : before
        ? this.receives(before.values, site, rows)
        : (launched ?? this.solver.variable());
    if (target.site < 0) this.inject(values, target);
    return this.encode(values, state, target, good, before);
  }

  /** Whether a unit receives the row of one of `effects`. */
  receives(values: Int32Array, site: number, effects: readonly Effect[]): Literal {
    const pins = faultSiteInputs(this.netlist, site).map((net) => values[net]);
    return receivesAny(this.solver, pins, effects);
  }

  differ(x: ArrayLike<Literal>, y: ArrayLike<Literal>): Literal {
    return or(
      this.solver,
      Array.from(x, (literal, at) => xor(this.solver, literal, y[at])),
    );
  }

  inputsOf({ values }: Frame): Int32Array {
    return values.subarray(FIRST_INPUT, this.netlist.outputStart[0]);
  }

  private encode(
    values: Int32Array,
    state: Int32Array,
    target?: SiteFault,
    good?: Pick<Frame, 'values'>,
    before?: Frame,
  ): Frame {
    const { netlist, solver } = this;
    const { cells, d, q, unreset } = registersOf(netlist);
    const running = values[resetNet(netlist)];
    const stuck = target && isRegisterFault(target.fault) ? target.fault : undefined;
    const pin = (at: number, name: string, free: Literal): Literal =>
      cells[at] === target?.site && stuck?.pin === name ? (stuck.value ? TRUE : FALSE) : free;
    const gated = (at: number, value: Literal): Literal =>
      unreset[at] ? value : this.both(value, pin(at, 'rst_n', running));
    q.forEach((net, at) => (values[net] = pin(at, 'q', gated(at, state[at]))));
    for (const cell of logicCells(netlist)) {
      const nets = pinsOf(netlist, cell);
      const differs = !good || nets.some((net) => values[net] !== good.values[net]);
      if (
        differs &&
        before &&
        cell !== target?.site &&
        nets.every((net) => values[net] === before.values[net])
      ) {
        const first = netlist.outputStart[cell];
        values.set(before.values.subarray(first, netlist.outputStart[cell + 1]), first);
      } else if (differs) {
        const pins = Array.from(nets, (net) => values[net]);
        values.set(cellOutputs(solver, typeOfCell(netlist, cell), pins), netlist.outputStart[cell]);
        this.work++;
      }
      if (cell === target?.site) this.inject(values, target);
    }
    this.work += cells.length / 4;
    return { values, next: d.map((net, at) => gated(at, pin(at, 'd', values[net]))) };
  }

  /** Remembered, so that a register that is right has the same literal in both circuits. */
  private both(x: Literal, y: Literal): Literal {
    return y === TRUE ? x : getOrAdd(this.products, `${x} ${y}`, () => and(this.solver, [x, y]));
  }

  private inject(values: Int32Array, { site, fault }: SiteFault): void {
    const outputs = faultSiteOutputs(this.netlist, site).map((net) => values[net]);
    const pins = faultSiteInputs(this.netlist, site).map((net) => values[net]);
    const { solver, acts } = this;
    const wrong = withFault(solver, fault, pins, outputs);
    const chosen = (literal: Literal, at: number): Literal =>
      or(solver, [and(solver, [acts, literal]), and(solver, [-acts, outputs[at]])]);
    values.set(acts === TRUE ? wrong : wrong.map(chosen), faultSiteOutput(this.netlist, site));
  }
}
