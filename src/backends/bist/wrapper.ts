/* Writes the netlist of the self-test wrapper, a line for each gate, around one instance of the design. */

import {
  FIRST_INPUT,
  indexOfBit,
  inputPorts,
  originOfCell,
  outputPorts,
  type Port,
  realPorts,
} from '../../ir/netlist.js';
import { clockingOf, isFullyReset, readsReset, registersOf } from '../../ir/register.js';
import { MASKED } from '../../ir/self-test/wrapper.js';
import { groupBy, memoized, range } from '../../support/collections.js';
import { plainIdentifier, plural } from '../../support/text.js';
import type { SelfTest } from '../../verify/self-test.js';
import type { Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { concatenation } from '../verilog/concatenation.js';
import { keptParameters } from '../verilog/parameters.js';
import { identifier, rangeOf } from '../verilog/syntax.js';
import { type Equation, equationsOf } from './equations.js';
import { claimEach, wrapperInterface } from './interface.js';

const INTERNALS = [
  'SETTLE',
  'BITS',
  'bits_for',
  'most',
  'settling',
  'immediate',
  'waited',
  'settled',
  'running',
  'step',
  'was_start',
  'decoy',
  'failed',
  'holding',
  'mismatch',
  'core',
] as const;

/** The names inside the wrapper, for constraints and scripts. */
export function wrapperInternals(build: Build): Record<(typeof INTERNALS)[number], string> {
  return claimEach(wrapperInterface(build).scope, INTERNALS);
}

const bitsOfPort = (port: Port, name: string): string[] =>
  Array.from(port.nets, (_, bit) => (port.scalar ? name : `${name}[${indexOfBit(port, bit)}]`));

export function wrapperText(build: Build, { wrapper, steps }: SelfTest): string {
  const { design, names, report } = build;
  const { module, ports, locals, controls, isResetHigh, scope } = wrapperInterface(build);
  const own = claimEach(scope, INTERNALS);
  const { netlist } = wrapper;
  const [inputs, outputs, clocking] = [
    inputPorts(design.netlist),
    outputPorts(design.netlist),
    clockingOf(design.netlist),
  ];
  const wireOf = memoized(
    (port: Port) => locals.get(port) ?? scope.claim(`core_${plainIdentifier(names.port(port))}`),
  );
  const texts = [
    "1'b0",
    "1'b1",
    ...[...inputs.filter((port) => locals.has(port)), ...outputs].flatMap((port) =>
      bitsOfPort(port, wireOf(port)),
    ),
    controls.bist_start,
    own.settled,
    controls.rst_n,
  ];
  const fixed: Record<string, string> = { ...own, ...controls };
  const groups = groupBy(range(netlist.cellCount), (cell) => originOfCell(netlist, cell).role);
  for (const [name, cells] of groups)
    cells.forEach((cell, at) => {
      const isWhole = name in fixed && at === cells.length - 1;
      texts[netlist.outputStart[cell]] =
        name === 'step' ? `${own.step}[${at}]` : isWhole ? fixed[name] : scope.claim(`${name}${at}`);
    });
  const lines = (cells: number[]): Equation[] => equationsOf(netlist, cells, texts);
  const registers = [...registersOf(netlist).cells];
  const released = `${isResetHigh ? '!' : ''}${controls.rst_n}`;
  const driven = (port: Port): string => {
    const bits = Array.from(port.nets, (net) => texts[wrapper.drives[net - FIRST_INPUT]]).reverse();
    if (port.clocking?.pin === 'added') return `${port.clocking.activeHigh ? '!' : ''}${bits[0]}`;
    return port.reset
      ? `${port.clocking?.activeHigh ? '!' : ''}(${released} && ${bits[0]})`
      : concatenation(bits);
  };
  const pin = (name: string, value: string): string => `.${identifier(name)}(${value})`;
  return render('bist.v', {
    ...controls,
    ...own,
    title: titleOf(report),
    count: plural(steps, clocking ? 'step' : 'vector'),
    design: names.module,
    top: identifier(names.top),
    parameters: build.dropsIn && keptParameters(build.source),
    resetEdge: `${isResetHigh ? 'posedge' : 'negedge'} ${controls.rst_n}`,
    inReset: `${isResetHigh ? '' : '!'}${controls.rst_n}`,
    clocked: clocking !== undefined,
    holds: groups.has('holding'),
    resetsAll: isFullyReset(design.netlist),
    ownReset: clocking !== undefined && clocking.pin !== 'source',
    masks: groups.has('known') || groups.has(MASKED),
    readsReset: readsReset(design.netlist),
    startsAtZero: clocking?.startsAtZero ?? false,
    module,
    ports,
    stepTop: groups.get('step')!.length - 1,
    further: registers
      .filter((cell) => !(originOfCell(netlist, cell).role in fixed))
      .map((cell) => texts[netlist.outputStart[cell]]),
    registers: lines(registers),
    drivers: lines(range(wrapper.firstCheck).slice(registers.length)),
    checkers: lines(range(netlist.cellCount).slice(wrapper.firstCheck)),
    hiddenOutputs: outputs
      .filter((port) => port.test)
      .map((port) => ({ wire: wireOf(port), range: rangeOf(port) })),
    connections: [
      ...realPorts(design.netlist).map((port) =>
        pin(names.port(port), port.direction === 'input' ? driven(port) : wireOf(port)),
      ),
      ...(clocking ? [pin(clocking.clock, controls.clk)] : []),
    ].join(',\n    '),
  });
}
