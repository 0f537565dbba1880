import type { Parameters } from '../../ir/family.js';
import { memoized } from '../../support/collections.js';
import { inDependencyOrder } from './arrays.js';
import type { ArrayDecl, Call, Expr, Statement } from './ast.js';
import type { Program } from './program.js';

/** The array that is built, with what settles its parameters. */
export interface Top {
  readonly program: Program;
  readonly array: ArrayDecl;
  /** The values from the command line. */
  readonly given: Parameters;
  /** Every parameter at the requested size. */
  readonly parameters: Parameters;
  readonly sizeParameters: readonly string[];
}

/** The definitions of a block, each after those that it reads. */
export const letsOf = memoized((body: readonly Statement[]) =>
  inDependencyOrder(body.filter((each) => each.kind === 'let')),
);

/** The parameters of an array, each after those that its default reads. */
export const parametersInOrder = memoized((array: ArrayDecl) => inDependencyOrder(array.parameters));

/** The expression that a call gives to each parameter of an array, if any. */
export function givenParameters(call: Call, array: ArrayDecl): Map<string, Expr> {
  return new Map(
    call.parameters.map(({ name, value }, at) => [name?.text ?? array.parameters[at]?.name.text, value]),
  );
}
