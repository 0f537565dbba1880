/*
 * The table of an array of elements. A row stands for many clocks, and the inputs of later rows and columns are delayed copies, so
 * it does not grow with the array. The responses go into a signature, which is compared once. Errors may cancel in that.
 */

import { getOrAdd, range, sum } from '../../support/collections.js';
import { seededRandom, shuffled } from '../../support/numbers.js';
import { ONE, ZERO } from '../netlist.js';
import { bitAt, buildVectors, emptyVectors, type Vectors } from '../vectors.js';
import type { Table } from './wrapper.js';

export interface Sequence {
  /** Each takes its one or two lines in turn, for so many clocks. A line has a bit for each signal. */
  readonly steps: readonly { readonly clocks: number; readonly lines: readonly Uint8Array[] }[];
  /** For each input of the design, the signal that it follows and by how many clocks. It is 0 until then. */
  readonly taps: readonly { readonly signal: number; readonly delay: number }[];
}

const MIN_SIGNATURE_BITS = 32;
/** Beside the first, the bits of the signature that take its last one back in. */
const FEEDBACK = [1, 2, 22];

export function linesOfSequence({ steps, taps }: Sequence): Vectors {
  const signals = steps.flatMap(({ clocks, lines }) =>
    range(clocks).map((clock) => lines[clock % lines.length]),
  );
  const all = emptyVectors(signals.length, taps.length);
  taps.forEach(({ signal, delay }, bit) => {
    for (let line = delay; line < all.count; line++)
      all.blocks[line >> 5][bit] |= signals[line - delay][signal] << (line & 31);
  });
  return all;
}

/** The response that each bit of the signature takes, if any. Neighbours stand apart, since a carry spoils them in turn. */
function placesOf(responses: number): number[] {
  return shuffled(range(Math.max(MIN_SIGNATURE_BITS, responses)), seededRandom(31));
}

/** 32 of them, one in each lane. */
export class Signature {
  readonly bits: Int32Array;
  private readonly places: number[];

  constructor(private readonly responses: number) {
    this.places = placesOf(responses);
    this.bits = new Int32Array(this.places.length);
  }

  /** The responses of one clock. */
  take(wordOf: (response: number) => number): void {
    const { bits, places, responses } = this;
    const last = bits.at(-1)!;
    bits.copyWithin(1, 0)[0] = last;
    for (const tap of FEEDBACK) bits[tap] ^= last;
    places.forEach((response, at) => (bits[at] ^= response < responses ? wordOf(response) : 0));
  }
}

/** Of the responses from one line on. */
function signatureOf(responses: Vectors, from: number): Int32Array {
  const signature = new Signature(responses.width);
  for (let line = from; line < responses.count; line++)
    signature.take((response) => bitAt(responses, line, response));
  return signature.bits;
}

/** With a step that starts at the line `from`, and one more at the end, in which the signature is compared. */
function rowsOf({ steps }: Sequence, from: number): (Sequence['steps'][number] & { isCompared: boolean })[] {
  let start = 0;
  const rows = steps.flatMap(({ clocks, lines }) => {
    const before = Math.max(0, Math.min(clocks, from - (start += clocks) + clocks));
    const later = lines.map((_, at) => lines[(at + before) % lines.length]);
    return [
      { clocks: before, lines, isCompared: false },
      { clocks: clocks - before, lines: later, isCompared: true },
    ];
  });
  return [...rows.filter(({ clocks }) => clocks > 0), { ...steps.at(-1)!, clocks: 1, isCompared: false }];
}

/** The design's reset acts in the first line alone. Every response is known from the line `from` on. */
export function sequenceTable(sequence: Sequence, responses: Vectors, from: number, reset: number): Table {
  const [rows, wanted, places] = [
    rowsOf(sequence, from),
    signatureOf(responses, from),
    placesOf(responses.width),
  ];
  const turnBits = Math.max(...rows.map(({ clocks }) => (clocks - 1).toString(2).length));
  const signals = rows[0].lines[0].length;
  const depths = range(signals).map(() => 0);
  for (const { signal, delay } of sequence.taps) depths[signal] = Math.max(depths[signal], delay);
  return {
    rows: rows.length,
    registers: { turn: turnBits, lagged: sum(depths), signature: wanted.length },
    build({ gates, running, decoy, registers: { turn, lagged, signature }, tabled, isAt }) {
      const { and, or, xor, not, mux } = gates;
      const columns = (
        name: string,
        width: number,
        bit: (row: (typeof rows)[number], column: number) => number,
      ): number[] =>
        tabled(
          name,
          buildVectors(rows.length, width, (row, column) => bit(rows[row], column)),
        );
      const [even, odd] = [0, 1].map((phase) =>
        columns('stimulus', signals, ({ lines }, signal) => lines[phase % lines.length][signal]),
      );
      const [stages, free] = [new Map<number, number[]>(), [...lagged]];
      const stagesOf = (signal: number): number[] =>
        getOrAdd(stages, signal, () => [
          mux(turn[0], odd[signal], even[signal]),
          ...free.splice(0, depths[signal]),
        ]);
      const stimulus = sequence.taps.map(({ signal, delay }, bit) =>
        bit === reset ? ONE : stagesOf(signal)[delay],
      );
      const limits = columns('limit', turnBits, ({ clocks }, bit) => ((clocks - 1) >> bit) & 1);
      const [isCompared] = columns('compared', 1, (row) => Number(row.isCompared));
      return {
        stimulus,
        check(got) {
          const differs = gates.named('differs', () =>
            or(
              ...signature.map((net, bit) => (wanted[bit] ? not(net) : net)),
              wanted.includes(1) ? ZERO : decoy,
            ),
          );
          const mismatch = gates.named('mismatch', () => and(or(decoy, isAt(rows.length - 1)), differs));
          gates.name = 'control';
          const isOver = not(or(...turn.map((net, bit) => xor(net, limits[bit]))));
          const [takes, last] = [and(running, isCompared, not(decoy)), signature.at(-1)!];
          const counts = and(running, not(decoy), not(isOver));
          const before = new Map(
            [...stages.values()].flatMap((nets) => nets.slice(1).map((net, at) => [net, nets[at]])),
          );
          const mixed = signature.map((_, at) =>
            and(
              takes,
              [got[places[at]] ?? ZERO, FEEDBACK.includes(at) ? last : ZERO].reduce(
                xor,
                signature.at(at - 1)!,
              ),
            ),
          );
          return {
            mismatch,
            isOver,
            next: [
              ...turn.map((net, bit) => and(counts, xor(net, and(...turn.slice(0, bit))))),
              ...lagged.map((net) => and(running, before.get(net) ?? ZERO)),
              ...mixed,
            ],
          };
        },
      };
    },
  };
}
