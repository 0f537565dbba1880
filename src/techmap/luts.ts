/* Maps a circuit to LUTs with ABC. A fabric's flip-flops have no reset pin, so a reset becomes logic that acts in the same clocks. */

import { VerilogNames } from '../backends/verilog/names.js';
import { plainName } from '../backends/verilog/syntax.js';
import type { Lut, LutDesign } from '../fabric/place-and-route/design.js';
import { ABC, type Bit, runScript, type YosysModule } from '../frontends/verilog/yosys.js';
import { appliedPorts, type Netlist, outputPorts } from '../ir/netlist.js';
import { countsOf, getOrAdd, range, sum } from '../support/collections.js';
import { designModules } from './design-modules.js';

const NO_ADDERS = { adders: new Map() };

function mappedModule(netlist: Netlist, names: VerilogNames, lutInputs: number): YosysModule {
  const modules = Object.fromEntries(designModules(netlist, names, 'flat', NO_ADDERS));
  const script = `read_json in.json; async2sync; dffunmap; simplemap; opt_clean; ${ABC} -lut ${lutInputs}; opt_clean`;
  const { modules: mapped, log } = runScript(script, { 'in.json': JSON.stringify({ modules }) });
  if (!mapped) throw new Error(`Yosys could not map the design: ${log}`);
  return mapped.get(names.module)!;
}

/** Its inputs are the bits of the ports that a tester drives, as on the pins, and its outputs all the output bits. */
export function lutDesignOf(netlist: Netlist, lutInputs: number): LutDesign {
  const names = new VerilogNames(netlist, netlist.name);
  const module = mappedModule(netlist, names, lutInputs);
  const ports = new Map(Object.entries(module.ports).map(([name, { bits }]) => [plainName(name), bits]));
  const [inputs, outputs] = [appliedPorts(netlist), outputPorts(netlist)].map((some) =>
    some.flatMap((port) =>
      ports.get(names.port(port))!.map((bit, at) => ({ bit, name: names.bit(port, at) })),
    ),
  );
  const cells = Object.values(module.cells);
  const drivers = new Map(cells.map((cell) => [(cell.connections.Y ?? cell.connections.Q)[0], cell]));
  const reads = countsOf([
    ...cells.flatMap(({ connections: { A, D } }) => A ?? D),
    ...outputs.map(({ bit }) => bit),
  ]);

  // A flip-flop shares its element with the LUT before it, unless something else reads that too.
  const bits = [...new Set([...inputs, ...outputs].map(({ bit }) => bit))];
  const signals = new Map(bits.map((bit, signal) => [bit, signal]));
  const signalOf = (bit: Bit): number => getOrAdd(signals, bit, () => bits.push(bit) - 1);
  const luts: Lut[] = [];
  for (let signal = inputs.length; signal < bits.length; signal++) {
    const driver = drivers.get(bits[signal]);
    const data = driver?.connections.D?.[0];
    const logic = data === undefined ? driver : reads.get(data) === 1 ? drivers.get(data) : undefined;
    const [read, table] = logic?.connections.A
      ? [logic.connections.A, [...logic.parameters.LUT!].reverse().join('')]
      : data === undefined
        ? [[], bits[signal] === '1' ? '1' : '0']
        : [[data], '01'];
    luts.push(
      withOwnSignalLast({ inputs: read.map(signalOf), table, isRegistered: data !== undefined }, signal),
    );
  }
  return {
    name: names.module,
    inputs: inputs.map(({ name }) => name),
    outputs: outputs.map(({ name, bit }) => ({ name, signal: signalOf(bit) })),
    luts,
  };
}

function withOwnSignalLast(lut: Lut, own: number): Lut {
  const order = range(lut.inputs.length).sort(
    (x, y) => Number(lut.inputs[x] === own) - Number(lut.inputs[y] === own),
  );
  const table = range(1 << order.length).map(
    (address) => lut.table[sum(order.map((input, at) => ((address >> at) & 1) << input))],
  );
  return { ...lut, inputs: order.map((input) => lut.inputs[input]), table: table.join('') };
}
