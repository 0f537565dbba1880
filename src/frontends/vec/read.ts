import { expandPattern, parsePattern } from '../../backends/report/patterns.js';
import { Namespace } from '../../backends/verilog/names.js';
import { fail, mapAll, warning } from '../../diagnostics/diagnostic.js';
import type { SourceFile } from '../../diagnostics/source.js';
import { inputPorts, type Netlist, outputPorts, type Port, totalWidth } from '../../ir/netlist.js';
import { hasFeedback } from '../../ir/register.js';
import type { VectorFile } from '../../ir/vector-file.js';
import { emptyVectors, type Vectors } from '../../ir/vectors.js';
import { type Field, type Row, splitRows } from './fields.js';

const ADDED_PORT = /^test_(in|out)_*$/;

function readHeader({ fields }: Row, { name, ports }: Netlist): Port[] {
  const written = ports.map((port) => port.name);
  // dftc's own files use the Verilog names, which differ for keywords.
  const emitted = new Namespace().claimAll(written);
  if (fields.every(({ text }) => /^[\d([]/.test(text)))
    fail('no-header', fields[0].span, headerOf({ ports }));
  const seen = new Set<Port>();
  return mapAll(fields, ({ text, span }) => {
    const port = ports[written.indexOf(text)] ?? ports[emitted.indexOf(text)];
    if (!port && ADDED_PORT.test(text)) fail('added-port', span, name, text);
    if (!port) fail('unknown-member', span, name, 'port', text, written);
    if (seen.has(port)) fail('given-twice', span, text);
    seen.add(port);
    return port;
  });
}

function headerOf({ ports }: Pick<Netlist, 'ports'>): string {
  const named = (direction: Port['direction']): string[] =>
    ports.filter((port) => port.direction === direction).map((port) => port.name);
  return [...named('input'), ':', ...named('output')].join(' ');
}

/** Most significant first, with `x` for a bit that is not compared. `upper/lower` gives each half its own value. */
function readDigits({ text, span }: Field, port: Port): string {
  const { name, direction, nets } = port;
  const halves = text.split('/');
  if (halves.length === 2) {
    const middle = nets.length >> 1;
    return (
      readDigits(
        { text: halves[0], span },
        { ...port, name: `${name}[${middle}..${nets.length}]`, nets: nets.slice(middle) },
      ) +
      readDigits(
        { text: halves[1], span },
        { ...port, name: `${name}[0..${middle}]`, nets: nets.slice(0, middle) },
      )
    );
  }
  const plain = text.toLowerCase().replace(/^(0b|\d*'b)|_/g, '');
  const digits = direction === 'input' ? plain : plain.replace(/z/g, 'x');
  const pattern = (direction === 'input' ? /[^01()[\]]/ : /[^01x()[\]]/).test(digits)
    ? undefined
    : parsePattern(digits);
  if (!pattern) return fail('bad-value', span, text, name, direction === 'output');
  if (digits === 'x') return digits.repeat(nets.length);
  const fixed = pattern.head.length + pattern.tail.length;
  return (
    expandPattern(pattern, nets.length) ??
    fail(pattern.group ? 'pattern-too-wide' : 'wrong-width', span, name, nets.length, fixed)
  );
}

function checkShape({ fields, colon, end }: Row, header: Row, columns: readonly Port[]): void {
  if (colon !== undefined && header.colon !== undefined && colon !== header.colon) {
    const { span } = fields[Math.min(colon, header.colon)] ?? { span: end };
    fail('wrong-count', span, "the part before ':'", 'value', header.colon, colon);
  }
  const givesInputsOnly = columns.every((port, at) => at < fields.length === (port.direction === 'input'));
  if (fields.length > columns.length || (fields.length < columns.length && !givesInputsOnly))
    fail(
      'wrong-count',
      fields[columns.length]?.span ?? end,
      'each line',
      'value',
      columns.length,
      fields.length,
    );
}

function firstBits(ports: readonly Port[]): [Port, number][] {
  return ports.map((port, at) => [port, totalWidth(ports.slice(0, at))]);
}

function store({ blocks }: Vectors, vector: number, first: number, digits: string, set: string): void {
  const block = blocks[vector >> 5];
  for (let bit = 0; bit < digits.length; bit++) {
    if (set.includes(digits[digits.length - 1 - bit])) block[first + bit] |= 1 << (vector & 31);
  }
}

/** docs/grading.md describes the format. With `inputsOptional`, the file may have no input columns at all. */
export function readVectors(file: SourceFile, netlist: Netlist, inputsOptional = false): VectorFile {
  const [header, ...rows] = splitRows(file);
  if (!header) fail('no-header', { file, line: 1, column: 1, length: 1 }, headerOf(netlist));
  const columns = readHeader(header, netlist);
  const [given, produced] = [inputPorts(netlist), outputPorts(netlist)];
  const absent = given.filter((port) => !columns.includes(port));
  const hasInputs = !inputsOptional || absent.length < given.length || given.length === 0;
  // Registers with no loop through them flush themselves, so their test need not mention the reset.
  const mayRun = (port: Port): boolean => port.reset === true && !hasFeedback(netlist);
  const missing = hasInputs ? absent.filter((port) => !mayRun(port)) : [];
  mapAll(missing, ({ name, test }) => {
    if (!test || inputsOptional) fail('missing-column', header.end, name);
  });
  if (rows.length === 0) fail('no-vectors', header.end);

  const inputs = emptyVectors(rows.length, totalWidth(given));
  const [responses, compared, masked] = [0, 1, 2].map(() => emptyVectors(rows.length, totalWidth(produced)));
  const firstBit = new Map([given, produced].flatMap(firstBits));
  const lines = mapAll(rows.entries(), ([vector, row]) => {
    checkShape(row, header, columns);
    for (const port of absent.filter(mayRun)) store(inputs, vector, firstBit.get(port)!, '1', '1');
    row.fields.forEach((field, at) => {
      const port = columns[at];
      const [digits, first] = [readDigits(field, port), firstBit.get(port)!];
      store(port.direction === 'input' ? inputs : responses, vector, first, digits, '1');
      if (port.direction === 'input') return;
      store(compared, vector, first, digits, '01');
      store(masked, vector, first, digits, 'x');
    });
    return {
      span: row.fields[0].span,
      values: new Map(row.fields.map(({ span }, at) => [columns[at], span])),
    };
  });
  const warnings = missing.map(({ name }) => warning('test-input-low', header.end, name));
  return { inputs: hasInputs ? inputs : undefined, responses, compared, masked, lines, warnings };
}
