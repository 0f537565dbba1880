/* Maps the self-test wrapper round a mapped design. One multiplexer feeds a whole row of cells, so each gets a buffer. */

import { wrapperInterface } from '../backends/bist/interface.js';
import { wrapperInternals } from '../backends/bist/wrapper.js';
import type { Build } from '../backends/output.js';
import { plainName } from '../backends/verilog/syntax.js';
import type { Bit, Modules } from '../frontends/verilog/yosys.js';
import { type Netlist, pinsOf, readersOf, typeOfCell } from '../ir/netlist.js';
import { clockingOf } from '../ir/register.js';
import { MASKED } from '../ir/self-test/wrapper.js';
import { range } from '../support/collections.js';
import { declarePorts } from './design-modules.js';
import { ModuleBuilder } from './module-builder.js';
import { MAP_GATES, type Mapped, synthesize } from './synthesis.js';
import type { Targets } from './targets.js';

/** In a module that stands where the design does, and is flattened into the wrapper. */
const CORE = 'dftc_core';

const MAX_UNBUFFERED_PINS = 4;

/** Of the pins on each net. */
function loadsOf(netlist: Netlist, { library }: Targets): Float64Array {
  const loads = new Float64Array(netlist.netCount);
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const { name, inputs, isLibraryCell } = typeOfCell(netlist, cell);
    if (isLibraryCell)
      pinsOf(netlist, cell).forEach(
        (net, pin) => (loads[net] += library.cells.get(name)!().capacitances.get(inputs[pin])!),
      );
  }
  return loads;
}

/** `build` is of the mapped design, and `verilog` its wrapper as a compile writes it. With the design's modules, its longest paths get buffers. */
export function mapWrapper(build: Build, verilog: string, targets: Targets, within?: Modules): Mapped {
  const {
    design: { netlist },
    names,
  } = build;
  const { core: instance } = wrapperInternals(build);
  const { module, controls } = wrapperInterface(build);
  const [shell, core] = [new ModuleBuilder(), new ModuleBuilder()];
  const loads = loadsOf(netlist, targets);
  const { start } = readersOf(netlist);
  const connections: [string, Bit[]][] = [];
  const buffered = (bit: Bit, net: number): Bit => {
    if (start[net + 1] - start[net] <= MAX_UNBUFFERED_PINS) return bit;
    const [{ name, type }, output] = [targets.bufferFor(loads[net]), shell.bit()];
    shell.instance(name, [
      [type.inputs[0], bit],
      [type.outputs[0], output],
    ]);
    return output;
  };
  declarePorts(core, netlist, names, (port) => range(port?.nets.length ?? 1).map(() => core.bit()));
  declarePorts(shell, netlist, names, (port) => {
    const bits = range(port?.nets.length ?? 1).map(() => shell.bit());
    const inner = port?.direction === 'input' ? bits.map((bit, at) => buffered(bit, port.nets[at])) : bits;
    connections.push([port ? names.port(port) : clockingOf(netlist)!.clock, inner]);
    return bits;
  });
  shell.instance(CORE, connections, 'mapped');
  // The masks are mapped apart. Merged with the comparator, they might let an unknown response through in a simulator.
  const isMasked = build.selfTest!.wrapper.netlist.origins.some(({ role }) => role === MASKED);
  const masks = isMasked ? `; ${MAP_GATES} w:${MASKED}* %a %ci1 t:$_AND_ %i` : '';
  return synthesize(
    {
      modules: new Map([
        [names.top, shell.finish()],
        [CORE, core.finish({ blackbox: 1 })],
      ]),
      flipFlops: ['$_DFF_P_', '$_DFF_PN0_'],
      files: { 'wrapper.v': verilog },
      within,
      roles: within && { top: module, clocks: [controls.clk, controls.rst_n].map(plainName), tests: [] },
      before: `read_verilog wrapper.v; hierarchy -top ${names.module}_bist; proc -norom; flatten -noscopeinfo; opt -nosdff -nodffe; techmap; opt_expr${masks}`,
      after: `chtype -map ${CORE} ${names.top}; cd ${names.module}_bist; rename ${instance}.mapped ${instance}; cd`,
    },
    targets,
  );
}
