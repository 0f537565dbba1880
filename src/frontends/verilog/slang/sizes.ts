/* Refuses from slang's tree what would take it minutes and gigabytes to build. */

import { fail } from '../../../diagnostics/diagnostic.js';
import { LIMITS } from '../../../diagnostics/limits.js';
import { maxBy, sum } from '../../../support/collections.js';
import { refusalOf } from '../primitives.js';
import type { Sources } from '../sources.js';
import { type Ast, type AstNode, nodesIn, signalsIn } from './ast.js';
import { clockedBlocksIn, placeOf, usesIn } from './blocks.js';
import { firstUseOf } from './texts.js';

/** At least: a struct or a typedef counts as one. */
function bitsOf({ type = '' }: AstNode): number {
  const ranges = [...type.replace(/\{.*\}/, '').matchAll(/\[(-?\d+):(-?\d+)\]/g)];
  return ranges.reduce((bits, [, left, right]) => bits * (Math.abs(Number(left) - Number(right)) + 1), 1);
}

export function rejectWideWires({ nodes }: Ast, sources: Sources): void {
  const wires = nodes.filter(({ kind }) => kind === 'Net' || kind === 'Variable');
  if (sum(wires.map(bitsOf)) > LIMITS.flatWires)
    fail('over-limit', firstUseOf(maxBy(wires, bitsOf)!.name!, sources), 'bits of wires', LIMITS.flatWires);
}

/** A memory is an unpacked array that a clocked block writes at an index which a signal gives. */
export function rejectMemories(ast: Ast, sources: Sources): void {
  const signals = signalsIn(ast);
  for (const block of clockedBlocksIn(ast)) {
    const nodes = nodesIn(block);
    const assignments = nodes.filter(({ kind }) => kind === 'Assignment');
    const counting = nodes.flatMap(({ steps = [] }) => steps).flatMap(nodesIn);
    const counters = new Set(counting.map(({ symbol }) => symbol));
    for (const { value, selector = {} } of assignments.flatMap(({ left = {} }) => nodesIn(left))) {
      const isByAddress = nodesIn(selector).some(
        ({ symbol = '' }) => signals.has(symbol) && !counters.has(symbol),
      );
      const array = value as AstNode;
      if (isByAddress && ast.resolved(array.type).includes('$['))
        fail('unsupported', placeOf(usesIn(array)[0]?.node ?? array, block, sources), ...refusalOf('$mem')!);
    }
  }
}
