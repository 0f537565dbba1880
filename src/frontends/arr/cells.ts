import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { locationOf } from '../../diagnostics/source.js';
import { type CellType, cellType, type FaultyTable } from '../../ir/cell-type.js';
import { coverRows, cubeHolds, GateBuilder } from '../../ir/gates.js';
import { range } from '../../support/collections.js';
import { type Recursion, runRecursion } from '../../support/recursion.js';
import type { CellDecl, Equation, Expr, FaultDecl, Name, TableRow } from './ast.js';
import { addLogic, logicStep } from './logic.js';
import { rejectDuplicates } from './names.js';

function buildEquations(cell: CellDecl, equations: readonly Equation[], gates: GateBuilder): number[] {
  const outputs = cell.outputs.map((name) => name.text);
  const definitions = new Map<string, Equation>();
  rejectDuplicates([
    ...cell.inputs,
    ...cell.outputs,
    ...equations.filter((each) => each.local).map((each) => each.name),
  ]);
  mapAll(equations, (equation) => {
    const { text, span } = equation.name;
    if (!equation.local && !outputs.includes(text))
      fail('unknown-member', span, cell.name.text, 'output', text, outputs);
    const first = definitions.get(text);
    if (first) fail('driven-twice', span, text, locationOf(first.name.span), '');
    definitions.set(text, equation);
  });

  const signals = new Map(cell.inputs.map((name, pin) => [name.text, pin]));
  const open = new Set<string>();

  function* signalOf({ text, span }: Name): Recursion<number> {
    const known = signals.get(text);
    if (known !== undefined) return known;
    const equation = definitions.get(text);
    if (!equation && outputs.includes(text)) fail('undriven', span, text);
    if (!equation) fail('unknown-name', span, 'name', text, [...signals.keys(), ...definitions.keys()]);
    if (open.has(text)) fail('loop', span, [...open].slice([...open].indexOf(text)));
    open.add(text);
    try {
      signals.set(text, yield build(equation.value));
    } finally {
      open.delete(text);
    }
    if (equation.local) gates.name(signals.get(text)!, text);
    return signals.get(text)!;
  }

  function* build(expr: Expr): Recursion<number> {
    if (expr.kind === 'reference') {
      if (expr.member || expr.subscripts.length > 0) {
        fail('misplaced', expr.span, 'an index or a pin', 'every name in a cell is one bit');
      }
      return yield signalOf(expr.name);
    }
    const { operator, operands } = logicStep(expr);
    const given: number[] = [];
    for (const operand of operands) given.push(yield build(operand));
    if (gates.gates.length > LIMITS.cellGates)
      fail('over-limit', cell.name.span, 'gates in one cell', LIMITS.cellGates);
    return addLogic(gates, operator, given);
  }

  mapAll(equations, (equation) => runRecursion(signalOf(equation.name)));
  return mapAll(cell.outputs, (name) => runRecursion(signalOf(name)));
}

function rowText(cell: CellDecl, row: number): string {
  return row.toString(2).padStart(cell.inputs.length, '0');
}

/** The entry that matches each row, where one does. With `partial`, a result may leave outputs open. */
function matchRows(cell: CellDecl, rows: readonly TableRow[], partial: boolean): Map<number, TableRow> {
  const pins = cell.inputs.length;
  const matched = new Map<number, TableRow>();
  mapAll(rows, (entry) => {
    const { given, result } = entry;
    if (given.text.length !== pins || /[^01-]/.test(given.text)) {
      fail('bad-pattern', given.span, given.text, pins, "0, 1 and '-'");
    }
    if (result.text.length !== cell.outputs.length || (partial ? /[^01-]/ : /[^01]/).test(result.text)) {
      fail(
        'bad-pattern',
        result.span,
        result.text,
        cell.outputs.length,
        partial ? "0, 1 and '-'" : '0 and 1',
      );
    }
    const care = parseInt(given.text.replaceAll('0', '1').replaceAll('-', '0'), 2);
    const value = parseInt(given.text.replaceAll('-', '0'), 2);
    for (const row of range(1 << pins).filter((each) => cubeHolds({ care, value }, each))) {
      const other = matched.get(row) ?? entry;
      if (other.result.text !== result.text) {
        fail('conflicting-rows', given.span, rowText(cell, row), locationOf(other.given.span));
      }
      matched.set(row, other);
    }
  });
  return matched;
}

function buildTable(cell: CellDecl, rows: readonly TableRow[], gates: GateBuilder): number[] {
  rejectDuplicates([...cell.inputs, ...cell.outputs]);
  const pins = cell.inputs.length;
  const allRows = range(1 << pins);
  const matched = matchRows(cell, rows, false);
  const missing = allRows.filter((row) => !matched.has(row)).map((row) => rowText(cell, row));
  if (missing.length > 0) fail('incomplete-table', cell.name.span, cell.name.text, missing);
  return cell.outputs.map((_, output) => {
    const ones = allRows.filter((row) => matched.get(row)!.result.text[output] === '1');
    return gates.sumOfProducts(coverRows(ones, pins));
  });
}

function buildFault(cell: CellDecl, good: Uint8Array, { name, rows }: FaultDecl): FaultyTable {
  const table = good.slice();
  for (const [row, { result }] of matchRows(cell, rows, true)) {
    [...result.text].forEach((digit, output) => {
      if (digit !== '-') table[row] = (table[row] & ~(1 << output)) | (Number(digit) << output);
    });
  }
  if (table.every((word, row) => word === good[row]))
    fail('fault-changes-nothing', name.span, name.text, cell.name.text);
  return { name: name.text, table, span: name.span };
}

export function compileCell(cell: CellDecl): CellType {
  const { name, inputs, outputs, body, faults } = cell;
  if (inputs.length > LIMITS.cellInputs)
    fail('over-limit', name.span, 'inputs on one cell', LIMITS.cellInputs);
  if (outputs.length > LIMITS.cellOutputs)
    fail('over-limit', name.span, 'outputs on one cell', LIMITS.cellOutputs);
  const gates = new GateBuilder(inputs.length);
  const results =
    'rows' in body ? buildTable(cell, body.rows, gates) : buildEquations(cell, body.equations, gates);
  const type = cellType({
    name: name.text,
    inputs: inputs.map((pin) => pin.text),
    outputs: outputs.map((pin) => pin.text),
    gates: gates.gates,
    results,
  });
  if (faults.length === 0) return type;
  rejectDuplicates(faults.map((fault) => fault.name));
  return { ...type, listed: mapAll(faults, (fault) => buildFault(cell, type.table, fault)) };
}
