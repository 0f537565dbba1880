/* A design as dftc read it, in plain Verilog, for a simulator that cannot read its SystemVerilog. */

import { identifier } from '../../backends/verilog/syntax.js';
import type { Elaborated } from './reader.js';
import { runYosys } from './yosys.js';

const SCRIPT = 'read_json read.json; opt_clean; write_verilog -noattr';

/** Undefined where Yosys fails. */
export function inPlainVerilog({ modules, top, name, given }: Elaborated): string | undefined {
  const others = [...modules].filter(
    ([type, module]) => module !== top && type !== name && !type.includes('$holder'),
  );
  const json = JSON.stringify({ modules: Object.fromEntries([...others, [name, top]]) });
  const { failure, printed } = runYosys(['-q', '-p', SCRIPT], { 'read.json': json });
  if (failure) return undefined;
  // A bench sets these, and they are worked in already.
  const parameters = Object.keys(given).map((key) => `  parameter ${identifier(key)} = 0;\n`);
  return printed.replace(/^module \\?(\S+?) ?\([^]*?\);\n/gm, (head, own) =>
    own === name ? head + parameters.join('') : head,
  );
}
