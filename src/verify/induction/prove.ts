import { pinBit } from '../../ir/cell-type.js';
import type { Family } from '../../frontends/arr/family.js';
import { uniformReach } from '../../frontends/arr/uniformity.js';
import type { Effect, FaultModel } from '../../faults/models.js';
import { bitsOf, modulo } from '../../support/numbers.js';
import { classify } from '../../analysis/classes.js';
import { tryTile } from '../../strategies/periodic/tile.js';
import type { Plan } from '../../strategies/periodic/plan.js';
import { ClassGraph, Irregular, type NetFacts, type UnitFacts } from './class-graph.js';

/** A plan is a complete test for every value of `parameter` from `from` up that leaves `residue` modulo `modulus`. */
export interface Proof {
  readonly parameter: string;
  readonly from: number;
  readonly modulus: number;
  readonly residue: number;
}

/** A fact rests on a cell's class, its neighbours' classes and those of their inputs: this many connections in all. */
const CONNECTIONS_LOOKED_AT = 4;
const LARGEST_WITNESS = 80;
const MAX_WITNESS_CELLS = 20_000;

/** The classes of nets whose errors run down their main paths to a port under one vector. Every real path ends. */
function openNets(units: readonly UnitFacts[], vector: number): Set<NetFacts> {
  const open = new Set(units.flatMap((unit) => unit.outputs).filter((net) => net.live && !net.tangled));
  for (let before = -1; before !== open.size;) {
    before = open.size;
    for (const net of open) {
      for (const { unit, pin, output } of net.onward.values()) {
        const { type, rows, outputs } = unit;
        const flips = type.table[rows[vector]] ^ type.table[rows[vector] ^ pinBit(type, pin)];
        if (!((flips >> output) & 1 && open.has(outputs[output]))) open.delete(net);
      }
    }
  }
  return open;
}

/** Of the wrong outputs, the one lightest reaches a port, and the heavier errors cannot get onto its path. */
function detectsAll(units: readonly UnitFacts[], vectors: number, model: FaultModel): boolean {
  const open = Array.from({ length: vectors }, (_, vector) => openNets(units, vector));
  return units.every(({ type, rows, occurs, outputs }) => {
    const shows = ({ row, flips }: Effect): boolean => {
      const wrong = bitsOf(flips).map((output) => outputs[output]);
      if (wrong.some((net) => net.port)) return rows.includes(row);
      const [lightest, next] = wrong.sort((x, y) => x.offset - y.offset);
      return (
        next?.offset !== lightest.offset &&
        rows.some((applied, at) => applied === row && open[at].has(lightest))
      );
    };
    const live = outputs.reduce((word, net, output) => word | (Number(net.live) << output), 0);
    const matters = ({ row }: Effect): boolean => !model.normalOnly || occurs[row] === 1;
    return model.faults(type, live).every(({ effects }) => !effects.some(matters) || effects.some(shows));
  });
}

/**
 * Proves a plan for all larger sizes of the requested residue, or returns undefined. Where the source tells positions
 * apart only near the ends of its loops, a large enough size already holds every neighbourhood that any larger one
 * does, and two such sizes fix an affine weight for each class. docs/method.md gives the argument.
 */
export function provePlan(family: Family, plan: Plan, model: FaultModel): Proof | undefined {
  const reach = uniformReach(family);
  if (reach === undefined) return undefined;
  const modulus = plan.period;
  const [from] = family.congruent(2 * CONNECTIONS_LOOKED_AT * reach + 2 * modulus, modulus);
  if (from > LARGEST_WITNESS) return undefined;
  const graph = new ClassGraph(model);
  try {
    for (const size of [from, from + modulus]) {
      const circuit = family.at([size]);
      if (!circuit || circuit.splits.length > 0 || circuit.netlist.cellCount > MAX_WITNESS_CELLS)
        return undefined;
      const tiling = tryTile(circuit.netlist, plan, model);
      if (!tiling) return undefined;
      graph.add(tiling, size);
      const changesNormalOperation = classify(circuit.netlist, modulus, model.onGates).cells.some(
        (source) => {
          const { type, occurs } = graph.units.get(source.key)!;
          return type.table.some((word, row) => occurs[row] && word !== source.type.table[row]);
        },
      );
      if (changesNormalOperation) return undefined;
    }
  } catch (thrown) {
    if (thrown instanceof Irregular) return undefined;
    throw thrown;
  }
  return detectsAll([...graph.units.values()], plan.vectors, model)
    ? { parameter: family.sizeParameters[0], from, modulus, residue: modulo(from, modulus) }
    : undefined;
}
