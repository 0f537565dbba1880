/* The cells of a library that mapping uses: the smallest for each function. */

import { type Diagnostic, error, InputError, orInputError } from '../diagnostics/diagnostic.js';
import type { CellLibrary, FlipFlopCell, LibraryCell, LogicCell } from '../ir/library.js';
import { groupBy, maxBy, range } from '../support/collections.js';
import { bitCount } from '../support/numbers.js';

/** ABC matches no gate with more. */
const MAX_GATE_PINS = 6;

export interface Adder {
  readonly cell: LogicCell;
  readonly sum: { readonly pin: string; readonly isInverted: boolean };
  readonly carry: Adder['sum'];
}

/** A flip-flop with its other inputs tied. */
export interface PlainFlipFlop {
  readonly cell: FlipFlopCell;
  /** For each input pin, the signal of Yosys's flip-flop or the constant that it takes. */
  readonly inputs: readonly string[];
  readonly output: Adder['sum'];
}

function asAdder(cell: LogicCell, size: number): Adder | undefined {
  const { inputs, outputs, table } = cell.type;
  if (inputs.length !== size || outputs.length !== 2) return undefined;
  const [sum, carry] = [0, 1].map((weight) =>
    outputs
      .flatMap((pin, at) => {
        const differences = new Set(table.map((word, row) => ((word >> at) ^ (bitCount(row) >> weight)) & 1));
        return differences.size === 1 ? { pin, isInverted: differences.has(1) } : [];
      })
      .at(0),
  );
  return sum && carry && { cell, sum, carry };
}

/**
 * Tries each way to give the pins data, the clock, the reset, which is active low, and constants. A cell that can only be
 * preset stores the inverse.
 */
function asPlainFlipFlop(
  cell: FlipFlopCell,
  hasReset: boolean,
  isInverse: boolean,
): PlainFlipFlop | undefined {
  const { table } = cell.controls;
  const choices = ["1'b0", "1'b1", 'D', 'C', '~D', ...(hasReset ? ['R', '~R'] : [])];
  const count = cell.controls.inputs.length - 1;
  if (count > 4) return undefined;
  const ways = range(choices.length ** count).flatMap((code) => {
    const picks = range(count).map((pin) => Math.floor(code / choices.length ** pin) % choices.length);
    const behaves = range(16).every((values) => {
      const [data, clock, running, stored] = [0, 1, 2, 3].map((bit) => (values >> bit) & 1);
      const levels = [0, 1, data, clock, data ^ 1, running, running ^ 1];
      const row = picks.reduce((own, pick) => 2 * own + levels[pick], 0);
      const reset = Number(hasReset && !running) * (isInverse ? 8 : 4);
      return table[2 * row + stored] === (data ^ Number(isInverse)) + 2 * clock + reset;
    });
    return behaves ? [picks.map((pick) => choices[pick])] : [];
  });
  const inputs = ways.find((way) => !way.includes('~D')) ?? ways.at(0);
  const { name, inverts } = cell.outputs.find((each) => each.inverts === isInverse) ?? cell.outputs[0];
  return inputs && { cell, inputs, output: { pin: name, isInverted: inverts !== isInverse } };
}

export class Targets {
  /** One output each. */
  readonly gates: readonly LogicCell[];
  /** By the number of operands. */
  readonly adders = new Map<number, Adder>();
  /** Smallest first. */
  readonly cells: readonly (LogicCell | FlipFlopCell)[];
  private readonly buffers: readonly LogicCell[];
  private readonly inverter: LogicCell;
  /** Why cells could not be read. That matters only if one is then missed. */
  private readonly unread: Diagnostic[] = [];

  constructor(readonly library: CellLibrary) {
    this.cells = [...library.cells.values()]
      .flatMap((read) => this.readable(read))
      .filter(
        (cell): cell is LogicCell | FlipFlopCell =>
          (cell.kind === 'logic' || cell.kind === 'flip-flop') && !cell.isAvoided,
      )
      .sort((x, y) => x.area - y.area || y.maxLoad - x.maxLoad);
    const logic = this.cells.filter((cell) => cell.kind === 'logic');
    const byTable = groupBy(
      logic.filter(
        ({ type }) =>
          type.outputs.length === 1 && type.inputs.length > 0 && type.inputs.length <= MAX_GATE_PINS,
      ),
      ({ type }) => type.table.join(''),
    );
    this.gates = Array.from(byTable.values(), ([smallest]) => smallest);
    this.buffers = byTable.get('01') ?? this.lacks('buffer');
    [this.inverter] = byTable.get('10') ?? this.lacks('inverter');
    if (!['1110', '1000', '0001', '0111'].some((table) => byTable.has(table))) this.lacks('NAND or NOR gate');
    for (const size of [3, 2]) {
      const [adder] = logic.flatMap((cell) => asAdder(cell, size) ?? []);
      if (adder) this.adders.set(size, adder);
    }
  }

  /** On the rising edge. One with a reset serves where there is none without. */
  flipFlop(hasReset: boolean): PlainFlipFlop | undefined {
    const cells = this.cells.filter((cell) => cell.kind === 'flip-flop');
    const plain = (hasReset ? [false, true] : [false]).flatMap((isInverse) =>
      cells.flatMap((cell) => asPlainFlipFlop(cell, hasReset, isInverse) ?? []),
    );
    const areaOf = ({ cell, inputs, output }: PlainFlipFlop): number =>
      cell.area + this.inverter.area * (Number(inputs.includes('~D')) + Number(output.isInverted));
    return maxBy(plain, (each) => -areaOf(each));
  }

  /** The strongest of moderate size. */
  get strongBuffer(): LogicCell {
    const moderate = this.buffers.filter(({ area }) => area <= 2 * this.buffers[0].area);
    return maxBy(moderate, ({ maxLoad }) => maxLoad)!;
  }

  /** The smallest that may drive twice this capacitance, or else the strong one. */
  bufferFor(load: number): LogicCell {
    return this.buffers.find(({ maxLoad }) => maxLoad >= 2 * load) ?? this.strongBuffer;
  }

  lacks(what: string): never {
    throw new InputError([error('library-lacks', this.library.span(), what), ...this.unread.slice(0, 1)]);
  }

  private readable(read: () => LibraryCell): LibraryCell[] {
    const cell = orInputError(read);
    if (!(cell instanceof InputError)) return [cell];
    this.unread.push(...cell.diagnostics);
    return [];
  }
}
