/*
 * Buffers large fan-outs. A net on a long path keeps its most urgent readers and gives the others to buffers, where that
 * shortens its longest path. Each round times the design afresh, so the buffers of one become the readers of the next.
 */

import { lastBitOf } from '../frontends/verilog/last-bit.js';
import type { Bit, Modules, YosysCell } from '../frontends/verilog/yosys.js';
import type { LibraryCell, LogicCell } from '../ir/library.js';
import { maxBy, range, sum } from '../support/collections.js';
import type { Targets } from './targets.js';
import { type Branch, type Roles, type Sink, Timing } from './timing.js';

const ROUNDS = 10;
const MIN_READERS = 4;
/** Of the longest path: a net is worked on where its own is this long, and each buffer must save this much of the time of one. */
const SHARES = { critical: 0.93, saved: 0.15, gained: 0.005 };
/** A slow edge also slows the gate that reads it, by about this share of its slew. */
const SLEW_COST = 0.2;
const MAX_BUFFERS_A_NET = 32;

/** The readers that each buffer gets. */
interface Split {
  readonly net: number;
  readonly groups: readonly (readonly Sink[])[];
}

/** Of one output of a cell, with a load. */
function lagOf(cell: LibraryCell, pin: string, load: number): number {
  const arc = cell.arcs().find(({ to }) => to === pin);
  const edges = [0, 1].map(
    (edge) => (arc?.delays[edge]?.(0, load) ?? 0) + SLEW_COST * (arc?.slews[edge]?.(0, load) ?? 0),
  );
  return sum(edges) / 2;
}

function splitOf(timing: Timing, net: number, buffer: LogicCell): Split | undefined {
  const [[output], pinLoad] = [buffer.type.outputs, sum(buffer.capacitances.values())];
  const [{ cell, pin } = { cell: buffer, pin: output }, load] = [timing.drivers[net], timing.loads[net]];
  const readers: [Sink, Branch][] = [...timing.branches.get(net)!].sort(([, x], [, y]) => y.path - x.path);
  const isOverloaded = cell.maxLoad > 0 && load > cell.maxLoad;
  const longest = readers[0][1].path;
  if (readers.length < MIN_READERS || (!isOverloaded && longest < SHARES.critical * timing.delay))
    return undefined;
  const [lag, price] = [lagOf(cell, pin, load), SHARES.saved * lagOf(buffer, output, pinLoad)];
  const ways = [0, ...range(Math.ceil(Math.log2(readers.length))).map((power) => 2 ** power)].flatMap(
    (kept) => {
      const moved = sum(readers.slice(kept).map(([, each]) => each.load));
      return range(Math.min(MAX_BUFFERS_A_NET, Math.floor((readers.length - kept) / 2))).map((more) => {
        const [count, later] = [more + 1, lagOf(buffer, output, moved / (more + 1))];
        const left = load - moved + count * pinLoad;
        const path =
          lagOf(cell, pin, left) - lag + Math.max(kept > 0 ? longest : 0, readers[kept][1].path + later);
        return { kept, count, gain: longest - path - count * price, fits: !isOverloaded || left < load / 2 };
      });
    },
  );
  const best = maxBy(
    ways.filter(({ fits }) => fits),
    ({ gain }) => gain,
  );
  if (!best || (best.gain <= 0 && !isOverloaded)) return undefined;
  const moved = readers.slice(best.kept).map(([sink]) => sink);
  const start = (group: number): number => Math.floor((group * moved.length) / best.count);
  return { net, groups: range(best.count).map((group) => moved.slice(start(group), start(group + 1))) };
}

function withSplits(
  modules: Modules,
  top: string,
  splits: readonly Split[],
  { name, type }: LogicCell,
): Modules {
  const module = modules.get(top)!;
  const cells: Record<string, YosysCell> = { ...module.cells };
  let last = lastBitOf(module);
  for (const { net, groups } of splits)
    for (const sinks of groups) {
      const connections: Record<string, Bit[]> = { [type.inputs[0]]: [net], [type.outputs[0]]: [++last] };
      cells[`$buffer${last}`] = { type: name, parameters: {}, attributes: {}, connections };
      for (const { instance, port, bit } of sinks) {
        const { connections: own } = cells[instance];
        cells[instance] = { ...cells[instance], connections: { ...own, [port]: own[port].with(bit, last) } };
      }
    }
  return new Map(modules).set(top, { ...module, cells });
}

/** A net that feeds every element is to have one pin in each. */
function withSharedBuffered(modules: Modules, roles: Roles, targets: Targets): Modules {
  const { top, shared = [] } = roles;
  if (shared.length === 0) return modules;
  const { branches } = new Timing(modules, roles, targets);
  const splits = shared
    .flatMap((port) => modules.get(top)!.ports[port].bits.map(Number))
    .map((net) => ({ net, groups: [[...(branches.get(net)?.keys() ?? [])]] }))
    .filter(({ groups }) => groups[0].length >= MIN_READERS);
  return splits.length > 0 ? withSplits(modules, top, splits, targets.strongBuffer) : modules;
}

/** With the longest path in nanoseconds, which is undefined where the library has no tables for it. */
export function buffered(
  modules: Modules,
  roles: Roles,
  targets: Targets,
): { modules: Modules; delay?: number } {
  const buffer = targets.strongBuffer;
  if (buffer.arcs().length === 0) return { modules };
  modules = withSharedBuffered(modules, roles, targets);
  let best: { modules: Modules; delay: number; overloads: number } | undefined;
  for (let round = 0; round < ROUNDS; round++) {
    const timing = new Timing(modules, roles, targets);
    const overloads = [...timing.branches].filter(
      ([net, { size }]) =>
        size >= MIN_READERS &&
        timing.loads[net] > ((timing.drivers[net]?.cell ?? buffer).maxLoad || Infinity),
    ).length;
    if (!best || overloads < best.overloads || timing.delay < (1 - SHARES.gained) * best.delay)
      best = { modules, delay: timing.delay, overloads };
    const splits = [...timing.branches.keys()].flatMap((net) => splitOf(timing, net, buffer) ?? []);
    if (splits.length === 0) break;
    modules = withSplits(modules, roles.top, splits, buffer);
  }
  return { modules: best!.modules, delay: best!.delay * targets.library.timeUnit() };
}
