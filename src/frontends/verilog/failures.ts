/* Words the reason why Yosys gave no design, at the place in the source that is to blame. */

import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Outlook } from './dry-run.js';
import type { Sources } from './sources.js';
import { childrenOf, type Node, nodesIn, placeOf, type Tree } from './tree.js';
import type { Run } from './yosys.js';

/** Legal Verilog that Yosys calls a syntax error, by a word on its line. */
const UNREAD: readonly (readonly [RegExp, what: string, advice: string])[] = [
  [
    /^\s*primitive\b/,
    'a user-defined primitive',
    'write it as a module; for the models of a cell library, leave their file out and give --liberty',
  ],
  [
    /\b(tri[01]|trireg|pull(up|down)|(weak|strong|pull|highz)[01]|r?[npc]mos|r?tran\w*)\b/,
    'drive strengths or switches',
    'give each wire one driver, with assign',
  ],
  [
    /\b(force|release|deassign|disable|fork|forever|wait|event)\b/,
    'a statement that is only for simulation',
    'put it between `ifndef SYNTHESIS and `endif',
  ],
];

const allNodes = (tree?: Tree): Node[] => [...(tree?.values() ?? [])].flatMap(nodesIn);

/** The assertions that are known to fail are about the pins of an instance. */
function suspectIn(tree: Tree | undefined): string | undefined {
  const nodes = allNodes(tree);
  const isCast = ({ type, children }: Node): boolean =>
    /^(TO_(UN)?SIGNED|CONCAT)$/.test(type) && children.length === 1;
  const suspect =
    nodes.find((node) => childrenOf(node, 'ARGUMENT').some((pin) => pin.children.some(isCast))) ??
    nodes.find(({ type }) => type === 'CELLARRAY');
  return suspect && placeOf(suspect);
}

export function explainFailure(
  { failure, log, printed }: Run,
  sources: Sources,
  tree?: Tree,
  outlook?: Outlook,
): never {
  const { excess, doubtful } = outlook ?? {};
  if (failure !== 'error') {
    if (excess) fail('over-limit', sources.spanOf(excess.src), excess.what, excess.most);
    if (!tree) sources.rejectCycles();
    const span = (tree ? undefined : sources.suspectMacro()) ?? sources.spanOf(doubtful);
    if (failure === 'memory') fail('over-limit', span, 'bytes of memory for Yosys', LIMITS.yosysBytes);
    return fail('endless', span, tree ? 'a loop or a recursion' : 'a macro or an expression');
  }
  const [line, message] = /^.*ERROR: (.*)/m.exec(log) ?? ['', log.trim()];
  const [, missing] = /include file `(.*)'/.exec(message) ?? [];
  if (missing) sources.rejectMissing(missing);
  if (message.startsWith('Assert `'))
    fail(
      'unsupported',
      sources.spanOf(suspectIn(tree)),
      'this connection, on which Yosys fails',
      'connect the pin to a plain wire of its own width',
    );
  const defparam = message.includes('defparam')
    ? allNodes(tree).find(({ type }) => type === 'DEFPARAM')
    : undefined;
  const lastAt = printed.split('\n').findLast((text) => sources.spanIn(text));
  const span = sources.spanIn(line) ?? sources.spanOf(defparam ? placeOf(defparam) : lastAt);
  const written = message.includes('syntax error') ? sources.codeOnLine(span) : '';
  const [, what, advice] = UNREAD.find(([words]) => words.test(written)) ?? [];
  return what && advice
    ? fail('unsupported', span, what, advice)
    : fail('verilog', span, sources.translated(message));
}
