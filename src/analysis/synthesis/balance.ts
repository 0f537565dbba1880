/* Rebuilds each wide AND and XOR as a tree in which the operands that come first are joined first. */

import { type Edge, type Graph, rebuilt } from './graph.js';

/** The two edges whose XOR a node is. */
function xorOperands({ left, right, firstGate }: Graph, node: number): [Edge, Edge] | undefined {
  const [x, y] = [left[node], right[node]];
  if (node < firstGate || !(x & y & 1) || x >> 1 < firstGate) return undefined;
  const [a, b] = [left[x >> 1], right[x >> 1]];
  return left[y >> 1] === (a ^ 1) && right[y >> 1] === (b ^ 1) ? [a, b] : undefined;
}

export function balanced(old: Graph): Graph {
  const [counts, levels] = [old.readerCounts(), [] as number[]];
  const isXor = (node: number): boolean =>
    xorOperands(old, node) !== undefined && counts[old.left[node] >> 1] + counts[old.right[node] >> 1] === 2;
  const operandsOf = (root: number): Edge[] => {
    const [wantsXor, leaves] = [isXor(root), [] as Edge[]];
    let parity = 0;
    const pinsOf = (node: number): Edge[] =>
      wantsXor ? xorOperands(old, node)! : [old.left[node], old.right[node]];
    for (const open = pinsOf(root); open.length > 0;) {
      const edge = open.pop()!;
      const node = edge >> 1;
      // An XOR reads each operand twice.
      const isInner =
        node >= old.firstGate &&
        isXor(node) === wantsXor &&
        (wantsXor ? counts[node] === 2 : counts[node] === 1 && !(edge & 1));
      if (isInner) open.push(...pinsOf(node));
      else leaves.push(edge);
      if (isInner) parity ^= edge & 1;
    }
    return leaves.with(0, leaves[0] ^ parity);
  };
  return rebuilt(old, old.outputs, operandsOf, (graph, operands, node) => {
    const levelOf = (edge: Edge): number => levels[edge >> 1] ?? 0;
    while (operands.length > 1) {
      operands.sort((x, y) => levelOf(y) - levelOf(x) || y - x);
      const x = operands.pop()!;
      const shared = operands.findLastIndex(
        (y) => levelOf(y) === levelOf(operands.at(-1)!) && graph.has(x, y),
      );
      const [y] = operands.splice(shared, 1);
      const both = isXor(node) ? graph.xor(x, y) : graph.and(x, y);
      levels[both >> 1] ??= Math.max(levelOf(x), levelOf(y)) + (isXor(node) ? 2 : 1);
      operands.push(both);
    }
    return operands[0];
  });
}
