import { Family, type FamilySource, type Parameters } from '../../ir/family.js';
import { builtAt } from '../parameters.js';
import { allStatements, type ArrayDecl, type Expr, namesIn, portsOf } from './ast.js';
import { surveyBranches } from './branches.js';
import { largestConstant } from './constants.js';
import { divisorOf } from './divisor.js';
import { elaborate } from './elaborate.js';
import { periodicityOf } from './periodicity.js';
import type { Program } from './program.js';
import type { Top } from './top.js';
import { uniformReach } from './uniformity.js';

/** Those that do not follow others through their defaults. */
export function freeParameters(array: ArrayDecl, given: Parameters): string[] {
  return array.parameters.flatMap(({ name, value }) =>
    Object.hasOwn(given, name.text) || !value || namesIn(value).length === 0 ? name.text : [],
  );
}

/** The free parameters that `exprs` read, through lets and through the defaults of other parameters. */
function parametersBehind(array: ArrayDecl, given: Parameters, exprs: readonly Expr[]): string[] {
  const lets = allStatements(array.body).filter((each) => each.kind === 'let');
  const free = freeParameters(array, given);
  const derived = array.parameters.filter(({ name }) => !free.includes(name.text));
  const read = new Set(exprs.flatMap(namesIn));
  for (const name of read) {
    for (const each of [...lets, ...derived]) {
      if (each.name.text === name) namesIn(each.value!).forEach((inner) => read.add(inner));
    }
  }
  return free.filter((name) => read.has(name));
}

/** Those that set the widths of ports, or else the bounds of loops. */
function sizeParametersOf(array: ArrayDecl, given: Parameters): string[] {
  const widths = portsOf(array).flatMap((port) => port.sizes);
  const bounds = allStatements(array.body).flatMap((each) =>
    each.kind === 'for' ? [each.from, each.to] : [],
  );
  const inPorts = parametersBehind(array, given, widths);
  return inPorts.length > 0 ? inPorts : parametersBehind(array, given, bounds);
}

/** What the statements say of all sizes, whether the array is folded or not. */
export function factsOf(top: Top): Omit<FamilySource, 'build'> {
  return {
    span: top.array.name.span,
    sizeParameters: top.sizeParameters,
    largestConstant: () => largestConstant(top),
    divisor: () => divisorOf(top),
    surveyBranches: (seen, set, exists) => surveyBranches(top, seen, set, exists),
  };
}

/** An array of an `.arr` file, at the given parameters and at every other size. */
export function familyOf(program: Program, array: ArrayDecl, given: Parameters): Family {
  const requested = elaborate(program, array, given);
  const sizeParameters = sizeParametersOf(array, given);
  const top: Top = { program, array, given, parameters: requested.parameters, sizeParameters };
  return new Family(requested, {
    ...factsOf(top),
    build: (size, maxCells) =>
      builtAt(size, sizeParameters, given, (parameters) => elaborate(program, array, parameters, maxCells)),
    uniformReach: () => uniformReach(top),
    periodicity: () => periodicityOf(top),
  });
}
