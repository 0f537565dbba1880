/*
 * Where Yosys misreads legal Verilog, or fails on it, it gets the same meaning in other words. The tree says where, and the
 * text is changed only if it is as the tree says: a macro may hide it. misreadings.ts refuses what is left.
 */

import { fail } from '../../diagnostics/diagnostic.js';
import { locationOf, type SourceFile, type Span } from '../../diagnostics/source.js';
import { range } from '../../support/collections.js';
import { mixedResets } from './mixed-resets.js';
import { codeOf, type Repair, type Sources } from './sources.js';
import {
  childrenOf,
  declarationsIn,
  has,
  type Node,
  nodesIn,
  placeOf,
  portsOf,
  textOf,
  type Tree,
  typeOfInstance,
} from './tree.js';

const UNSIZED =
  /(?<!\w|(?<![\w$])\d[\d_]*\s+|`\w+\s+(?<!`define\s+))'(?!sd)s?([bodh])\s*([\da-f_]+)(?![\w?])/gi;
const PREFIXES: Record<string, string> = { b: '0b', o: '0o', d: '', h: '0x' };
const BITS_A_DIGIT: Record<string, number> = { b: 1, o: 3, d: 0, h: 4 };

/** Yosys extends an unsigned constant that has no size with its top bit, and a signed one with 0. */
function sizedConstants(file: SourceFile): Repair[] {
  return [...codeOf(file).matchAll(UNSIZED)].flatMap(({ 1: letter, 2: written, index }) => {
    const [base, digits] = [letter.toLowerCase(), written.replaceAll('_', '')];
    if (Number.isNaN(Number(PREFIXES[base] + digits))) return [];
    const { length } = BigInt(PREFIXES[base] + digits).toString(2);
    const bits = Math.max(length, BITS_A_DIGIT[base] * digits.length);
    return length < 32 ? [] : { file, start: index, end: index, text: String(bits) };
  });
}

/**
 * Each `'1` in the value of a parameter, and what can stand for it there. With a range, Yosys takes it for the number 1, and
 * without one for as many ones as each use has bits.
 */
export function fillsIn(module: Node, tree: Tree): { node: Node; text?: string }[] {
  const settings = nodesIn(module).flatMap((node): [setting: Node, parameter?: Node][] => {
    if (node.type === 'PARAMETER' || node.type === 'LOCALPARAM') return [[node, node]];
    const declared =
      node.type === 'CELL' ? childrenOf(tree.get(typeOfInstance(node)) ?? node, 'PARAMETER') : [];
    return childrenOf(node, 'PARASET').map((own, at) => [
      own,
      own.name ? declared.find(({ name }) => name === own.name) : declared[at],
    ]);
  });
  return settings.flatMap(([setting, parameter]) => {
    const [[value], hasRange] = [setting.children, parameter?.children.length === 2];
    const fills = (value ? nodesIn(value) : []).filter((node) => node.bits === '1' && has(node, 'unsized'));
    if (fills[0] === value && value) return { node: value, text: hasRange ? '-1' : "1'b1" };
    // Yosys works out an instance's value without the width of its parameter.
    return fills.map((node) => ({ node, text: hasRange && setting !== parameter ? undefined : "(~1'b0)" }));
  });
}

/** Just after the bracket that closes the one at `open`. */
function endOfGroup(code: string, open: number): number {
  const brackets = /\\\S+|[([{]|([)\]}])/g;
  brackets.lastIndex = open;
  for (let depth = 0, found; (found = brackets.exec(code));)
    if (found[0][0] !== '\\' && (depth += found[1] ? -1 : 1) === 0) return brackets.lastIndex;
  return code.length;
}

/** A place in the text of a file. */
interface Found {
  readonly file: SourceFile;
  readonly code: string;
  readonly at: number;
}

const inserted = ({ file }: Found, start: number, text: string): Repair => ({
  file,
  start,
  end: start,
  text,
});

const GATES: Readonly<Record<string, string>> = {
  and: '&',
  nand: '&',
  or: '|',
  nor: '|',
  xor: '^',
  xnor: '^',
  buf: '',
  not: '',
};

class Repairer {
  readonly repairs: Repair[] = [];
  readonly gates = new Map<string, string>();

  constructor(
    private readonly tree: Tree,
    private readonly sources: Sources,
  ) {}

  module(module: Node): void {
    const [nodes, declared] = [nodesIn(module), declarationsIn(module)];
    const counters = new Set(
      nodes.flatMap(({ type, children }) => (type === 'FOR' ? children[0].children[0].name : [])),
    );
    const isSignal = ({ name }: Node): boolean =>
      ['WIRE', 'MEMORY'].includes(declared.get(name)?.type ?? '') && !counters.has(name);
    for (const { node, text } of fillsIn(module, this.tree)) if (text) this.fill(node, text);
    for (const node of nodes) {
      const [first, second] = node.children;
      if (node.type === 'CELL') this.pins(node, declared, false);
      if (node.type === 'CELLARRAY' && second.type === 'CELL') this.pins(second, declared, true);
      if (node.type === 'CELLARRAY' && second.type === 'PRIMITIVE') this.gateArray(second);
      for (const each of childrenOf(node, 'DEFPARAM')) this.defparam(each, node);
      if (
        (node.type === 'ASSIGN_EQ' || node.type === 'ASSIGN_LE') &&
        first.type === 'IDENTIFIER' &&
        nodesIn(first).slice(1).some(isSignal)
      ) {
        const declaration = declared.get(first.name);
        if (declaration?.type === 'MEMORY') this.wordWrite(first, declaration);
        else this.partWrite(first, declared);
      }
    }
  }

  private fill(node: Node, text: string): void {
    const span = this.spanOf(node);
    const start = this.sources.offsetOf(span);
    if (codeOf(span.file).startsWith("'1", start))
      this.repairs.push({ file: span.file, start, end: start + 2, text });
  }

  private spanOf(node: Node): Span {
    return this.sources.spanOf(placeOf(node));
  }

  /** Where a name stands. A macro earlier on its line moves it, and then it must be the only one there that `fits`. */
  private find(node: Node, fits: (code: string, end: number) => boolean = () => true): Found | undefined {
    const span = this.spanOf(node);
    const [code, line] = [codeOf(span.file), this.sources.offsetOf({ ...span, column: 1 })];
    const places = [...this.sources.codeOnLine(span).matchAll(/\\(\S+)|[\w$]+/g)].flatMap(
      ({ 0: word, 1: name = word, index }) =>
        name === node.name && fits(code, line + index + word.length) ? line + index : [],
    );
    const at = places.length === 1 ? places[0] : places.find((each) => each === line + span.column - 1);
    return at === undefined ? undefined : { file: span.file, code, at };
  }

  /** Yosys fails an assertion where a pin gets a whole wire with another sign than the wire's. A shift by 0 is a new wire. */
  private pins(cell: Node, declared: ReadonlyMap<string, Node>, isArray: boolean): void {
    const ports = portsOf(this.tree.get(typeOfInstance(cell)) ?? cell);
    childrenOf(cell, 'ARGUMENT').forEach(({ name, children: [value] }, position) => {
      let [inner, wrappers] = [value, 0];
      for (; /^(TO_(UN)?SIGNED|CONCAT)$/.test(inner?.type) && inner.children.length === 1; wrappers++)
        [inner] = inner.children;
      const wire = inner?.type === 'IDENTIFIER' ? declared.get(inner.name) : undefined;
      if (!wire || (wrappers === 0 && !(isArray && inner.children.length > 0))) return;
      if (!has(wire, 'signed') && value.type !== 'TO_SIGNED') return;
      const port = ports.find((each) => (name ? each.name === name : has(each, `port=${position + 1}`)));
      const found = port && has(port, 'output') ? undefined : this.find(inner);
      const tail = new RegExp(String.raw`(?:\\\S+|[\w$]+)(?:\s*\[[^\]]*\])*(?:\s*[)}]){${wrappers}}`, 'y');
      tail.lastIndex = found?.at ?? 0;
      if (found && tail.test(found.code)) this.repairs.push(inserted(found, tail.lastIndex, '<<0'));
    });
  }

  /** Yosys has arrays of modules, but none of gates. */
  private gateArray(gate: Node): void {
    const span = this.spanOf(gate);
    const [code, at] = [codeOf(span.file), this.sources.offsetOf(span)];
    const start = code.lastIndexOf(gate.name, at - 1);
    const inputs = range(gate.children.length - 1).map((pin) => `in${pin}`);
    const end = endOfGroup(code, code.indexOf('(', endOfGroup(code, at)));
    const isAlone =
      code.slice(start + gate.name.length, at).trim() === '' && /^\s*;/.test(code.slice(end, end + 80));
    if (!isAlone || !(GATES[gate.name] || (GATES[gate.name] === '' && inputs.length === 1)))
      fail(
        'unsupported',
        span,
        'this array of gates',
        'give it a statement of its own, with one output and no delay',
      );
    const name = `${gate.name}${inputs.length}$`;
    const value = `${/^x?n/.test(gate.name) ? '~' : ''}(${inputs.join(GATES[gate.name])})`;
    this.gates.set(
      name,
      `module ${name} (output out, input ${inputs.join()}); assign out = ${value}; endmodule\n`,
    );
    this.repairs.push({ file: span.file, start, end: start + gate.name.length, text: name });
  }

  /** Yosys lets the instance's own value win. An empty one leaves the parameter to the defparam. */
  private defparam({ children: [target] }: Node, block: Node): void {
    const [instance, parameter, ...further] = target.name.split('.');
    const cell = childrenOf(block, 'CELL').find(({ name }) => name === instance);
    const found =
      cell && further.length === 0
        ? this.find(cell, (code, end) => /^\s*\(/.test(code.slice(end, end + 80)))
        : undefined;
    if (!found || !/^\w+$/.test(parameter)) return;
    const { file, code, at } = found;
    const [list, end] = [code.lastIndexOf('#', at), endOfGroup(code, at)];
    // Several instances in one statement share the list.
    if (
      list < 0 ||
      code.slice(endOfGroup(code, list), at).trim() !== '' ||
      !/^\s*;/.test(code.slice(end, end + 80))
    )
      return;
    const named = new RegExp(String.raw`\.\s*${parameter}\s*\(`).exec(code.slice(list, at));
    if (!named) return;
    const start = list + named.index + named[0].length;
    const close = endOfGroup(code, start - 1) - 1;
    this.repairs.push({ file, start, end: close, text: code.slice(start, close).replace(/[^\n]/g, ' ') });
  }

  /** The name on the left of an assignment, and the text in each of its brackets. */
  private target(node: Node): (Found & { readonly selects: { start: number; text: string }[] }) | undefined {
    const selectsFrom = (code: string, from: number): { start: number; text: string }[] | undefined => {
      const [skipped, next] = /^\s*(\[|<?=(?!=))?/.exec(code.slice(from, from + 80))!;
      if (next !== '[') return next ? [] : undefined;
      const [start, end] = [from + skipped.length, endOfGroup(code, from)];
      const further = selectsFrom(code, end);
      return further && [{ start, text: code.slice(start, end - 1).replaceAll('\n', ' ') }, ...further];
    };
    const found = this.find(node, (code, end) => Boolean(selectsFrom(code, end)?.length));
    return found && { ...found, selects: selectsFrom(found.code, found.code.indexOf('[', found.at))! };
  }

  /** A write beyond an array does nothing, where Yosys drops the high bits of its index. */
  private wordWrite(node: Node, memory: Node): void {
    const [, words] = childrenOf(memory, 'RANGE', 'MULTIRANGE');
    const dimensions = words?.type === 'MULTIRANGE' ? words.children : words ? [words] : [];
    const bounds = dimensions.map(({ children }) => children.map(textOf));
    const found = this.target(node);
    if (!found || bounds.flat().includes(undefined)) {
      const what = `a write beyond the array at ${locationOf(this.spanOf(memory))}`;
      return fail(
        'misread',
        this.spanOf(node),
        what,
        'write the assignment and the bounds of the array without macros or functions',
      );
    }
    const guards = bounds.slice(0, found.selects.length).map(([left, right], at) => {
      const index = `(${found.selects[at].text})`;
      const [low, high] = right
        ? ['<', '>'].map((order) => `(${left}${order}${right}?${left}:${right})`)
        : ['0', `(${left}-1)`];
      // The first part is constant, so an index that cannot wrap costs no gate.
      const mayWrap =
        bounds.length > 1
          ? `${low}>0||$bits(${index}>>0)>=$clog2(${high}+2)`
          : `$bits(${index}>>0)>$clog2(${high}+1)`;
      return `((${mayWrap})?${index}>${high}||(${low}>0?${index}<${low}:1'b0):1'b0)`;
    });
    this.repairs.push(inserted(found, found.at, `if (${guards.join('||')}) ; else `));
  }

  /** `y[i -: 4]` reaches below 0 for a small `i`. Yosys wraps round, and writes none of the bits that are there. */
  private partWrite(node: Node, declared: ReadonlyMap<string, Node>): void {
    const found = this.target(node);
    const [{ start = 0, text = '' } = {}] = found?.selects ?? [];
    const [, base, name] = /^(\s*(\w+)(?:\s*\[[^\]]*\])?\s*)-:/.exec(text) ?? [];
    if (found && declared.has(name) && !has(declared.get(name)!, 'signed'))
      this.repairs.push(inserted(found, start, "$signed({1'b0,"), inserted(found, start + base.length, '})'));
  }
}

/** For the modules that a design uses. `modules` is further Verilog that the repaired text needs. */
export function repairsFor(
  used: readonly Node[],
  tree: Tree,
  sources: Sources,
): { repairs: Repair[]; modules: string } {
  const repairer = new Repairer(tree, sources);
  for (const module of used) repairer.module(module);
  const files = used.length > 0 ? sources.files : [];
  const found = [...repairer.repairs, ...files.flatMap(sizedConstants)];
  // A macro that is used twice leads to its text twice.
  const repairs = new Map(
    [...found, ...files.flatMap((file) => mixedResets(file, found))].map((each) => [
      `${each.file.path} ${each.start} ${each.text}`,
      each,
    ]),
  );
  return { repairs: [...repairs.values()], modules: [...repairer.gates.values()].join('') };
}
