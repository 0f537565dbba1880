/** A binary heap of numbers, the one with the least key first. */
export class Heap {
  private readonly items: number[] = [];
  private readonly keys: number[] = [];

  push(item: number, key: number): void {
    const { items, keys } = this;
    let at = items.length;
    for (; at > 0 && keys[(at - 1) >> 1] > key; at = (at - 1) >> 1)
      [items[at], keys[at]] = [items[(at - 1) >> 1], keys[(at - 1) >> 1]];
    [items[at], keys[at]] = [item, key];
  }

  pop(): number | undefined {
    const { items, keys } = this;
    const [least, item, key] = [items[0], items.pop(), keys.pop()];
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (keys[child + 1] < keys[child]) child++;
      if (keys[child] >= key!) break;
      [items[at], keys[at]] = [items[child], keys[child]];
    }
    if (items.length > 0) [items[at], keys[at]] = [item!, key!];
    return least;
  }
}
