/* The always blocks in slang's tree, and those among them on which simulation and synthesis disagree. */

import { fail } from '../../../diagnostics/diagnostic.js';
import { type Span, spanAt } from '../../../diagnostics/source.js';
import { codeOf, type Sources } from '../sources.js';
import { type Ast, type AstNode, childrenOf, nameOf, nodesIn, signalsIn } from './ast.js';

interface Use {
  readonly node: AstNode;
  readonly kind: 'read' | 'write-part' | 'write';
}

/** In the order in which a simulator meets them. */
export function usesIn(node: AstNode, kind: Use['kind'] = 'read'): Use[] {
  const { left, right, value } = node;
  if (node.kind === 'NamedValue') return [{ node, kind }];
  if (node.kind === 'Assignment') return [...usesIn(right ?? {}), ...usesIn(left ?? {}, 'write')];
  const isSelect = kind !== 'read' && /Select$|^MemberAccess$/.test(node.kind ?? '');
  return childrenOf(node).flatMap((child) =>
    usesIn(child, isSelect ? (child === value ? 'write-part' : 'read') : kind),
  );
}

const timingOf = ({ body }: AstNode): AstNode[] => nodesIn((typeof body === 'object' && body.timing) || {});
const isClocked = (block: AstNode): boolean => timingOf(block).some(({ edge = 'None' }) => edge !== 'None');
const isAlways = ({ kind, procedureKind }: AstNode): boolean =>
  kind === 'ProceduralBlock' && /^Always/.test(procedureKind ?? '');

export const clockedBlocksIn = ({ nodes }: Ast): AstNode[] =>
  nodes.filter((node) => isAlways(node) && isClocked(node));

/** The tree has no places, so this is the variable in the first always block that has all the names of this one. */
export function placeOf(variable: AstNode, block: AstNode, { files, start }: Sources): Span {
  const [name, names] = [nameOf(variable), usesIn(block).map(({ node }) => nameOf(node))];
  for (const file of files)
    for (const { 0: text, index } of codeOf(file).matchAll(/\balways[^]*?(?=\balways|\bendmodule|$)/g)) {
      const words = new Map([...text.matchAll(/[\w$]+/g)].reverse().map((word) => [word[0], word.index]));
      if (names.every((each) => words.has(each)))
        return spanAt(file, index + (words.get(name) ?? 0), name.length);
    }
  return start;
}

export function rejectMisreadings(ast: Ast, sources: Sources): void {
  const [{ nodes }, signals] = [ast, signalsIn(ast)];
  for (const block of nodes.filter((node) => isAlways(node) && !isClocked(node))) {
    const uses = usesIn(block).filter(({ node }) => signals.has(node.symbol!));
    const symbolsOf = (...kinds: Use['kind'][]): Set<string | undefined> =>
      new Set(uses.flatMap(({ node, kind }) => (kinds.includes(kind) ? node.symbol : [])));
    const [assigned, written] = [symbolsOf('write'), symbolsOf('write', 'write-part')];
    const listed = new Set(timingOf(block).filter(({ kind }) => kind === 'NamedValue'));
    const [awaited, met] = [
      new Set(Array.from(listed, ({ symbol }) => symbol)),
      new Set<string | undefined>(),
    ];
    for (const { node, kind } of uses) {
      if (listed.has(node) || met.has(node.symbol)) continue;
      met.add(node.symbol);
      const name = nameOf(node);
      const reject = (what: string, advice: string): never =>
        fail('misread', placeOf(node, block, sources), what, advice);
      if (awaited.size > 0 && !awaited.has(node.symbol) && !written.has(node.symbol))
        reject(`a block that reads '${name}' and does not wait for it`, 'write always_comb');
      if (
        kind === 'read' &&
        assigned.has(node.symbol) &&
        !awaited.has(node.symbol) &&
        block.procedureKind !== 'AlwaysLatch'
      )
        reject(
          `a block that reads '${name}' before it assigns it`,
          'assign it first, or in a block of its own',
        );
    }
  }
}

/** What clocked blocks assign with `=`. Each gets a flip-flop, which mostly nothing reads. */
export function variablesOfProcesses(ast: Ast): Set<string> {
  const assignments = clockedBlocksIn(ast)
    .flatMap(nodesIn)
    .filter(({ kind, isNonBlocking }) => kind === 'Assignment' && !isNonBlocking);
  return new Set(
    assignments
      .flatMap((each) => usesIn(each))
      .flatMap(({ node, kind }) => (kind === 'read' ? [] : nameOf(node))),
  );
}
