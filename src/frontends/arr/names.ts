import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { locationOf } from '../../diagnostics/source.js';
import type { Argument, Call, Expr, Name } from './ast.js';

export function rejectDuplicates(names: readonly Name[]): void {
  const seen = new Map<string, Name>();
  mapAll(names, (name) => {
    const first = seen.get(name.text);
    if (first) fail('duplicate-name', name.span, name.text, locationOf(first.span));
    seen.set(name.text, name);
  });
}

/** Lines positional and named arguments up with `names`. Those not given stay undefined. */
export function matchArguments(
  callee: Name,
  kind: string,
  names: readonly string[],
  args: readonly Argument[],
): (Expr | undefined)[] {
  const values = names.map((): Expr | undefined => undefined);
  args.forEach(({ name, value }, position) => {
    if (!name && args[position - 1]?.name) {
      fail('misplaced', value.span, `a positional ${kind} after a named one`, 'name this one too');
    }
    const at = name ? names.indexOf(name.text) : position;
    if (name && at < 0) fail('unknown-member', name.span, callee.text, kind, name.text, [...names]);
    if (at >= names.length)
      fail('wrong-count', value.span, `'${callee.text}'`, kind, names.length, args.length);
    if (values[at]) fail('given-twice', name?.span, names[at]);
    values[at] = value;
  });
  return values;
}

/** The arguments of a built-in function. */
export function operandsOf({ callee, args, parameters, span }: Call, count = args.length): Expr[] {
  const named = args.find((argument) => argument.name)?.name;
  if (named)
    fail('misplaced', named.span, 'a named argument', `give the arguments of ${callee.text} in order`);
  if (parameters.length > 0) fail('wrong-count', span, `'${callee.text}'`, 'parameter', 0, parameters.length);
  if (args.length !== count) fail('wrong-count', span, `'${callee.text}'`, 'argument', count, args.length);
  return args.map((argument) => argument.value);
}
