/*
 * A test is a list of phases. A strategy says what kind each is, and never how many vectors it stands for: the verifier
 * counts them from the lines, and refuses a phase that has not the form of its kind.
 */

import { bilateralArray } from '../analysis/bilateral.js';
import { wordsOf } from '../analysis/elements/transfers.js';
import { timingOf } from '../analysis/timing.js';
import type { Fabric, Session, Setting } from '../fabric/model/fabric.js';
import { type Edit, EditMismatch } from '../ir/edits.js';
import { bodyOf, elementsOf, outletsOf } from '../ir/elements/element.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../ir/netlist.js';
import { hasFeedback, isClocked, registersOf } from '../ir/register.js';
import { joinVectors } from '../ir/runs.js';
import { bitAt, formatBits, type Vectors } from '../ir/vectors.js';
import { isReset } from '../sim/sequential/machine.js';
import { scanOf } from '../sim/sequential/scan-chain.js';
import { memoized, range, sum } from '../support/collections.js';
import { shiftsFrom } from './simulate/loads.js';
import { leadOf } from './simulate/waves.js';

export const PHASE_KINDS = ['vectors', 'generated', 'waves', 'run', 'scan', 'pairs', 'loop'] as const;

/** Some clocks in which every element of an array is under test. */
export interface Window {
  readonly start: number;
  readonly length: number;
  /** For each element, by how many clocks it comes later. */
  readonly delays?: Int32Array;
  /** The positions of the output ports of an element whose errors count. */
  readonly watches: readonly number[];
}

/**
 * Each line of `vectors` is one, and so is each clock that was `generated` for one size. `waves` are skewed over the stages
 * of a pipeline, a `run` starts from reset and crosses a bilateral row, and `scan` shifts each vector in and out. So do `pairs`,
 * with a clock that launches and one that captures. A `loop` repeats a few lines while they pass a pipeline, and each of those is a vector. A `session` loads a fabric with a configuration first.
 * The vectors of a `folded` phase are its windows, and its other clocks bring values to the elements and errors from them.
 */
export type Phase =
  | { readonly kind: (typeof PHASE_KINDS)[number]; readonly lines: Vectors }
  | { readonly kind: 'folded'; readonly lines: Vectors; readonly windows: readonly Window[] }
  | ({ readonly kind: 'session' } & Session);

/** The longest setup of a run. Bandyopadhyay, Sengupta and Bhattacharya give no bound. */
export const MAX_SETUP_CLOCKS = 4;

/** For a loop's controls to start, and for its responses to show. */
const SPARE_TURNS = 16;

const METHODS = {
  waves: 'pipeline',
  run: 'runs',
  scan: 'scan',
  pairs: 'scan',
  loop: 'modes',
  folded: 'fold',
} as const;

/** How the lines of a clocked test came about, as reports and plans name it. */
export type Method = (typeof METHODS)[keyof typeof METHODS] | 'sequence';

export function methodOf(phases: readonly Phase[]): Method {
  return Object.entries(METHODS).find(([own]) => phases.some(({ kind }) => kind === own))?.[1] ?? 'sequence';
}

/** Whether a vector may take several clocks. All of those may apply rows. */
export function isSerial(method?: Method): boolean {
  return method === 'runs' || method === 'scan' || method === 'modes' || method === 'fold';
}

export function clocksIn(phases: readonly Phase[], kind?: Phase['kind']): number {
  return sum(phases.map((phase) => ((kind ?? phase.kind) === phase.kind ? phase.lines.count : 0)));
}

export function sessionsIn(phases: readonly Phase[]): Session[] {
  return phases.filter((phase) => phase.kind === 'session');
}

/** An array of elements has one phase. */
export function windowsIn([phase]: readonly Phase[]): readonly Window[] {
  return phase.kind === 'folded' ? phase.windows : [];
}

/** One phase after another. There is at least one. */
export const linesOf = memoized((phases: readonly Phase[]): Vectors =>
  phases.length === 1 ? phases[0].lines : joinVectors(phases.map(({ lines }) => lines)),
);

/** Every wave counts, but for the repeats that fill the first registers, or that hold an input which several stages read. */
function countWaves(netlist: Netlist, lines: Vectors, isFirst: boolean): number {
  if (hasFeedback(netlist)) throw new EditMismatch('it has waves, and the circuit is no pipeline');
  const { from, to, latency } = timingOf(netlist);
  const bitOf = (wave: number, bit: number): number =>
    bitAt(lines, Math.max(0, Math.min(lines.count - 1, wave + from[FIRST_INPUT + bit])), bit);
  const [bits, entering] = [range(lines.width), Math.max(1, lines.count - latency)];
  let [count, repeats, lead] = [entering, 0, isFirst ? leadOf(netlist) : 0];
  for (let wave = 1 - latency; wave < lines.count; wave++) {
    const changed = bits.filter((bit) => bitOf(wave, bit) !== bitOf(wave - 1, bit));
    // While the pipeline fills or drains, a change is one more vector.
    if (wave < 1 || wave >= entering) count += Number(changed.length > 0);
    else if (changed.length === 0) repeats++;
    else {
      const held = changed.reduce(
        (most, bit) => Math.max(most, to[FIRST_INPUT + bit] - from[FIRST_INPUT + bit]),
        0,
      );
      [count, repeats, lead] = [count - Math.min(repeats, held + lead), 0, 0];
    }
  }
  return count - Math.min(repeats, lead);
}

function countRun(netlist: Netlist, lines: Vectors): number {
  const cells = bilateralArray(netlist)?.cells.length;
  const isRun =
    cells !== undefined &&
    lines.count <= cells + MAX_SETUP_CLOCKS + 2 &&
    range(lines.count).every((line) => isReset(netlist, lines, line) === (line === 0));
  if (!isRun) throw new EditMismatch('one of its runs is no single crossing of a bilateral row, from reset');
  return 1;
}

/** A reset, and then whole shifts of the chains with so many clocks between them. */
function countLoads(netlist: Netlist, lines: Vectors, between: number): number {
  const scan = scanOf(netlist);
  if (!scan) throw new EditMismatch('its loads are no whole shifts of a scan chain');
  const period = scan.length + between;
  const [loads, shifts] = [(lines.count + between - 1) / period, shiftsFrom(netlist, scan, lines)];
  if (!Number.isInteger(loads) || !range(loads).every((load) => shifts[1 + load * period] >= scan.length))
    throw new EditMismatch('its loads are no whole shifts of a scan chain');
  return loads - 1;
}

/** The lines of one turn. Nothing takes more turns to pass than there are flip-flops, so a loop cannot count a counter out. */
function countLoop(netlist: Netlist, lines: Vectors): number {
  const texts = range(lines.count).map((line) => formatBits(lines, line, 0, lines.width));
  const turn =
    texts.findIndex((_, last) => texts.every((text, line) => text === texts[line % (last + 1)])) + 1;
  if (lines.count > turn * (registersOf(netlist).cells.length + SPARE_TURNS))
    throw new EditMismatch('one of its loops outlasts its registers');
  return turn;
}

/** A window is one vector if it is no longer than it takes to set an element and to read it. Each further clock is another. */
function countWindows(
  array: Netlist,
  lines: Vectors,
  windows: readonly Window[],
  edits: readonly Edit[],
): number {
  const body = bodyOf(array)!;
  const isScanned = edits.some(
    (edit) => edit.kind === 'within' && edit.edits.some(({ kind }) => kind === 'scan'),
  );
  const stages = isScanned
    ? registersOf(body).cells.length
    : wordsOf(body).filter(({ kind }) => kind === 'register').length;
  const isSound = ({ start, length, delays, watches }: Window): boolean =>
    start >= 0 &&
    length > 0 &&
    start + length <= lines.count &&
    (!delays || delays.length === elementsOf(array).length) &&
    watches.every((outlet) => outlet in outletsOf(body));
  if (!windows.every(isSound))
    throw new EditMismatch('one of its windows lies outside its lines or its elements');
  return sum(windows.map(({ length }) => Math.max(1, length - 2 * (stages + 1))));
}

/** An error may have to pass a flip-flop in every row and column, and those clocks are no vectors. */
export function flushOf({ tile, shape }: Fabric, setting: Setting): number {
  const isRegistered = range(tile.elements).some((element) =>
    tile.selected(setting, tile.out(element)).includes(tile.flipFlop(element)),
  );
  return isRegistered ? shape.rows + shape.columns : 0;
}

/** The vectors of a test on its design; of a fabric, those in each configuration. Throws an EditMismatch. */
export function countVectors(
  netlist: Netlist,
  { edits, phases }: { edits: readonly Edit[]; phases: readonly Phase[] },
  fabric?: Fabric,
): number {
  const counts = phases.map((phase, at) => {
    const { kind, lines } = phase;
    if (lines.width !== inputCount(netlist)) throw new EditMismatch('its vectors have another width');
    if ((kind === 'session') !== (fabric !== undefined) || (kind in METHODS && !isClocked(netlist)))
      throw new EditMismatch(`a phase of ${kind} does not suit the circuit`);
    if ((kind === 'folded') !== (bodyOf(netlist) !== undefined) || (kind === 'folded' && at > 0))
      throw new EditMismatch('an array of elements, and no other circuit, has one folded phase');
    if (phase.kind === 'folded') return countWindows(netlist, lines, phase.windows, edits);
    if (phase.kind === 'session') return lines.count - flushOf(fabric!, phase.configuration[0]);
    if (kind === 'waves')
      return lines.count && countWaves(netlist, lines, clocksIn(phases.slice(0, at)) === 0);
    if (kind === 'loop') return countLoop(netlist, lines);
    if (kind === 'run') return countRun(netlist, lines);
    if (kind === 'scan' || kind === 'pairs') return countLoads(netlist, lines, kind === 'scan' ? 1 : 2);
    return lines.count;
  });
  return fabric ? Math.max(...counts) : sum(counts);
}
