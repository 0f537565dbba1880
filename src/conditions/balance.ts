/*
 * Where nearly every cell of one class feeds its own cell of another, the two classes see each pattern on the wires
 * between them, and on the inputs that they share, equally often, but for the edges. A row that can have no share
 * in any solution of these equations reaches a vanishing part of its class in each vector.
 */

import { type CellClass, classify } from '../analysis/classes.js';
import { pinValue, rowsWith } from '../ir/rows.js';
import { growsExponentially, takeEveryBranch } from '../analysis/samples.js';
import type { FaultModel } from '../faults/models.js';
import type { Circuit, Family } from '../ir/family.js';
import { driversOf, type Netlist, ONE, pinsOf } from '../ir/netlist.js';
import { Budget, unlessExhausted } from '../support/budget.js';
import { getOrAdd, range } from '../support/collections.js';
import type { Analysis } from './analysis.js';
import { testableSuspects } from './class-faults.js';
import { findingsOf } from './findings.js';
import { forcedToZero } from './simplex.js';
import { GROUNDS } from './wording.js';

const STRIDE = 2;
const SAMPLES = 4;
const MAX_SAMPLE_CELLS = 50_000;
const SIMPLEX_STEPS = 10_000_000;

/** One count for each sample, smallest first. */
type Counts = number[];

interface Class extends Omit<CellClass, 'members'> {
  readonly counts: Counts;
}

interface Link {
  readonly driver: Class;
  readonly reader: Class;
  /** Pins of the reader, each with the driver's output that it reads or, negated less 1, the driver's pin that it shares. */
  readonly wires: readonly (readonly [pin: number, source: number])[];
  /** How many pairs there are, with no cell in two. */
  readonly counts: Counts;
}

/** The degree of the polynomial that the counts follow: -1 for none at all, and Infinity beyond 2. */
function degreeOf(counts: Counts): number {
  if (counts.every((count) => count === 0)) return -1;
  if (counts.length === 1) return Infinity;
  return 1 + degreeOf(counts.slice(1).map((count, at) => count - counts[at]));
}

function coversNearlyAll({ counts }: Link, whole: Class): boolean {
  const degree = degreeOf(whole.counts);
  return degree < Infinity && degreeOf(whole.counts.map((count, at) => count - counts[at])) < degree;
}

function survey(netlists: readonly Netlist[], model: FaultModel): { classes: Class[]; links: Link[] } {
  const classes = new Map<string, Class>();
  const links = new Map<string, Link>();
  const noCounts = (): Counts => netlists.map(() => 0);
  netlists.forEach((netlist, sample) => {
    const { cells, classOf } = classify(netlist, 1, model.onGates);
    const own = cells.map((each) => getOrAdd(classes, each.key, () => ({ ...each, counts: noCounts() })));
    const drivers = driversOf(netlist);
    const paired = new Map<Link, Set<number>>();
    for (const cell of range(netlist.cellCount)) {
      const reader = own[classOf[cell]];
      reader.counts[sample]++;
      const nets = Array.from(pinsOf(netlist, cell));
      for (const source of new Set(nets.map((net) => drivers[net]).filter((each) => each >= 0))) {
        const wires = nets.flatMap((net, pin): [number, number][] => {
          if (drivers[net] === source) return [[pin, net - netlist.outputStart[source]]];
          const shared = net > ONE ? pinsOf(netlist, source).indexOf(net) : -1;
          return shared < 0 ? [] : [[pin, -1 - shared]];
        });
        const driver = own[classOf[source]];
        const key = `${driver.key} ${reader.key} ${wires.join(' ')}`;
        const link = getOrAdd(links, key, () => ({ driver, reader, wires, counts: noCounts() }));
        const sources = getOrAdd(paired, link, () => new Set<number>());
        link.counts[sample] = sources.add(source).size;
      }
    }
  });
  return {
    classes: [...classes.values()],
    links: [...links.values()].filter(
      (link) => coversNearlyAll(link, link.driver) && coversNearlyAll(link, link.reader),
    ),
  };
}

/** By the key of each linked class that grows, the rows that its ties allow and the balance does not. */
function unbalancedRows(
  classes: readonly Class[],
  links: readonly Link[],
): Map<string, Set<number>> | undefined {
  const growing = links.filter(({ counts }) => degreeOf(counts) > 0);
  const linked = classes.filter((each) =>
    growing.some(({ driver, reader }) => each === driver || each === reader),
  );
  const variables = linked.flatMap((of) => rowsWith(of.type, of.tied).map((row) => ({ of, row })));
  const budget = new Budget(SIMPLEX_STEPS);
  const zero = unlessExhausted(() => {
    const equations = growing.flatMap(({ driver, reader, wires }) => {
      const byPattern = new Map<string, number[]>();
      const count = (bits: number[], variable: number, weight: number): void => {
        if (!byPattern.has(bits.join())) budget.spend(variables.length);
        getOrAdd(byPattern, bits.join(), () => variables.map(() => 0))[variable] += weight;
      };
      variables.forEach(({ of, row }, variable) => {
        const sent = ([, source]: Link['wires'][number]): number =>
          source < 0 ? pinValue(of.type, row, -1 - source) : (of.type.table[row] >> source) & 1;
        const received = ([pin]: Link['wires'][number]): number => pinValue(of.type, row, pin);
        if (of === driver) count(wires.map(sent), variable, 1);
        if (of === reader) count(wires.map(received), variable, -1);
      });
      return [...byPattern.values()];
    });
    return forcedToZero(variables.length, equations, budget);
  });
  if (!zero) return undefined;
  const rows = new Map<string, Set<number>>();
  for (const variable of zero)
    getOrAdd(rows, variables[variable].of.key, () => new Set<number>()).add(variables[variable].row);
  return rows;
}

function samplesOf(family: Family): Circuit[] | undefined {
  const least = 2 * (family.source.largestConstant?.() ?? 1) + 4;
  if (family.sizeParameters.length === 0 || least ** 2 > MAX_SAMPLE_CELLS || growsExponentially(family))
    return undefined;
  const first = family.congruent(least, STRIDE);
  const circuits = range(SAMPLES).map((step) => family.at(first.map((value) => value + step * STRIDE)));
  return circuits.every((each) => each !== undefined) && takeEveryBranch(family, circuits, STRIDE)
    ? circuits
    : undefined;
}

/** Rules out a constant test, in any number of dimensions up to two. It can never show that there is one. */
export const balanceTest: Analysis = ({ family, model, onProgress }, known) => {
  const circuits = known.growth ? undefined : samplesOf(family);
  if (!circuits) return undefined;
  onProgress('balancing the rows');
  const netlists = circuits.map(({ netlist }) => netlist);
  const { classes, links } = survey(netlists, model);
  const rows = unbalancedRows(classes, links);
  if (!rows?.size) return undefined;
  const obstacles = testableSuspects(netlists[0], model, {
    kind: 'row-unbalanced',
    period: 1,
    isSuspect: (key, { effects }) => effects.every(({ row }) => rows.get(key)?.has(row)),
  });
  if (obstacles.length === 0) return undefined;
  // Where some faults need no test, those behind these rows may be among them at a larger size.
  const allNeeded = known.untestable?.count === 0;
  return {
    growth: allNeeded ? 'growing' : undefined,
    findings: findingsOf(netlists[0], model, obstacles),
    grounds: [GROUNDS.balance(circuits)],
  };
};
