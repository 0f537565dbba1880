/*
 * Proves faults harmless that only spoil a register while nobody reads it, as in a pipeline whose stages load when their data are
 * valid, or a factor that is cleared along with the other. It takes the like faults of all bits of a register at once, and follows where errors may be in place of what they are.
 * So it never encodes the arithmetic. By induction, they reach neither a result nor any other register.
 */

import { FREE, heldCell } from '../analysis/held.js';
import { pinValue } from '../ir/rows.js';
import type { CellFault } from '../faults/models.js';
import {
  driversOf,
  inputPorts,
  markNets,
  type Netlist,
  ONE,
  originOfCell,
  pinsOf,
  readersOf,
  resultsOnly,
  typeOfCell,
} from '../ir/netlist.js';
import { feedersOf, isRegister, lacksReset, registersOf, resetNet } from '../ir/register.js';
import { OVERWRITTEN } from '../sat/budget.js';
import { and, cellOutputs, or } from '../sat/formulas.js';
import { FALSE, type Literal, type Solver, TRUE, withSolver } from '../sat/solver.js';
import type { FaultList } from '../sim/fault-list.js';
import { outputNets } from '../sim/logic.js';
import { getOrAdd, groupBy, memoized, range } from '../support/collections.js';
import { itemsOf, postOrder } from '../support/graph.js';

/** Two clocks of the good circuit in normal operation, from any state. Logic far behind what is asked for may give anything. */
class GoodClocks {
  /** For each clock, by the net of an input or the first net of a cell. */
  private readonly known = [0, 1].map(() => new Map<number, Literal[]>());
  private readonly isTestPin: Uint8Array;

  constructor(
    private readonly solver: Solver,
    private readonly netlist: Netlist,
  ) {
    this.isTestPin = markNets(
      netlist,
      inputPorts(netlist).filter(({ test }) => test),
    );
  }

  literal(net: number, clock: number, depth = 0): Literal {
    const { netlist, solver } = this;
    const cell = driversOf(netlist)[net];
    if (net <= ONE || this.isTestPin[net]) return net === ONE ? TRUE : FALSE;
    if (cell < 0 && net === resetNet(netlist) && lacksReset(netlist)) return TRUE;
    if (cell < 0) return getOrAdd(this.known[clock], net, () => [solver.variable()])[0];
    return getOrAdd(this.known[clock], netlist.outputStart[cell], () => {
      const [type, pins] = [typeOfCell(netlist, cell), [...pinsOf(netlist, cell)]];
      if (depth > OVERWRITTEN.depth || (isRegister(netlist, cell) && clock === 0))
        return type.outputs.map(() => solver.variable());
      if (!isRegister(netlist, cell))
        return cellOutputs(
          solver,
          type,
          pins.map((pin) => this.literal(pin, clock, depth + 1)),
        );
      const running = originOfCell(netlist, cell).isUnreset
        ? []
        : [clock - 1, clock].map((own) => this.literal(resetNet(netlist), own));
      return [and(solver, [this.literal(pins[0], clock - 1, depth + 1), ...running])];
    })[net - netlist.outputStart[cell]];
  }
}

function wordOf(netlist: Netlist, register: number): string {
  const { word, path } = originOfCell(netlist, register);
  return word?.name ?? path[0].name;
}

/** These registers and those that only delay them. Undefined where there are no such, or too many stages of them. */
function withLaterStages(netlist: Netlist, first: readonly number[]): number[] | undefined {
  const [feeders, readers, all] = [feedersOf(netlist), readersOf(netlist), new Set(first)];
  for (let [stage, last] = [0, first]; stage <= OVERWRITTEN.stages; stage++) {
    last = last
      .flatMap((cell) => [...itemsOf(readers, netlist.outputStart[cell])])
      .map((cell) => (isRegister(netlist, cell) ? cell : feeders[cell]))
      .filter((cell, at, cells) => cell >= 0 && !all.has(cell) && cells.indexOf(cell) === at);
    if (last.length === 0) return stage > 0 ? [...all] : undefined;
    for (const cell of last) all.add(cell);
  }
  return undefined;
}

/**
 * Whether errors from one fault in each of these cells stay in the `kept` registers. Where those are several words, the induction
 * also finds the others that are 0 whenever one of them may be wrong.
 */
function staysConfined(
  netlist: Netlist,
  sites: readonly number[],
  { effects }: CellFault,
  kept: ReadonlySet<number>,
): boolean {
  const [{ outputStart }, readers, drivers] = [netlist, readersOf(netlist), driversOf(netlist)];
  const isFaulty = new Set(sites);
  const outputsOf = (cell: number): number[] =>
    range(outputStart[cell + 1] - outputStart[cell]).map((at) => outputStart[cell] + at);
  const after = (cell: number): number[] =>
    outputsOf(cell)
      .flatMap((net) => [...itemsOf(readers, net)])
      .filter((each) => !isRegister(netlist, each));
  const cone = postOrder([...kept, ...sites], after)
    .filter((cell) => !kept.has(cell))
    .sort((x, y) => x - y);
  const mayErr = new Set([...kept, ...cone]);
  const { cells, d } = registersOf(netlist);
  const exits = [...outputNets(resultsOnly(netlist)), ...d.filter((_, at) => !kept.has(cells[at]))].filter(
    (net) => mayErr.has(drivers[net]),
  );

  const kindOf = (cell: number): string | number => {
    const register = kept.has(cell) ? cell : feedersOf(netlist)[cell];
    return kept.has(register) ? `${wordOf(netlist, register)} ${netlist.typeOf[cell]}` : cell;
  };

  return withSolver((solver) => {
    const good = new GoodClocks(solver, netlist);
    let tries = 0;
    /** Takes where the registers may be wrong, and gives where each cell may be. */
    const clockFrom = (state: ReadonlyMap<number, Literal>, clock: number): Map<number, Literal> => {
      const wrong = new Map(state);
      const wrongAt = (net: number): Literal => wrong.get(drivers[net]) ?? FALSE;
      for (const cell of cone) {
        const [type, pins] = [typeOfCell(netlist, cell), [...pinsOf(netlist, cell)]];
        const sound = [...pins.keys()].filter((pin) => !mayErr.has(drivers[pins[pin]]));
        const has = (pin: number, value: number): Literal =>
          (value ? 1 : -1) * good.literal(pins[pin], clock);
        // A sound pin at one of its values may shut others off.
        const unmasked = sound.flatMap((pin) =>
          [0, 1].flatMap((value) => {
            const { matters } = heldCell(
              type,
              pins.map((_, other) => (other === pin ? value : FREE)),
            );
            const left = pins.filter((_, other) => matters[other]).map(wrongAt);
            const masks = pins.some((net, other) => !matters[other] && wrongAt(net) !== FALSE);
            return masks ? or(solver, [-has(pin, value), ...left]) : [];
          }),
        );
        const passed = and(solver, [or(solver, pins.map(wrongAt)), ...unmasked]);
        const acts = isFaulty.has(cell)
          ? effects.map(({ row }) =>
              and(
                solver,
                sound.map((pin) => has(pin, pinValue(type, row, pin))),
              ),
            )
          : [];
        wrong.set(cell, or(solver, [passed, ...acts]));
      }
      return wrong;
    };
    const first = clockFrom(new Map([...kept].map((cell) => [cell, solver.variable()])), 0);
    const second = clockFrom(
      new Map([...kept].map((cell) => [cell, first.get(drivers[pinsOf(netlist, cell)[0]]) ?? FALSE])),
      1,
    );
    const start = clockFrom(new Map(), 0);
    // The cells that are right in the first clock, and in any that follows one in which they all were.
    let right = [...kept, ...cone];
    const [own, others] = [[...kept], [...cells].filter((cell) => !kept.has(cell))].map((some) => [
      ...groupBy(some, (cell) => wordOf(netlist, cell)).values(),
    ]);
    // Each is true where its rule is broken, in the two clocks. None is while no register is wrong.
    let rules = (own.length > 1 ? own : []).flatMap((word) =>
      others.map((other) =>
        [first, second].map((wrong, clock) =>
          and(solver, [
            or(
              solver,
              word.map((cell) => wrong.get(cell)!),
            ),
            or(
              solver,
              other.map((cell) => good.literal(outputStart[cell], clock)),
            ),
          ]),
        ),
      ),
    );
    for (const [assumed, checked] of [
      [undefined, start],
      [first, second],
    ] as const)
      for (;;) {
        const wrongIn = (clock: ReadonlyMap<number, Literal>): Literal[] => [
          ...new Set(right.map((cell) => clock.get(cell) ?? FALSE)),
        ];
        const [before, later] = [0, 1].map((clock) => (assumed ? rules.map((rule) => rule[clock]) : []));
        const broken = or(solver, [...wrongIn(checked), ...later]);
        const outcome = solver.solve(
          [...(assumed ? [...wrongIn(assumed), ...before].map((literal) => -literal) : []), broken],
          OVERWRITTEN.conflicts + OVERWRITTEN.conflictsACell * cone.length,
        );
        if (outcome === 'unsatisfiable') break;
        const isWrong = (cell: number): boolean => solver.value(checked.get(cell) ?? FALSE);
        // A solution may spoil one bit alone, and the like cells of the others would each take a further question.
        const kinds = new Set(outcome === 'unknown' ? [] : right.filter(isWrong).map(kindOf));
        const isBroken = (cell: number): boolean => kinds.has(kindOf(cell));
        if (
          outcome === 'unknown' ||
          exits.some((net) => isBroken(drivers[net])) ||
          tries++ === OVERWRITTEN.tries
        )
          return false;
        right = right.filter((cell) => !isBroken(cell));
        if (assumed) rules = rules.filter(([, isBrokenLater]) => !solver.value(isBrokenLater));
      }
    return true;
  });
}

/** A search asks about the same faults after each change to its test. */
const verdictsOf = memoized<Netlist, Map<string, boolean>>(() => new Map());

export function dropOverwritten(netlist: Netlist, faults: FaultList): void {
  const feeders = feedersOf(netlist);
  const own = faults.list().filter(({ site }) => site >= 0 && feeders[site] >= 0);
  for (const ofRegister of groupBy(own, ({ site }) => wordOf(netlist, feeders[site])).values())
    for (const [fault, alike] of groupBy(ofRegister, (each) => each.fault)) {
      const sites = alike.map(({ site }) => site);
      const fed = sites.map((site) => feeders[site]);
      const staysIn = (kept?: readonly number[]): boolean =>
        kept !== undefined &&
        getOrAdd(verdictsOf(netlist), JSON.stringify([fault.effects, sites, kept]), () =>
          staysConfined(netlist, sites, fault, new Set(kept)),
        );
      if (staysIn(fed) || staysIn(withLaterStages(netlist, fed)))
        for (const site of sites) faults.drop(site, (each) => each === fault);
    }
}
