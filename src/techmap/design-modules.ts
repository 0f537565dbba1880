/* A netlist as modules for Yosys, with the library's adders in place already: ABC cannot map a cell with two outputs. */

import { declaredPorts } from '../backends/verilog/design.js';
import type { ModuleNames, VerilogNames } from '../backends/verilog/names.js';
import type { Bit } from '../frontends/verilog/yosys.js';
import { cellName, type Netlist, ONE, originOfCell, pinsOf, type Port } from '../ir/netlist.js';
import { clockingOf, isRegister, readsReset, registersOf } from '../ir/register.js';
import { trimCells, type Trimmed } from '../ir/tied-cells.js';
import { getOrAdd, memoized, range } from '../support/collections.js';
import { lowBits } from '../support/numbers.js';
import { type AdderMatch, matchAdders, signalsNeeded } from '../analysis/adders.js';
import { ModuleBuilder } from './module-builder.js';
import { KEEPS_GATES } from './synthesis.js';
import type { Roles } from './timing.js';
import type { Targets } from './targets.js';

/** `whole` keeps each cell as a module, `trimmed` also removes what constants make needless, and `flat` then opens it. */
export type Structure = 'whole' | 'trimmed' | 'flat';

type CellGates = Pick<Trimmed, 'logic' | 'live'>;
type Adders = Pick<Targets, 'adders'>;

export function addersIn({ logic, live }: CellGates, { adders }: Adders): AdderMatch[] {
  return logic.keepsGates ? [] : matchAdders(logic, live, [...adders.keys()]);
}

/** Returns the bit of each output. */
function addGates(
  builder: ModuleBuilder,
  { logic, live }: CellGates,
  matches: readonly AdderMatch[],
  targets: Adders,
  pins: readonly Bit[],
): Bit[] {
  const needed = signalsNeeded(logic, live, matches);
  const bits = [...pins];
  const inverted = (bit: Bit, isInverted: boolean): Bit => (isInverted ? builder.gate('not', bit) : bit);
  logic.gates.forEach(({ kind, operands }, at) => {
    const signal = pins.length + at;
    if (!needed.has(signal) || bits[signal] !== undefined) return;
    const match = matches.find(({ sum, carry }) => signal === sum.signal || signal === carry.signal);
    if (!match) return void (bits[signal] = builder.gate(kind, ...operands.map((each) => bits[each])));
    const adder = targets.adders.get(match.operands.length)!;
    const outputs = (['sum', 'carry'] as const).map((role) => {
      const bit = builder.bit();
      bits[match[role].signal] = inverted(bit, match[role].isInverted !== adder[role].isInverted);
      return [adder[role].pin, bit] as const;
    });
    const inputs = match.operands.map(
      ({ signal: own, isInverted }, pin) =>
        [adder.cell.type.inputs[pin], inverted(bits[own], isInverted)] as const,
    );
    builder.instance(adder.cell.name, [...inputs, ...outputs]);
  });
  return logic.results.map((signal) => bits[signal] ?? '0');
}

export function cellModuleOf(
  gates: CellGates,
  { inputs, outputs }: Omit<ModuleNames, 'module'>,
  targets: Adders,
): object {
  const builder = new ModuleBuilder();
  const pins = inputs.map(() => builder.bit());
  inputs.forEach((pin, at) => builder.port(pin, 'input', [pins[at]]));
  addGates(builder, gates, addersIn(gates, targets), targets, pins).forEach((bit, at) =>
    builder.port(outputs[at], 'output', [bit]),
  );
  return builder.finish({ keep_hierarchy: 1, ...(gates.logic.keepsGates && { [KEEPS_GATES]: 1 }) });
}

/** The ports in the order of the design's Verilog. `bitsOf` gives those of a port, or with none those of the clock. */
export function declarePorts(
  builder: ModuleBuilder,
  netlist: Netlist,
  names: VerilogNames,
  bitsOf: (port?: Port) => Bit[],
): void {
  for (const port of declaredPorts(netlist)) {
    if (port === 'clock') builder.port(clockingOf(netlist)!.clock, 'input', bitsOf());
    else builder.port(names.port(port), port.direction, bitsOf(port), port);
  }
}

/** A bit of a register goes by the name that synthesis tools give it, `u.p_reg[3]`, unless a port or another bit has that. */
function flipFlopNames(netlist: Netlist, names: VerilogNames): (cell: number) => string {
  const taken = new Set([...names.ports, clockingOf(netlist)?.clock]);
  return (cell) => {
    const name = cellName(netlist, cell);
    const isOwn = originOfCell(netlist, cell).word && /[.[]/.test(name) && taken.size < taken.add(name).size;
    return isOwn ? name : names.instance(cell);
  };
}

/** `shared` has the nets that all elements get, where this is one. */
export function rolesOf(netlist: Netlist, names: VerilogNames, shared: readonly number[] = []): Roles {
  const clocking = clockingOf(netlist);
  return {
    top: names.top,
    clocks: clocking ? [clocking.clock, names.port(clocking.reset)] : [],
    tests: netlist.ports.flatMap((port) => (port.test ? names.port(port) : [])),
    shared: netlist.ports.flatMap((port) =>
      port.direction === 'input' && !port.reset && port.nets.some((net) => shared.includes(net))
        ? names.port(port)
        : [],
    ),
  };
}

/** By name. The design's own is `names.top`. */
export function designModules(
  netlist: Netlist,
  names: VerilogNames,
  structure: Structure,
  targets: Adders,
): Map<string, object> {
  const { types, typeOf, outputStart } = netlist;
  const whole = types.map((type) => ({ logic: type, live: lowBits(type.outputs.length) }));
  const gatesOf = Array.from(typeOf, (type): CellGates => whole[type]);
  const { kinds, kindOf } = trimCells(netlist);
  kindOf.forEach((kind, cell) => {
    // The cells of a fast adder are dftc's own, and need no gates for an output that nothing reads.
    const isCutDown = gatesOf[cell].logic.keepsGates && kinds[kind].live !== gatesOf[cell].live;
    if (kind >= 0 && (structure !== 'whole' || isCutDown)) gatesOf[cell] = kinds[kind];
  });

  const [top, modules] = [new ModuleBuilder(), new Map<string, object>()];
  const bits = range(netlist.netCount).map((net): Bit => (net <= ONE ? String(net) : top.bit()));
  const [clock, clocking] = [top.bit(), clockingOf(netlist)];
  const resetPin = clocking && bits[clocking.reset.nets[0]];
  if (clocking?.activeHigh && readsReset(netlist)) bits[clocking.reset.nets[0]] = top.gate('not', resetPin!);
  const matchesOf = memoized((gates: CellGates) => addersIn(gates, targets));
  const moduleNames = new Map<CellGates, string>();
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const [gates, own] = [gatesOf[cell], names.cellModules[typeOf[cell]]];
    const pins = Array.from(pinsOf(netlist, cell), (net) => bits[net]);
    if (isRegister(netlist, cell) || !gates.live) continue;
    if (structure === 'flat' && !gates.logic.keepsGates) {
      addGates(top, gates, matchesOf(gates), targets, pins).forEach(
        (bit, output) => (bits[outputStart[cell] + output] = bit),
      );
      continue;
    }
    const module = getOrAdd(moduleNames, gates, () =>
      gates === whole[typeOf[cell]] && !types[typeOf[cell]].isLibraryCell
        ? own.module
        : `${names.module}_cell${moduleNames.size}`,
    );
    getOrAdd(modules, module, () => cellModuleOf(gates, own, targets));
    const connections = [
      ...own.inputs.map((pin, at) => [pin, pins[at]] as const),
      ...own.outputs.map((pin, at) => [pin, bits[outputStart[cell] + at]] as const),
    ];
    top.instance(module, connections, names.instance(cell));
  }
  const instanceOf = flipFlopNames(netlist, names);
  const { cells, d, q, unreset } = registersOf(netlist);
  cells.forEach((cell, at) => {
    const { pin, activeHigh } = clocking!;
    const hasReset = pin !== 'absent' && !unreset[at];
    const pins = Object.entries({
      C: clock,
      D: bits[d[at]],
      Q: bits[q[at]],
      ...(hasReset && { R: resetPin! }),
    });
    top.instance(hasReset ? `$_DFF_P${activeHigh ? 'P' : 'N'}0_` : '$_DFF_P_', pins, instanceOf(cell));
  });
  declarePorts(top, netlist, names, (port) =>
    !port ? [clock] : port.reset ? [resetPin!] : Array.from(port.nets, (net) => bits[net]),
  );
  return modules.set(names.top, top.finish());
}
