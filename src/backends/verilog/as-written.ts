/* A mapped netlist that needs no hardware is its own design, with its clock tree, its supplies and its taps. */

import type { Circuit, VerilogSource } from '../../ir/family.js';
import type { Design } from '../../strategies/strategy.js';

/** A plan of an earlier lowering rebuilds its own text. */
export function isAsWritten(
  { mapped, lowering }: Circuit,
  { test }: Design,
  verilog?: VerilogSource,
): boolean {
  return (
    mapped !== undefined &&
    (lowering ?? Infinity) > 3 &&
    !mapped.hasStubs &&
    test.edits.length === 0 &&
    verilog !== undefined &&
    Object.keys(verilog.parameters).length === 0
  );
}

/** All its files in one, each include in its place. */
export function textAsWritten({ texts, files }: VerilogSource): string {
  const opened = (name: string, above: readonly string[]): string =>
    above.includes(name)
      ? ''
      : texts[name].replace(
          /`include\s*"(f\d+\.v)"/g,
          (_, inner: string) => `\n${opened(inner, [...above, name])}\n`,
        );
  return files.map((name) => opened(name, [])).join('\n');
}
