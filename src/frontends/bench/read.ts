/* ISCAS `.bench` netlists: `INPUT(a)`, `OUTPUT(y)` and `y = NAND(a, b)`, with `DFF` for a flip-flop and `LUT` for a table. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { fileNameOf, locationOf, type SourceFile, type Span, startOf } from '../../diagnostics/source.js';
import { Family, type Parameters } from '../../ir/family.js';
import { ONE, type Port, ZERO } from '../../ir/netlist.js';
import { CLOCK, REGISTER } from '../../ir/register.js';
import { getOrAdd } from '../../support/collections.js';
import { freeName } from '../../support/text.js';
import { absentReset, assemble } from '../gates/assemble.js';
import { type Naming, PartBuilder } from '../gates/builder.js';
import { type LooseKind, TypeTable, type WiredPort, type Wiring } from '../gates/parts.js';
import { addLut } from './lut.js';

const PORT = /^(\s*(INPUT|OUTPUT)\s*\(\s*)([^\s(),=]+)\s*\)\s*$/i;
const GATE = /^(\s*)([^\s(),=]+)\s*=\s*(LUT\s*0x[\da-f]+|\w+)\s*(?:\(([^()]*)\))?\s*$/i;

/** The two-input gate that each is a chain of, and whether an inverter follows. */
const CHAINS = new Map<string, readonly [LooseKind, boolean]>([
  ['AND', ['and', false]],
  ['NAND', ['and', true]],
  ['OR', ['or', false]],
  ['NOR', ['or', true]],
  ['XOR', ['xor', false]],
  ['XNOR', ['xor', true]],
]);
const OPERAND_COUNTS = new Map(Object.entries({ NOT: 1, INV: 1, BUF: 1, BUFF: 1, DFF: 1, GND: 0, VDD: 0 }));

/** Beside LUTs, ABC writes a flip-flop with four more pins, which it ties low. */
function plainGate(kind: string, inputs: readonly string[]): [string, readonly string[]] {
  const isPlain = kind === 'DFFRSE' && inputs.slice(1).join() === 'gnd,gnd,gnd,gnd';
  return isPlain ? ['DFF', inputs.slice(0, 1)] : [kind, inputs];
}

function gateOf(
  builder: PartBuilder,
  kind: string,
  operands: readonly number[],
  origin: Required<Pick<Naming, 'name' | 'span'>>,
): number {
  if (/^LUT\s*0X[\dA-F]+$/.test(kind))
    return addLut(builder, kind.slice(3).trim().toLowerCase(), operands, origin);
  const [{ span }, chain, count] = [origin, CHAINS.get(kind), OPERAND_COUNTS.get(kind)];
  if (!chain && count === undefined)
    fail('unknown-name', span, 'gate', kind, [...CHAINS.keys(), ...OPERAND_COUNTS.keys()]);
  if (chain ? operands.length === 0 : operands.length !== count)
    fail('wrong-count', span, kind, 'input', count ?? 2, operands.length);
  if (kind === 'DFF') return builder.add(REGISTER, operands, origin)[0];
  if (count === 0) return kind === 'VDD' ? ONE : ZERO;
  const value = operands.reduce((x, y) => builder.gate(chain![0], [x, y], origin));
  return (chain ? chain[1] : !kind.startsWith('BUF')) ? builder.gate('not', [value], origin) : value;
}

function readBench(file: SourceFile): Wiring {
  const start = startOf(file);
  const builder = new PartBuilder(start);
  const [nodes, driven] = [new Map<string, number>(), new Map<string, Span>()];
  const nodeOf = (name: string): number => getOrAdd(nodes, name, () => builder.node());
  const drive = (name: string, span: Span): number => {
    if (driven.has(name)) fail('driven-twice', span, name, locationOf(driven.get(name)!), '');
    driven.set(name, span);
    return nodeOf(name);
  };
  const listed: { name: string; direction: Port['direction']; span: Span }[] = [];
  mapAll(file.text.split('\n').entries(), ([at, whole]) => {
    const line = whole.replace(/#.*/, '');
    const spanOf = (before: string, text: string): Span => ({
      file,
      line: at + 1,
      column: before.length + 1,
      length: text.length,
    });
    const [port, gate] = [PORT.exec(line), GATE.exec(line)];
    if (port) {
      const [name, span, isInput] = [port[3], spanOf(port[1], port[3]), /^i/i.test(port[2])];
      if (isInput) drive(name, span);
      listed.push({ name, span, direction: isInput ? 'input' : 'output' });
    } else if (gate) {
      const [, before, name, kind, list = ''] = gate;
      const span = spanOf(before, name);
      const [own, inputs] = plainGate(kind.toUpperCase(), list.match(/[^\s,]+/g) ?? []);
      const operands = inputs.map(nodeOf);
      builder.join(drive(name, span), gateOf(builder, own, operands, { name, span }), span);
    } else if (line.trim()) {
      fail(
        'syntax',
        spanOf(/^\s*/.exec(line)![0], line.trim()),
        'line',
        'INPUT(name), OUTPUT(name) or name = GATE(inputs)',
      );
    }
  });
  // An input may also be listed as an output, which in Verilog takes another name.
  const taken = listed.filter(({ direction }) => direction === 'input').map(({ name }) => name);
  const ports = listed.map(({ name, direction, span }, position): WiredPort => {
    const own = direction === 'input' ? name : taken[taken.push(freeName(name, taken)) - 1];
    return { name: own, direction, span, position, scalar: true, nodes: [builder.value(nodeOf(name))] };
  });
  return {
    name: fileNameOf(file).replace(/\.\w+(\.gz)?$/i, ''),
    span: start,
    ports,
    parts: builder.resolved(),
    nodeNames: new Map([...nodes].map(([name, node]) => [builder.value(node), name])),
    reset: absentReset(taken, {
      clock: freeName(CLOCK, taken),
      clockPosition: ports.length,
      startsAtZero: false,
    }),
  };
}

export function benchFamily(file: SourceFile, given: Parameters): Family {
  const wiring = readBench(file);
  for (const name of Object.keys(given))
    fail('unknown-member', wiring.span, wiring.name, 'parameter', name, []);
  const circuit = { ...assemble(wiring, new TypeTable(), LIMITS.cells), parameters: {}, assertions: [] };
  return new Family(circuit, { span: wiring.span, sizeParameters: [], build: () => 'invalid' });
}
