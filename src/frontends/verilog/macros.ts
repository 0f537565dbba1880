/* Macros that come from outside the source. They become a file of `define lines, so no value is ever part of a script. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { type SourceFile, sourceFile, type Span } from '../../diagnostics/source.js';

/** The text of each macro, by its name. */
export type Macros = Readonly<Record<string, string | number>>;

const DIRECTIVE =
  /^(define|undef|undefineall|ifn?def|elsif|else|endif|include|line|pragma|resetall|timescale|default_nettype|(end)?celldefine|(no)?unconnected_drive|(begin|end)_keywords|__FILE__|__LINE__)$/;
const CLOSED = /"(?:[^"\\]|\\.)*"|\/\*.*?\*\/|\/\/.*/g;

/** Refuses a value that would run on into the text after it. */
export function checkMacro(name: string, value: string, span?: Span): void {
  if (!/^[a-z_][\w$]*$/i.test(name) || DIRECTIVE.test(name))
    fail('bad-macro', span, name, 'its name must be an identifier, and not that of a directive');
  if (/[^\P{Cc}\t]|[\u2028\u2029]|\\\s*$/u.test(value))
    fail('bad-macro', span, name, 'its value must be one line, with no backslash at its end');
  if (/"|\/\*/.test(value.replace(CLOSED, '')))
    fail('bad-macro', span, name, 'its value leaves a string or a comment open');
}

/** Of `NAME=VALUE`, or of `NAME`, which stands for 1. */
export function macroOf(text: string, span?: Span): [name: string, value: string] {
  const [, name, value = '1'] = /^([^=]*)(?:=(.*))?$/s.exec(text)!;
  checkMacro(name, value, span);
  return [name, value];
}

export function fileOfMacros(macros: Macros): SourceFile | undefined {
  const lines = mapAll(Object.entries(macros), ([name, value]) => {
    checkMacro(name, String(value));
    return `\`define ${name} ${value}\n`;
  });
  return lines.length > 0 ? sourceFile('--define', lines.join('')) : undefined;
}

/** Whether the code tests a macro, or uses it without giving it a value of its own. */
export function awaitsMacro(code: string, name: string): boolean {
  const follows = (lead: string): boolean =>
    new RegExp(`\`${lead}${name.replaceAll('$', '\\$')}(?![\\w$])`).test(code);
  return follows('(ifn?def|elsif)\\s+') || (follows('') && !follows('define\\s+'));
}
