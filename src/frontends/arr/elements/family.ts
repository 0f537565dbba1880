/*
 * An array of an `.arr` file that holds only like arrays with registers, at its own size and at others. Its size is those
 * parameters that change the number of elements and leave each as it is.
 */

import { type Circuit, Family, type FamilySource, type Parameters } from '../../../ir/family.js';
import { isClocked, REGISTER } from '../../../ir/register.js';
import { getOrAdd } from '../../../support/collections.js';
import { ifAllHolds, insist } from '../../../support/insist.js';
import {
  droppedInArray,
  findSize,
  type Folding,
  isWorthFolding,
  isWorthItsOneSize,
  unlessWrong,
} from '../../elements.js';
import { builtAt } from '../../parameters.js';
import { allStatements, type ArrayDecl, childrenOf, type Expr } from '../ast.js';
import { elaborate } from '../elaborate.js';
import { factsOf, familyOf, freeParameters } from '../family.js';
import type { Program } from '../program.js';
import { type ElementFor, wireArray } from './wiring.js';

/** A larger part is no element, and is not built only to learn that. */
const MAX_ELEMENT_CELLS = 100_000;

const calleesIn = (expr: Expr): string[] => [
  ...(expr.kind === 'call' ? [expr.callee.text] : []),
  ...childrenOf(expr).flatMap(calleesIn),
];

/** The names of all that an array calls, at any depth. */
function calledBy(program: Program, array: ArrayDecl): Set<string> {
  const direct = ({ body }: ArrayDecl): string[] =>
    allStatements(body).flatMap((each) => (each.kind === 'assignment' ? calleesIn(each.value) : []));
  const names = new Set(direct(array));
  for (const name of names)
    for (const each of program.arrays.has(name) ? direct(program.arrays.get(name)!) : []) names.add(each);
  return names;
}

/** Instances whose parameters come to the same get the same circuit. */
function elementsOf(program: Program, element: ArrayDecl): ElementFor {
  const known = new Map<string, Circuit>();
  return (given) =>
    getOrAdd(known, JSON.stringify(given), () => {
      const own = { ...elaborate(program, element, given, MAX_ELEMENT_CELLS), assertions: [] };
      insist(isClocked(own.netlist) && own.netlist.ports.every(({ test }) => !test));
      return getOrAdd(known, JSON.stringify(own.parameters), () => own);
    });
}

/** Undefined where it is no such array, or its plain cells serve better. Those also give every error its words. */
export function arrayFamily(
  program: Program,
  array: ArrayDecl,
  given: Parameters,
  folding: Folding,
): Family | undefined {
  const candidates = [...calledBy(program, array)].flatMap((name) => {
    const element = program.arrays.get(name);
    if (!element || element === array || !calledBy(program, element).has(REGISTER.name)) return [];
    const elementFor = elementsOf(program, element);
    const wired = (parameters: Parameters, most?: number): Circuit =>
      wireArray(program, array, parameters, element, elementFor, most);
    const requested = unlessWrong(() => wired(given));
    return requested && requested.netlist.cellCount > 1 ? { requested, wired } : [];
  });
  const found = candidates
    .sort((x, y) => y.requested.netlist.cellCount - x.requested.netlist.cellCount)
    .find(({ requested }) =>
      isWorthFolding(requested.element!.netlist, requested.netlist.cellCount, folding),
    );
  if (!found) return undefined;
  const { netlist, parameters, element } = found.requested;
  const alike = (own: Parameters, most?: number): Circuit => {
    const circuit = found.wired(own, most);
    insist(circuit.element === element);
    return circuit;
  };
  const values = Object.fromEntries(freeParameters(array, given).map((name) => [name, parameters[name]]));
  const { sizeParameters } = findSize(
    values,
    given,
    netlist.cellCount,
    (own) => alike(own).netlist.cellCount,
  );
  if (sizeParameters.length === 0 && !isWorthItsOneSize(element!.netlist, netlist.cellCount, folding))
    return undefined;
  // A size at which the source is no such array still exists, so a claim must not pass over it as one that is refused.
  const build: FamilySource['build'] = (size, most) =>
    ifAllHolds(() => builtAt(size, sizeParameters, given, (own) => alike(own, most))) ?? 'too-large';
  return new Family(
    { ...found.requested, dropped: droppedInArray(netlist, element!.netlist) },
    {
      ...factsOf({ program, array, given, parameters, sizeParameters }),
      build,
      flat: () => familyOf(program, array, given),
    },
  );
}
