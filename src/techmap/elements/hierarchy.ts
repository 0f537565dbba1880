/* The text of a mapped array: its parts, and then the user's modules that hold them. */

import { declaredPorts } from '../../backends/verilog/design.js';
import type { VerilogNames } from '../../backends/verilog/names.js';
import { NestWriter } from '../../backends/verilog/nests.js';
import { identifier, rangeOf } from '../../backends/verilog/syntax.js';
import { batched } from '../../backends/output.js';
import type { Nest } from '../../ir/elements/element.js';
import type { Netlist } from '../../ir/netlist.js';
import { clockingOf } from '../../ir/register.js';
import type { Parts } from './parts.js';

/** `design` and its `nest` are as they were before the mapping. */
export function* mappedArray(
  design: Netlist,
  nest: Nest,
  names: VerilogNames,
  parts: Parts,
): Generator<string> {
  for (const [{ mapped }] of parts.all) yield `${mapped.verilog.trimEnd()}\n\n`;
  const writer = new NestWriter(design, names, true);
  const held = nest.nests.map((each) => writer.inner(each));
  yield* writer.modules;
  const ports = declaredPorts(design).map((port) =>
    port === 'clock'
      ? `input wire ${identifier(clockingOf(design)!.clock)}`
      : `${port.direction} wire ${rangeOf(port)}${identifier(names.port(port))}`,
  );
  yield `module ${identifier(names.top)} (\n  ${ports.join(',\n  ')}\n);\n`;
  yield* batched(writer.top(nest, held));
  yield 'endmodule\n';
}
