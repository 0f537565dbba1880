/*
 * All that data flow through in a mode, as one combinational circuit: wires for the registers, and without what the held inputs
 * make needless. A pin at which a loop is cut reads 0 there, and a test pin makes it do so in the design.
 */

import { fromWiring } from '../../analysis/coordinates.js';
import { FREE } from '../../analysis/held.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { type CellType, cellType } from '../../ir/cell-type.js';
import type { Edit } from '../../ir/edits.js';
import { verified } from '../../ir/invariants.js';
import {
  FIRST_INPUT,
  inputCount,
  inputPorts,
  type Netlist,
  ONE,
  originOfCell,
  outputPorts,
  pinsOf,
  placeOf,
  type Port,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import { simplified } from '../../ir/simplify.js';
import { unpackVectors } from '../../ir/vectors.js';
import { netMap } from '../../ir/views.js';
import { getOrAdd, memoized } from '../../support/collections.js';
import { linesOf } from '../../verify/phases.js';
import { type Access, editsOnOriginals, freePin, type Original } from './access.js';
import type { Flow } from './flow.js';
import { levelsOf, type Mode } from './settings.js';

const CUT_REASON = 'a loop keeps the circuit from being a pipeline';

const narrowedTypes = memoized<CellType, Map<string, CellType>>(() => new Map());

/** With only the pins whose value is FREE. */
function narrowed(type: CellType, values: readonly number[]): CellType {
  return getOrAdd(narrowedTypes(type), values.join(''), () => {
    const logic = simplified(type, (signal) => (values[signal] === FREE ? undefined : values[signal]));
    const inputs = type.inputs.filter((_, pin) => values[pin] === FREE);
    const moved = (signal: number): number =>
      signal < values.length ? inputs.indexOf(type.inputs[signal]) : signal - values.length + inputs.length;
    return cellType({
      name: `${type.name}_${values.join('')}`,
      inputs,
      outputs: type.outputs,
      gates: logic.gates.map((gate) => ({ ...gate, operands: gate.operands.map(moved) })),
      results: logic.results.map(moved),
    });
  });
}

function viewOf({ held, cells, cuts, outputs }: Flow): {
  view: Netlist;
  originals: Original[][];
  inputs: number[];
} {
  const { netlist: source, values } = held;
  const [builder, netOf, originals] = [new NetlistBuilder(), netMap(source), [] as Original[][]];
  const read = new Set(cells.flatMap((cell) => held.netsBefore(cell)));
  const inputs = inputPorts(source).flatMap((port) => {
    const own = port.nets.filter((net) => read.has(net));
    const nets = builder.addInputs(own.length);
    own.forEach((net, bit) => (netOf[net] = nets[bit]));
    return own.length > 0 ? { own, port: { ...port, nets, range: undefined } } : [];
  });
  const viewed = (net: number): number => (values[net] === FREE ? netOf[net] : values[net]);
  for (const cell of cells) {
    const [first, taken] = [source.outputStart[cell], held.takenBy(cell)];
    if (taken !== undefined) {
      netOf[first] = viewed(taken);
      continue;
    }
    const [own, { matters, follows, values: results }] = [pinsOf(source, cell), held.cell(cell)];
    const isCut = (pin: number): boolean => cuts.has(source.pinStart[cell] + pin);
    const isWires = results.every(
      (value, output) => value !== FREE || (follows[output] >= 0 && !isCut(follows[output])),
    );
    if (isWires) {
      follows.forEach((pin, output) => (netOf[first + output] = pin < 0 ? ZERO : viewed(own[pin])));
      continue;
    }
    // A pin that the source ties stays, since a test point may drive it.
    const ties = Array.from(own, (net, pin) => (matters[pin] || net <= ONE ? FREE : values[net] & 1));
    const pins = [...ties.keys()].filter((pin) => ties[pin] === FREE);
    const type =
      pins.length < own.length ? narrowed(typeOfCell(source, cell), ties) : typeOfCell(source, cell);
    const nets = pins.map((pin) => (isCut(pin) ? ZERO : viewed(own[pin])));
    const output = builder.addCell(type, originOfCell(source, cell), placeOf(source, cell), nets);
    results.forEach((_, at) => (netOf[first + at] = output + at));
    originals.push([{ cell, pins }]);
  }
  const isResult = new Set(outputs);
  const results = outputPorts(source).flatMap((port): Port[] => {
    const nets = port.nets.filter((net) => isResult.has(net)).map(viewed);
    return nets.length > 0 ? [{ ...port, nets, range: undefined }] : [];
  });
  const view = builder.finish(source.name, [...inputs.map(({ port }) => port), ...results]);
  return {
    view: verified('hold the controls', fromWiring(view)),
    originals,
    inputs: inputs.flatMap(({ own }) => [...own]),
  };
}

/** A cut pin that the view's test drives gets a multiplexer, and any other a gate that makes it 0. */
function withCuts(edits: readonly Edit[], cuts: ReadonlySet<number>): Edit[] {
  const [testPin, left] = [freePin(edits), new Set(cuts)];
  const cut = { kind: 'control', on: 'pins', testPin, shared: false, reason: CUT_REASON } as const;
  const own = edits.flatMap((edit): Edit[] => {
    if (edit.kind !== 'control' || edit.on !== 'pins' || edit.gate === 'mux') return [edit];
    const [at, others] = [true, false].map((isCut) => edit.at.filter((pin) => cuts.has(pin) === isCut));
    for (const pin of at) left.delete(pin);
    return [
      { ...edit, at: others },
      { ...cut, gate: 'mux', substitute: { testPin: edit.testPin }, at },
    ];
  });
  const all: Edit[] = [{ ...cut, gate: 'zero', at: Int32Array.from(left).sort() }, ...own];
  return all.filter((edit) => !('at' in edit) || edit.at.length > 0);
}

export function wholeAccess(flow: Flow, { settings }: Mode): Access {
  const { netlist: source } = flow.held;
  const { view, originals, inputs } = viewOf(flow);
  const pins = Number(flow.cuts.size > 0);
  return {
    view,
    pins,
    reach({ edits, phases }) {
      const moved = editsOnOriginals(source, view, originals, (net) => inputs[net - FIRST_INPUT], edits);
      const pool = unpackVectors(linesOf(phases)).flatMap((vector) =>
        settings.map((setting) => {
          const line = new Uint8Array(inputCount(source));
          inputs.forEach((net, bit) => (line[net - FIRST_INPUT] = vector[bit]));
          for (const { net, value } of levelsOf(source, setting)) line[net - FIRST_INPUT] = value;
          return Uint8Array.from([...line, ...vector.subarray(inputs.length), ...(pins ? [1] : [])]);
        }),
      );
      return { edits: withCuts(moved, flow.cuts), pool };
    },
  };
}
