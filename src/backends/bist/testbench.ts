import { inputPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import type { Vectors } from '../../ir/vectors.js';
import { responsesOf } from '../../sim/sequential/machine.js';
import { range } from '../../support/collections.js';
import { plural } from '../../support/text.js';
import type { SelfTest } from '../../verify/self-test.js';
import type { Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { strobeOf } from '../settling.js';
import { render } from '../template.js';
import { literal, plainName, portValues, rangeOf } from '../verilog/syntax.js';
import { designFiles } from '../verilog/testbench.js';
import { claimEach, wrapperInterface } from './interface.js';

const INTERNALS = [
  'SETTLE',
  'WAIT',
  'CLOCKS',
  'plain',
  'slow',
  'dut',
  'errors',
  'clocks',
  'tick',
  'flags',
  'done',
  'operands',
  'run',
  'held',
] as const;

/** It touches only the wrapper's ports, so it also runs on a synthesised netlist. */
export function wrapperTestbench(build: Build, { steps, operands }: SelfTest): string {
  const {
    design: { netlist },
    report,
  } = build;
  const { module, ports, locals, controls, isResetHigh, scope } = wrapperInterface(build);
  const [inputs, outputs] = [inputPorts(netlist), outputPorts(netlist)];
  const results = responsesOf(netlist, operands);
  const visible = (
    all: readonly Port[],
    values: Vectors,
    vector: number,
  ): { name: string; label: string; value: string }[] =>
    portValues(all, values, vector).flatMap((bits, at) =>
      all[at].test || all[at].reset
        ? []
        : { name: locals.get(all[at])!, label: plainName(locals.get(all[at])!), value: literal(bits) },
    );
  const declared = (all: readonly Port[]): { name: string; range: string }[] =>
    all
      .filter((port) => !port.test && !port.reset)
      .map((port) => ({ name: locals.get(port)!, range: rangeOf(port) }));
  return render('bist-testbench.v', {
    ...controls,
    ...claimEach(scope, INTERNALS),
    title: titleOf(report),
    files: designFiles(build),
    module,
    inputs: declared(inputs),
    outputs: declared(outputs),
    connections: [...new Set([...ports.map(({ name }) => name), ...Object.values(controls)])]
      .map((name) => `.${name}(${name})`)
      .join(', '),
    asserted: `1'b${Number(isResetHigh)}`,
    released: `1'b${Number(!isResetHigh)}`,
    wait: strobeOf(build.period),
    steps: steps + 1,
    count: plural(report.clocks === undefined ? steps : report.vectors, 'vector'),
    clocked: isClocked(netlist),
    zeros: visible(inputs, operands, 0),
    ones: visible(inputs, operands, 1),
    cases: range(operands.count).map((vector) => ({
      inputs: visible(inputs, operands, vector),
      outputs: visible(outputs, results, vector),
      number: vector + 1,
    })),
  });
}
