/*
 * Puts a certified design in its self-test wrapper, and simulates each stuck pin of the wrapper's own gates under a part of
 * its testbench: a reset, some operands while idle, and two runs.
 */

import type { Span } from '../diagnostics/span.js';
import { FAULT_MODELS } from '../faults/models.js';
import { applyEdits } from '../ir/apply-edits.js';
import { areaOf } from '../ir/area.js';
import { bodyOf } from '../ir/elements/element.js';
import { FIRST_INPUT, inputCount, inputPorts, type Netlist, outputPorts, totalWidth } from '../ir/netlist.js';
import { clockingOf, isClocked, isFullyReset, lacksReset, resetNet } from '../ir/register.js';
import { sequenceTable } from '../ir/self-test/sequence.js';
import {
  CLOCKS_IN_A_CHIP,
  type Table,
  plainTable,
  resetBitOf,
  type Wrapper,
  wrapperFor,
} from '../ir/self-test/wrapper.js';
import { bitAt, buildVectors, LANES, packVectors, unpackVectors, type Vectors } from '../ir/vectors.js';
import { clockedFaults } from '../sim/sequential/faults.js';
import { isReset, responsesOf } from '../sim/sequential/machine.js';
import { knownResponses } from '../sim/sequential/power-up.js';
import { SequenceSimulator } from '../sim/sequential/sequence-simulator.js';
import { range } from '../support/collections.js';
import type { Certificate } from './certify.js';
import { type Aliasing, aliasingOf, type Compacted } from './elements/aliasing.js';
import { checkedSequence } from './elements/self-test.js';
import { behindParities } from './parities.js';
import { dropIdle } from './proofs/idle.js';
import type { FaultCounts } from './simulate/assessment.js';

/** In cells evaluated, roughly. An error seldom lives for more than a few clocks before it ends the run. */
const WORK = { most: 300_000_000, clocksAFault: 8 };
/** For which the testbench sees the verdict hold. */
const HELD_CLOCKS = 3;
/** Of the wrapper's area. For less, it is better to compare every response. */
const LEAST_SAVING = 0.1;

export interface SelfTest {
  readonly wrapper: Wrapper;
  readonly steps: number;
  /** Lines for the design that show it idle. */
  readonly operands: Vectors;
  /** Marks the results of those lines that do not depend on what the registers held before. */
  readonly known: Vectors;
  /** Where it compares so many in place of the responses. */
  readonly parities?: number;
  /** Where the responses go into a signature. */
  readonly compacted?: Compacted;
}

/** The report's `selfTest`. */
export interface SelfTestFacts {
  readonly clocks: number;
  readonly cells: number;
  readonly area: number;
  /** Null where the wrapper and its design are too large to simulate together, as any array of elements is taken to be, and any design with registers in a chip. */
  readonly faults: (FaultCounts & { readonly detectedByRuns: number }) | null;
  /** Only where it compares those in place of the responses. */
  readonly parities?: number;
  /** Only where the responses go into a signature. Null where the array is too large to simulate flat. */
  readonly signature?: Aliasing | null;
}

/** Whether the wrapper's reset leaves nothing of the design's state. */
export function startsAfresh(design: Netlist): boolean {
  return !isClocked(design) || (clockingOf(design)!.pin === 'source' && isFullyReset(design));
}

export interface Wrapping {
  /** The fewest that it may compare in place of the responses. Without these it compares every one. */
  readonly parities?: number;
  /** Gives the further clocks for each step, from a wrapper that has none. */
  readonly inChip?: (hasty: Wrapper) => number;
}

export function selfTestOf(
  certificate: Certificate,
  span: Span,
  { parities, inChip }: Wrapping = {},
): SelfTest {
  const { netlist } = certificate;
  const folded = certificate.test.sequence && checkedSequence(certificate, span);
  const vectors = folded?.lines ?? certificate.vectors;
  // The decoy needs a first step to get wrong. Where there is an asynchronous reset, the wrapper holds it until that step ends.
  const hasFirstStep =
    vectors.count > 0 && (!isClocked(netlist) || lacksReset(netlist) || isReset(netlist, vectors, 0));
  const first = new Uint8Array(vectors.width);
  if (lacksReset(netlist)) first[resetNet(netlist) - FIRST_INPUT] = 1;
  const steps = hasFirstStep ? vectors : packVectors([first, ...unpackVectors(vectors)], vectors.width);
  const ports = inputPorts(netlist).flatMap((port) => Array.from(port.nets, () => port));
  // All zeros, all ones and then the first vectors. A reset that only some registers obey takes a clock among them.
  const resetLine = clockingOf(netlist)?.pin === 'source' && !startsAfresh(netlist) ? 0 : -1;
  const operands = buildVectors(Math.min(2 + steps.count, LANES), steps.width, (line, bit) =>
    ports[bit].reset
      ? Number(line !== resetLine)
      : ports[bit].test
        ? 0
        : line < 2
          ? line
          : bitAt(steps, line - 2, bit),
  );
  const knownIn = (observed: Netlist, lines: Vectors): Vectors =>
    startsAfresh(netlist)
      ? buildVectors(lines.count, totalWidth(outputPorts(observed)), () => 1)
      : knownResponses(observed, lines);
  const [reset, { model }] = [resetBitOf(netlist), certificate.escapes];
  const tableOf = (observed: Netlist): Table =>
    folded
      ? sequenceTable(folded.sequence, responsesOf(observed, steps), folded.from, reset)
      : plainTable(steps, responsesOf(observed, steps), knownIn(observed, steps), reset);
  const behind = folded || !parities ? undefined : behindParities(netlist, model, steps, parities, span);
  const tables = [netlist, behind ?? []].flat().map(tableOf);
  const [whole, short] = tables.map((table) => wrapperFor(netlist, table, span, inChip && { settle: 0 }));
  const isShort = short !== undefined && areaOf(short.netlist) < (1 - LEAST_SAVING) * areaOf(whole.netlist);
  const selfTest: SelfTest = {
    wrapper: isShort ? short : whole,
    // The signature takes a clock to be compared.
    steps: steps.count + Number(folded !== undefined),
    operands,
    known: knownIn(netlist, operands),
    parities: isShort ? totalWidth(outputPorts(behind!)) : undefined,
    compacted: folded && { lines: steps, from: folded.from, model },
  };
  const settle = inChip?.(selfTest.wrapper);
  return settle
    ? { ...selfTest, wrapper: wrapperFor(netlist, tables[Number(isShort)], span, { settle }) }
    : selfTest;
}

/** One clock of the testbench. It compares the results with those of a line of operands, or both flags with a value. */
interface Clock {
  readonly operands: number;
  readonly start?: number;
  readonly showsResults?: boolean;
  readonly flags?: number;
}

/** From the start to the verdict. The decoy is a step too. */
export function clocksOfRun({ steps, wrapper: { inChip } }: SelfTest): number {
  return inChip ? (steps + 1) * (inChip.settle + 1) + CLOCKS_IN_A_CHIP : steps + 2;
}

function clocksOf(selfTest: SelfTest): Clock[] {
  const [{ operands, wrapper }, length] = [selfTest, clocksOfRun(selfTest) - 1];
  const run = (held: number): Clock[] => [
    { operands: held, start: 1, flags: held ? undefined : 0 },
    ...range(length + HELD_CLOCKS).map((clock) => ({
      operands: held,
      start: wrapper.inChip ? 1 : held,
      flags: Number(clock >= length),
    })),
    { operands: held },
  ];
  return [
    { operands: 0 },
    ...range(operands.count).map((line) => ({ operands: line, showsResults: true })),
    ...run(0),
    ...run(1),
  ];
}

function faultsOf(design: Netlist, selfTest: SelfTest, clocks: readonly Clock[]): SelfTestFacts['faults'] {
  const { wrapper, operands, known } = selfTest;
  const { netlist } = applyEdits(design, [{ kind: 'wrap', wrapper, reason: '' }]);
  const data = inputPorts(design).flatMap(({ test, reset, nets }) => (test || reset ? [] : [...nets]));
  const lines = packVectors(
    clocks.map((clock, at) =>
      Uint8Array.from([
        ...data.map((net) => bitAt(operands, clock.operands, net - FIRST_INPUT)),
        clock.start ?? 0,
        1,
        wrapper.inChip
          ? (clock.start ?? 0)
          : Number(
              at > 0 &&
                !(clock.showsResults && isClocked(design) && isReset(design, operands, clock.operands)),
            ),
      ]),
    ),
    inputCount(netlist),
  );
  const isResult = outputPorts(design).flatMap(({ test, nets }) => Array.from(nets, () => !test));
  const [got, results] = [responsesOf(netlist, lines), responsesOf(design, operands)];
  const wanted = (at: number, bit: number): number | undefined =>
    bit >= isResult.length
      ? clocks[at].flags
      : clocks[at].showsResults && isResult[bit] && bitAt(known, clocks[at].operands, bit)
        ? bitAt(results, clocks[at].operands, bit)
        : undefined;
  const compared = (from: number): Vectors =>
    buildVectors(lines.count, got.width, (at, bit) => {
      if ((wanted(at, bit) ?? bitAt(got, at, bit)) !== bitAt(got, at, bit))
        throw new Error('a good design fails its self-test');
      return Number(bit >= from && wanted(at, bit) !== undefined);
    });

  const firstAfter = netlist.cellCount - wrapper.netlist.cellCount + wrapper.firstCheck;
  const isOwn = (site: number): boolean => site >= firstAfter || (site >= 0 && site < wrapper.firstCheck);
  const faults = clockedFaults(netlist, FAULT_MODELS['stuck-at'], false);
  for (const [site] of faults.undetected()) if (!isOwn(site)) faults.drop(site, () => true);
  const total = faults.undetectedCount;
  const [detectedByRuns, detected] = [isResult.length, 0].map((from) => {
    new SequenceSimulator(netlist, faults).apply(lines, compared(from));
    return total - faults.undetectedCount;
  });
  dropIdle(netlist, faults, wrapper.inChip ? resetNet(netlist) : FIRST_INPUT + data.length, isOwn);
  const escaped = faults.undetectedCount;
  return { total, detected, harmless: total - detected - escaped, escaped, detectedByRuns };
}

export function factsOfSelfTest(design: Netlist, selfTest: SelfTest): SelfTestFacts {
  const [{ netlist }, clocks] = [selfTest.wrapper, clocksOf(selfTest)];
  const groups = (2 * (netlist.pins.length + netlist.cellCount)) / LANES;
  const work =
    (design.netCount + netlist.netCount) * clocks.length +
    design.cellCount * groups * WORK.clocksAFault +
    groups * LANES * clocks.length;
  return {
    clocks: clocksOfRun(selfTest),
    cells: netlist.cellCount,
    ...(selfTest.parities && { parities: selfTest.parities }),
    ...(selfTest.compacted && { signature: aliasingOf(design, selfTest.compacted) }),
    area: Math.round(10 * areaOf(netlist)) / 10,
    faults:
      work > WORK.most || bodyOf(design) || (selfTest.wrapper.inChip && isClocked(design))
        ? null
        : faultsOf(design, selfTest, clocks),
  };
}
