import { expect } from 'vitest';
import { cellModule } from '../../src/backends/verilog/cell-module.js';
import { pinsOf } from '../../src/ir/netlist.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { workspace } from './flow-tools.js';

/**
 * Whether Yosys proves the design equal to its source with the test pins at 0, for `clocks` clocks from equal states.
 * `first` sets inputs in the first of them.
 */
export async function provedEqual(source, { texts, report }, { clocks = 1, first = {} } = {}) {
  const { module, parameters } = report;
  const values = Object.entries(parameters).map(
    ([name, value]) => `chparam -set ${name} ${value} ${module};`,
  );
  const flat = `hierarchy -top ${module}; setattr -mod -unset keep_hierarchy; proc -norom; flatten; rename -top`;
  const sets = Object.entries(first).map(([name, value]) => `-set-at 1 in_${name} ${value}`);
  const script = `read_verilog -sv source.v; ${values.join(' ')} ${flat} gold; design -stash source;
    read_verilog design.v; ${flat} gate; delete -port gate/test_*; setundef -undriven -zero;
    design -copy-from source gold; async2sync; miter -equiv -flatten -make_assert gold gate miter;
    sat -verify -prove-asserts -seq ${clocks} -set-init-zero ${sets.join(' ')} miter`;
  const { run } = workspace({ 'source.v': source, 'design.v': texts[`${module}.v`] });
  const { exitCode, all } = await run('yosys', '-q', '-p', script);
  if (exitCode !== 0) expect(all).toContain('proof did fail');
  return exitCode === 0;
}

function shuffled(items, random) {
  return items
    .map((item) => [random(), item])
    .sort(([x], [y]) => x - y)
    .map(([, item]) => item);
}

/** A combinational netlist as a generator might write it: instances in any order, under names that tell nothing. */
export function unrolledVerilog(netlist, seed) {
  const random = seededRandom(seed);
  const [numbers, modules] = [netlist.netCount, netlist.types.length].map((count) =>
    shuffled(range(count), random),
  );
  const net = (at) => (at <= 1 ? `1'b${at}` : `n${numbers[at]}`);
  const definitions = netlist.types.map((type, at) => {
    const [inputs, outputs] = [
      type.inputs.map((_, pin) => `i${pin}`),
      type.outputs.map((_, pin) => `o${pin}`),
    ];
    const {
      module,
      pins,
      wires,
      outputs: results,
    } = cellModule(type, { module: `k${modules[at]}`, inputs, outputs });
    const body = [
      ...wires.map(({ name, value }) => `wire ${name} = ${value};`),
      ...results.map(({ name, value }) => `assign ${name} = ${value};`),
    ];
    return `module ${module} (${pins}); ${body.join(' ')} endmodule`;
  });
  const instances = range(netlist.cellCount).map((cell) => {
    const first = netlist.outputStart[cell];
    const nets = [
      ...pinsOf(netlist, cell),
      ...range(netlist.outputStart[cell + 1] - first).map((at) => first + at),
    ];
    return `k${modules[netlist.typeOf[cell]]} u${numbers[first]} (${nets.map(net).join()});`;
  });
  const connections = netlist.ports.flatMap(({ direction, nets }, port) =>
    Array.from(nets, (at, bit) =>
      direction === 'input'
        ? `assign ${net(at)} = w${port}[${bit}];`
        : `assign w${port}[${bit}] = ${net(at)};`,
    ),
  );
  const ports = netlist.ports.map(({ direction, nets }, at) => `${direction} [${nets.length - 1}:0] w${at}`);
  const wires = numbers.map((number) => `wire n${number};`);
  return [
    `module top (${ports.join()});`,
    ...wires,
    ...shuffled([...instances, ...connections], random),
    'endmodule',
    ...definitions,
  ].join('\n');
}
