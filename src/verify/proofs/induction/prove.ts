/*
 * Proves a labelling for every size, by induction along the wires. Where the source tells positions apart only near
 * the ends of its loops, a large enough size holds every neighbourhood that any larger one does, and two such sizes
 * fix an affine weight for each class. docs/internals/verification.md gives the argument.
 */

import type { Effect, FaultModel } from '../../../faults/models.js';
import { pinBit } from '../../../ir/cell-type.js';
import type { Family } from '../../../ir/family.js';
import { type Netlist, typeOfCell } from '../../../ir/netlist.js';
import { ifAllHolds, insist } from '../../../support/insist.js';
import { bitsOf, modulo } from '../../../support/numbers.js';
import type { Proof } from '../../claim.js';
import type { TiledRecipe } from '../../recipe.js';
import { buildAt, type Built, isCounterexample } from '../../simulate/trial.js';
import { ClassGraph, type NetFacts, type SiteFacts } from './class-graph.js';

/** A fact rests on a cell's class, its neighbours' classes and those of their inputs: this many connections in all. */
const CONNECTIONS_LOOKED_AT = 4;
const LARGEST_WITNESS = 80;
const MAX_WITNESS_CELLS = 20_000;

/** The classes of nets whose errors run down their main paths to a port under one vector. Every real path ends. */
function openNets(sites: readonly SiteFacts[], vector: number): Set<NetFacts> {
  const open = new Set(sites.flatMap((site) => site.outputs).filter((net) => net.live && !net.tangled));
  for (let before = -1; before !== open.size;) {
    before = open.size;
    for (const net of open) {
      for (const { site, pin, output } of net.onward.values()) {
        const { type, rows, outputs } = site;
        const flips = type.table[rows[vector]] ^ type.table[rows[vector] ^ pinBit(type, pin)];
        if (!((flips >> output) & 1 && open.has(outputs[output]))) open.delete(net);
      }
    }
  }
  return open;
}

/** Of the wrong outputs, the one lightest reaches a port, and the heavier errors cannot get onto its path. */
function detectsAll(sites: readonly SiteFacts[], vectors: number, model: FaultModel): boolean {
  const open = Array.from({ length: vectors }, (_, vector) => openNets(sites, vector));
  return sites.every(({ type, rows, occurs, outputs }) => {
    const shows = ({ row, flips }: Effect, launch?: readonly number[]): boolean => {
      const acts = (applied: number, at: number): boolean =>
        applied === row && (launch?.includes(rows[at - 1]) ?? true);
      const wrong = bitsOf(flips).map((output) => outputs[output]);
      if (wrong.some((net) => net.port)) return rows.some(acts);
      const [lightest, next] = wrong.sort((x, y) => x.offset - y.offset);
      return (
        next?.offset !== lightest.offset &&
        rows.some((applied, at) => acts(applied, at) && open[at].has(lightest))
      );
    };
    const live = outputs.reduce((word, net, output) => word | (Number(net.live) << output), 0);
    const matters = ({ row }: Effect): boolean => !model.normalOnly || occurs[row] === 1;
    return model
      .faults(type, live)
      .every(
        ({ effects, launch }) =>
          !effects.some(matters) || launch?.length === 0 || effects.some((effect) => shows(effect, launch)),
      );
  });
}

/** Whether a replaced cell differs from the source's in a row that its class may receive in normal operation. */
function changesNormalOperation(graph: ClassGraph, source: Netlist, { test, edited }: Built): boolean {
  const classOf = test.classesIn!(edited);
  const members = new Map(Array.from(edited.cellOf, (own, cell) => [classOf(own)!, cell]));
  return [...members].some(([key, cell]) => {
    const { type, occurs } = graph.sites.get(key)!;
    return type.table.some((word, row) => occurs[row] && word !== typeOfCell(source, cell).table[row]);
  });
}

function graphOf(family: Family, recipe: TiledRecipe, model: FaultModel, sizes: number[]): ClassGraph {
  const graph = new ClassGraph(model);
  for (const size of sizes) {
    const circuit = family.within([size], MAX_WITNESS_CELLS);
    insist(typeof circuit !== 'string' && circuit.splits.length === 0);
    const built = buildAt(circuit, recipe);
    insist(!isCounterexample(built) && built.count === recipe.vectors && built.test.classesIn);
    const { vectors, edited } = built;
    graph.add({ netlist: edited.netlist, vectors, subjectOf: built.test.classesIn(edited) }, size);
    insist(!changesNormalOperation(graph, circuit.netlist, built));
  }
  return graph;
}

/** Proves a recipe for all large sizes of the requested residue, or returns undefined. */
export function proveByInduction(family: Family, recipe: TiledRecipe, model: FaultModel): Proof | undefined {
  const reach = family.source.uniformReach?.();
  if (reach === undefined) return undefined;
  const { modulus } = recipe;
  const [from] = family.congruent(2 * CONNECTIONS_LOOKED_AT * reach + 2 * modulus, modulus);
  if (from > LARGEST_WITNESS) return undefined;
  const graph = ifAllHolds(() => graphOf(family, recipe, model, [from, from + modulus]));
  return graph && detectsAll([...graph.sites.values()], recipe.vectors, model)
    ? { parameter: family.sizeParameters[0], from, modulus, residue: modulo(from, modulus) }
    : undefined;
}
