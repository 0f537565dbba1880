/*
 * What a simulator needs to run the user's own Verilog beside the design: one stimulus, and a bench for each. They run apart,
 * since their modules have the same name. Yosys has no part in this, so it also judges how Yosys read the source.
 */

import type { VerilogSource } from '../../ir/family.js';
import { flatCellCount } from '../../ir/elements/flatten.js';
import { appliedPorts, isTestInput, outputPorts, type Port } from '../../ir/netlist.js';
import { clockingOf, isFullyReset } from '../../ir/register.js';
import { range, sum } from '../../support/collections.js';
import { drawBelow, seededRandom } from '../../support/numbers.js';
import { formatCount, plural } from '../../support/text.js';
import { type Build, textOf } from '../output.js';
import { render } from '../template.js';
import { usedLibraryModels } from './library-models.js';
import { identifier } from './syntax.js';

export const BENCH = 'dftc$bench';

/** A large design gets fewer lines, so that lines times cells stay near `work`. */
const LINES = { least: 256, most: 2048, work: 2_000_000 };
/** An input of one bit keeps its odds for so many clocks, so that enables and modes are held as well as toggled. */
const SPELL = 32;
/** In sixteenths. */
const ODDS = [0, 1, 8, 8, 15, 16];
const CLOCKS_BETWEEN_RESETS = 300;

export interface Outcome {
  /** Of output bits that were 0 or 1 on both sides. */
  readonly compared: number;
  readonly summary: string;
  readonly difference?: string;
}

export interface Comparison {
  readonly source: VerilogSource;
  /** For `$readmemb`, as the file `stimulus`. Each bench writes a line of the file `results` for each of its lines. */
  readonly stimulus: string;
  readonly benches: Record<'source' | 'design', string>;
  readonly judge: (ofSource: string, ofDesign: string) => Outcome;
}

export interface Pin {
  readonly name: string;
  readonly width: number;
  /** At which a reset acts. */
  readonly resetLevel?: number;
}

/** The two modules, and what they share. */
export interface Compared {
  readonly source: VerilogSource;
  readonly modules: Record<'source' | 'design', string>;
  readonly inputs: readonly Pin[];
  readonly outputs: readonly Pin[];
  /** They all tick together. */
  readonly clocks: readonly Pin[];
  /** The design's further inputs, which stay at 0. */
  readonly tied: readonly Pin[];
  readonly cells: number;
  /** Whether the first outputs can be trusted, before the stimulus has met any synchronous reset. */
  readonly startsKnown: boolean;
  /** Of modules that the source needs beside its own. */
  readonly models: string;
  /** The design is given the source's parameters too. */
  readonly keepsParameters?: boolean;
  /** An x in the design is a difference, where the source has none. */
  readonly keepsKnown?: boolean;
}

function randomLines(ports: readonly Pin[], count: number): string[] {
  const random = seededRandom(23);
  const digits = (width: number, odds: number): string =>
    range(width)
      .map(() => Number(drawBelow(random, 16) < odds))
      .join('');
  const draw = (): number => ODDS[drawBelow(random, ODDS.length)];
  let held: number[] = [];
  return range(count).map((line) => {
    // The first spell toggles everything, and so meets any synchronous reset.
    if (line % SPELL === 0) held = ports.map(() => (line === 0 ? 8 : draw()));
    const values = ports.map(({ width, resetLevel }, at) => {
      if (resetLevel !== undefined) return line % CLOCKS_BETWEEN_RESETS === 0 ? resetLevel : 1 - resetLevel;
      return digits(width, width === 1 ? held[at] : line % 4 === 3 ? draw() : 8);
    });
    return values.join('');
  });
}

/** Each port with its part of a line, most significant first. */
function slicesOf(ports: readonly Pin[]): { port: Pin; start: number; end: number }[] {
  let end = 0;
  return ports.map((port) => ({ port, start: end, end: (end += port.width) }));
}

export function comparisonBetween(both: Compared): Comparison {
  const { source, modules, inputs, outputs, clocks } = both;
  const [inputBits, outputBits] = [inputs, outputs].map((pins) => sum(pins.map(({ width }) => width)));
  const count = Math.max(LINES.least, Math.min(LINES.most, Math.floor(LINES.work / both.cells)));
  const clocking = clocks.length > 0;
  const isExhaustive = !clocking && 2 ** inputBits <= count;
  const lines = isExhaustive
    ? range(2 ** inputBits).map((row) => row.toString(2).padStart(inputBits, '0'))
    : randomLines(inputs, count);
  const first = both.startsKnown ? 0 : SPELL;

  const pin = (name: string, value: string): string => `.${identifier(name)}(${value})`;
  const joined = (ports: readonly Pin[], wire: string, width: number): string[] =>
    slicesOf(ports).map(({ port, start, end }) =>
      pin(port.name, `${wire}[${width - 1 - start}:${width - end}]`),
    );
  const bench = (module: string, parameters: string[], tied: readonly Pin[]): string =>
    render('comparison.v', {
      bench: BENCH,
      module: identifier(module),
      parameters: parameters.length > 0 && parameters.join(', '),
      connections: [
        ...joined(inputs, 'in', inputBits),
        ...joined(outputs, 'out', outputBits),
        ...tied.map(({ name, width }) => pin(name, `${width}'b0`)),
        ...clocks.map(({ name, width }) => pin(name, width > 1 ? `{${width}{clock}}` : 'clock')),
      ].join(', '),
      inputTop: Math.max(0, inputBits - 1),
      outputTop: outputBits - 1,
      lines: lines.length,
    });

  const valuesOf = (line: string): string =>
    slicesOf(inputs)
      .map(({ port, start, end }) => `${port.name} = ${line.slice(start, end)}`)
      .join(', ');
  const results = slicesOf(outputs);
  const judge: Comparison['judge'] = (...texts) => {
    const [wanted, got] = texts.map((text) => text.split('\n'));
    let compared = 0;
    for (let line = first; line < lines.length; line++)
      for (const { port, start, end } of results) {
        const [own, other] = [wanted, got].map((all) => all[line]?.slice(start, end) ?? '');
        const known = range(own.length).filter((bit) =>
          (both.keepsKnown ? /^[01]/ : /^[01]{2}$/).test(own[bit] + other[bit]),
        );
        compared += known.length;
        if (known.every((bit) => own[bit] === other[bit])) continue;
        const difference = `${clocking ? `in clock ${line + 1}, ` : ''}with ${valuesOf(lines[line])}, ${port.name} is ${own} in the source and ${other} in the design`;
        return { compared, summary: 'FAIL: the design differs from the source', difference };
      }
    const tried = clocking
      ? plural(lines.length, 'random clock')
      : isExhaustive
        ? `all ${plural(lines.length, 'input')}`
        : plural(lines.length, 'random input');
    const share =
      compared < (lines.length - first) * outputBits
        ? `, in the ${formatCount(compared)} output bits that were known`
        : '';
    return { compared, summary: `PASS: equals the source on ${tried}${share}` };
  };

  const parameters = Object.entries(source.parameters).map(([name, value]) => pin(name, String(value)));
  return {
    source,
    stimulus: lines.map((line) => `${line}\n`).join(''),
    benches: {
      source: bench(modules.source, parameters, []) + both.models,
      design: bench(modules.design, both.keepsParameters ? parameters : [], both.tied),
    },
    judge,
  };
}

export function comparisonOf(build: Build, source: VerilogSource): Comparison {
  const [{ names }, { netlist }] = [build, build.design];
  const clocking = clockingOf(netlist);
  const pinsOf = (ports: readonly Port[]): Pin[] =>
    ports.map((port) => ({
      name: names.port(port),
      width: port.nets.length,
      resetLevel: port.clocking && Number(port.clocking.activeHigh),
    }));
  return comparisonBetween({
    source,
    modules: { source: build.source.head!.name, design: names.top },
    inputs: pinsOf(appliedPorts(netlist).filter((port) => !isTestInput(port))),
    outputs: pinsOf(outputPorts(netlist).filter(({ test }) => !test)),
    clocks: clocking ? [{ name: clocking.clock, width: 1 }] : [],
    tied: pinsOf(appliedPorts(netlist).filter(isTestInput)),
    cells: flatCellCount(netlist),
    // A simulator takes the `else` of an unknown condition, so a source's first outputs may be known and yet no chip's.
    startsKnown: !clocking || (clocking.pin === 'source' && isFullyReset(netlist)) || clocking.startsAtZero,
    models: usedLibraryModels(build).map(textOf).join(''),
  });
}
