/* Cell types and edits as they stand in the netlist file and the plan. */

import type { Json } from '../diagnostics/json.js';
import { LIMITS } from '../diagnostics/limits.js';
import { lowBits } from '../support/numbers.js';
import { type CellType, cellType, type GateKind } from './cell-type.js';
import { type Control, type Edit, MAX_CHAINS, type Wires } from './edits.js';
import { FIRST_INPUT, type Netlist } from './netlist.js';
import { REGISTER } from './register.js';

const OPERANDS: Record<GateKind, number> = { zero: 0, one: 0, not: 1, and: 2, or: 2, xor: 2, mux: 3 };
const MAX_TEST_PIN = 1 << 24;

export function nameIn(json: Json): string {
  return json.text(/^[a-z_]\w*$/i, 'a name');
}

export function cellTypeAsJson(type: CellType): object {
  const {
    name,
    inputs,
    outputs,
    gates,
    results,
    listed,
    isLibraryCell: library,
    keepsGates,
    faultsOnPins,
  } = type;
  const faults = listed?.map((fault) => ({ name: fault.name, table: [...fault.table] }));
  return type === REGISTER
    ? { register: true }
    : { name, inputs, outputs, gates, results, faults, library, keepsGates, faultsOnPins };
}

export function readCellType(json: Json): CellType {
  if (json.field('register').optional()?.boolean()) return REGISTER;
  const inputs = json.field('inputs').items(0, LIMITS.cellInputs).map(nameIn);
  const outputs = json.field('outputs').items(1, LIMITS.cellOutputs).map(nameIn);
  const signals = (list: Json, count: number, below: number): number[] =>
    list.items(count, count).map((signal) => signal.integer(0, below - 1));
  const gates = json
    .field('gates')
    .items()
    .map((gate, at) => {
      const kind = gate.field('kind').oneOf(Object.keys(OPERANDS) as GateKind[]);
      const operands = signals(gate.field('operands'), OPERANDS[kind], inputs.length + at);
      return { name: gate.field('name').optional()?.text(), kind, operands };
    });
  const results = signals(json.field('results'), outputs.length, inputs.length + gates.length);
  const [keepsGates, faultsOnPins] = ['keepsGates', 'faultsOnPins'].map(
    (name) => json.field(name).optional()?.boolean() || undefined,
  );
  const type = cellType({
    name: nameIn(json.field('name')),
    inputs,
    outputs,
    gates,
    results,
    keepsGates,
    faultsOnPins,
  });
  const faults = json.field('faults').optional()?.items(1);
  const listed = faults?.map((fault) => ({
    name: nameIn(fault.field('name')),
    table: Uint8Array.from(signals(fault.field('table'), type.table.length, 1 << outputs.length)),
  }));
  return { ...type, listed, isLibraryCell: json.field('library').optional()?.boolean() || undefined };
}

/** A list of numbers as one line of text, so that an indented file does not spend a line on each. */
export function packNumbers(numbers: Int32Array | readonly number[]): string {
  return numbers.join(' ');
}

export function readNumbers(json: Json, least: number, most: number, count?: number): Int32Array {
  const text = json.text(/^[\d ]*$/, 'numbers with spaces between them');
  const numbers = text.split(' ').filter(Boolean).map(Number);
  if (numbers.some((number) => number < least || number > most))
    json.reject(`numbers from ${least} to ${most}`);
  if (count !== undefined && numbers.length !== count) json.reject(`${count} numbers`);
  return Int32Array.from(numbers);
}

export function editAsJson(edit: Edit): object {
  if (!('at' in edit)) return edit;
  const { kind, reason } = edit;
  const at = packNumbers(edit.at);
  if (edit.kind === 'replace') {
    const { type, testPins, description } = edit;
    return { kind, at, type: cellTypeAsJson(type), testPins: testPins.map(packNumbers), description, reason };
  }
  const delays = edit.delays && packNumbers(edit.delays);
  if (edit.kind === 'observe')
    return { kind, on: edit.on, at, taps: edit.taps && packNumbers(edit.taps), delays, reason };
  const { gate, on, testPin, substitute, shared, guard } = edit;
  return { kind, gate, on, at, testPin, substitute, shared, delays, guard, reason };
}

function testPinIn(json: Json): number {
  return json.field('testPin').integer(0, MAX_TEST_PIN);
}

function readWires(json: Json, source: Netlist): Wires {
  const on = json.field('on').oneOf(['pins', 'outputs'] as const);
  const [least, end] = on === 'pins' ? [0, source.pins.length] : [source.outputStart[0], source.netCount];
  return { on, at: readNumbers(json.field('at'), least, end - 1) };
}

function readSubstitute(json: Json, source: Netlist): Control['substitute'] {
  const input = json.field('input').optional();
  return input
    ? { input: input.integer(FIRST_INPUT, source.outputStart[0] - 1) }
    : { testPin: testPinIn(json) };
}

export function readEdit(json: Json, source: Netlist): Edit {
  const kind = json
    .field('kind')
    .oneOf(['control', 'observe', 'compact', 'replace', 'scan', 'reset'] as const);
  const reason = json.field('reason').text();
  if (kind === 'reset') return { kind, reason };
  if (kind === 'scan')
    return { kind, reason, chains: json.field('chains').optional()?.integer(1, source.cellCount) };
  if (kind === 'compact') {
    const testPin = testPinIn(json);
    return { kind, testPin, lastCellFirst: json.field('lastCellFirst').optional()?.boolean(), reason };
  }
  if (kind === 'replace') {
    const at = readNumbers(json.field('at'), 0, source.cellCount - 1);
    const pins = json.field('testPins').items(0, LIMITS.cellInputs);
    const testPins = pins.map((each) => readNumbers(each, 0, MAX_TEST_PIN, at.length));
    const [type, description] = [readCellType(json.field('type')), json.field('description').text()];
    return { kind, at, type, testPins, description, reason };
  }
  const wires = readWires(json, source);
  const forEachWire = (name: string, least: number, most: number): Int32Array | undefined =>
    json.field(name).optional() && readNumbers(json.field(name), least, most, wires.at.length);
  const delays = forEachWire('delays', 0, source.cellCount);
  if (kind === 'observe')
    return { kind, ...wires, taps: forEachWire('taps', 1, lowBits(MAX_CHAINS)), delays, reason };
  const gate = json.field('gate').oneOf(['tie', 'xor', 'zero', 'mux'] as const);
  return {
    kind,
    gate,
    ...wires,
    testPin: testPinIn(json),
    substitute: gate === 'mux' ? readSubstitute(json.field('substitute'), source) : undefined,
    shared: json.field('shared').boolean(),
    delays,
    guard: json.field('guard').optional()?.integer(0, MAX_TEST_PIN),
    reason,
  };
}
