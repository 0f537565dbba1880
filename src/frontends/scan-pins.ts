/* Marks the pins of a source's own scan chains, from its library's cells or from the options, and checks that the chains are whole. */

import { type Diagnostic, fail, warning } from '../diagnostics/diagnostic.js';
import { locationOf, sourceFile, startOf } from '../diagnostics/source.js';
import { Family, type PinLevel } from '../ir/family.js';
import { cellName, type Netlist, originOfCell, type ScanRole } from '../ir/netlist.js';
import { isClocked, registersOf } from '../ir/register.js';
import { type Break, ownEnables, traceChains } from '../sim/sequential/scan-chain.js';
import { outputNets } from '../sim/logic.js';
import { PortNames } from './vec/columns.js';

export interface ScanPins {
  /** Each input that is held while the source's own chains shift, as `PIN`, or `PIN=0` for one that is low. `none` passes them over. */
  readonly scanEnable?: readonly string[];
  /** Their inputs, to be checked, and their outputs, where several follow the end of one. */
  readonly scanIn?: readonly string[];
  readonly scanOut?: readonly string[];
}

const BREAKS: Record<Break['kind'], (other: string) => string> = {
  'takes-logic': () => 'in a shift it takes neither an input nor a flip-flop, but logic',
  'takes-constant': () => 'in a shift it takes a constant',
  forks: (other) => `it takes the same bit as ${other}`,
  'no-output': () => 'no flip-flop takes its bit, and no output shows it',
  loops: () => 'it lies on a ring that no input feeds',
};

function bitsNamed(netlist: Netlist, flag: string, texts: readonly string[], direction: string): PinLevel[] {
  return texts.flatMap((text) => {
    const [, name, level = '1'] = /^(.*?)(?:=([01]))?$/s.exec(text)!;
    const { bits } = new PortNames(netlist).column(name, startOf(sourceFile(flag, text)));
    if (bits[0].port.direction !== direction || bits[0].port.reset)
      fail('bad-option', undefined, flag, text, `an ${direction} that carries data`);
    return bits.map(({ port, bit }) => ({ port: port.name, bit, level: Number(level) }));
  });
}

function marked(netlist: Netlist, enables: readonly PinLevel[], outputs: readonly PinLevel[]): Netlist {
  const ports = netlist.ports.map((port) => {
    const scan = Array.from(port.nets, (_, bit): ScanRole => {
      const [enable, output] = [enables, outputs].map((some) =>
        some.find((each) => each.port === port.name && each.bit === bit),
      );
      return enable ? (enable.level ? 'high' : 'low') : output ? 'out' : 'none';
    });
    return scan.some((role) => role !== 'none') ? { ...port, scan } : port;
  });
  return { ...netlist, ports };
}

/** Chains hold for one size, so a family that has them has no other. */
export function withOwnScan(
  family: Family,
  { scanEnable = [], scanIn = [], scanOut = [] }: ScanPins,
): Family {
  const { requested, source } = family;
  const { scanCells } = requested;
  const isAsked = scanEnable.length + scanIn.length + scanOut.length > 0;
  const scanPins = isAsked ? { scanEnable, scanIn, scanOut } : undefined;
  if (!isAsked && !scanCells) return family;
  if (scanEnable.includes('none')) return new Family({ ...requested, scanPins }, source);
  if (!isClocked(requested.netlist) || requested.element || requested.fabric)
    return isAsked
      ? fail('misplaced', undefined, 'a scan pin', 'the circuit has no flip-flops of its own')
      : family;
  const without = (remark: Diagnostic): Family => new Family({ ...requested, remarks: [remark] }, source);
  const enables =
    scanEnable.length > 0
      ? bitsNamed(requested.netlist, '--scan-enable', scanEnable, 'input')
      : (scanCells?.enables ?? []);
  if (enables.length === 0)
    return isAsked
      ? fail('no-scan-enable', scanCells?.spans[0])
      : without(warning('no-scan-enable', scanCells!.spans[0]));

  const [inputs, outputs] = [
    bitsNamed(requested.netlist, '--scan-in', scanIn, 'input'),
    bitsNamed(requested.netlist, '--scan-out', scanOut, 'output'),
  ];
  const netlist = marked(requested.netlist, enables, outputs);
  const [traced, { cells }] = [traceChains(netlist, ownEnables(netlist)), registersOf(netlist)];
  if (Array.isArray(traced)) {
    const spanOf = ({ register }: Break): ReturnType<typeof startOf> =>
      originOfCell(netlist, cells[register]).span;
    const places = new Set(scanCells?.spans.map(locationOf));
    // What follows a gap is to blame, and not the last flip-flop before it.
    const [first] = traced
      .filter((each) => !scanCells || isAsked || places.has(locationOf(spanOf(each))))
      .sort((x, y) => Number(x.kind === 'no-output') - Number(y.kind === 'no-output'));
    const nameOf = (register = 0): string => cellName(netlist, cells[register]);
    const isPartial =
      !first ||
      (first.other !== undefined &&
        !places.has(locationOf(spanOf({ ...first, register: first.other }))) &&
        !isAsked);
    const plain = first?.other ?? traced[0].register;
    if (isPartial)
      return without(warning('partial-scan', spanOf({ ...traced[0], register: plain }), nameOf(plain)));
    return fail(
      'broken-chain',
      spanOf(first),
      nameOf(first.register),
      BREAKS[first.kind](nameOf(first.other)),
    );
  }
  const netOf = ({ port, bit }: PinLevel): number =>
    netlist.ports.find(({ name }) => name === port)!.nets[bit];
  const ends = {
    '--scan-in': [inputs, traced.chains.map(({ first }) => first)],
    '--scan-out': [outputs, traced.chains.map(({ ends: [{ bit }] }) => outputNets(netlist)[bit])],
  } as const;
  for (const [flag, [named, found]] of Object.entries(ends))
    for (const pin of named)
      if (!found.includes(netOf(pin)))
        fail('bad-option', undefined, flag, pin.port, 'a pin at the end of a chain');
  return new Family(
    { ...requested, netlist, scanPins },
    { ...source, sizeParameters: [], operators: undefined },
  );
}
