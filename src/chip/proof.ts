/*
 * Proves that a patched module computes what its source does. Both are walked back from their ports and instances in step, and
 * each pair of nets must come from like cells with paired inputs, which holds through registers by induction. A block stands
 * for the operator that it is proved to compute.
 */

import type { Bit, YosysCell, YosysModule } from '../frontends/verilog/yosys.js';
import { ONE } from '../ir/netlist.js';
import { memoized, range } from '../support/collections.js';
import { type Instance, wordsOf } from './survey/hierarchy.js';
import { type Shape, SYMBOLS } from './survey/shapes.js';
import { bitsOf, isPrimitive, isSignedCell, type Pin } from './survey/words.js';

/** What dftc has put in. An operator has a shape, and a whole instance the variant that it was compiled from. */
export type Standing = { readonly shape: Shape } | { readonly variant: string } | 'nothing';

export type StandingOf = (instance: Instance) => Standing | undefined;

/** The cell that a block's wires make of it, with no more of each operand than the block reads. */
function asOperator({ connections: { a, b, y } }: YosysCell, { type, operands, context }: Shape): YosysCell {
  const [A, B] = [a, b].map((bits, side) => {
    const { width, isSigned } = operands[side];
    return range(y.length).map((bit): Bit =>
      bit < width ? (bits[bit] ?? 'x') : isSigned ? bits[width - 1] : '0',
    );
  });
  const port_directions = { A: 'input', B: 'input', Y: 'output' };
  return {
    type,
    parameters: { A_SIGNED: String(Number(context.isSigned)) },
    attributes: {},
    port_directions,
    connections: { A, B, Y: y },
  };
}

const initialValues = memoized(({ netnames }: YosysModule) => {
  const values = new Map<Bit, string | undefined>();
  for (const { bits, attributes: { init } = {} } of Object.values(netnames))
    if (init) bits.forEach((bit, at) => values.set(bit, init.at(-1 - at)));
  return values;
});

function isSameModule(source: Instance, patched: Instance, standingOf: StandingOf): boolean {
  const [cells, shapes] = [{ ...patched.module.cells }, new Map<YosysCell, Shape>()];
  for (const [name, child] of patched.children) {
    const standing = standingOf(child);
    if (typeof standing === 'object' && 'shape' in standing)
      shapes.set((cells[name] = asOperator(cells[name], standing.shape)), standing.shape);
  }
  const [left, right] = [wordsOf(source.module), wordsOf({ ...patched.module, cells })];
  const [open, paired] = [[] as [number, number][], memoized<YosysCell, Set<YosysCell>>(() => new Set())];
  const pairAll = (own: readonly Bit[] = [], other: readonly Bit[] = []): boolean => {
    const others = bitsOf(other);
    bitsOf(own).forEach((bit, at) => (bit <= ONE || left.isLive(bit)) && open.push([bit, others[at]]));
    return own.length === other.length;
  };

  const isSameCell = (own: YosysCell, other: YosysCell): boolean => {
    if (paired(own).size === paired(own).add(other).size) return true;
    if (own.type !== other.type) return false;
    if (!SYMBOLS[own.type])
      return (
        JSON.stringify(own.parameters) === JSON.stringify(other.parameters) &&
        Object.entries(own.connections).every(
          ([port, bits]) => own.port_directions![port] === 'output' || pairAll(bits, other.connections[port]),
        )
      );
    const [{ length }, live] = [own.connections.Y, left.liveWidth(own)];
    for (const port of ['A', 'B']) {
      const others = right.operand(other, port);
      left
        .operand(own, port, own.type === '$mul' ? live : length)
        .forEach((bit, at) => open.push([bit, others[at]]));
    }
    return (
      length === other.connections.Y.length &&
      live <= (shapes.get(other)?.liveWidth ?? length) &&
      (own.type === '$mul' || isSignedCell(own) === isSignedCell(other))
    );
  };
  const isSamePin = (own: Pin, other: Pin): boolean =>
    own.port === other.port &&
    own.index === other.index &&
    (own.cell && other.cell && isPrimitive(own.cell)
      ? isSameCell(own.cell, other.cell)
      : own.name === other.name);

  let isSame = Object.entries(source.module.ports).every(([name, { bits }]) =>
    pairAll(bits, patched.module.ports[name]?.bits),
  );
  for (const [name, cell] of Object.entries(source.module.cells).filter(([, each]) => !isPrimitive(each)))
    for (const [port, bits] of Object.entries(cell.connections))
      isSame &&=
        name in cells &&
        (cell.port_directions?.[port] === 'output' || pairAll(bits, cells[name].connections[port]));
  while (isSame && open.length > 0) {
    const [own, other] = open.pop()!.map((bit, side) => [left, right][side].value(bit));
    const [drivers, others] = [left.driversOf(own), right.driversOf(other)];
    isSame =
      own <= ONE || other <= ONE
        ? own === other
        : initialValues(source.module).get(own) === initialValues(patched.module).get(other) &&
          drivers.length === others.length &&
          drivers.every((pin, at) => isSamePin(pin, others[at]));
  }
  return isSame;
}

/** The first module, from an instance down, that is not proved to be as it was. */
export function firstChanged(
  source: Instance,
  patched: Instance,
  standingOf: StandingOf = () => undefined,
): string | undefined {
  const proved = memoized<YosysModule, Set<YosysModule>>(() => new Set());
  const visit = (own: Instance, other: Instance): string | undefined => {
    if (proved(own.module).size === proved(own.module).add(other.module).size) return undefined;
    if (!isSameModule(own, other, standingOf)) return own.type;
    for (const [name, child] of own.children) {
      const match = other.children.get(name);
      const standing = match && standingOf(match);
      const isKept =
        typeof standing === 'object' && 'variant' in standing && standing.variant === child.variant;
      const changed = isKept ? undefined : match && !standing ? visit(child, match) : own.type;
      if (changed) return changed;
    }
    return undefined;
  };
  return visit(source, patched);
}

export const isSameBelow = (source: Instance, other: Instance): boolean =>
  source.module === other.module || firstChanged(source, other) === undefined;
