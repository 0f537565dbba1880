/*
 * A round is the stretches that apply one vector, with variables for all that is free in them. The clocks in which the elements
 * are under test become a combinational circuit on those variables, for which the one generator finds a few vectors.
 */

import { enriched } from '../../atpg/compaction.js';
import { extension } from '../../atpg/short-test.js';
import { SLIGHT_EFFORT, USUAL_EFFORT } from '../../atpg/budget.js';
import type { OnStep } from '../../atpg/progress.js';
import { type CellFault, FAULT_MODELS } from '../../faults/models.js';
import { INPUT_BUFFER } from '../../faults/pins.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { type CellType, cellType } from '../../ir/cell-type.js';
import { plainPort } from '../../ir/elements/element.js';
import { cellsDriving, netsBehind } from '../../ir/liveness.js';
import {
  cellName,
  driversOf,
  inputCount,
  looseOrigin,
  type Netlist,
  ONE,
  originOfCell,
  pinsOf,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import { isRegister, registersOf } from '../../ir/register.js';
import { COMPACTOR_XOR, TEST_AND } from '../../ir/test-cells.js';
import { emptyVectors, LANES, packVectors, type Vector, vectorAt } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { groupBy, maxBy, memoized, range } from '../../support/collections.js';
import { postOrder } from '../../support/graph.js';
import { bitsOf, seededRandom } from '../../support/numbers.js';
import { type Stretch, withValues } from './program.js';
import type { Progress } from './sample.js';
import type { Frame } from './symbolic.js';
import { type Terms, UNKNOWN } from './terms.js';

/** One clock of one element, with the nets at which its errors count. A word is seen whole, or by its parity. */
export interface Subject {
  readonly cell: number;
  readonly netlist: Netlist;
  readonly frame: Frame;
  /** The clock before, which launches delay faults. */
  readonly before?: Frame;
  readonly seen: readonly { readonly nets: readonly number[]; readonly byParity: boolean }[];
}

/** Its rows have the pins of the clock before in their high bits, and its gates read none of those. */
const withLaunch = memoized(({ name, inputs, outputs, gates, results }: CellType): CellType => {
  const moved = (signal: number): number => signal + inputs.length;
  return cellType({
    name,
    inputs: [...inputs.map((each) => `${each}_before`), ...inputs],
    outputs,
    gates: gates.map((gate) => ({ ...gate, operands: gate.operands.map(moved) })),
    results: results.map(moved),
  });
});
const MAX_PINS_WITH_LAUNCH = 5;

const asStatic = memoized((type: CellType) =>
  memoized(({ effects, launch, label }: CellFault): CellFault => ({
    label,
    effects: launch!.flatMap((before) =>
      effects.map(({ row, flips }) => ({ row: (before << type.inputs.length) | row, flips })),
    ),
  })),
);

/** Blocks of random vectors that tell what a round is good for. */
const SURVEY_BLOCKS = 8;
/** With more faults, a test is compacted only slightly. */
const MANY_FAULTS = 4000;

export class Round {
  readonly faults: FaultList;
  /** For each list of subjects, whether it has any of those. */
  readonly hasFaults: readonly boolean[];
  /** The term of each input of its circuit. */
  private readonly variables: number[];
  /** The fault of the element that each listed one stands for. */
  private readonly names = new Map<number, string>();

  constructor(
    private readonly terms: Terms,
    private readonly stretches: readonly Stretch[],
    /** Within each list, subjects of one frame are seen at the same nets. */
    lists: readonly (readonly Subject[])[],
    progress: Progress,
    /** A term that must be 1 for anything to be seen. */
    condition = ONE,
  ) {
    const taken = new Set<string>();
    const alike = lists.flatMap((subjects) => [...groupBy(subjects, (each) => each.frame).values()]);
    const copies = alike.flatMap((all) =>
      [...groupBy(all, (each) => each.before).values()].flatMap((same) => {
        const [{ netlist, frame, before, seen }] = same;
        const cone = netsBehind(
          netlist,
          seen.flatMap(({ nets }) => nets),
          false,
        );
        const { cells: registers, d } = registersOf(netlist);
        const ends = new Set(seen.flatMap(({ nets }) => nets));
        const cells = [
          ...cellsDriving(netlist, cone).filter((cell) => !isRegister(netlist, cell)),
          ...registers.filter((_, at) => ends.has(d[at])),
        ];
        const open = [...new Set(same.map(({ cell }) => progress.open(progress.left.get(cell)!)))];
        const wanted = cells.map((cell) => {
          const [name, pins] = [cellName(netlist, cell), [...pinsOf(netlist, cell)]];
          const [now, earlier] = [
            pins.map((net) => frame.values[net]),
            pins.map((net) => before?.values[net] ?? UNKNOWN),
          ];
          const mayLaunch = !earlier.includes(UNKNOWN) && pins.length <= MAX_PINS_WITH_LAUNCH;
          return [...new Set(open.flatMap((each) => each.undetectedIn(cell)))].filter((fault) => {
            const key = `${name} ${now.join()} ${fault.launch ? earlier.join() : ''} ${fault.label}`;
            return (!fault.launch || mayLaunch) && taken.size < taken.add(key).size;
          });
        });
        return wanted.some(({ length }) => length > 0)
          ? { ...same[0], subject: same[0], cells, wanted, cone }
          : [];
      }),
    );
    this.hasFaults = lists.map((subjects) => copies.some(({ subject }) => subjects.includes(subject)));
    const launches = (faults: readonly CellFault[]): boolean => faults.some(({ launch }) => launch);
    const roots = copies.flatMap(({ netlist, frame, before, cells, wanted, cone }) => [
      ...range(netlist.netCount).flatMap((net) => {
        const cell = driversOf(netlist)[net];
        return cone[net] && (cell < 0 || isRegister(netlist, cell)) ? frame.values[net] : [];
      }),
      ...cells.flatMap((cell, at) =>
        launches(wanted[at]) ? Array.from(pinsOf(netlist, cell), (net) => before!.values[net]) : [],
      ),
    ]);
    const needed = postOrder(
      [...roots, condition].filter((term) => term > ONE),
      (term) => terms.nodes[term]?.pins.filter((pin) => pin > ONE) ?? [],
    );
    this.variables = needed.filter((term) => !terms.nodes[term]);

    const builder = new NetlistBuilder();
    const inputs = builder.addInputs(Math.max(1, this.variables.length));
    const netOf = new Map([
      [UNKNOWN, ZERO],
      [ZERO, ZERO],
      [ONE, ONE],
      ...this.variables.map((term, at): [number, number] => [term, inputs[at]]),
    ]);
    const origin = copies[0] && looseOrigin('stimulus', originOfCell(copies[0].netlist, 0).span);
    let count = 0;
    const add = (type: CellType, pins: readonly number[]): number => (
      count++,
      builder.addCell(type, origin, [], pins)
    );
    for (const term of needed) {
      const node = terms.nodes[term];
      if (!node || netOf.has(term)) continue;
      const first = add(
        node.type,
        node.pins.map((pin) => netOf.get(pin)!),
      );
      node.type.outputs.forEach((_, output) => netOf.set(node.first + output, first + output));
    }
    const [listed, outputs] = [new Map<number, readonly CellFault[]>(), [] as number[]];
    for (const { netlist, frame, before, seen, cells, wanted } of copies) {
      const own = frame.values.map((term) => netOf.get(term) ?? ZERO);
      // A flip-flop's faults sit on a buffer before it.
      const stored = new Map<number, number>();
      cells.forEach((cell, at) => {
        const [pins, isStore] = [[...pinsOf(netlist, cell)], isRegister(netlist, cell)];
        const [type, isDelay] = [isStore ? INPUT_BUFFER : typeOfCell(netlist, cell), launches(wanted[at])];
        if (wanted[at].length > 0) listed.set(count, isDelay ? wanted[at].map(asStatic(type)) : wanted[at]);
        this.names.set(count, cellName(netlist, cell));
        const earlier = isDelay ? pins.map((net) => netOf.get(before!.values[net])!) : [];
        const first = add(isDelay ? withLaunch(type) : type, [
          ...earlier,
          ...pins.map((net) => stored.get(net) ?? own[net]),
        ]);
        if (isStore) stored.set(pins[0], first);
        else type.outputs.forEach((_, output) => (own[netlist.outputStart[cell] + output] = first + output));
      });
      for (const { nets, byParity } of seen) {
        const word = nets.map((net) => stored.get(net) ?? own[net]);
        outputs.push(...(byParity ? [word.reduce((x, y) => add(COMPACTOR_XOR, [x, y]))] : word));
      }
    }
    const shown = outputs.map((net) =>
      condition === ONE ? net : add(TEST_AND, [net, netOf.get(condition)!]),
    );
    const netlist = builder.finish('round', [
      plainPort('input', 'input', inputs),
      plainPort('output', 'output', Int32Array.from(shown)),
    ]);
    this.faults = FaultList.of(netlist, FAULT_MODELS.cell, listed);
  }

  /** What random vectors do: the best of them, and the faults that they detect, as `cell: label`. */
  survey(): { best: Vector; detected: Set<string> } {
    const [random, vectors] = [
      seededRandom(3),
      emptyVectors(SURVEY_BLOCKS * LANES, inputCount(this.faults.netlist)),
    ];
    for (const block of vectors.blocks) block.forEach((_, bit) => (block[bit] = random()));
    const [detected, gains] = [new Set<string>(), new Int32Array(LANES)];
    const tell = (site: number, fault: CellFault): void => void detected.add(this.nameOf(site, fault));
    this.faults.survey(
      { ...vectors, count: LANES, blocks: vectors.blocks.slice(0, 1) },
      (_site, _fault, _block, lanes) => {
        for (const lane of bitsOf(lanes)) gains[lane]++;
      },
    );
    this.faults.copy().apply(vectors, tell);
    return {
      best: vectorAt(
        vectors,
        maxBy(range(LANES), (lane) => gains[lane])!,
      ),
      detected,
    };
  }

  /** Another round may take what this one finds hard, unless it is the `last`. */
  vectors(onStep: OnStep, isLast = false): Vector[] {
    return this.vectorsFor(this.faults.copy(), onStep, isLast);
  }

  /** The names of its faults, as `survey` gives them. */
  listed(): Set<string> {
    return new Set(this.faults.list().map(({ site, fault }) => this.nameOf(site, fault)));
  }

  /** Those that the faults with these names need, made to detect as many of the others as they can. */
  vectorsAround(names: ReadonlySet<string>, onStep: OnStep): Vector[] {
    const [{ faults }, named] = [this, this.faults.copy()];
    for (const site of named.sites()) named.drop(site, (fault) => !names.has(this.nameOf(site, fault)));
    const own = this.vectorsFor(named, onStep, false);
    const rest = faults.copy().apply(packVectors(own, inputCount(faults.netlist)));
    return enriched(faults, own, this.vectorsFor(rest, onStep, false), USUAL_EFFORT);
  }

  private vectorsFor(faults: FaultList, onStep: OnStep, isLast: boolean): Vector[] {
    const effort = faults.undetectedCount > MANY_FAULTS ? SLIGHT_EFFORT : USUAL_EFFORT;
    return faults.undetectedCount === 0
      ? []
      : extension(faults, onStep, { effort, mayGiveUp: !isLast, isHasty: !isLast });
  }

  private nameOf(site: number, { label }: CellFault): string {
    return `${this.names.get(site)}: ${label}`;
  }

  /** The vector with ones in all that the last line of its first stretch sets. */
  withOnes(vector: Vector = new Uint8Array(this.variables.length)): Vector {
    const line = new Set(this.stretches[0].lines[0].at(-1));
    return vector.map((value, at) => (line.has(this.variables[at]) ? ONE : value));
  }

  /** The stretches that apply one of its vectors. */
  applying(vector: Vector): Stretch[] {
    const values = new Map(this.variables.map((term, at) => [term, vector[at]]));
    return withValues(
      this.stretches,
      this.terms.under((term) => values.get(term) ?? ZERO),
    );
  }
}
