/*
 * Yosys makes a latch of a `case` with no default, even where one of its items always matches. Such a latch is always
 * open, and so it is a wire. Where the block goes on to change the value, Yosys makes a loop instead, which is never used.
 */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/source.js';
import { type CellType, cellType, pinEffects } from '../../ir/cell-type.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import type { PartBuilder } from '../gates/builder.js';
import { driversIn, inOrder, logicOf, type Part } from '../gates/parts.js';
import { LATCH } from './primitives.js';

const MAX_PARTS_OF_A_CONE = 500;

export interface Latch {
  readonly enable: number;
  /** The value of `enable` that opens it. */
  readonly level: number;
  readonly input: number;
  readonly output: number;
  readonly span: Span;
}

/** The function of a node from ever further back, wherever that has few inputs. Each pin has the name of its node. */
function* conesOf(node: number, driverOf: (node: number) => Part | undefined): Generator<CellType> {
  const cone = new Set<Part | undefined>();
  for (let leaves = [node], size = -1; size < cone.size && cone.size <= MAX_PARTS_OF_A_CONE;) {
    size = cone.size;
    for (const part of leaves.flatMap((leaf) => driverOf(leaf) ?? [])) cone.add(part);
    const parts = [...cone] as Part[];
    const read = new Set([node, ...parts.flatMap(({ inputs }) => inputs)]);
    leaves = [...read].filter((each) => each > ONE && !cone.has(driverOf(each)));
    const logic = leaves.length <= LIMITS.cellInputs && logicOf(inOrder(parts, [node]), leaves, [node]);
    if (logic) yield cellType({ name: '', inputs: leaves.map(String), outputs: [''], ...logic });
  }
}

function holdsForSome(cones: Iterable<CellType>, holds: (cone: CellType) => boolean): boolean {
  for (const cone of cones) if (holds(cone)) return true;
  return false;
}

const logicDrivers = (parts: readonly Part[]): Map<number, Part> =>
  driversIn(parts.filter(({ type }) => type !== REGISTER));

/** Puts a 0 on each pin that closes a loop, where its value leads only back to its own node, and makes no difference there. */
function cutIdleLoops(builder: PartBuilder, roots: readonly number[]): void {
  const parts = builder.resolved();
  const [drivers, live] = [logicDrivers(parts), inOrder(parts, roots)];
  const reads = live.flatMap((part) => part.inputs.map((node) => ({ node, part })));
  const [readers, seen, held] = [groupBy(reads, ({ node }) => node), new Set<Part>(), builder.node()];
  const leadsOnlyTo = (node: number, { isLoose, outputs: [output] }: Part, steps = 0): boolean => {
    if (!isLoose || output === node) return isLoose;
    const [next, other] = readers.get(output) ?? [];
    return (
      !other &&
      !roots.includes(output) &&
      steps < MAX_PARTS_OF_A_CONE &&
      leadsOnlyTo(node, next.part, steps + 1)
    );
  };
  for (const part of live) {
    seen.add(part);
    const node = part.inputs.find((each) => drivers.has(each) && !seen.has(drivers.get(each)!));
    if (node === undefined || !leadsOnlyTo(node, part)) continue;
    const reading = (other: number): Part => ({
      ...part,
      inputs: part.inputs.map((each) => (each === node ? other : each)),
    });
    const opened = reading(held);
    const isIdle = holdsForSome(
      conesOf(node, (each) => (each === part.outputs[0] ? opened : drivers.get(each))),
      (cone) => pinEffects(cone)[cone.inputs.indexOf(String(held))]?.sometimes === 0,
    );
    if (isIdle) builder.parts[parts.indexOf(part)] = reading(ZERO);
  }
}

/** Fails for any other latch that one of `results` depends on. */
export function joinOpenLatches(
  builder: PartBuilder,
  latches: readonly Latch[],
  results: readonly number[],
): void {
  if (latches.length === 0) return;
  const [drivers, known] = [logicDrivers(builder.resolved()), new Map<number, boolean>()];
  const closing = latches.filter(({ enable, level }) => {
    const node = builder.value(enable);
    const cones = conesOf(node, (each) => drivers.get(each));
    return !getOrAdd(known, 2 * node + level, () =>
      holdsForSome(cones, ({ table }) => table.every((value) => value === level)),
    );
  });
  for (const latch of latches)
    if (!closing.includes(latch)) builder.join(latch.input, latch.output, latch.span);
  const roots = results.map((node) => builder.value(node));
  const read = new Set([...roots, ...inOrder(builder.resolved(), roots).flatMap(({ inputs }) => inputs)]);
  mapAll(
    closing,
    ({ output, span }) => read.has(builder.value(output)) && fail('unsupported', span, ...LATCH),
  );
  cutIdleLoops(builder, roots);
}
