/* Legal Verilog that synthesis gives another meaning than IEEE 1364 does, and that no repair can mend. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { getOrAdd } from '../../support/collections.js';
import { fillsIn } from './repairs.js';
import type { Sources } from './sources.js';
import {
  childrenOf,
  declarationsIn,
  has,
  isClocked,
  isWrite,
  modulesUnder,
  type Node,
  nodesIn,
  placeOf,
  portsOf,
  targetsIn,
  type Tree,
  without,
} from './tree.js';

interface Misreading {
  readonly node: Node;
  readonly what: string;
  readonly advice: string;
}

const isRead = (node: Node): boolean => node.type === 'IDENTIFIER' && !has(node, 'in_lvalue');
const callsIn = (root: Node): Node[] =>
  nodesIn(root).filter(({ type }) => type === 'FCALL' || type === 'TCALL');
const namesOf = (nodes: readonly Node[]): Set<string> => new Set(nodes.map(({ name }) => name));
const shapeOf = (node: Node): string =>
  nodesIn(node)
    .map(({ type, name, bits }) => `${type} ${name} ${bits}`)
    .join();

function constants(nodes: readonly Node[]): Misreading[] {
  const advice = "give it a width, as in 32'hFFFFFFFF";
  const isMisextended = (node: Node): boolean => /^1./.test(node.bits ?? '') && has(node, 'unsized');
  return nodes
    .filter(isMisextended)
    .map((node) => ({ node, what: 'an unsized constant with its top bit set', advice }));
}

function fills(used: readonly Node[], tree: Tree): Misreading[] {
  const found = used.flatMap((module) => fillsIn(module, tree));
  return found.map(({ node }) => ({
    node,
    what: "a '1 in the value of a parameter",
    advice: "repeat a bit, as in {8{1'b1}}",
  }));
}

/** Yosys lets the first value win, where the last defparam should. */
function defparams(modules: readonly Node[]): Misreading[] {
  const cells = modules.flatMap((module) => nodesIn(module).filter(({ type }) => type === 'CELL'));
  return modules.flatMap((module) => {
    const seen = new Set<string>();
    return nodesIn(module).flatMap((block) =>
      childrenOf(block, 'DEFPARAM').flatMap((node) => {
        const [target] = node.children;
        const path =
          nodesIn(target)
            .findLast(({ name }) => name.includes('.'))
            ?.name.split('.') ?? [];
        const [instance, parameter] = path.slice(-2);
        const own = path.length === 2 && target.type === 'IDENTIFIER' ? childrenOf(block, 'CELL') : [];
        const values = (own.length > 0 ? own : cells).flatMap((cell) =>
          cell.name === instance ? childrenOf(cell, 'PARASET') : [],
        );
        const isSet = values.some(
          ({ name, children }) => (name === parameter || name === '') && children.length > 0,
        );
        const isRepeated = seen.size === seen.add(`${block.src} ${shapeOf(target)}`).size;
        const advice = 'set it in one place, best in the #() of the instance';
        return isSet || isRepeated
          ? { node, what: 'a defparam for a parameter that is set elsewhere too', advice }
          : [];
      }),
    );
  });
}

class Processes {
  private readonly declared: ReadonlyMap<string, Node>;
  private readonly changing = new Map<string, boolean>();

  constructor(private readonly module: Node) {
    this.declared = declarationsIn(module);
  }

  misreadings(): Misreading[] {
    return nodesIn(this.module).flatMap((node) => {
      if (node.type === 'ASSIGN') return this.unseenByCalls(node, namesOf(this.signalsRead(node)));
      if (node.type === 'CASE') return this.unknownSubject(node);
      if (node.type !== 'ALWAYS') return [];
      return [
        ...this.overtakenWrites(node, []),
        ...(isClocked(node) ? [] : [...this.unlisted(node), ...this.readEarly(node)]),
      ];
    });
  }

  private signalsRead(root: Node): Node[] {
    return nodesIn(root).filter(
      (node) => isRead(node) && ['WIRE', 'MEMORY'].includes(this.declared.get(node.name)?.type ?? ''),
    );
  }

  /** A simulator runs a block only when a signal of its list changes. */
  private unlisted(block: Node): Misreading[] {
    if (block.attributes.includes('always_comb')) return [];
    const [listed, [body]] = [
      childrenOf(block, 'EDGE').flatMap(nodesIn).filter(isRead),
      childrenOf(block, 'BLOCK'),
    ];
    const own = this.assignedIn(body);
    const reads = this.signalsRead(body).filter(({ name }) => !own.has(name));
    const isListed = (read: Node): boolean => {
      const entries = listed.filter(({ name }) => name === read.name);
      // Several parts of a vector may make up all of it.
      return (
        entries.length > 1 || entries.some((entry) => entry.children.length === 0 || read.children.length > 0)
      );
    };
    const missing =
      listed.length > 0 ? reads.find((read) => !isListed(read) && this.mayChange(read.name)) : undefined;
    if (missing)
      return [
        {
          node: block,
          what: `a block that reads '${missing.name}' and does not list it`,
          advice: 'write always @*',
        },
      ];
    return this.unseenByCalls(body, new Set([...own, ...namesOf(listed.length > 0 ? listed : reads)]));
  }

  /** The function or task of a call, and those that it calls. */
  private routinesOf(call: Node): Node[] {
    const names = new Set([call.name]);
    for (const name of names)
      for (const inner of callsIn(this.declared.get(name) ?? call)) names.add(inner.name);
    return [...names].flatMap((name) => this.declared.get(name) ?? []);
  }

  /** With `=`, by itself or by a task. */
  private assignedIn(root: Node): Set<string> {
    const byTasks = callsIn(root).flatMap((call) => {
      const routines = call.type === 'TCALL' ? this.routinesOf(call) : [];
      const outputs = call.children.filter(
        (_, at) => routines[0] && has(portsOf(routines[0])[at] ?? call, 'output'),
      );
      return [...outputs.flatMap(nodesIn), ...routines.flatMap((routine) => targetsIn(routine, 'ASSIGN_EQ'))];
    });
    return namesOf([...targetsIn(root, 'ASSIGN_EQ'), ...byTasks]);
  }

  /** Nothing wakes for a signal that only the body of a function or a task reads. */
  private unseenByCalls(root: Node, seen: ReadonlySet<string>): Misreading[] {
    return callsIn(root).flatMap((call) => {
      const unseen = this.routinesOf(call).flatMap((routine) => {
        const own = new Set([...declarationsIn(routine).keys(), ...this.assignedIn(routine)]);
        return this.signalsRead(routine).filter(
          ({ name }) => !own.has(name) && !seen.has(name) && this.mayChange(name),
        );
      });
      if (unseen.length === 0) return [];
      return {
        node: call,
        what: `a call of '${call.name}' that reads '${unseen[0].name}' from outside`,
        advice: 'pass that signal as an argument',
      };
    });
  }

  /** A table never does, if `initial` blocks or assignments of constants fill it. */
  private mayChange(name: string): boolean {
    return getOrAdd(this.changing, name, () => this.hasChangingWriter(name));
  }

  private hasChangingWriter(name: string): boolean {
    const uses = nodesIn(this.module).filter(({ type }) => /^(INITIAL|ALWAYS|ASSIGN|ARGUMENT)$/.test(type));
    const writes = (node: Node): boolean =>
      nodesIn(node).some(
        (each) => each.name === name && (isWrite(each) || /^(INITIAL|ARGUMENT)$/.test(node.type)),
      );
    const isConstant = (node: Node): boolean =>
      node.type === 'INITIAL' || (node.type === 'ASSIGN' && this.signalsRead(node).length === 0);
    const writers = uses.filter(writes);
    return has(this.declared.get(name)!, 'input') || writers.length === 0 || !writers.every(isConstant);
  }

  /** A variable that is read before the block assigns it holds the value of the run before. */
  private readEarly(block: Node): Misreading[] {
    const [written, early] = [new Set<string>(), new Map<string, Node>()];
    const found: Misreading[] = [];
    const visit = (node: Node): void => {
      // A later turn of a loop may read what an earlier one wrote.
      if (node.type === 'FOR' || node.type === 'TCALL')
        for (const name of this.assignedIn(node)) written.add(name);
      if (isRead(node) && !written.has(node.name) && !early.has(node.name)) early.set(node.name, node);
      if (node.type !== 'ASSIGN_EQ') return node.children.forEach(visit);
      const [target, value] = node.children;
      // `y = y` only keeps what is there, and latches.ts judges that.
      if (shapeOf(target) !== shapeOf(value)) visit(value);
      for (const { name, children } of nodesIn(target).filter(isWrite)) {
        if (early.has(name) && children.length === 0)
          found.push({
            node: early.get(name)!,
            what: `reading '${name}' before its block assigns it`,
            advice: 'assign it first, or in a block of its own',
          });
        written.add(name);
      }
    };
    childrenOf(block, 'BLOCK').forEach(visit);
    return found;
  }

  /** `<=` takes effect after a later `=`. `pending` has the targets of those on the way here, and gains the node's own. */
  private overtakenWrites(node: Node, pending: Node[]): Misreading[] {
    if (node.type === 'ASSIGN_LE') pending.push(...targetsIn(node, node.type));
    if (node.type === 'ASSIGN_EQ')
      return targetsIn(node, node.type)
        .filter((own) =>
          pending.some(
            (other) =>
              other.name === own.name &&
              (own.children.length === 0 || other.children.length === 0 || shapeOf(own) === shapeOf(other)),
          ),
        )
        .map((own) => ({
          node: own,
          what: `an = to '${own.name}' after a <= to it`,
          advice: 'use one kind of assignment for it',
        }));
    if (node.type !== 'CASE') return node.children.flatMap((child) => this.overtakenWrites(child, pending));
    const arms = node.children.map((arm) => ({ arm, own: [...pending] }));
    const found = arms.flatMap(({ arm, own }) => this.overtakenWrites(arm, own));
    const { length } = pending;
    for (const { own } of arms) pending.push(...own.slice(length));
    return found;
  }

  private unknownSubject(node: Node): Misreading[] {
    const isUnknown = nodesIn(node.children[0]).some(({ bits = '' }) => /[xz?]/.test(bits));
    const hasWildcards = childrenOf(node, 'CONDX', 'CONDZ').length > 0;
    return isUnknown && hasWildcards
      ? [{ node, what: 'an x or a z in the subject of a case', advice: 'put the wildcards in its items' }]
      : [];
  }
}

/** These print, or ask for a shape, and so give no value to the circuit. */
const IDLE_CALL = /^\$(display|write|strobe|monitor|info|warning|error|fatal|bits|size|left|right|low|high)/;

/** Only what the parameters leave of the design counts. */
export function rejectMisreadings(
  tree: Tree,
  top: string,
  ruledOut: ReadonlySet<Node>,
  sources: Sources,
): void {
  const isIdle = (node: Node): boolean =>
    ruledOut.has(node) || (node.type.endsWith('CALL') && IDLE_CALL.test(node.name));
  const used = modulesUnder(
    new Map(Array.from(tree, ([name, module]) => [name, without(module, isIdle)])),
    top,
  );
  const found = [
    ...constants(used.flatMap(nodesIn)),
    ...fills(used, tree),
    ...defparams(used),
    ...used.flatMap((module) => new Processes(module).misreadings()),
  ];
  mapAll(found, ({ node, what, advice }) => fail('misread', sources.spanOf(placeOf(node)), what, advice));
}
