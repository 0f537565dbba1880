import { fail } from '../../diagnostics/diagnostic.js';
import { textAt } from '../../diagnostics/source.js';
import type { CellType } from '../../ir/cell-type.js';
import type { Reference, Selector } from './ast.js';
import type { Signal } from '../draft.js';
import type { Frame, Instance } from './frame.js';
import { compileInteger, type Integer } from './integers.js';
import type { Scope } from './scope.js';
import { above } from './verilog-habits.js';

/** Gives one node, or several with the least significant first. */
export type Nodes = (frame: Frame) => number | number[];

interface Bounds {
  readonly from: Integer;
  readonly to?: Integer;
}

function compileSubscripts({ name, subscripts }: Selector, scope: Scope): Bounds[] {
  // A slice that is worked out may well be empty, but these can never be anything else.
  for (const { from, to } of subscripts) {
    if (to?.kind !== 'number') continue;
    const high = textAt(from.span);
    if (from.kind === 'number' ? from.value > to.value : to.value === 0n && /-\s*1$/.test(high))
      fail('reversed-slice', name.span, name.text, high, String(to.value), above(high));
  }
  return subscripts.map(({ from, to }) => ({
    from: compileInteger(from, scope),
    to: to && compileInteger(to, scope),
  }));
}

/** Selects from a port or wire. An axis without a subscript is taken whole. */
export function compileSelection(
  selector: Selector,
  scope: Scope,
): (frame: Frame, signal: Signal) => number | number[] {
  const bounds = compileSubscripts(selector, scope);
  const hasSlice = bounds.some(({ to }) => to);
  const { text, span } = selector.name;

  function checked(frame: Frame, axis: number, index: number, size: number): number {
    if (index >= 0 && index < size) return index;
    return fail('out-of-range', selector.subscripts[axis].from.span, text, index, size, scope.when(frame));
  }

  /** The first index, and the end. */
  function stretchOn(frame: Frame, axis: number, size: number): [number, number] {
    if (axis >= bounds.length) return [0, size];
    const from = bounds[axis].from(frame);
    const to = bounds[axis].to?.(frame) ?? from + 1;
    if (to <= from) return [0, 0];
    const end = checked(frame, axis, to - 1, size) + 1;
    return [checked(frame, axis, from, size), end];
  }

  return (frame, { sizes, first }) => {
    if (bounds.length > sizes.length)
      fail('wrong-count', span, `'${text}'`, 'index', sizes.length, bounds.length);
    if (!hasSlice && bounds.length === sizes.length) {
      let offset = 0;
      for (let axis = 0; axis < sizes.length; axis++) {
        offset = offset * sizes[axis] + checked(frame, axis, bounds[axis].from(frame), sizes[axis]);
      }
      return first + offset;
    }
    let nodes = [0];
    sizes.forEach((size, axis) => {
      const [[from, end], outers] = [stretchOn(frame, axis, size), nodes];
      const base = axis === sizes.length - 1 ? first : 0;
      nodes = [];
      for (const outer of outers) for (let at = from; at < end; at++) nodes.push(base + outer * size + at);
    });
    return nodes;
  };
}

function compileOutput(
  reference: Reference,
  scope: Scope,
): (frame: Frame, instance: Instance) => number | number[] {
  const { member, span } = reference;
  const select = compileSelection(member ?? { name: reference.name, subscripts: [] }, scope);

  // A statement nearly always reads one kind of cell.
  let known: { type: CellType; output: number } | undefined;

  function position(owner: string, outputs: readonly string[]): number {
    const at = member ? outputs.indexOf(member.name.text) : outputs.length === 1 ? 0 : -1;
    if (at >= 0) return at;
    if (member) fail('unknown-member', member.name.span, owner, 'output', member.name.text, [...outputs]);
    return fail('misplaced', span, `'${owner}' without a pin`, `name one output: .${outputs.join(' or .')}`);
  }

  return (frame, instance) => {
    if (typeof instance === 'number') {
      const type = frame.draft.typeOf(instance);
      if (member?.subscripts.length)
        fail('misplaced', span, 'an index on this pin', 'the pins of a cell are one bit');
      if (known?.type !== type) known = { type, output: position(type.name, type.outputs) };
      return frame.draft.firstOutput.data[instance] + known.output;
    }
    const outputs = [...instance.ports.values()].filter((port) => port.declaration.role === 'output');
    const names = outputs.map((port) => port.declaration.name.text);
    return select(frame, outputs[position(instance.array.name.text, names)]);
  };
}

function compileInstanceOutput(reference: Reference, slot: number, scope: Scope): Nodes {
  const bounds = compileSubscripts(reference, scope);
  const outputOf = compileOutput(reference, scope);
  const indices = bounds.map(() => 0);

  function current(frame: Frame): number | number[] {
    const family = frame.families[slot];
    const instance =
      family.find(indices) ?? fail('no-instance', reference.span, family.format(indices), scope.when(frame));
    return outputOf(frame, instance);
  }

  function gather(frame: Frame, axis: number): number[] {
    if (axis === bounds.length) return [current(frame)].flat();
    const from = bounds[axis].from(frame);
    const to = bounds[axis].to?.(frame) ?? from + 1;
    const parts = [];
    for (indices[axis] = from; indices[axis] < to; indices[axis]++) parts.push(gather(frame, axis + 1));
    return parts.flat();
  }

  if (bounds.some(({ to }) => to)) return (frame) => gather(frame, 0);
  return (frame) => {
    for (let axis = 0; axis < bounds.length; axis++) indices[axis] = bounds[axis].from(frame);
    return current(frame);
  };
}

/** Reads a port, a wire or an output of an instance. */
export function compileReference(reference: Reference, scope: Scope): Nodes {
  const binding = scope.lookUp(reference.name);
  const { slot } = binding;
  const { name, subscripts, member, span } = reference;
  if (binding.kind === 'family') {
    if (subscripts.length !== binding.rank) {
      fail('wrong-count', span, `'${name.text}'`, 'index', binding.rank, subscripts.length);
    }
    return compileInstanceOutput(reference, slot, scope);
  }
  if (member) fail('misplaced', member.name.span, 'a pin', `'${name.text}' is not an instance`);
  const select = compileSelection(reference, scope);
  return (frame) => select(frame, frame.signals[slot]);
}
