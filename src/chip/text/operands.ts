/* The text of each `*`, `/` and `%` of a module with its operands, and whether that can be moved out of its statement. */

import { countsOf } from '../../support/collections.js';
import type { Item, ModuleText } from './outline.js';
import { closes, nameIn, opens, partnerOf, type Token } from './tokens.js';

/** Places are numbers of tokens. */
export interface OperatorText {
  readonly item: Item;
  readonly first: number;
  readonly at: number;
  readonly last: number;
  /** Most of those are constants, of which Yosys keeps no trace. */
  readonly isInSelect: boolean;
}

const UNARY = /^([-+!~&|^]|~[&|^]|\^~)$/;
const isWord = (token?: Token): boolean => nameIn(token) !== undefined || /^[`$'"\d]/.test(token?.text ?? '');
const endsOperand = (token?: Token): boolean => isWord(token) || closes(token);
const isCalled = (token?: Token): boolean => isWord(token) && !/^\d/.test(token!.text);

/** Of the name, number, call or bracket that ends at `last`. */
export function startOfPrimary(tokens: readonly Token[], last: number): number {
  const first = closes(tokens[last]) ? partnerOf(tokens, last) : last;
  const [{ text }, before] = [tokens[first], tokens[first - 1]];
  if (/^(\.|::)$/.test(before.text)) return startOfPrimary(tokens, first - 2);
  const goesOn =
    text === '[' ||
    (text === '(' && isCalled(before)) ||
    (text[0] === "'" && /^[`\d]/.test(before.text)) ||
    (text === "'" && endsOperand(before));
  return goesOn ? startOfPrimary(tokens, first - 1) : first;
}

function startOfFactors(tokens: readonly Token[], last: number): number {
  let first = startOfPrimary(tokens, last);
  while (UNARY.test(tokens[first - 1].text) && !endsOperand(tokens[first - 2])) first--;
  return /^([*/%]|\*\*)$/.test(tokens[first - 1].text) ? startOfFactors(tokens, first - 2) : first;
}

function endOfFactor(tokens: readonly Token[], first: number): number {
  while (UNARY.test(tokens[first].text)) first++;
  let last = opens(tokens[first]) ? partnerOf(tokens, first) : first;
  for (;;) {
    const { text } = tokens[last + 1];
    if (text === '**') return endOfFactor(tokens, last + 2);
    if (text === '[' || (text === '(' && isCalled(tokens[last]))) last = partnerOf(tokens, last + 1);
    else if (text === '.' || text === '::') last += 2;
    else if (text[0] === "'") last++;
    else return last;
  }
}

export function operatorsInText({ tokens, items }: ModuleText): OperatorText[] {
  return items.flatMap((item) => {
    const found: OperatorText[] = [];
    for (let [at, depth] = [item.first, 0]; at < item.last; at++) {
      const { text } = tokens[at];
      depth += Number(text === '[') - Number(text === ']');
      if (!/^[*/%]$/.test(text) || !endsOperand(tokens[at - 1]) || tokens[at + 1].text === '=') continue;
      const [first, last] = [startOfFactors(tokens, at - 1), endOfFactor(tokens, at + 1)];
      found.push({ item, first, at, last, isInSelect: depth > 0 });
    }
    return found;
  });
}

/** Its value is the same whatever the width of the expression round it. */
export function isSelfDetermined(tokens: readonly Token[], first: number, last: number): boolean {
  if (tokens[first].text === '(' && partnerOf(tokens, first) === last)
    return isSelfDetermined(tokens, first + 1, last - 1);
  return startOfPrimary(tokens, last) === first && !/^[`(']/.test(tokens[first].text);
}

/** The names on the left of the assignment at `at`. */
function targetsAt(tokens: readonly Token[], at: number): string[] {
  const first = startOfPrimary(tokens, at - 1);
  return tokens
    .slice(first, tokens[first].text === '{' ? at : first + 1)
    .flatMap((token) => nameIn(token) ?? []);
}

/** What the statement of an operator assigns. */
export function targetOf({ tokens }: ModuleText, { item, first }: OperatorText): string | undefined {
  for (let at = first - 1; at > item.first && tokens[at].text !== ';'; at--)
    if (/^<?=$/.test(tokens[at].text)) return targetsAt(tokens, at)[0];
  return undefined;
}

/** The bracket before the events that a block waits for. */
export function eventsOf({ tokens }: ModuleText, { first, kind }: Item): number | undefined {
  return kind === 'always' && tokens[first + 1].text === '@' && tokens[first + 2].text === '('
    ? first + 2
    : undefined;
}

export function isClockedItem(module: ModuleText, item: Item): boolean {
  const open = eventsOf(module, item) ?? 0;
  return (
    open > 0 &&
    module.tokens.slice(open, partnerOf(module.tokens, open)).some(({ text }) => /^(pos|neg)edge$/.test(text))
  );
}

/** Why its operands would have other values outside their block, if the text shows that. */
export function whyBound(module: ModuleText, { item, first, last }: OperatorText): string | undefined {
  const { tokens } = module;
  if (item.kind === 'routine') return 'an operator stands in a function or a task';
  if (
    item.kind === 'other' &&
    tokens[item.first - 1].text[0] === '`' &&
    !/^(assign|wire)$/.test(tokens[item.first].text)
  )
    return 'a macro writes the head of a block';
  if (item.kind !== 'always') return undefined;
  const own = tokens.slice(item.first, item.last);
  const writes = countsOf(
    own.flatMap(({ text }, at) => (text === '=' ? targetsAt(tokens, item.first + at) : [])),
  );
  const most =
    isClockedItem(module, item) || own.some(({ text }) => /^(reg|integer|logic)$/.test(text)) ? 0 : 1;
  const variable = tokens
    .slice(first, last + 1)
    .find((token) => (writes.get(nameIn(token) ?? '') ?? 0) > most);
  return variable && `an operator reads '${variable.text}', which changes within its block`;
}
