// Stuck-at faults on every pin of a mapped netlist, simulated by dftc's own fault simulator.
import { NetlistBuilder } from '../../dist/ir/builder.js';
import { cellType, pinBit } from '../../dist/ir/cell-type.js';
import { GateBuilder } from '../../dist/ir/gates.js';
import { ONE, ZERO } from '../../dist/ir/netlist.js';
import { buildVectors } from '../../dist/ir/vectors.js';
import { FaultList } from '../../dist/sim/fault-list.js';
import { getOrAdd, memoized, range } from '../../dist/support/collections.js';

const RANDOM_VECTORS = 1024;
const CONSTANTS = [
  ['0', ZERO],
  ['1', ONE],
];
const SITE = { path: [], role: '', family: '', loops: 0 };

const portsOf = (module, direction) =>
  Object.entries(module.ports).filter(([, port]) => port.direction === direction);

/** The cell that drives each bit of a Yosys module. */
const driversOf = memoized((module) => {
  const outputs = Object.values(module.cells).flatMap((cell) =>
    Object.entries(cell.connections).flatMap(([pin, [bit]]) =>
      cell.port_directions[pin] === 'output' ? [[bit, cell]] : [],
    ),
  );
  return new Map(outputs);
});

/** Gives the value of any bit of a module, from those `known` and a rule that maps a cell's inputs to its outputs by pin. */
function evaluator(module, known, outputsOf) {
  const drivers = driversOf(module);
  return function value(bit) {
    if (known.has(bit)) return known.get(bit);
    const { type, connections, port_directions: directions } = drivers.get(bit);
    const inputs = {};
    for (const pin of Object.keys(connections).sort()) {
      if (directions[pin] === 'input') inputs[pin] = value(connections[pin][0]);
    }
    for (const [pin, output] of Object.entries(outputsOf(type, inputs)))
      known.set(connections[pin]?.[0], output);
    return known.get(bit);
  };
}

/** The outputs of a module of one-bit ports. */
function evaluate(module, inputs, outputsOf) {
  const known = Object.entries(inputs).map(([pin, value]) => [module.ports[pin].bits[0], value]);
  const value = evaluator(module, new Map([...CONSTANTS, ...known]), outputsOf);
  return Object.fromEntries(portsOf(module, 'output').map(([pin, { bits }]) => [pin, value(bits[0])]));
}

function libraryCell(name, module, inputs) {
  const gates = new GateBuilder(inputs.length);
  const { Y } = evaluate(
    module,
    Object.fromEntries(inputs.map((pin, at) => [pin, at])),
    (type, operands) => ({
      Y: gates.add(type.slice(2, -1).toLowerCase(), ...Object.values(operands)),
    }),
  );
  return cellType({ name, inputs, outputs: ['Y'], gates: gates.gates, results: [Y] });
}

function netlistOf(modules, top) {
  const module = modules[top];
  const builder = new NetlistBuilder();
  const known = new Map(CONSTANTS);
  for (const [, { bits }] of portsOf(module, 'input')) {
    builder.addInputs(bits.length).forEach((net, at) => known.set(bits[at], net));
  }
  const types = new Map();
  const net = evaluator(module, known, function expand(name, inputs) {
    if (modules[name].attributes.keep_hierarchy) return evaluate(modules[name], inputs, expand);
    const type = getOrAdd(types, name, () => libraryCell(name, modules[name], Object.keys(inputs)));
    return { Y: builder.addCell(type, SITE, [], Object.values(inputs)) };
  });
  const ports = Object.entries(module.ports).map(([name, { direction, bits }]) => ({
    name,
    direction,
    nets: Int32Array.from(bits, (bit) => net(bit)),
    scalar: false,
    test: name.startsWith('test_'),
  }));
  return builder.finish(top, ports);
}

/** Each pin of a library cell, at 0 and at 1, if the cell has a path to a port. */
function pinFaults(type, live) {
  if (!live) return [];
  const { table } = type;
  const fault = (faulty) => ({
    effects: range(table.length)
      .filter((row) => faulty(row) !== table[row])
      .map((row) => ({ row, flips: 1 })),
  });
  return [
    ...[0, 1].map((value) => fault(() => value)),
    ...type.inputs.flatMap((_, pin) => [
      fault((row) => table[row & ~pinBit(type, pin)]),
      fault((row) => table[row | pinBit(type, pin)]),
    ]),
  ];
}

function randomBits(seed) {
  return () => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return (seed >>> 9) & 1;
  };
}

/**
 * `modules` is Yosys's JSON of a mapped netlist and its library; `vec` is the text of NAME.vec.
 * Of the `missed` faults, `harmful` counts those that random operands then expose in normal operation.
 */
export function mappedCoverage(modules, top, vec) {
  const [header, ...vectors] = vec
    .split('\n')
    .filter((line) => /^\w/.test(line))
    .map((line) => line.split(' '));
  const netlist = netlistOf(modules, top);
  const bits = netlist.ports
    .filter((port) => port.direction === 'input')
    .flatMap((port) => Array.from(port.nets, (_, bit) => ({ port, bit })));
  const coverage = new FaultList(netlist, {
    name: 'stuck-at',
    onGates: true,
    normalOnly: false,
    faults: pinFaults,
  });
  coverage.apply(
    buildVectors(vectors.length, bits.length, (vector, at) =>
      Number(vectors[vector][header.indexOf(bits[at].port.name)].at(-1 - bits[at].bit)),
    ),
  );
  const missed = coverage.undetectedCount;
  const random = randomBits(1);
  coverage.apply(buildVectors(RANDOM_VECTORS, bits.length, (_, at) => (bits[at].port.test ? 0 : random())));
  return { total: coverage.total, missed, harmful: missed - coverage.undetectedCount };
}
