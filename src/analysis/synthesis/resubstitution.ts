/*
 * Makes a graph smaller, as synthesis does before it maps. Each gate in turn is written anew over the signals around it, where that
 * frees more gates than it takes. So a lookahead adder comes to ripple, as it does in ABC.
 */

import { type Form, formOf } from './forms.js';
import { type Edge, type Graph, rebuilt } from './graph.js';
import { Tables } from './tables.js';

/** The `leaves` of a window, the `signals` in it, the `readers` of one that are looked at, and the new `gates` for its root. */
const WINDOW = { leaves: 8, signals: 40, readers: 20, gates: 6 };

class Resubstitution {
  private readonly left: Edge[];
  private readonly right: Edge[];
  /** How many gates and outputs read each node, and the gates that ever did. */
  private readonly counts: number[];
  private readonly readers: number[][];
  private readonly outputs: Edge[];
  private readonly tables = new Tables(WINDOW.leaves, WINDOW.signals + WINDOW.readers + WINDOW.gates);

  constructor(private readonly graph: Graph) {
    [this.left, this.right, this.outputs] = [[...graph.left], [...graph.right], [...graph.outputs]];
    [this.counts, this.readers] = [graph.readerCounts(), graph.left.map(() => [])];
    for (let node = graph.firstGate; node < graph.size; node++) this.noteReader(node);
  }

  run(takesTies: boolean): Graph {
    const { graph, left, right } = this;
    for (let node = graph.firstGate; node < graph.size; node++)
      if (this.counts[node] > 0) this.improve(node, takesTies);
    return rebuilt(graph, this.outputs, (node) => [left[node], right[node]]);
  }

  private noteReader(node: number): void {
    this.readers[this.left[node] >> 1].push(node);
    this.readers[this.right[node] >> 1].push(node);
  }

  /** Takes a gate's hold off its operands, or with a `step` of 1 puts it back. Returns the gates that only it held. */
  private release(root: number, step: 1 | -1, leaves: readonly number[] = []): number[] {
    const freed = [root];
    for (let at = 0; at < 2 * freed.length; at++) {
      const node = (at & 1 ? this.right : this.left)[freed[at >> 1]] >> 1;
      const isLast = (this.counts[node] += step) === Math.max(0, step);
      if (isLast && node >= this.graph.firstGate && !leaves.includes(node)) freed.push(node);
    }
    return freed;
  }

  /** It grows first where paths meet again, since that takes no further leaves. */
  private leavesOf(root: number): number[] {
    const { left, right } = this;
    const leaves = [root];
    for (const seen = [root]; seen.length < WINDOW.signals - 1;) {
      let best = -1;
      for (let at = 0, least = WINDOW.leaves + 2 - leaves.length; at < leaves.length && least > 0; at++) {
        const node = leaves[at];
        if (node < this.graph.firstGate) continue;
        const added = Number(!seen.includes(left[node] >> 1)) + Number(!seen.includes(right[node] >> 1));
        if (added >= least) continue;
        best = at;
        least = added;
      }
      if (best < 0) break;
      const node = leaves.splice(best, 1)[0];
      for (const edge of [left[node], right[node]])
        if (!seen.includes(edge >> 1)) leaves.push(seen[seen.push(edge >> 1) - 1]);
    }
    return leaves;
  }

  private addCone(node: number): void {
    const { tables, left, right } = this;
    if (tables.has(2 * node)) return;
    this.addCone(left[node] >> 1);
    this.addCone(right[node] >> 1);
    tables.addGate(node, left[node], right[node]);
  }

  /** The gates beside the cone that read nothing else. */
  private addNeighbours(freed: readonly number[]): void {
    const { tables, left, right, counts } = this;
    for (let at = 0, { nodes } = tables; at < nodes.length && nodes.length < WINDOW.signals; at++) {
      const readers = this.readers[nodes[at]];
      for (let next = 0; next < readers.length && next < WINDOW.readers; next++) {
        const node = readers[next];
        if (counts[node] === 0 || tables.has(2 * node) || !tables.has(left[node]) || !tables.has(right[node]))
          continue;
        if (!freed.includes(left[node] >> 1) && !freed.includes(right[node] >> 1))
          tables.addGate(node, left[node], right[node]);
      }
    }
  }

  private improve(root: number, takesTies: boolean): void {
    const { tables } = this;
    const leaves = this.leavesOf(root);
    const freed = this.release(root, -1, leaves);
    this.release(root, 1, leaves);
    tables.open(leaves);
    this.addCone(root);
    this.addNeighbours(freed);
    const [on, off] = [tables.of(2 * root), tables.of(2 * root + 1)];
    if (tables.excludes(on, on, on)) return this.replace(root, 0);
    if (tables.excludes(off, off, off)) return this.replace(root, 1);
    const nodes = tables.nodes.filter((node) => !freed.includes(node));
    // A tie leans on the latest signals, so that the logic which went round them may fall away.
    if (takesTies) nodes.sort((x, y) => y - x);
    const form = formOf(tables, on, off, nodes, Math.min(WINDOW.gates, freed.length - Number(!takesTies)));
    if (form !== undefined) this.replace(root, this.built(form));
  }

  private built(form: Form): Edge {
    if (typeof form === 'number') return form;
    const [x, y] = [this.built(form.x), this.built(form.y)];
    const node = this.left.push(x) - 1;
    this.right.push(y);
    this.counts.push(0);
    this.readers.push([]);
    this.counts[x >> 1]++;
    this.counts[y >> 1]++;
    this.noteReader(node);
    return 2 * node + Number(form.isInverted);
  }

  private replace(node: number, by: Edge): void {
    const { left, right, counts, outputs } = this;
    const moved = (edge: Edge): Edge => (edge >> 1 === node ? by ^ (edge & 1) : edge);
    for (const reader of this.readers[node]) {
      left[reader] = moved(left[reader]);
      right[reader] = moved(right[reader]);
      this.readers[by >> 1].push(reader);
    }
    outputs.forEach((edge, at) => (outputs[at] = moved(edge)));
    counts[by >> 1] += counts[node];
    counts[node] = 0;
    this.release(node, -1);
  }
}

/** With `takesTies` it also makes changes that gain nothing, which may lead to some that do. */
export function resubstituted(graph: Graph, takesTies = false): Graph {
  return new Resubstitution(graph).run(takesTies);
}
