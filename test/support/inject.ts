// Injects faults into an emitted clocked design, and replays its .vec file on each in Icarus.

import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { VerilogNames } from '../../src/backends/verilog/names.js';
import { sourceFile } from '../../src/diagnostics/source.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { icarus } from './helpers.js';

const PINS = ['d', 'q', 'rst_n', 'clk'];

/** Wraps each instance so that the registers of the module `fault` decide what is wrong with it. */
function sabotaged(text, netlist, names) {
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const { module, inputs, outputs } = names.cellModules[netlist.typeOf[cell]];
    const instance = names.instance(cell);
    const here = `fault.site == ${cell}`;
    text = text.replace(new RegExp(`^  ${module} ${instance} \\((.*)\\);`, 'm'), (_, list) => {
      const nets = Object.fromEntries(
        [...list.matchAll(/\.(\w+)\(([^)]*)\)/g)].map(([, pin, net]) => [pin, net]),
      );
      const stuck = (pin, net) => `(${here} && fault.pin == ${PINS.indexOf(pin)} ? fault.value : ${net})`;
      const row = `{${inputs.map((pin) => nets[pin])}}`;
      const pins = Object.entries(nets).map(([pin, net]) =>
        outputs.includes(pin) ? `.${pin}(${net}_raw)` : `.${pin}(${nets.clk ? stuck(pin, net) : net})`,
      );
      const drives = outputs.map((pin, at) => {
        const raw = `${nets[pin]}_raw`;
        const value = nets.clk
          ? stuck(pin, raw)
          : `${raw} ^ (${here} && fault.flips[${row} * ${outputs.length} + ${at}])`;
        return `wire ${raw}; assign ${nets[pin]} = ${value};`;
      });
      return `${drives.join(' ')} ${module} ${instance} (${pins});`;
    });
  }
  return text;
}

/** Each fault of a cell or flip-flop that dftc counts, and each stuck clock or active reset, as Verilog that selects it. */
function faultsOf(netlist, faultModel, testReset) {
  return [...clockedFaults(netlist, FAULT_MODELS[faultModel], testReset).undetected()].flatMap(
    ([site, faults]) => {
      if (site < 0) return [];
      const outputs = netlist.outputStart[site + 1] - netlist.outputStart[site];
      const uncounted = faults[0].pin
        ? [
            { pin: 'clk', value: 0 },
            { pin: 'clk', value: 1 },
            { pin: 'rst_n', value: 0 },
          ]
        : [];
      return [...faults, ...uncounted].map(({ pin, value = 0, effects = [], label }) => {
        const flips = effects.reduce(
          (all, { row, flips }) => all | (BigInt(flips) << BigInt(row * outputs)),
          0n,
        );
        const select = `fault.site = ${site}; fault.pin = ${PINS.indexOf(pin)}; fault.value = ${value}; fault.flips = 1024'h${flips.toString(16)};`;
        return { site, label: label ?? `${pin} stuck at ${value}`, select };
      });
    },
  );
}

export function injection({ texts, report: { module, faultModel, clocked } }) {
  const { netlist } = readBuiltDesign(sourceFile('', texts[`${module}.netlist.json`]));
  const names = new VerilogNames(netlist, module);
  const design = `module fault; integer site = -1, pin; reg value; reg [1023:0] flips; endmodule
    ${sabotaged(texts[`${module}.v`], netlist, names)}`;
  return { netlist, names, design, faults: faultsOf(netlist, faultModel, clocked.resetTested) };
}

/** The faults that the test misses from some power-up state: all flip-flops 0, or all 1. */
export async function missedInIcarus(built) {
  const { netlist, names, design, faults } = injection(built);
  const [header, ...lines] = built.texts[`${names.module}.vec`].trim().split('\n').slice(1);
  const [inputs, outputs] = header.split(' : ');
  const bits = lines.map((line) => line.replaceAll(' ', '').split(':'));
  const registers = [...netlist.typeOf.keys()].filter(
    (cell) => netlist.types[netlist.typeOf[cell]].name === 'reg',
  );
  const [driven, got] = [inputs, outputs].map((list) => `{${list.split(' ')}}`);
  const bench = `module bench;
    ${netlist.ports.map((port) => `${port.direction === 'input' ? 'reg' : 'wire'} [${port.nets.length - 1}:0] ${names.port(port)};`).join('\n')}
    reg clk = 0, seen, missed;
    reg [${bits[0][0].length - 1}:0] given [0:${lines.length - 1}];
    reg [${bits[0][1].length - 1}:0] wanted [0:${lines.length - 1}];
    integer line, high;
    ${names.module} dut (${[...names.ports, 'clk'].map((name) => `.${name}(${name})`)});
    task replay(input integer number); begin
      missed = 0;
      for (high = 0; high < 2; high = high + 1) begin
        rst_n = 1;
        #1 ${registers.map((cell) => `dut.${names.instance(cell)}.q = high && !(fault.site == ${cell} && fault.pin == 2 && !fault.value);`).join(' ')}
        seen = 0;
        for (line = 0; line < ${lines.length} && !seen; line = line + 1) begin
          ${driven} = given[line];
          #1 seen = (|(${got} ^ wanted[line])) === 1'b1;
          clk = 1; #1 clk = 0;
        end
        missed = missed | !seen;
        if (seen && number < 0) $display("FAULT-FREE FAILS");
      end
      if (missed && number >= 0) $display("%0d", number);
    end endtask
    initial begin
      ${bits.map(([x, y], at) => `given[${at}] = ${x.length}'b${x}; wanted[${at}] = ${y.length}'b${y};`).join('\n')}
      replay(-1);
      ${faults.map(({ select }, at) => `${select} replay(${at});`).join('\n')}
    end
  endmodule`;
  const { stdout } = await icarus({ 'design.v': design, 'bench.v': bench });
  const missed = stdout.split('\n').filter(Boolean);
  return { injected: faults.length, missed: missed.map((at) => faults[at]?.label ?? at) };
}
