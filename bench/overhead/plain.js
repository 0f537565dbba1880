// The baseline: the source's own cells, each with its constant inputs optimised away.
import { NetlistBuilder } from '../../dist/ir/builder.js';
import { cellType } from '../../dist/ir/cell-type.js';
import { GateBuilder } from '../../dist/ir/gates.js';
import { inputCount, ONE, pinsOf, placeOf, siteOfCell, typeOfCell, ZERO } from '../../dist/ir/netlist.js';
import { getOrAdd } from '../../dist/support/collections.js';

const [LOW, HIGH] = ['zero', 'one'];
const isConstant = (value) => value === LOW || value === HIGH;

/** A value is a constant, or a signal of `gates`. */
function fold(gates, kind, operands) {
  const signal = (value) => (isConstant(value) ? gates.add(value) : value);
  const fixed = operands.find(isConstant);
  if (operands.length === 0) return kind;
  if (kind === 'mux') {
    const [select, high, low] = operands;
    return isConstant(select) ? (select === HIGH ? high : low) : gates.add(kind, ...operands.map(signal));
  }
  if (!fixed) return gates.add(kind, ...operands);
  if (kind === 'not') return fixed === LOW ? HIGH : LOW;
  const other = operands[1 - operands.indexOf(fixed)];
  if (kind === 'xor') return fixed === LOW ? other : fold(gates, 'not', [other]);
  return (fixed === LOW) === (kind === 'and') ? fixed : other;
}

function specialise(type, tied, name) {
  const gates = new GateBuilder(type.inputs.length);
  const values = tied.map((constant, pin) => constant ?? pin);
  for (const { kind, operands } of type.gates)
    values.push(
      fold(
        gates,
        kind,
        operands.map((signal) => values[signal]),
      ),
    );
  const outputs = type.results.map((signal) => values[signal]);
  const results = outputs.map((value) => (isConstant(value) ? gates.add(value) : value));
  return { type: cellType({ ...type, name, gates: gates.gates, results }), outputs };
}

export function withoutConstants(netlist) {
  const builder = new NetlistBuilder();
  const nets = [ZERO, ONE, ...builder.addInputs(inputCount(netlist))];
  const variants = new Map();
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const written = typeOfCell(netlist, cell);
    const pins = Array.from(pinsOf(netlist, cell), (net) => nets[net]);
    const tied = pins.map((net) => [LOW, HIGH][net]);
    const name = `${written.name}_${pins.map((net) => (net <= ONE ? net : 'x')).join('')}`;
    const { type, outputs } = getOrAdd(variants, name, () => specialise(written, tied, name));
    const first = builder.addCell(type, siteOfCell(netlist, cell), placeOf(netlist, cell), pins);
    nets.push(...outputs.map((value, at) => (isConstant(value) ? [LOW, HIGH].indexOf(value) : first + at)));
  }
  return builder.finish(
    netlist.name,
    netlist.ports.map((port) => ({ ...port, nets: port.nets.map((net) => nets[net]) })),
  );
}
