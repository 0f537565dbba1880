import { inputPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import type { Vectors } from '../../ir/vectors.js';
import { isReset, responsesOf, usesReset } from '../../sim/sequential/machine.js';
import { range } from '../../support/collections.js';
import { plural } from '../../support/text.js';
import { type SelfTest, startsAfresh } from '../../verify/self-test.js';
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
export function wrapperTestbench(build: Build, { steps, operands, known }: SelfTest): string {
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
  ): { name: string; value: string }[] =>
    portValues(all, values, vector).flatMap((bits, at) =>
      all[at].test || all[at].reset ? [] : { name: locals.get(all[at])!, value: literal(bits) },
    );
  /** With a mask where some bits are unknown. A port with no known bit is left out. */
  const compared = (vector: number): object[] => {
    const masks = portValues(outputs, known, vector);
    return portValues(outputs, results, vector).flatMap((bits, at) => {
      const [name, mask] = [locals.get(outputs[at]), masks[at]];
      if (name === undefined || !mask.includes('1')) return [];
      const value = literal(bits.replace(/1/g, (_, bit: number) => mask[bit]));
      const shown = mask.includes('0') ? `(${name} & ${literal(mask)})` : name;
      return { name, label: plainName(name), shown, value };
    });
  };
  const [asserted, released] = [isResetHigh, !isResetHigh].map((level) => `1'b${Number(level)}`);
  const resetIn = (vector: number): object[] =>
    isClocked(netlist) && usesReset(netlist, operands) && vector < 2
      ? [{ name: controls.rst_n, value: isReset(netlist, operands, vector) ? asserted : released }]
      : [];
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
    asserted,
    released,
    wait: strobeOf(build.period),
    steps: steps + 1,
    count: report.elements
      ? `one signature of ${plural(report.elements.count, 'element')}`
      : plural(report.clocks === undefined ? steps : report.vectors, 'vector'),
    clocked: isClocked(netlist),
    keepsState: !startsAfresh(netlist),
    zeros: visible(inputs, operands, 0),
    ones: visible(inputs, operands, 1),
    cases: range(operands.count).map((vector) => ({
      inputs: [...resetIn(vector), ...visible(inputs, operands, vector)],
      outputs: compared(vector),
      number: vector + 1,
    })),
  });
}
