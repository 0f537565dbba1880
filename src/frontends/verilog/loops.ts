/*
 * Where a block assigns a variable under several conditions, Yosys keeps its old value for the case that none holds. If one
 * always does, that makes a loop which is never used. SAT finds a pin on each loop that makes no difference, which gets a 0.
 */

import { type CellType, coneOf } from '../../ir/cell-type.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import { cellOutputs, xor } from '../../sat/formulas.js';
import { FALSE, type Literal, type Solver, TRUE, withSolver } from '../../sat/solver.js';
import { getOrAdd, groupBy, memoized } from '../../support/collections.js';
import { buildAdjacency, stronglyConnected } from '../../support/graph.js';
import type { PartBuilder } from '../gates/builder.js';
import { driversIn, inOrder, type Part, readsOf } from '../gates/parts.js';

const CONFLICTS = 2000;
/** Over all the pins that are tried. A true loop has no idle pin, and is reported once these are spent. */
const MAX_PARTS_ENCODED = 200_000;

export const isLogic = ({ type }: Part): boolean => type !== REGISTER;

/** The literal of each node. A node may have any value where it is read before it is driven, or is not driven. */
export function encode(solver: Solver, ordered: readonly Part[]): (node: number) => Literal {
  const literals = new Map([
    [ZERO, FALSE],
    [ONE, TRUE],
  ]);
  const literalOf = (node: number): Literal => getOrAdd(literals, node, () => solver.variable());
  for (const { type, inputs, outputs } of ordered)
    cellOutputs(solver, type, inputs.map(literalOf)).forEach((literal, at) =>
      literals.set(outputs[at], literal),
    );
  return literalOf;
}

export const isNever = (solver: Solver, literal: Literal): boolean =>
  solver.solve([literal], CONFLICTS) === 'unsatisfiable';

const conesOf = memoized((type: CellType) => type.outputs.map((_, output) => coneOf(type, 1 << output)));

/** The parts on each loop of single bits. Whole cells may form a loop where their bits do not. */
function loopsIn(parts: readonly Part[]): Part[][] {
  const drivers = driversIn(parts);
  const numbers = new Map(Array.from(drivers.keys(), (node, at) => [node, at]));
  const edges = buildAdjacency(numbers.size, (add) => {
    for (const { type, inputs, outputs } of parts)
      outputs.forEach((output, at) =>
        inputs.forEach(
          (node, pin) =>
            numbers.has(node) && conesOf(type)[at][pin] && add(numbers.get(output)!, numbers.get(node)!),
        ),
      );
  });
  const component = stronglyConnected(edges);
  return [...groupBy(drivers.keys(), (node) => component[numbers.get(node)!]).values()]
    .filter(([node, other]) => other !== undefined || drivers.get(node)!.inputs.includes(node))
    .map((nodes) => [...new Set(nodes.map((node) => drivers.get(node)!))]);
}

interface Read {
  readonly part: Part;
  readonly node: number;
}

/** The reads of what a later part drives. */
function closingReads(ordered: readonly Part[]): Read[] {
  const later = new Set(ordered.flatMap(({ outputs }) => outputs));
  return ordered.flatMap((part) => {
    const own = part.inputs.flatMap((node) => (later.has(node) ? { part, node } : []));
    for (const node of part.outputs) later.delete(node);
    return own;
  });
}

export function cutIdleLoops(builder: PartBuilder, results: readonly number[]): void {
  const parts = builder.resolved();
  const live = inOrder(parts, results);
  const roots = new Set([...results, ...live.flatMap((part) => (isLogic(part) ? [] : part.inputs))]);
  const ordered = inOrder(live.filter(isLogic), [...roots]);
  const closing = groupBy(closingReads(ordered), ({ part }) => part);
  const loops = closing.size > 0 ? loopsIn(ordered) : [];
  if (loops.length === 0) return;
  const positions = new Map(parts.map((part, at) => [part, at]));
  const reads = readsOf(ordered);
  let budget = MAX_PARTS_ENCODED;
  withSolver((solver) => {
    const outside = encode(solver, ordered);

    /** Whatever comes round by other pins, nothing that leaves the loop or closes it depends on this one. */
    const isIdle = (loop: readonly Part[], { part, node }: Read): boolean => {
      const order = inOrder(loop, [node, ...loop.flatMap(({ outputs }) => outputs)]);
      const free = new Map(closingReads(order).map((read) => [read.node, solver.variable()]));
      const [low, high] = [FALSE, TRUE].map((value) => {
        const literals = new Map(free);
        for (const each of order) {
          const pins = each.inputs.map((own) =>
            each === part && own === node ? value : (literals.get(own) ?? outside(own)),
          );
          cellOutputs(solver, each.type, pins).forEach((literal, at) =>
            literals.set(each.outputs[at], literal),
          );
        }
        return literals;
      });
      const within = readsOf(loop);
      const matters = (own: number): boolean =>
        free.has(own) || roots.has(own) || reads.get(own) !== within.get(own);
      return [...low].every(
        ([own, literal]) => !matters(own) || isNever(solver, xor(solver, literal, high.get(own)!)),
      );
    };

    for (const loop of loops) {
      const drivers = driversIn(loop);
      const candidates = [
        ...loop.flatMap((part) => closing.get(part) ?? []),
        ...loop.flatMap((part) => part.inputs.map((node) => ({ part, node }))),
      ].filter(({ part, node }) => part.isLoose && drivers.has(node));
      const idle = candidates.find((read) => (budget -= loop.length) > 0 && isIdle(loop, read));
      if (!idle) continue;
      const cut = {
        ...idle.part,
        inputs: idle.part.inputs.map((node) => (node === idle.node ? ZERO : node)),
      };
      builder.parts[positions.get(idle.part)!] = cut;
      positions.set(cut, positions.get(idle.part)!);
      loops.push(...loopsIn(loop.map((part) => (part === idle.part ? cut : part))));
    }
  });
}
