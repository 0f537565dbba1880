/* The one reader of vectors and responses. It tells the format from the content; docs/reference/formats.md describes each. */

import { fail, mapAll, warning } from '../../diagnostics/diagnostic.js';
import type { SourceFile } from '../../diagnostics/source.js';
import { inputPorts, type Netlist, outputPorts, type Port, totalWidth } from '../../ir/netlist.js';
import { hasFeedback } from '../../ir/register.js';
import type { VectorFile } from '../../ir/vector-file.js';
import { rejectOtherFormat } from '../other-formats.js';
import { PortNames } from './columns.js';
import { readDelimited } from './delimited.js';
import { isNumbered, readNumbered } from './numbered.js';
import { Line, Rows } from './rows.js';
import { readStil } from './stil/read.js';
import { isStil } from './stil/syntax.js';
import { isInput, type Table } from './table.js';
import { isVcd, readVcd } from './vcd.js';

function tableOf(file: SourceFile, netlist: Netlist): Table {
  if (isVcd(file)) return readVcd(file, new PortNames(netlist));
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

  const [ofLines, ofPeeks] = [0, 1].map(() => new Rows(totalWidth(given), totalWidth(produced)));
  const firstBit = new Map([given, produced].flatMap(firstBits));
  const places = columns.map((column) => ({
    isResponse: !isInput(column),
    bits: column.bits.map(({ port, bit }) => firstBit.get(port)! + bit),
    ones: column.bits.map(({ port }) => (port.clocking?.activeHigh ? '0' : '1')),
  }));
  const [before, open] = [[] as number[], { count: 0, span: end }];
  mapAll(rows, (read) => {
    const { span, values, isPeek } = read();
    const own = isPeek ? ofPeeks : ofLines;
    if (isPeek) before.push(ofLines.lines.length);
    own.add(new Line(span, columns, read));
    for (const port of running) own.set('inputs', firstBit.get(port)!);
    values.forEach((value, at) => {
      const { isResponse, bits, ones } = places[at];
      for (let position = 0; value && position < bits.length; position++) {
        const isOpen = !isResponse && value.digits[position] === 'x';
        const digit = isOpen ? '0' : value.digits[position];
        if (isOpen && open.count++ === 0) open.span = value.span;
        if (digit === ones[position]) own.set(isResponse ? 'responses' : 'inputs', bits[position]);
        if (isResponse) own.set(digit === 'x' ? 'masked' : 'compared', bits[position]);
      }
    });
  });
  const warnings = [
    ...(table.warnings ?? []),
    ...missing.map(({ name }) => warning('test-input-low', end, name)),
    ...(open.count > 0 ? [warning('open-inputs', open.span, open.count)] : []),
  ];
  const { inputs, ...rest } = ofLines.finish();
  return {
    ...rest,
    inputs: hasInputs ? inputs : undefined,
    warnings,
    ...(before.length > 0 && { peeks: { ...ofPeeks.finish(), before } }),
  };
}
