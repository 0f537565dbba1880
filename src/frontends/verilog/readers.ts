/*
 * Chooses the reader of a source. Yosys's own comes first, since plans hold the digests of its circuits, and slang takes
 * the SystemVerilog that it cannot read.
 */

import { error, InputError, orInputError, warning } from '../../diagnostics/diagnostic.js';
import type { MessageCode } from '../../diagnostics/messages.js';
import type { Lowering } from '../../ir/structure.js';
import { Elaborator } from './elaborator.js';
import type { Reader } from './reader.js';
import { SlangElaborator } from './slang/elaborator.js';
import { type RunYosys, SlangMissing } from './slang/run.js';
import { codeOf, type Sources } from './sources.js';

/** Where Yosys reads these in part, it may end in a wire that nothing drives, and not in a syntax error. */
const CONSTRUCTS =
  /\bend(package|interface|property)\b|\b(struct|union)\s*(packed\b|\{)|\btypedef\s|\w::[\w*]|'\{/;
const KEYWORDS = /\balways_(ff|comb|latch)\b|\b(input|output)\s+logic\s*[\w[]/;

/** What a construct that Yosys misread may end in. */
const SYMPTOMS: readonly MessageCode[] = [
  'floating',
  'driven-twice',
  'no-output',
  'loop',
  'missing-module',
  'unknown-name',
  'unsupported',
  'tests-unknown',
];

const holds = ({ files }: Sources, words: RegExp): boolean => files.some((file) => words.test(codeOf(file)));

export function mayNeedSlang(sources: Sources): boolean {
  return sources.hasSystemVerilog || holds(sources, CONSTRUCTS) || holds(sources, KEYWORDS);
}

export function withReader<T>(
  sources: Sources,
  isJson: boolean,
  installed: RunYosys | undefined,
  lowering: Lowering | undefined,
  use: (reader: Reader) => T,
): T {
  const first = orInputError(() => use(new Elaborator(sources, isJson, lowering)));
  if (!(first instanceof InputError)) return first;
  const [found] = first.diagnostics;
  const isUnread = found.code === 'verilog';
  const isForSlang =
    !isJson &&
    (isUnread ? mayNeedSlang(sources) : SYMPTOMS.includes(found.code) && holds(sources, CONSTRUCTS));
  if (!isForSlang) throw first;
  try {
    return use(new SlangElaborator(sources.unrepaired(), installed, lowering));
  } catch (thrown) {
    if (!(thrown instanceof SlangMissing)) throw thrown;
    const missing = (isUnread ? error : warning)(
      'needs-slang',
      undefined,
      isUnread ? found.message : undefined,
    );
    throw new InputError(
      isUnread ? [{ ...missing, location: found.location }] : [...first.diagnostics, missing],
    );
  }
}
