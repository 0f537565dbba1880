/* Hints for a line with a syntax error that is written as Verilog would have it. */

/** `[N-1:0]` has N bits, and `[7:0]` has 8. */
export function above(high: string): string {
  const text = high.trim();
  if (/^\d+$/.test(text)) return String(Number(text) + 1);
  return /^(.*\S)\s*-\s*1$/.exec(text)?.[1] ?? `${text} + 1`;
}

function numberOf(radix: string, digits: string): string {
  const prefix = { b: '0b', o: '0o', h: '0x', d: '' }[radix.toLowerCase()]!;
  try {
    return String(BigInt(prefix + digits.replaceAll('_', '')));
  } catch {
    return '0 or 1';
  }
}

function loopOf([, name, from, relation, bound]: readonly string[]): string {
  const end = bound.trim();
  if (relation.startsWith('<')) return `${name} in ${from.trim()}..${relation === '<' ? end : above(end)}`;
  return `${name} in ${relation === '>' ? above(end) : end}..${above(from)}`;
}

type Habit = readonly [pattern: RegExp, hint: (match: readonly string[]) => string];

/** The first that covers the error wins, so the longer constructs come first. */
const HABITS: readonly Habit[] = [
  [
    /\bfor\s*\(\s*(?:\w+\s+)?(\w+)\s*=([^;]+);\s*\w+\s*(<=?|>=?)([^;]+);[^)]*\)/g,
    (match) => `write a loop as: for ${loopOf(match)} { ... }`,
  ],
  [/\bfor\s*\(.*/g, () => 'write a loop as: for k in 0..N { ... }'],
  [
    /\b(input|output|wire|reg|logic)\s+(?:(?:wire|reg|logic|signed)\s+)*\[([^:\]]+):[^\]]+\]\s*(\w+)/g,
    ([, kind, high, name]) =>
      `the width follows the name: ${/put$/.test(kind) ? kind : 'wire'} ${name}[${above(high)}];`,
  ],
  [
    /\b(input|output|wire)\s+(?:[^;]*,\s*)?(\w+)\s*\[([^:?\]]+):[^\]]+\]/g,
    ([, kind, name, high]) => `a declaration gives the width: ${kind} ${name}[${above(high)}];`,
  ],
  [
    /([\w.]*)\[([^:?[\]]+)\+:([^\]]+)\]/g,
    ([, name, low, width]) => `write this slice as ${name}[${low.trim()}..${low.trim()} + ${width.trim()}]`,
  ],
  [
    /([\w.]*)\[([^:?[\]]+):([^\]]+)\]/g,
    ([, name, high, low]) =>
      `a slice runs upwards and leaves out its end: write ${name}[${low.trim()}..${above(high)}]`,
  ],
  [/\bassign\s+([^=;]+)=/g, ([, target]) => `leave out 'assign', and write: ${target.trim()} = ...;`],
  [
    /\d*'s?([bodh])(\w+)/gi,
    ([, radix, digits]) => `a number has no width or radix: write ${numberOf(radix, digits)}`,
  ],
  [
    /(?<![\w\]])\.(\w+)\s*\(([^()]*)\)/g,
    ([, pin, value]) => `connect a pin by name as ${pin}: ${value.trim()}`,
  ],
  [
    /(\w+)?\s*(<<|>>)[<>]?\s*(\w+)?/g,
    ([, x = 'x', shift, by = 'k']) =>
      `shift a number as ${x === '1' && shift === '<<' ? '' : `${x} ${shift === '<<' ? '*' : '/'} `}2 ** ${by}, and a bus by its indices`,
  ],
  [
    /\bwire\s+(\w+)\s*=/g,
    ([, name]) => `in an array, declare and assign apart: wire ${name}; ${name} = ...;`,
  ],
  [
    /\b(end)?module\b.*/g,
    () => 'write array NAME(N = 8) { ... }, or cell NAME(inputs) -> (outputs) { ... } for one-bit logic',
  ],
  [
    /\b(localparam|parameter)\s+(\w+)/g,
    ([, , name]) => `write let ${name} = ...; or put it in the array's parentheses`,
  ],
  [/\b(genvar|generate|endgenerate)\b.*/g, ([, word]) => `leave out '${word}': a for needs none`],
  [/\balways(_ff|_comb)?\b.*/g, () => 'write logic as y = ...; and a flip-flop as q = reg(d);'],
  [/\b(begin|end)\b.*/g, () => 'a block stands between { and }'],
  [/=\s*\{.*\}/g, () => 'there is no concatenation: assign each bit or slice on its own'],
];

/** Characters of a line that are read on each side of the error. */
const REACH = 200;

/** `column` counts from 1. */
export function verilogHint(whole: string, column: number): string | undefined {
  const start = Math.max(0, column - 1 - REACH);
  const [line, at] = [whole.slice(start, column + REACH), column - 1 - start];
  // Only a cell has no place for the word itself.
  const [, local] = /^wire\s+(\w+)/.exec(line.slice(at)) ?? [];
  if (local && !/[^\s;{}]\s*$/.test(line.slice(0, at)))
    return `a cell names an inner signal with let: let ${local} = ...;`;
  const code = line.replace(/\/\/.*/, '');
  for (const [pattern, hint] of HABITS) {
    const match = [...code.matchAll(pattern)].find(
      ({ 0: text, index }) => index <= at && at <= index + text.length,
    );
    if (match) return hint(match);
  }
  return undefined;
}
