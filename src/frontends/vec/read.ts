/* The one reader of vectors and responses. It tells the format from the content; docs/reference/formats.md describes each. */

import { fail, mapAll, warning } from '../../diagnostics/diagnostic.js';
import type { SourceFile, Span } from '../../diagnostics/source.js';
import { inputPorts, type Netlist, outputPorts, type Port, totalWidth } from '../../ir/netlist.js';
import { hasFeedback } from '../../ir/register.js';
import type { VectorFile } from '../../ir/vector-file.js';
import { emptyVectors, type Vectors } from '../../ir/vectors.js';
import { rejectOtherFormat } from '../other-formats.js';
import { PortNames } from './columns.js';
import { readDelimited } from './delimited.js';
import { isNumbered, readNumbered } from './numbered.js';
import { readStil } from './stil/read.js';
import { isStil } from './stil/syntax.js';
import { isInput, type PortBit, type Table } from './table.js';

function tableOf(file: SourceFile, netlist: Netlist): Table {
  rejectOtherFormat(file, 'vectors');
  const read = isStil(file) ? readStil : isNumbered(file) ? readNumbered : readDelimited;
  return read(file, new PortNames(netlist));
}

/** For each port, which of its bits have a column. */
function coveredBits({ columns }: Table, { ports }: Netlist): Map<Port, Uint8Array> {
  const covered = new Map(ports.map((port) => [port, new Uint8Array(port.nets.length)]));
  mapAll(columns, ({ name, span, bits }) => {
    for (const { port, bit } of bits) if (covered.get(port)![bit]++) fail('given-twice', span, name);
  });
  return covered;
}

function firstBits(ports: readonly Port[]): [Port, number][] {
  let first = 0;
  return ports.map((port) => [port, (first += port.nets.length) - port.nets.length]);
}

/** With `inputsOptional`, the file may have no input columns at all. */
export function readVectors(file: SourceFile, netlist: Netlist, inputsOptional = false): VectorFile {
  const table = tableOf(file, netlist);
  const { columns, rows, end } = table;
  const covered = coveredBits(table, netlist);
  const [given, produced] = [inputPorts(netlist), outputPorts(netlist)];
  const absent = given.filter((port) => !covered.get(port)!.includes(1));
  const hasInputs = !inputsOptional || absent.length < given.length || given.length === 0;
  // Registers with no loop through them flush themselves, so their test need not mention the reset.
  const running = absent.filter(
    (port) => port.reset && (port.clocking?.pin === 'absent' || !hasFeedback(netlist)),
  );
  const missing = hasInputs
    ? given.filter((port) => covered.get(port)!.includes(0) && !running.includes(port))
    : [];
  mapAll(missing, (port) => {
    if (!absent.includes(port)) fail('missing-column', end, `${port.name}[${covered.get(port)!.indexOf(0)}]`);
    if (!port.test || inputsOptional) fail('missing-column', end, port.name);
  });
  if (rows.length === 0) fail('no-vectors', end);

  const inputs = emptyVectors(rows.length, totalWidth(given));
  const [responses, compared, masked] = [0, 1, 2].map(() => emptyVectors(rows.length, totalWidth(produced)));
  const firstBit = new Map([given, produced].flatMap(firstBits));
  const open: Span[] = [];
  const lines = mapAll(rows.entries(), ([vector, read]) => {
    const set = ({ blocks }: Vectors, { port, bit }: PortBit): void => {
      blocks[vector >> 5][firstBit.get(port)! + bit] |= 1 << (vector & 31);
    };
    const { span, values } = read();
    const spans = new Map<Port, Span>();
    for (const port of running) set(inputs, { port, bit: 0 });
    values.forEach((value, at) => {
      if (!value) return;
      const isResponse = !isInput(columns[at]);
      columns[at].bits.forEach((bit, position) => {
        const isOpen = !isResponse && value.digits[position] === 'x';
        const digit = isOpen ? '0' : value.digits[position];
        if (isOpen) open.push(value.span);
        if (digit === (bit.port.clocking?.activeHigh ? '0' : '1')) set(isResponse ? responses : inputs, bit);
        if (isResponse) set(digit === 'x' ? masked : compared, bit);
        if (!spans.has(bit.port)) spans.set(bit.port, value.span);
      });
    });
    return { span, values: spans };
  });
  const warnings = [
    ...(table.warnings ?? []),
    ...missing.map(({ name }) => warning('test-input-low', end, name)),
    ...(open.length > 0 ? [warning('open-inputs', open[0], open.length)] : []),
  ];
  return { inputs: hasInputs ? inputs : undefined, responses, compared, masked, lines, warnings };
}
