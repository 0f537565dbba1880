import { outputPorts } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import type { Vectors } from '../ir/vectors.js';
import { knownResponses } from '../sim/sequential/power-up.js';
import { memoized } from '../support/collections.js';
import { plural } from '../support/text.js';
import type { Build } from './output.js';
import { portValues } from './verilog/syntax.js';

const knownOf = memoized(({ netlist, vectors }: Build['design']) => knownResponses(netlist, vectors));

/** Marks the responses that are compared. Without registers all are. */
export function comparedOf({ design }: Build): Vectors | undefined {
  return isClocked(design.netlist) ? knownOf(design) : undefined;
}

/** The digits of each output port on one line of the test, with `x` for those that are not compared. */
export function expectedValues(build: Build, line: number): string[] {
  const { netlist } = build.design;
  const ports = outputPorts(netlist);
  const values = portValues(ports, build.responses, line);
  const compared = comparedOf(build);
  if (!compared) return values;
  return portValues(ports, compared, line).map((known, at) =>
    known.replace(/./g, (digit, bit: number) => (digit === '1' ? values[at][bit] : 'x')),
  );
}

/** `16 vectors`, or `16 vectors in 24 clocks`. */
export function describeLength({ design: { netlist, vectors }, report }: Build): string {
  const count = plural(report.vectors, 'vector');
  return isClocked(netlist) ? `${count} in ${plural(vectors.count, 'clock')}` : count;
}
