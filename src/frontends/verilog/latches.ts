/*
 * Yosys makes a latch of a `case` with no default, even where one of its items always matches. Such a latch is always
 * open, and so it is a wire. Where the block goes on to change the value, Yosys makes a loop instead, which is never used.
 * SAT proves each.
 */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import { cellOutputs, xor } from '../../sat/formulas.js';
import { FALSE, type Literal, type Solver, TRUE, withSolver } from '../../sat/solver.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import type { PartBuilder } from '../gates/builder.js';
import { driversIn, inOrder, type Part } from '../gates/parts.js';
import { LATCH } from './primitives.js';

const CONFLICTS = 2000;

export interface Latch {
  readonly enable: number;
  /** The value of `enable` that opens it. */
  readonly level: number;
  readonly input: number;
  readonly output: number;
  readonly span: Span;
}

/** The literal of each node. A node may have any value where it is read before it is driven, or is not driven. */
function encode(solver: Solver, ordered: readonly Part[]): (node: number) => Literal {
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

const isNever = (solver: Solver, literal: Literal): boolean =>
  solver.solve([literal], CONFLICTS) === 'unsatisfiable';

const isLogic = ({ type }: Part): boolean => type !== REGISTER;

/** Puts a 0 on each pin that closes a loop, where its value leads only back to its own node, and makes no difference there. */
function cutIdleLoops(builder: PartBuilder, results: readonly number[]): void {
  const parts = builder.resolved();
  const live = inOrder(parts, results);
  const roots = new Set([...results, ...live.flatMap((part) => (isLogic(part) ? [] : part.inputs))]);
  const ordered = inOrder(live.filter(isLogic), [...roots]);
  const reads = ordered.flatMap((part) => part.inputs.map((node) => ({ node, part })));
  const [readers, drivers] = [groupBy(reads, ({ node }) => node), driversIn(ordered)];
  const wayBack = (node: number, first: Part): Set<Part> | undefined => {
    const way = new Set([first]);
    for (const { isLoose, outputs } of way) {
      if (!isLoose || outputs[0] === node) return isLoose ? way : undefined;
      const [next, other] = readers.get(outputs[0]) ?? [];
      if (!other && !roots.has(outputs[0])) way.add(next.part);
    }
    return undefined;
  };
  const position = new Map(ordered.map((part, at) => [part, at]));
  const closing = reads.filter(({ node, part }) => position.get(drivers.get(node)!)! >= position.get(part)!);
  if (closing.length === 0) return;
  withSolver((solver) => {
    const literalOf = encode(solver, ordered);
    for (const { node, part } of closing) {
      const way = wayBack(node, part);
      if (!way) continue;
      const [low, high] = [FALSE, TRUE].map((value) => {
        let carried = node;
        for (const { type, inputs, outputs } of way) {
          const pins = inputs.map((each) => (each === carried ? value : literalOf(each)));
          [[value], [carried]] = [cellOutputs(solver, type, pins), outputs];
        }
        return value;
      });
      if (!isNever(solver, xor(solver, low, high))) continue;
      const inputs = part.inputs.map((each) => (each === node ? ZERO : each));
      builder.parts[parts.indexOf(part)] = { ...part, inputs };
    }
  });
}

/** Fails for any other latch that one of `results` depends on. */
export function joinOpenLatches(
  builder: PartBuilder,
  latches: readonly Latch[],
  results: readonly number[],
): void {
  if (latches.length === 0) return;
  const enables = latches.map(({ enable }) => builder.value(enable));
  const closing = withSolver((solver) => {
    const literalOf = encode(solver, inOrder(builder.resolved().filter(isLogic), enables));
    return new Set(
      latches.filter(({ level }, at) => !isNever(solver, (level ? -1 : 1) * literalOf(enables[at]))),
    );
  });
  for (const latch of latches) if (!closing.has(latch)) builder.join(latch.input, latch.output, latch.span);
  const roots = results.map((node) => builder.value(node));
  const read = new Set([...roots, ...inOrder(builder.resolved(), roots).flatMap(({ inputs }) => inputs)]);
  mapAll(
    closing,
    ({ output, span }) => read.has(builder.value(output)) && fail('unsupported', span, ...LATCH),
  );
  cutIdleLoops(builder, roots);
}
