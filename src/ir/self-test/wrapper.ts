/*
 * The self-test wrapper as a netlist of single gates: a counter, a table with a row for each step, a multiplexer before each
 * input of the design, and a comparator. A run opens with a wrong expectation, the decoy, to show that a mismatch is noticed.
 */

import type { Span } from '../../diagnostics/span.js';
import { range, sum } from '../../support/collections.js';
import {
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  ONE,
  outputPorts,
  type Port,
  totalWidth,
  ZERO,
} from '../netlist.js';
import { clockingOf, isClocked, lacksReset, REGISTER, resetNet, resetPort } from '../register.js';
import { bitAt, buildVectors, type Vectors } from '../vectors.js';
import { type Columns, shareColumns } from './columns.js';
import { Gates } from './gates.js';
import { paritiesOf } from './parities.js';

/** Its cells before `firstCheck` read no response but through a register. */
export interface Wrapper {
  readonly netlist: Netlist;
  readonly firstCheck: number;
  /** Its inputs, in order: for the design's data inputs, for all its outputs, and the two controls. Then comes the reset. */
  readonly operands: Int32Array;
  readonly responses: Int32Array;
  readonly start: number;
  /** 0 while a slow design is given further clocks. A design with registers runs on the same clock, so no step can wait. */
  readonly settled: number;
  /** For each input bit of the design. */
  readonly drives: readonly number[];
  readonly flags: readonly number[];
  readonly mismatch: number;
  readonly inChip?: InChip;
}

/**
 * In a chip the start is also the wrapper's reset, so it needs no other, and the design's own reset is one more operand. A run
 * goes on after a mismatch, since several designs may share its counter.
 */
export interface InChip {
  /** Further clocks for each step. */
  readonly settle: number;
}

/** Beside those of its steps: two that take the start into the clock's domain, one to begin, and one for the verdict to settle. */
export const CLOCKS_IN_A_CHIP = 4;

/** In nanoseconds on osu018, roughly: what a wrapper adds to the path of an operand, and to that of a vector. */
export const DELAYS = { multiplexer: 0.25, test: 2.5 };

/** The name of the gates that hide a response while it depends on the state at power-up. */
export const MASKED = 'masked';

const WRAPPER_REGISTERS = ['running', 'was_start', 'bist_done', 'bist_pass', 'decoy', 'failed'] as const;

/** The lowest bit of the step chooses last, so that few gates switch in each clock. */
function columnsOf({ mux }: Gates, step: readonly number[], { table }: Columns): number[] {
  const entry = (column: number, first: number, bit: number): number =>
    first + 2 ** bit >= table.count
      ? bitAt(table, first, column)
      : mux(step[bit], entry(column, first + 2 ** bit, bit + 1), entry(column, first, bit + 1));
  return range(table.width).map((column) => entry(column, 0, 0));
}

/** The design's reset must not glitch, so it comes from a flip-flop, and the table gives it one step ahead. */
function withResetAhead(steps: Vectors, reset: number): Vectors {
  return buildVectors(steps.count, steps.width, (step, bit) =>
    bit !== reset ? bitAt(steps, step, bit) : Number(step + 1 < steps.count && bitAt(steps, step + 1, bit)),
  );
}

/** What a table is built from. */
export interface Parts {
  readonly gates: Gates;
  readonly running: number;
  readonly decoy: number;
  /** The outputs of those that it asked for. */
  readonly registers: Readonly<Record<string, readonly number[]>>;
  /** The columns of a table with a row for each step. */
  readonly tabled: (name: string, values: Vectors, spoil?: (columns: number[]) => number[]) => number[];
  readonly isAt: (step: number) => number;
}

/** Gives the design its inputs, and judges its responses. */
export interface Table {
  readonly rows: number;
  readonly registers: Readonly<Record<string, number>>;
  readonly build: (parts: Parts) => {
    /** For the reset, it has the level of the next step. */
    readonly stimulus: readonly number[];
    /** A step ends once it `isOver`. `next` is what the table's own registers take. */
    readonly check: (responses: Int32Array) => { mismatch: number; isOver: number; next: readonly number[] };
  };
}

/** The bit of a line that is the design's asynchronous reset, or -1. */
export const resetBitOf = (design: Netlist): number =>
  isClocked(design) && !lacksReset(design) ? resetNet(design) - FIRST_INPUT : -1;

/**
 * A row for each clock. Where the design has an asynchronous reset, the first uses it. Only the responses in `known` are compared.
 * Where `wanted` has fewer bits than the design has responses, they are their parities.
 */
export function plainTable(steps: Vectors, wanted: Vectors, known: Vectors, reset: number): Table {
  return {
    rows: steps.count,
    registers: {},
    build({ gates, decoy, tabled }) {
      const { and, or, xor } = gates;
      const stimulus = tabled('stimulus', reset < 0 ? steps : withResetAhead(steps, reset));
      // A masked response reads 0, so the decoy is a mismatch even while no response is known.
      const shown = buildVectors(
        wanted.count,
        wanted.width,
        (at, bit) => bitAt(wanted, at, bit) & bitAt(known, at, bit),
      );
      const expected = tabled('expected', shown, ([first, ...others]) => [xor(decoy, first), ...others]);
      const masks = tabled('known', known);
      return {
        stimulus,
        check(responses) {
          const seen = gates.named('parity', () =>
            wanted.width < responses.length ? paritiesOf(gates, responses, wanted.width) : responses,
          );
          const masked = gates.named(MASKED, () => masks.map((net, bit) => and(seen[bit], net)));
          const differences = gates.named('differs', () => expected.map((net, bit) => xor(masked[bit], net)));
          return { mismatch: gates.named('mismatch', () => or(...differences)), isOver: ONE, next: [] };
        },
      };
    },
  };
}

export function wrapperFor(design: Netlist, table: Table, span: Span, inChip?: InChip): Wrapper {
  const gates = new Gates(span);
  const { builder, not, and, or, xor, mux } = gates;
  const reset = resetBitOf(design);
  const isOperand = inputPorts(design).flatMap((port) =>
    Array.from(
      port.nets,
      () => (port.reset ? inChip && clockingOf(design)!.pin === 'source' : !port.test) ?? false,
    ),
  );
  const [operands, responses, controls, resets] = [
    sum(isOperand.map(Number)),
    totalWidth(outputPorts(design)),
    2,
    1,
  ].map((width) => builder.addInputs(width));
  const register = (name: string): number => gates.named(name, () => gates.add(REGISTER, [ZERO]));
  const [running, wasStart, done, pass, decoy, failed] = WRAPPER_REGISTERS.map(register);
  const holding = reset < 0 ? [] : [register('holding')];
  const last = table.rows - 1;
  const step = Array.from(last.toString(2), () => register('step'));
  const registers = Object.fromEntries(
    Object.entries(table.registers).map(([name, count]) => [name, range(count).map(() => register(name))]),
  );
  const [awake, waited, finished] = Object.entries({
    awake: 2,
    waited: inChip?.settle ?? 0,
    finished: 1,
  }).map(([name, count]) => range(inChip ? count : 0).map(() => register(name)));
  const start = awake.at(-1) ?? controls[0];
  const settled = waited.at(-1) ?? (inChip || isClocked(design) ? ONE : controls[1]);

  const tabled: Parts['tabled'] = (name, values, spoil = (columns) => columns) => {
    const columns = shareColumns(values);
    const nets = gates.named(name, () => spoil(columnsOf(gates, step, columns)));
    return columns.ofBits.map((column) => nets[column]);
  };
  const isAt = (count: number): number =>
    and(...step.map((net, bit) => ((count >> bit) & 1 ? net : not(net))));
  const { stimulus, check } = table.build({ gates, running, decoy, registers, tabled, isAt });
  const free = [...operands];
  const unusedReset = lacksReset(design) ? resetNet(design) - FIRST_INPUT : -1;
  // A simulator sees no edge on a tied pin, and so leaves the registers unknown until their first clock.
  const [selects, holds] = gates.named('selects', () =>
    [running, holding[0] ?? ZERO].map((net) => (inChip ? and(net, resets[0]) : net)),
  );
  const drives = gates.named('drive', () =>
    stimulus.map((net, bit) =>
      bit === unusedReset
        ? ONE
        : bit === reset
          ? and(not(holds), isOperand[bit] ? or(selects, free.shift()!) : ONE)
          : mux(selects, net, isOperand[bit] ? free.shift()! : ZERO),
    ),
  );

  const firstCheck = gates.cells;
  const { mismatch, isOver, next: ofTable } = check(responses);
  gates.name = 'control';
  // The first vector takes the flag over from the decoy. If the decoy left it clear, the checker is broken.
  const first = and(isAt(0), not(decoy));
  const blind = inChip ? ZERO : and(first, not(failed));
  const wrong = or(mismatch, inChip ? xor(failed, first) : and(failed, not(first)));
  // A mismatch also ends the run, so the verdict does not rest on the flag alone, and the clock names the vector.
  const stop = and(not(decoy), inChip ? isAt(last) : or(isAt(last), mismatch, blind));
  const [begins, ends, advances] = [and(start, not(wasStart)), and(settled, stop), and(settled, not(decoy))];
  const next = [
    mux(running, not(ends), begins),
    start,
    mux(running, ends, and(not(begins), done)),
    // Loaded at every clock, not only the last, so that a verdict stuck at 1 shows too soon.
    mux(running, and(advances, isAt(last), not(wrong), not(blind)), and(not(begins), pass)),
    or(not(running), and(not(settled), decoy)),
    and(running, mux(settled, wrong, failed)),
    ...holding.map(() => mux(running, or(not(stimulus[reset]), decoy, stop), begins)),
    ...step.map((net, bit) => and(running, xor(net, and(and(advances, isOver), ...step.slice(0, bit))))),
    ...ofTable,
    ...awake.map((_, at) => awake[at - 1] ?? ONE),
    ...waited.map((_, at) => and(running, not(settled), waited[at - 1] ?? ONE)),
    ...finished.map(() => done),
  ];
  const flags = inChip ? [finished[0], and(finished[0], pass)] : [done, pass];

  const port = (name: string, direction: Port['direction'], nets: ArrayLike<number>): Port => ({
    name,
    direction,
    nets: Int32Array.from(nets),
    scalar: false,
    test: false,
  });
  const netlist = builder.finish(`${design.name}_bist`, [
    port('operands', 'input', operands),
    port('responses', 'input', responses),
    port('controls', 'input', controls),
    resetPort(resets),
    port('drives', 'output', drives),
    port('flags', 'output', flags),
  ]);
  // The registers come first and read what comes after them, so they are wired last.
  netlist.pins.set(next);
  return {
    netlist,
    firstCheck,
    operands,
    responses,
    start: controls[0],
    settled: controls[1],
    drives,
    flags,
    mismatch,
    inChip,
  };
}
