/*
 * Reads a netlist that is only wires and instances, into the modules that Yosys would give. Synthesis tools write these by
 * the hundred thousand gates, and Yosys takes twenty times as long over them. At anything else, or anything doubtful, it
 * gives up and leaves the file to Yosys, which also words every error.
 */

import { KEYWORDS } from '../../backends/verilog/keywords.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { getOrAdd, range } from '../../support/collections.js';
import type { Sources } from './sources.js';
import {
  type Bit,
  type Modules,
  plainName,
  type YosysCell,
  type YosysModule,
  type YosysNet,
} from './yosys.js';

/** After blanks, comments, attributes and a time scale: a name, a number or one character. */
const TOKEN =
  /(?:\s+|\/\/.*|\/\*[^]*?\*\/|\(\*[^)]*\*\)|`timescale.*)*(\\\S+|[a-z_][\w$]*|\d+'[bh][\da-fx]+|\d+|\S|$)/iy;
/** These would change what the text means. */
const PRAGMA = /translate_off|\(\*[^)]*\b(init|blackbox|whitebox)\b/;
const MAX_WIDTH = 1 << 16;

/** The gate between the inputs of each primitive. One that starts with `n` or `xn` inverts. */
const PRIMITIVE_GATES = new Map(
  Object.entries({ and: 'AND', nand: 'AND', or: 'OR', nor: 'OR', xor: 'XOR', xnor: 'XOR', buf: '', not: '' }),
);

class NotStructural extends Error {}

function expect(holds: unknown): asserts holds {
  if (!holds) throw new NotStructural();
}

class Tokens {
  current = '';
  private start = 0;
  private end = 0;
  private line = 1;
  private lineStart = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    this.take();
  }

  take(): string {
    const taken = this.current;
    TOKEN.lastIndex = this.end;
    this.current = TOKEN.exec(this.text)![1];
    this.end = TOKEN.lastIndex;
    this.start = this.end - this.current.length;
    return taken;
  }

  skips(token: string): boolean {
    return this.current === token && this.take() !== '';
  }

  list<T>(item: () => T, close: string): T[] {
    const items = [item()];
    while (this.skips(',')) items.push(item());
    expect(this.skips(close));
    return items;
  }

  name(): string {
    const token = this.take();
    expect(
      token[0] === '\\'
        ? /^\\[!-~]+$/.test(token) && token[1] !== '$'
        : /^[a-z_]/i.test(token) && !KEYWORDS.has(token),
    );
    return plainName(token);
  }

  number(): number {
    expect(/^\d{1,9}$/.test(this.current));
    return Number(this.take());
  }

  /** Of the next token, as a `src` attribute. */
  place(): string {
    for (let next; (next = this.text.indexOf('\n', this.lineStart)) >= 0 && next < this.start; this.line++)
      this.lineStart = next + 1;
    const column = this.start - this.lineStart + 1;
    return `${this.file}:${this.line}.${column}-${this.line}.${column + this.current.length}`;
  }
}

interface Wire extends YosysNet {
  direction?: 'input' | 'output';
}

class ModuleReader {
  private readonly wires = new Map<string, Wire>();
  private readonly cells = new Map<string, YosysCell>();
  /** The bit that each assigned bit follows. */
  private readonly assigned = new Map<Bit, Bit>();
  private bitCount = 2;

  constructor(private readonly tokens: Tokens) {}

  /** From after the module's name. */
  read(src: string): YosysModule {
    const { tokens } = this;
    expect(tokens.skips('('));
    let declare: (() => string) | undefined;
    const order = tokens.list(() => (declare = this.declarer() ?? declare)?.() ?? tokens.name(), ')');
    expect(tokens.skips(';'));
    while (!tokens.skips('endmodule')) {
      const declared = this.declarer();
      if (declared) tokens.list(declared, ';');
      else if (tokens.skips('assign')) tokens.list(() => this.assignment(), ';');
      else {
        const [isPrimitive, type] = PRIMITIVE_GATES.has(tokens.current)
          ? [true, tokens.take()]
          : [false, tokens.name()];
        tokens.list(() => (isPrimitive ? this.primitive(type) : this.instance(type)), ';');
      }
    }
    return this.finish(order, src);
  }

  private finish(order: readonly string[], src: string): YosysModule {
    const { wires, cells, assigned } = this;
    const resolve = (bits: readonly Bit[]): void =>
      bits.forEach((bit, at) => {
        for (let steps = 0; assigned.has(bit); bit = assigned.get(bit)!) expect(++steps <= assigned.size);
        (bits as Bit[])[at] = bit;
      });
    const ports = order.map((name) => [name, wires.get(name)] as const);
    // An input that is driven too would lose its own bits.
    expect(
      ports.every(([, wire]) => wire?.direction !== 'input' || !wire.bits.some((bit) => assigned.has(bit))),
    );
    expect(ports.every(([name, wire]) => wire?.direction && !/^\d+$/.test(name)));
    expect(
      new Set(order).size === order.length &&
        order.length === [...wires.values()].filter((wire) => wire.direction).length,
    );
    for (const { bits } of wires.values()) resolve(bits);
    for (const { connections } of cells.values()) Object.values(connections).forEach(resolve);
    const byName = [...wires].sort(([x], [y]) => (x < y ? -1 : 1));
    return {
      attributes: { src },
      ports: Object.fromEntries(ports) as YosysModule['ports'],
      cells: Object.fromEntries(cells),
      netnames: Object.fromEntries(byName),
    };
  }

  /** Where a declaration starts here: reads its kind and range, and returns what reads each of its names. */
  private declarer(): (() => string) | undefined {
    const { tokens } = this;
    const direction = (['input', 'output'] as const).find((each) => tokens.skips(each));
    if (!tokens.skips('wire') && !direction) return undefined;
    const signed = Number(tokens.skips('signed'));
    const bounds = tokens.skips('[') ? this.bounds() : undefined;
    const [left, right] = bounds ?? [0, 0];
    const shape = { offset: Math.min(left, right), upto: Number(left < right), signed };
    const width = Math.abs(left - right) + 1;
    expect(width <= MAX_WIDTH);
    return () => {
      const attributes = { src: tokens.place(), single_bit_vector: bounds && width === 1 ? '1' : undefined };
      const name = tokens.name();
      const wire = getOrAdd(this.wires, name, (): Wire => ({
        ...shape,
        attributes,
        bits: range(width).map(() => this.bitCount++),
      }));
      expect(
        wire.bits.length === width &&
          wire.offset === shape.offset &&
          wire.upto === shape.upto &&
          wire.signed === signed,
      );
      expect(!direction || !wire.direction);
      wire.direction ??= direction;
      return name;
    };
  }

  /** From after the bracket. */
  private bounds(): [number, number] {
    const { tokens } = this;
    const left = tokens.number();
    const right = tokens.skips(':') ? tokens.number() : left;
    expect(tokens.skips(']'));
    return [left, right];
  }

  /** Least significant first. */
  private bits(): Bit[] {
    const { tokens } = this;
    if (tokens.skips('{'))
      return tokens
        .list(() => this.bits(), '}')
        .reverse()
        .flat();
    const [, size, radix, digits] = /^(\d+)'([bh])(.*)/i.exec(tokens.current) ?? [];
    if (size) {
      tokens.take();
      const width = Number(size);
      expect(width > 0 && width <= MAX_WIDTH && (/b/i.test(radix) ? /^[01]+$/ : /^[^x]+$/i).test(digits));
      const binary = BigInt(`0${/b/i.test(radix) ? 'b' : 'x'}${digits}`).toString(2);
      expect(binary.length <= width);
      return [...binary.padStart(width, '0')].reverse();
    }
    const wire = this.wires.get(tokens.name());
    expect(wire);
    if (!tokens.skips('[')) return [...wire.bits];
    const { offset = 0, upto, bits } = wire;
    const [high, low] = this.bounds().map((index) =>
      upto ? bits.length - 1 - (index - offset) : index - offset,
    );
    expect(low >= 0 && low <= high && high < bits.length);
    return bits.slice(low, high + 1);
  }

  private assignment(): void {
    const targets = this.bits();
    expect(this.tokens.skips('='));
    const values = this.bits();
    expect(targets.length === values.length);
    targets.forEach((bit, at) => this.assign(bit, values[at]));
  }

  private assign(target: Bit, value: Bit): void {
    expect(typeof target === 'number' && !this.assigned.has(target));
    this.assigned.set(target, value);
  }

  private instance(type: string): void {
    const { tokens } = this;
    const [src, name] = [tokens.place(), tokens.name()];
    expect(!this.cells.has(name) && !this.wires.has(name) && tokens.skips('('));
    const connection = (): [string, Bit[]] => {
      expect(tokens.skips('.'));
      const pin = tokens.name();
      expect(tokens.skips('('));
      const bits = tokens.current === ')' ? [] : this.bits();
      expect(tokens.skips(')'));
      return [pin, bits];
    };
    const pins = tokens.skips(')') ? [] : tokens.list(connection, ')');
    expect(new Set(pins.map(([pin]) => pin)).size === pins.length);
    this.cells.set(name, {
      type,
      parameters: {},
      attributes: { src },
      connections: Object.fromEntries(pins),
    });
  }

  private primitive(word: string): void {
    const { tokens } = this;
    const attributes = { src: tokens.place() };
    if (tokens.current !== '(') tokens.name();
    expect(tokens.skips('('));
    const terminals = tokens.list(() => this.bits(), ')');
    expect(terminals.every((bits) => bits.length === 1));
    const [output, ...inputs] = terminals.flat();
    const gate = (kind: string, ...[A, B]: Bit[]): Bit => {
      const Y = this.bitCount++;
      this.cells.set(`$${Y}`, {
        type: `$_${kind}_`,
        parameters: {},
        attributes,
        connections: { A: [A], ...(B !== undefined && { B: [B] }), Y: [Y] },
      });
      return Y;
    };
    const kind = PRIMITIVE_GATES.get(word)!;
    expect(kind ? inputs.length > 1 : inputs.length === 1);
    const value = inputs.reduce((x, y) => gate(kind, x, y));
    this.assign(output, /^x?n/.test(word) ? gate('NOT', value) : value);
  }
}

/** Yosys pads or cuts a connection to the width of its port. */
function hasExactWidths(modules: Modules): boolean {
  return [...modules.values()].every(({ cells }) =>
    Object.values(cells).every(({ type, connections }) => {
      const ports = modules.get(type)?.ports;
      return (
        !ports ||
        Object.entries(connections).every(
          ([pin, { length }]) => Object.hasOwn(ports, pin) && [0, ports[pin].bits.length].includes(length),
        )
      );
    }),
  );
}

/** No module may hold itself. */
function endsBelow(modules: Modules, name: string, within: readonly string[] = []): boolean {
  const inner = new Set(Object.values(modules.get(name)?.cells ?? {}).map(({ type }) => type));
  return (
    !within.includes(name) &&
    within.length < LIMITS.arrayDepth &&
    [...inner].every((type) => endsBelow(modules, type, [...within, name]))
  );
}

/** Undefined where the files hold more than a netlist. */
export function readStructural({ given, texts }: Sources): Modules | undefined {
  const modules = new Map<string, YosysModule>();
  try {
    for (const file of given) {
      expect(!PRAGMA.test(texts[file]));
      for (const tokens = new Tokens(texts[file], file); tokens.current !== '';) {
        const src = tokens.place();
        expect(tokens.skips('module'));
        const name = tokens.name();
        expect(!modules.has(name));
        modules.set(name, new ModuleReader(tokens).read(src));
      }
    }
  } catch (thrown) {
    if (thrown instanceof NotStructural || thrown instanceof RangeError) return undefined;
    throw thrown;
  }
  return hasExactWidths(modules) && [...modules.keys()].every((name) => endsBelow(modules, name))
    ? modules
    : undefined;
}
