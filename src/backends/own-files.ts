/* How dftc knows a file that it wrote, in this release or an earlier one: by its name and its first lines. */

/** Enough for the title of an array with many parameters. */
export const HEAD_BYTES = 1 << 14;

const TITLE = String.raw`\w+( \(.*\))?, [\w-]+ fault model`;
const JSON_START = String.raw`^\{\s*"formatVersion": ?\d+,\s*"top": ?"\w+",`;
const verilog = (opening: string): string => `^// ${opening}${TITLE}\n// Written by dftc\\.`;
const script = (design: string): string =>
  `^# Yosys script for ${TITLE}\n# Written by dftc\\.[^]*^read_verilog ${design}\\.v\nhierarchy `;

/** The marks differ from file to file, since `m_bist.v` may be the wrapper of `m` or a design of that name. */
function marksOf(module: string): Record<string, string> {
  return {
    '.v': verilog('(Design )?'),
    '_tb.v': verilog('Self-checking testbench for '),
    '_bist.v': verilog('Self-test wrapper for '),
    '_bist_tb.v': verilog('Self-checking testbench for the self-test (wrapper )?of '),
    '.bit': verilog('Bitstream of '),
    '.layout.json': JSON_START,
    '_cells.v': verilog('Library cells of '),
    ...Object.fromEntries(
      ['', '_bist'].flatMap((wrapper) =>
        ['normal', 'test'].map((mode) => [
          `${wrapper}_${mode}.sdc`,
          `^# Timing constraints for ${TITLE}\n# Written by dftc\\. These are for the module ${module}${wrapper} `,
        ]),
      ),
    ),
    '.ys': script(module),
    '_bist.ys': script(module),
    '_equiv.ys': `^# Proof of equivalence for ${TITLE}\n# Written by dftc\\.`,
    '.vec': `^# ${TITLE}: .*, most significant bit first$`,
    '.report.json': JSON_START,
    '.plan.json': JSON_START,
    '.netlist.json': JSON_START,
    '.stil': `^STIL 1\\.0;[^]*^  Source "dftc";`,
    '.bench': `^# ${module}\n# ${TITLE}\\. Written by dftc\\.`,
    '.pat': `^\\* ${TITLE}\\. Written by dftc`,
    '.html': `^<!doctype html>[^]*^<title>.*fault model</title>\n<style>`,
  };
}

/** A diagnosis of a fabric may write its page beside the design, which it leaves alone. */
export const DIAGNOSIS_ENDING = '.diagnosis.html';

function startsWith(mark: string): (head: string) => boolean {
  return (head) => new RegExp(mark, 'm').exec(head)?.index === 0;
}

export const isPage = startsWith(marksOf('')['.html']);

/** Every file that a compile of a design may write, and whether a text that starts so is dftc's. */
export function ownFiles(module: string): Map<string, (head: string) => boolean> {
  return new Map(
    Object.entries(marksOf(module)).map(([ending, mark]) => [module + ending, startsWith(mark)]),
  );
}
