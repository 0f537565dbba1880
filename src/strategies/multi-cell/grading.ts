import { type Diagnostic, error, InputError, orInputError } from '../../diagnostics/diagnostic.js';
import { formatRow, formatWord } from '../../ir/cell-type.js';
import { cellName, FIRST_INPUT, inputPorts, type Netlist, typeOfCell } from '../../ir/netlist.js';
import { formatBits, packVectors, unpackVectors, type Vectors } from '../../ir/vectors.js';
import { findMasking } from '../../sat/masking.js';
import { range } from '../../support/collections.js';
import { listSome } from '../../support/text.js';
import { MASKING_CONFLICTS } from './budget.js';
import { construct } from './construction.js';

/** Whether the vectors include a whole test that a theorem covers. */
function holdsConstruction(netlist: Netlist, vectors: Vectors): boolean {
  const built = orInputError(() => construct(netlist, { addHardware: false }));
  if (built instanceof InputError) return false;
  const given = new Set(unpackVectors(vectors).map((vector) => vector.join('')));
  return unpackVectors(built.vectors).every((vector) => given.has(vector.join('')));
}

function describeFault(netlist: Netlist, cell: number, table: Uint8Array): string {
  const type = typeOfCell(netlist, cell);
  const listed = type.listed?.find((fault) => fault.table.join() === table.join());
  const rows = range(table.length)
    .filter((row) => table[row] !== type.table[row])
    .map((row) => `${formatRow(type, row)} gives ${formatWord(type, table[row])}`);
  return `${cellName(netlist, cell)} (${listed ? `fault ${listed.name}` : listSome(rows, 4)})`;
}

/** Nothing if no combination of faults passes the vectors and changes a result; else one that does, or that it is not known. */
export function gradeCombinations(netlist: Netlist, vectors: Vectors, masked: Vectors): Diagnostic[] {
  const comparesAll = masked.blocks.every((block) => block.every((lanes) => lanes === 0));
  if (comparesAll && holdsConstruction(netlist, vectors)) return [];
  const masking = findMasking(netlist, vectors, MASKING_CONFLICTS, masked);
  if (masking === 'none') return [];
  if (masking === 'undecided') return [error('multi-cell-undecided', undefined)];
  const faults = [...masking.faults].map(([cell, table]) => describeFault(netlist, cell, table));
  const operands = packVectors([masking.operands], vectors.width);
  const values = inputPorts(netlist)
    .filter((port) => !port.test)
    .map(({ name, nets }) => `${name} = ${formatBits(operands, 0, nets[0] - FIRST_INPUT, nets.length)}`);
  return [error('faults-mask', undefined, listSome(faults), values.join(', '))];
}
