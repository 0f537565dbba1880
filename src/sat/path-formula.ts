/*
 * One formula in which every fault has a literal for a sensitised path, so that compaction can ask for many faults at
 * once.
 */

import type { CellFault } from '../faults/models.js';
import { faultSiteInputs, faultSiteOutput } from '../faults/sites.js';
import type { CellType } from '../ir/cell-type.js';
import { coverRows, type Cube } from '../ir/gates.js';
import {
  FIRST_INPUT,
  inputCount,
  markNets,
  type Netlist,
  outputPorts,
  pinsOf,
  typeOfCell,
} from '../ir/netlist.js';
import type { Vector } from '../ir/vectors.js';
import { gateCount } from '../sim/gate-graph.js';
import { getOrAdd, groupBy, memoized, range } from '../support/collections.js';
import { bitsOf } from '../support/numbers.js';
import { netLiterals, spelling } from './formulas.js';
import { FALSE, type Literal, type Solver, TRUE } from './solver.js';

/** By pin and output: the rows in which a flip of that pin flips that output. */
const passingCubes = memoized(({ inputs, outputs, table }: CellType): Cube[][][] =>
  inputs.map((_, pin) =>
    outputs.map((_, output) => {
      const bit = 1 << (inputs.length - 1 - pin);
      const rows = range(table.length).filter((row) => ((table[row] ^ table[row ^ bit]) >> output) & 1);
      return coverRows(rows, inputs.length);
    }),
  ),
);

/**
 * For every fault of a circuit at once, a literal that says: its row is applied, and a sensitised path leads from
 * it to an output. The formula is linear in the circuit because it overlooks errors that meet again, so it is a
 * guide and no proof: simulate what it gives.
 */
export class PathFormula {
  /** Roughly what one solution costs. */
  size: number;
  private readonly good: Literal[];
  private readonly seen: Literal[];
  private readonly known = new Map<string, Literal>();

  constructor(
    private readonly solver: Solver,
    private readonly netlist: Netlist,
  ) {
    const inputs = range(inputCount(netlist)).map(() => solver.variable());
    this.good = netLiterals(solver, netlist, inputs);
    this.size = gateCount(netlist);
    const ways = Array.from(markNets(netlist, outputPorts(netlist)), (isOutput) => (isOutput ? [TRUE] : []));
    this.seen = new Array<Literal>(netlist.netCount);
    let net = netlist.netCount - 1;
    for (let cell = netlist.cellCount - 1; cell >= 0; cell--) {
      const first = netlist.outputStart[cell];
      for (; net >= first; net--) this.seen[net] = this.anyOf(ways[net]);
      const pins = this.pinLiterals(cell);
      passingCubes(typeOfCell(netlist, cell)).forEach((byOutput, pin) => {
        const through = byOutput.map((cubes, output) =>
          this.allOf([this.seen[first + output], this.inCubes(pins, cubes)]),
        );
        ways[pinsOf(netlist, cell)[pin]].push(...through);
      });
    }
    for (; net >= FIRST_INPUT; net--) this.seen[net] = this.anyOf(ways[net]);
  }

  detection(site: number, fault: CellFault): Literal {
    const pins = this.pinLiterals(site);
    const first = faultSiteOutput(this.netlist, site);
    return this.anyOf(
      cubesByWord(fault, pins.length).map(([flips, cubes]) =>
        this.allOf([
          this.inCubes(pins, cubes),
          this.anyOf(bitsOf(flips).map((output) => this.seen[first + output])),
        ]),
      ),
    );
  }

  /** The inputs in the solver's solution. */
  vector(): Vector {
    return this.solver.values(this.good.slice(FIRST_INPUT, this.netlist.outputStart[0]));
  }

  private pinLiterals(site: number): Literal[] {
    return faultSiteInputs(this.netlist, site).map((net) => this.good[net]);
  }

  private inCubes(pins: readonly Literal[], cubes: readonly Cube[]): Literal {
    return this.anyOf(
      cubes.map(({ care, value }) =>
        this.allOf(spelling(pins, value).filter((_, pin) => (care >> (pins.length - 1 - pin)) & 1)),
      ),
    );
  }

  private allOf(literals: readonly Literal[]): Literal {
    if (literals.includes(FALSE)) return FALSE;
    const open = literals.filter((literal) => literal !== TRUE);
    return open.length <= 1 ? (open[0] ?? TRUE) : this.implying(open.map((literal) => [literal]));
  }

  private anyOf(literals: readonly Literal[]): Literal {
    if (literals.includes(TRUE)) return TRUE;
    const open = literals.filter((literal) => literal !== FALSE);
    return open.length <= 1 ? (open[0] ?? FALSE) : this.implying([open]);
  }

  /** Negative, so that the solver's first guess leaves it false and owes nothing for it. */
  private implying(clauses: readonly Literal[][]): Literal {
    return getOrAdd(this.known, clauses.join(' '), () => {
      const literal = -this.solver.variable();
      for (const clause of clauses) this.solver.add([-literal, ...clause]);
      this.size++;
      return literal;
    });
  }
}

const knownCubes = new WeakMap<CellFault, [flips: number, cubes: Cube[]][]>();

function cubesByWord(fault: CellFault, pins: number): [flips: number, cubes: Cube[]][] {
  return getOrAdd(knownCubes, fault, () =>
    [...groupBy(fault.effects, ({ flips }) => flips)].map(([flips, effects]) => [
      flips,
      coverRows(
        effects.map(({ row }) => row),
        pins,
      ),
    ]),
  );
}
