import { fail } from '../diagnostics/diagnostic.js';
import { LIMITS } from '../diagnostics/limits.js';
import { locationOf, type Span } from '../diagnostics/source.js';
import type { CellType } from '../ir/cell-type.js';
import { formatName, ONE, type Origin, ZERO } from '../ir/netlist.js';
import { IntList } from '../support/int-list.js';

/** What a front end knows of a port or wire. */
export interface Declared {
  readonly name: { readonly text: string; readonly span: Span };
  readonly role: 'input' | 'output' | 'wire';
  readonly test: boolean;
}

/** A declared port or wire, and the run of nodes that it owns. */
export interface Signal {
  readonly declaration: Declared;
  readonly sizes: readonly number[];
  readonly first: number;
  readonly width: number;
}

export interface CellKind {
  readonly type: CellType;
  readonly origin: Origin;
}

export const UNDRIVEN = -1;
/** Of a cell's pins, of its outputs, and of its place. */
const USUAL_ENTRIES = 4;

/**
 * The circuit as the statements give it: cells in any order, joined through named wires.
 * A node is a constant, a bit of a port or wire, or an output of a cell.
 */
export class Draft {
  /** The node that drives each node. Constants, top inputs and cell outputs drive themselves. */
  readonly driver = new IntList();
  readonly kinds: CellKind[] = [];
  readonly kindOf = new IntList();
  readonly firstOutput = new IntList();
  readonly pinStart = new IntList();
  readonly pins = new IntList();
  readonly placeStart = new IntList();
  readonly places = new IntList();
  innerArrays = 0;
  private readonly signals: Signal[] = [];
  private readonly drivenAt = new Map<Signal, Span[]>();
  private steps = 0;

  constructor(private readonly maxCells: number) {
    this.driver.push(ZERO);
    this.driver.push(ONE);
    this.placeStart.push(0);
  }

  get cellCount(): number {
    return this.kindOf.length;
  }

  typeOf(cell: number): CellType {
    return this.kinds[this.kindOf.data[cell]].type;
  }

  originOf(cell: number): Origin {
    return this.kinds[this.kindOf.data[cell]].origin;
  }

  placeOf(cell: number): Int32Array {
    return this.places.data.subarray(this.placeStart.data[cell], this.placeStart.data[cell + 1]);
  }

  cellName(cell: number): string {
    return formatName(this.originOf(cell), this.placeOf(cell));
  }

  private requireRoom(cells: number, span: Span): void {
    if (this.cellCount + cells > this.maxCells) fail('over-limit', span, 'cells', this.maxCells);
  }

  /** For cells that are sure to come. */
  reserve(cells: number, span: Span): void {
    this.requireRoom(cells, span);
    for (const list of [this.kindOf, this.firstOutput, this.pinStart, this.placeStart]) list.reserve(cells);
    for (const list of [this.driver, this.pins, this.places]) list.reserve(USUAL_ENTRIES * cells);
  }

  countSteps(steps: number, span: Span): void {
    this.steps += steps;
    if (this.steps > LIMITS.loopSteps) fail('over-limit', span, 'loop steps', LIMITS.loopSteps);
  }

  addSignal(declaration: Declared, sizes: number[]): Signal {
    const width = sizes.reduce((product, size) => product * size, 1);
    const first = this.driver.length;
    if (first + width > LIMITS.signals)
      fail('over-limit', declaration.name.span, 'signal bits', LIMITS.signals);
    this.driver.pushRepeated(UNDRIVEN, width);
    this.signals.push({ declaration, sizes, first, width });
    return this.signals.at(-1)!;
  }

  /** The caller pushes the cell's place first, and fills in its pins later. */
  addCell(kind: number): number {
    const { type, origin } = this.kinds[kind];
    this.requireRoom(1, origin.span);
    this.kindOf.push(kind);
    this.firstOutput.push(this.driver.length);
    for (let output = 0; output < type.outputs.length; output++) this.driver.push(this.driver.length);
    this.pinStart.push(this.pins.length);
    for (let pin = 0; pin < type.inputs.length; pin++) this.pins.push(ZERO);
    this.placeStart.push(this.places.length);
    return this.cellCount - 1;
  }

  drive(signal: Signal, node: number, source: number, span: Span, when: () => string): void {
    let spans = this.drivenAt.get(signal);
    if (!spans) this.drivenAt.set(signal, (spans = []));
    const first = spans[node - signal.first];
    if (first) fail('driven-twice', span, this.describe(node).name, locationOf(first), when());
    if (source === node) fail('loop', span, [this.describe(node).name]);
    spans[node - signal.first] = span;
    this.driver.data[node] = source;
  }

  /** Names a bit of a port or wire, and points at what drives it, or else at its declaration. */
  describe(node: number): { name: string; span: Span } {
    const signal = this.signals.findLast(({ first, width }) => first <= node && width > 0)!;
    let offset = node - signal.first;
    const span = this.drivenAt.get(signal)?.[offset] ?? signal.declaration.name.span;
    const subscripts = signal.sizes.reduceRight((text, size) => {
      const index = offset % size;
      offset = (offset - index) / size;
      return `[${index}]${text}`;
    }, '');
    return { name: signal.declaration.name.text + subscripts, span };
  }
}
