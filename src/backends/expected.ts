import { outputPorts } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { knownResponses } from '../sim/sequential/power-up.js';
import { memoized } from '../support/collections.js';
import { plural } from '../support/text.js';
import type { Build } from './output.js';
import { portValues } from './verilog/syntax.js';

const knownOf = memoized(({ design }: Build) => knownResponses(design.netlist, design.vectors));

/** The digits of each output port on one line of the test, with `x` for those that are not compared. */
export function expectedValues(build: Build, line: number): string[] {
  const { netlist } = build.design;
  const ports = outputPorts(netlist);
  const values = portValues(ports, build.responses, line);
  if (!isClocked(netlist)) return values;
  return portValues(ports, knownOf(build), line).map((known, at) =>
    known.replace(/./g, (digit, bit: number) => (digit === '1' ? values[at][bit] : 'x')),
  );
}

/** `16 vectors`, or `16 vectors in 24 clocks`. */
export function describeLength({ design: { netlist, vectors }, report }: Build): string {
  const count = plural(report.vectors, 'vector');
  return isClocked(netlist) ? `${count} in ${plural(vectors.count, 'clock')}` : count;
}
