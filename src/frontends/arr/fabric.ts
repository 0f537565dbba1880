/* A `fabric` declaration, at the given parameters and at every other size. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { conflictIn, Fabric, type FabricShape, SHAPE_LIMITS } from '../../fabric/model/fabric.js';
import { unconfigured } from '../../fabric/model/netlist.js';
import { type Circuit, Family, type Parameters } from '../../ir/family.js';
import { inLowerCase } from '../../support/text.js';
import { builtAt, rejectUnknownParameters } from '../parameters.js';
import { inDependencyOrder } from './arrays.js';
import { type Expr, type FabricDecl, namesIn } from './ast.js';
import { compileInteger } from './integers.js';
import { rejectDuplicates } from './names.js';
import type { Program } from './program.js';
import { Scope } from './scope.js';

const spelled = (key: string): string => inLowerCase(key, '_');

const DEFAULTS: Partial<FabricShape> = { lutInputs: 4, pinSwitches: 8, spareElements: 0, spareInputs: 0 };
const KEYS = Object.keys(SHAPE_LIMITS) as (keyof FabricShape)[];

/** The one that a file is about: the one named, or else its last, unless an array follows that. */
export function topFabric({ main }: Program, name?: string): FabricDecl | undefined {
  if (name !== undefined) return main.fabrics.find((each) => each.name.text === name);
  const [fabric, array] = [main.fabrics.at(-1), main.arrays.at(-1)];
  return fabric && fabric.name.span.line >= (array?.name.span.line ?? 0) ? fabric : undefined;
}

function elaborateFabric({ name, parameters: declared, settings }: FabricDecl, given: Parameters): Circuit {
  const [scope, frame] = [new Scope(), { values: [] as number[], parameters: {} as Record<string, number> }];
  const valueOf = (expr: Expr): number => compileInteger(expr, scope)(frame);
  const names = declared.map((each) => scope.bindInteger(each.name).name.text);
  rejectUnknownParameters(given, names, name.text, name.span);
  for (const { name: own, value } of inDependencyOrder(declared)) {
    const fallback = (): number =>
      value
        ? valueOf(value)
        : fail(
            'missing-value',
            own.span,
            name.text,
            'parameter',
            own.text,
            'give it a default, or set it with -D',
          );
    frame.parameters[own.text] = frame.values[scope.lookUp(own).slot] = Object.hasOwn(given, own.text)
      ? given[own.text]
      : fallback();
  }
  rejectDuplicates(settings.map((each) => each.name));
  mapAll(
    settings,
    ({ name: own }) =>
      KEYS.map(spelled).includes(own.text) ||
      fail('unknown-member', own.span, name.text, 'setting', own.text, KEYS.map(spelled)),
  );
  const exprOf = (key: string): Expr | undefined =>
    settings.find((each) => each.name.text === spelled(key))?.value;
  const entries = mapAll(KEYS, (key) => {
    const [expr, [least, most]] = [exprOf(key), SHAPE_LIMITS[key]];
    const value = expr
      ? valueOf(expr)
      : (DEFAULTS[key] ??
        fail(
          'missing-value',
          name.span,
          name.text,
          'setting',
          spelled(key),
          `add one, such as: ${spelled(key)} = 4;`,
        ));
    return Number.isInteger(value) && value >= least && value <= most
      ? [key, value]
      : fail('bad-option', expr?.span, spelled(key), String(value), `from ${least} to ${most}`);
  });
  const shape = Object.fromEntries(entries) as FabricShape;
  const [key, expected] = conflictIn(shape) ?? [];
  if (key) fail('bad-option', exprOf(key)?.span ?? name.span, spelled(key), String(shape[key]), expected!);
  const fabric = new Fabric(shape);
  return {
    fabric,
    netlist: unconfigured(fabric, name.text, name.span),
    parameters: Object.fromEntries(names.map((each) => [each, frame.parameters[each]])),
    assertions: [],
    splits: [],
  };
}

export function fabricFamily(declaration: FabricDecl, given: Parameters): Family {
  const requested = elaborateFabric(declaration, given);
  const [sides, others] = [true, false].map((isSide) =>
    declaration.settings
      .filter(({ name }) => ['rows', 'columns'].includes(name.text) === isSide)
      .map(({ value }) => value),
  );
  const sizeParameters = declaration.parameters
    .map(({ name }) => name.text)
    .filter((name) => sides.flatMap(namesIn).includes(name));
  const defaults = declaration.parameters.flatMap(({ value }) => value ?? []);
  // Then nothing but the number of tiles follows the size, and there is no branch to find.
  const isPlain =
    sides.every(({ kind }) => kind === 'reference' || kind === 'number') &&
    ![...others, ...defaults].flatMap(namesIn).some((name) => sizeParameters.includes(name));
  return new Family(requested, {
    span: declaration.name.span,
    sizeParameters,
    surveyBranches: isPlain ? () => ({ found: [] }) : undefined,
    build: (size) =>
      builtAt(size, sizeParameters, given, (parameters) => elaborateFabric(declaration, parameters)),
  });
}
