/* Turns flat wiring into a circuit whose cells have the user's names, and the roles and loop values that the wiring shows. */

import { fromWiring } from '../../analysis/coordinates.js';
import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { locationOf, type Span } from '../../diagnostics/source.js';
import type { Circuit } from '../../ir/family.js';
import { verified } from '../../ir/invariants.js';
import { type Clocking, looseOrigin, type NamePart, ONE, ZERO } from '../../ir/netlist.js';
import { REGISTER, RESET } from '../../ir/register.js';
import { ABSENT, renumberedStructure } from '../../ir/structure.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import { freeName, plainIdentifier } from '../../support/text.js';
import { Draft } from '../draft.js';
import { link } from '../link.js';
import { droppedFrom } from './dropped.js';
import { cellsOf } from './group.js';
import type { Part, TypeTable, Wiring } from './parts.js';
import { checkPortNames } from './port-names.js';

/** `y[3]` and `_logic` give `y_logic[3]`. */
function withSuffix(name: string, suffix: string): string {
  return name.replace(/(\[-?\d+\])*$/, (indices) => suffix + indices);
}

/** A gate with no name goes by its output, or else by the first pin that it drives. */
function namesOf(cells: readonly Part[], { nodeNames }: Wiring): string[] {
  const wanted = cells.map(({ name, type, outputs }) => {
    const net = nodeNames.get(outputs[0]);
    return name ?? (net && withSuffix(net, type === REGISTER ? '_reg' : '_logic'));
  });
  const readers = new Map<number, string>();
  cells.forEach(({ inputs, type }, at) =>
    inputs.forEach(
      (node, pin) =>
        wanted[at] && !readers.has(node) && readers.set(node, withSuffix(wanted[at], `_${type.inputs[pin]}`)),
    ),
  );
  const names = wanted.map((name, at) => name ?? readers.get(cells[at].outputs[0]) ?? 'logic');
  const taken = new Set(names);
  for (const [name, alike] of groupBy(names.keys(), (at) => names[at])) {
    let count = 0;
    for (const at of alike.length > 1 ? alike : []) {
      do names[at] = `${name}[${count++}]`;
      while (taken.has(names[at]));
      taken.add(names[at]);
    }
  }
  return names;
}

export function parseName(name: string): { path: NamePart[]; indices: number[] } {
  const indices: number[] = [];
  const path = name.split('.').map((text): NamePart => {
    const [subscripts] = /(\[(0|-?[1-9]\d{0,8})\])*$/.exec(text)!;
    const [own, written] = [subscripts.match(/-?\d+/g) ?? [], text.slice(0, text.length - subscripts.length)];
    indices.push(...own.map(Number));
    const part = { name: plainIdentifier(written), indices: own.length };
    return part.name === written ? part : { ...part, group: written };
  });
  return { path, indices };
}

function rejectSecondDrivers({ parts, ports, nodeNames, span }: Wiring): void {
  const sources = [
    ...ports
      .filter(({ direction }) => direction === 'input')
      .map((port) => ({ outputs: port.nodes, span: port.span })),
    ...parts,
  ];
  const first = new Map([ZERO, ONE].map((node) => [node, span]));
  mapAll(sources, ({ outputs, span: own = span }) => {
    for (const node of outputs) {
      const earlier = first.get(node);
      if (earlier) fail('driven-twice', own, nodeNames.get(node) ?? 'this signal', locationOf(earlier), '');
      first.set(node, own);
    }
  });
}

export function assemble(
  wiring: Wiring,
  types: TypeTable,
  maxCells: number,
): Pick<Circuit, 'netlist' | 'splits' | 'dropped' | 'structure'> {
  const { ports, nodeNames, structure } = wiring;
  checkPortNames(ports);
  if (!ports.some(({ direction }) => direction === 'output')) fail('no-output', wiring.span, wiring.name);
  rejectSecondDrivers(wiring);
  const cells = cellsOf(wiring, types);
  const draft = new Draft(maxCells);
  const drafted = new Map([ZERO, ONE].map((node) => [node, node]));
  const signals = ports.map(({ name, span, direction, scalar, nodes }) => {
    const signal = draft.addSignal(
      { name: { text: name, span }, role: direction, test: false },
      scalar ? [] : [nodes.length],
    );
    if (direction === 'input') nodes.forEach((node, bit) => drafted.set(node, signal.first + bit));
    return signal;
  });
  const { node: resetNode, ...reset } = wiring.reset ?? { name: RESET };
  const read =
    resetNode === undefined
      ? undefined
      : draft.addSignal({ name: { text: reset.name, span: wiring.span }, role: 'input', test: false }, []);
  if (read) drafted.set(resetNode!, read.first);
  const [kinds, spans] = [new Map<string, number>(), new Map<string, Span>()];
  namesOf(cells, wiring).forEach((name, cell) => {
    const { type, outputs, word, isUnreset, span = wiring.span } = cells[cell];
    const { path, indices } = parseName(name);
    const place = `${span.file.path}:${span.line}:${span.column}`;
    const kind = getOrAdd(kinds, JSON.stringify([path, place, type.name, word, isUnreset]), () => {
      const origin = {
        ...looseOrigin(
          type.name,
          getOrAdd(spans, place, () => span),
        ),
        path,
        ...(word && { word }),
        ...(isUnreset && { isUnreset }),
      };
      return draft.kinds.push({ type, origin }) - 1;
    });
    for (const index of indices) draft.places.push(index);
    draft.addCell(kind);
    outputs.forEach((node, at) => drafted.set(node, draft.firstOutput.data[cell] + at));
  });
  const sourceOf = (node: number, span: Span, reader: string): number =>
    drafted.get(node) ?? fail('floating', span, nodeNames.get(node) ?? reader);
  mapAll(cells.entries(), ([cell, { inputs, type, span = wiring.span }]) =>
    inputs.forEach(
      (node, pin) =>
        (draft.pins.data[draft.pinStart.data[cell] + pin] = sourceOf(
          node,
          span,
          `the pin ${type.inputs[pin]}`,
        )),
    ),
  );
  mapAll(ports.entries(), ([at, { direction, nodes, span, name }]) => {
    if (direction === 'output')
      nodes.forEach((node, bit) => (draft.driver.data[signals[at].first + bit] = sourceOf(node, span, name)));
  });
  const { netlist, splits, netOf } = link(draft, plainIdentifier(wiring.name), signals, reset, read);
  const declared = netlist.ports.map((port, at) => {
    const { position, range: bounds, signed } = ports[at] ?? port;
    return { ...port, position, range: bounds, signed };
  });
  return {
    netlist: verified('assemble', fromWiring({ ...netlist, ports: declared })),
    splits,
    dropped: droppedFrom(wiring),
    structure:
      structure &&
      renumberedStructure(structure, (node) => (drafted.has(node) ? netOf[drafted.get(node)!] : ABSENT)),
  };
}

/** For registers that have no asynchronous reset: the pin that they get if their test needs one. */
export function absentReset(
  taken: readonly string[],
  clocking: Omit<Clocking, 'activeHigh' | 'pin'>,
): Wiring['reset'] {
  return { name: freeName('test_rst', taken), clocking: { ...clocking, activeHigh: true, pin: 'absent' } };
}
