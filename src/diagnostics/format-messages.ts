import { formatCount, listSome, plural } from '../support/text.js';
import type { Message } from './message.js';

const READ = {
  circuits: 'it reads circuits as .arr, Verilog, Yosys JSON or .bench',
  vectors: 'it reads vectors as .vec, CSV, TSV, STIL, VCD or numbered patterns',
};

const CONVERSIONS = {
  BLIF: "convert it with: yosys -p 'read_blif FILE; write_verilog design.v'",
  AIGER: "convert it with: yosys -p 'read_aiger -module_name top FILE; write_verilog design.v'",
  VHDL: 'convert it with: ghdl --synth --out=verilog FILE -e > design.v',
  EDIF: "have the tool that made it write Verilog, as Yosys does with write_verilog in place of write_edif, and give the cells' library with --liberty",
  VCD: 'give the design itself, and then the dump to dftc grade with --vectors',
  zip: 'unpack an archive, or export a workbook as CSV',
};

export type OtherFormat = keyof typeof CONVERSIONS;

/** For vector files, cell libraries, and formats that dftc does not read. */
export const FORMAT_MESSAGES = {
  'other-format': (format: OtherFormat, wanted: keyof typeof READ, path: string) => [
    `dftc does not read ${format === 'zip' ? `'${path}', a zip archive or a workbook` : format}; ${READ[wanted]}`,
    CONVERSIONS[format],
  ],
  'open-inputs': (bits: number) => [
    `${plural(bits, 'input bit')} ${bits === 1 ? 'is' : 'are'} left open, and taken as 0`,
    'the results hold for that filling; fill them in the file as the tester will',
  ],
  'stil-unsupported': (what: string, advice: string) => [`dftc does not read STIL with ${what}`, advice],
  'stil-include': () => ['dftc does not follow Include', "put that file's text in its place"],
  'stil-too-long': (most: number) => [
    `loops, calls and bursts repeat more than ${formatCount(most)} statements`,
    'that is the limit for a file with this many signals; use smaller counts',
  ],
  'wrong-data': (target: string, signals: number, characters: number) => [
    `'${target}' has ${plural(signals, 'signal')}, but this data has ${plural(characters, 'character')}`,
    'give one waveform character for each signal',
  ],
  'stil-spare-bits': (target: string, isLsb: boolean) => [
    `this number has more bits than '${target}' takes, and a 1 on the ${isLsb ? 'left' : 'right'} is dropped`,
    'STIL aligns a number on the left, unless its group says Alignment LSB',
  ],
  'stil-no-waveform': (table: string, signal: string, character: string, known: string[]) => [
    `the table '${table}' has no waveform '${character}' for '${signal}'`,
    known.length > 0 ? `define it there, or choose from ${listSome(known, 12)}` : 'define it there',
  ],
  'stil-cycle': (signal: string, what: string, advice: string) => [
    `in this cycle '${signal}' ${what}`,
    advice,
  ],
  'stil-time-unknown': () => [
    'dftc does not work out this time, and takes it that inputs are driven first, then outputs compared, and then the clock raised',
    "write it as a number, such as '90ns', to have the order checked",
  ],
  'stil-pulse': (signal: string) => [
    `'${signal}' changes more than once in a cycle, and counts with its level at the strobe`,
    'the counts of delay faults do not hold for such a waveform',
  ],
  'stil-no-exec': (hasBursts: boolean) => [
    `no PatternExec names a burst, so every ${hasBursts ? 'burst' : 'pattern'} is taken to run, in the order of the file`,
    'add a PatternBurst and a PatternExec, as a tester needs them',
  ],
  'stil-not-run': (patterns: string[]) => [
    `no burst that is executed runs ${listSome(patterns.map((name) => `'${name}'`))}, so ${patterns.length === 1 ? 'its' : 'their'} vectors do not count`,
    'list each pattern in the PatList of the burst that the PatternExec names',
  ],
  'stil-compares-nothing': () => [
    'no cycle compares an output, so no fault is detected',
    "give the outputs' characters the events L and H in the waveform table",
  ],
} satisfies Record<string, (...details: never[]) => Message>;
