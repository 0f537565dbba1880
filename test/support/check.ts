import { expect } from 'vitest';
import { check } from '../../src/commands/check.js';
import { range } from '../../src/support/collections.js';

export async function checked(source, options = {}) {
  const { report, diagnostics } = await check({ source, ...options });
  expect(diagnostics).toEqual([]);
  return report;
}

export const binary = (value, width) => value.toString(2).padStart(width, '0');

export const names = (prefix, count) => range(count).map((at) => `${prefix}${at}`);

/** `words[row]` holds the first output in its highest bit. */
export function tableCell(name, inputs, outputs, words) {
  const rows = words.map((word, row) => `${binary(row, inputs.length)} -> ${binary(word, outputs.length)};`);
  return `cell ${name}(${inputs}) -> (${outputs}) table { ${rows.join(' ')} }\n`;
}

export const messagesOf = ({ findings }, kind) =>
  findings.filter((each) => each.kind === kind).map(({ message }) => message);

export const methodsOf = ({ grounds }) => grounds.map(({ method }) => method);
