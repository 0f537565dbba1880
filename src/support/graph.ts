/** The items of `key` are `items[start[key]]` up to, and without, `items[start[key + 1]]`. */
export interface Adjacency {
  readonly start: Int32Array;
  readonly items: Int32Array;
}

export function itemsOf({ start, items }: Adjacency, key: number): Int32Array {
  return items.subarray(start[key], start[key + 1]);
}

/** Groups pairs by key. `eachPair` runs twice, to count and then to fill. */
export function buildAdjacency(
  keys: number,
  eachPair: (add: (key: number, item: number) => void) => void,
): Adjacency {
  const start = new Int32Array(keys + 2);
  let items: Int32Array | undefined = undefined;
  const add = (key: number, item: number): void => {
    if (items) items[start[key + 1]++] = item;
    else start[key + 2]++;
  };
  eachPair(add);
  for (let key = 2; key < start.length; key++) start[key] += start[key - 1];
  items = new Int32Array(start[keys + 1]);
  eachPair(add);
  return { start: start.subarray(0, keys + 1), items };
}

/**
 * Tarjan's strongly connected components, without recursion.
 * Components are numbered so that no edge leads to a higher number.
 */
export function stronglyConnected({ start, items }: Adjacency): Int32Array {
  const nodes = start.length - 1;
  const component = new Int32Array(nodes).fill(-1);
  const entered = new Int32Array(nodes);
  const lowest = new Int32Array(nodes);
  const nextEdge = start.slice();
  const path = new Int32Array(nodes);
  const open = new Int32Array(nodes);
  let clock = 0;
  let openCount = 0;
  let components = 0;
  for (let root = 0; root < nodes; root++) {
    if (entered[root]) continue;
    path[0] = root;
    for (let depth = 0; depth >= 0;) {
      const node = path[depth];
      if (!entered[node]) {
        entered[node] = lowest[node] = ++clock;
        open[openCount++] = node;
      }
      if (nextEdge[node] < start[node + 1]) {
        const target = items[nextEdge[node]++];
        if (!entered[target]) path[++depth] = target;
        else if (component[target] < 0) lowest[node] = Math.min(lowest[node], entered[target]);
        continue;
      }
      if (lowest[node] === entered[node]) {
        do component[open[--openCount]] = components;
        while (open[openCount] !== node);
        components++;
      }
      if (--depth >= 0) lowest[path[depth]] = Math.min(lowest[path[depth]], lowest[node]);
    }
  }
  return component;
}

/** The nodes that `roots` lead to, each after those that it leads to unless they lie on a cycle. */
export function postOrder(roots: Iterable<number>, next: (node: number) => ArrayLike<number>): number[] {
  const [order, seen] = [[] as number[], new Set<number>()];
  const path = [{ node: -1, nodes: [...roots] as ArrayLike<number>, at: 0 }];
  for (let step = path.at(-1); step; step = path.at(-1)) {
    if (step.at < step.nodes.length) {
      const node = step.nodes[step.at++];
      if (node >= 0 && seen.size < seen.add(node).size) path.push({ node, nodes: next(node), at: 0 });
    } else if (path.pop()!.node >= 0) order.push(step.node);
  }
  return order;
}
