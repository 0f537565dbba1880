/* The vectors of a file, as they are read one by one. */

import type { Span } from '../../diagnostics/source.js';
import type { Port } from '../../ir/netlist.js';
import type { VectorFile } from '../../ir/vector-file.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import type { Column, Table } from './table.js';

/** Only a message needs the places of the values, so they are found again then. */
export class Line {
  constructor(
    readonly span: Span,
    private readonly columns: readonly Column[],
    private readonly read: Table['rows'][number],
  ) {}

  get values(): Map<Port, Span> {
    const spans = new Map<Port, Span>();
    this.read().values.forEach((value, at) => {
      for (const { port } of this.columns[at].bits)
        if (value && !spans.has(port)) spans.set(port, value.span);
    });
    return spans;
  }
}

type Part = 'inputs' | 'responses' | 'compared' | 'masked';

export class Rows {
  readonly lines: Line[] = [];
  private readonly parts: Record<Part, { width: number; blocks: Int32Array[] }>;

  constructor(inputs: number, outputs: number) {
    const part = (width: number): Rows['parts'][Part] => ({ width, blocks: [] });
    this.parts = {
      inputs: part(inputs),
      responses: part(outputs),
      compared: part(outputs),
      masked: part(outputs),
    };
  }

  add(line: Line): void {
    if (this.lines.length % LANES === 0)
      for (const { width, blocks } of Object.values(this.parts)) blocks.push(new Int32Array(width));
    this.lines.push(line);
  }

  /** In the last line. */
  set(part: Part, bit: number): void {
    const line = this.lines.length - 1;
    this.parts[part].blocks[line >> 5][bit] |= 1 << (line & 31);
  }

  finish(): Record<Part, Vectors> & Pick<VectorFile, 'lines'> {
    const { lines, parts } = this;
    const [inputs, responses, compared, masked] = Object.values(parts).map((part) => ({
      ...part,
      count: lines.length,
    }));
    return { inputs, responses, compared, masked, lines };
  }
}
