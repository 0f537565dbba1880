/* The tokens of a Verilog file. A generate loop goes back and takes those of its body again. */

import { KEYWORDS } from '../../../backends/verilog/keywords.js';
import { plainName } from '../../../backends/verilog/syntax.js';
import { insist } from '../../../support/insist.js';

/** After blanks, comments, attributes and harmless directives: a name, a number, an operator or one character. */
const TOKEN =
  /(?:\s+|\/\/.*|\/\*[^]*?\*\/|\(\*[^)]*\*\)|`timescale.*|`default_nettype\s+\w+)*(\\\S+|[a-z_$][\w$]*|\d+'[bdh]\w+|\d+|([*<>&|+-])\2|[<>=!+-]=|[+-]:|~\^|\^~|\S|$)/iy;
const TO_END_OF_MODULE = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|\\\S+|`|(?<![\w$])endmodule(?![\w$])/g;
const BEYOND_A_NETLIST = /^(?:[#$<>*/%+-]|(?:parameter|localparam|genvar|generate|for|if)$)/;

export interface Text {
  readonly file: string;
  readonly text: string;
  readonly lineStarts: readonly number[];
  /** It may have no arithmetic, parameter or generate block. */
  readonly isNetlist: boolean;
}

export class Tokens {
  current = '';
  /** Of the current token. */
  start = 0;

  constructor(
    readonly source: Text,
    start = 0,
  ) {
    this.goTo(start);
  }

  goTo(offset: number): void {
    TOKEN.lastIndex = offset;
    this.current = TOKEN.exec(this.source.text)![1];
    this.start = TOKEN.lastIndex - this.current.length;
    insist(!this.source.isNetlist || !BEYOND_A_NETLIST.test(this.current));
  }

  take(): string {
    const taken = this.current;
    insist(taken !== '');
    this.goTo(this.start + taken.length);
    return taken;
  }

  skips(token: string): boolean {
    return this.current === token && this.take() !== '';
  }

  pass(token: string): void {
    insist(this.skips(token));
  }

  list<T>(item: () => T, close: string): T[] {
    const items = [item()];
    while (this.skips(',')) items.push(item());
    this.pass(close);
    return items;
  }

  name(): string {
    const token = this.take();
    insist(
      token[0] === '\\'
        ? /^\\[!-~]+$/.test(token) && token[1] !== '$'
        : /^[a-z_]/i.test(token) && !KEYWORDS.has(token),
    );
    return plainName(token);
  }

  /** From after `open`, until after the `close` that belongs to it. */
  passNested(open: string, close: string): void {
    for (let depth = 1; depth > 0;) {
      const token = this.take();
      depth += Number(token === open) - Number(token === close);
    }
  }

  /** Stops at `endmodule`. A macro on the way could stand for anything. */
  passBody(): void {
    TO_END_OF_MODULE.lastIndex = this.start;
    for (;;) {
      const found = TO_END_OF_MODULE.exec(this.source.text);
      insist(found && found[0] !== '`');
      if (found[0] === 'endmodule') return this.goTo(found.index);
    }
  }

  /** The `src` attribute of the text from `start` to `end`, or else of the current token. */
  place(start = this.start, end = start + this.current.length): string {
    return `${this.source.file}:${this.lineAndColumn(start)}-${this.lineAndColumn(end)}`;
  }

  private lineAndColumn(offset: number): string {
    const { lineStarts } = this.source;
    let line = 0;
    for (let step = 1 << (31 - Math.clz32(lineStarts.length)); step > 0; step >>= 1)
      if (lineStarts[line + step] <= offset) line += step;
    return `${line + 1}.${offset - lineStarts[line] + 1}`;
  }
}
