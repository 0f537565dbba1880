import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { getOrAdd, memoized } from '../../support/collections.js';
import { type Recursion, runRecursion } from '../../support/recursion.js';
import type { Signal } from '../draft.js';
import {
  type ArrayContext,
  compileAssignment,
  type CompiledArray,
  instanceCall,
  type Step,
} from './assignments.js';
import {
  allStatements,
  type ArrayDecl,
  childrenOf,
  type Claim,
  type Declaration,
  type Expr,
  type Loop,
  type Name,
  namesIn,
  type Statement,
} from './ast.js';
import { compileLeastCells } from './cell-count.js';
import { InstanceGroup } from './frame.js';
import { compileIndex, compileInteger } from './integers.js';
import type { Program } from './program.js';
import { type Binding, Scope } from './scope.js';

/** Orders definitions so that each follows those that it reads. */
export function inDependencyOrder<T extends { name: Name; value?: Expr }>(definitions: readonly T[]): T[] {
  const byName = new Map(definitions.map((each) => [each.name.text, each]));
  const ordered = new Set<T>();
  const open = new Set<T>();
  // The analyses of sizes read through definitions, so a chain of them counts like one long expression.
  const heights = new Map<string, number>();
  const heightOf = (expr: Expr): number =>
    1 +
    Math.max(
      0,
      ...childrenOf(expr).map(heightOf),
      expr.kind === 'reference' ? (heights.get(expr.name.text) ?? 0) : 0,
    );
  function* visit(definition: T): Recursion<void> {
    const { name, value } = definition;
    if (ordered.has(definition)) return;
    if (open.has(definition)) fail('circular-definition', name.span, name.text);
    open.add(definition);
    for (const each of (value ? namesIn(value) : []).flatMap((read) => byName.get(read) ?? []))
      yield visit(each);
    heights.set(name.text, value ? heightOf(value) : 0);
    if (heights.get(name.text)! > LIMITS.chainedOperators + LIMITS.nesting)
      fail('over-limit', name.span, 'operators and lets in a row', LIMITS.chainedOperators);
    ordered.add(definition);
  }
  for (const definition of definitions) runRecursion(visit(definition));
  return [...ordered];
}

function compileDeclaration(declaration: Declaration, scope: Scope): Step {
  const { name, role } = declaration;
  if (role !== 'wire' && declaration.sizes.length > 1) {
    fail(
      'misplaced',
      name.span,
      'a port with several indices',
      'declare one bus, and index it as a[row * N + k]',
    );
  }
  const { slot } = scope.lookUp(name);
  const sizes = declaration.sizes.map((size) => compileInteger(size, scope));
  return (frame) => {
    if (frame.connecting) return void (frame.signals[slot] = frame.recall<Signal>());
    const least = role !== 'wire' && frame.lineage.origin.path.length === 0 ? 1 : 0;
    const values = sizes.map((size) => size(frame));
    if (values.some((size) => size < least)) {
      fail('bad-size', name.span, name.text, Math.min(...values), least, scope.when(frame));
    }
    const signal = frame.remember(frame.draft.addSignal(declaration, values));
    if (role !== 'wire') frame.ports.set(name.text, signal);
  };
}

function compileLoop(loop: Loop, outer: Scope, context: ArrayContext): Step {
  const [from, to] = [loop.from, loop.to].map((bound) => compileIndex(bound, outer));
  const scope = new Scope(outer);
  const variable = scope.bindInteger(loop.variable);
  scope.loops.push(variable);
  const body = compileInnerBlock(loop.body, scope, context);
  const leastCells = compileLeastCells([loop], context.program, outer);
  return (frame) => {
    const [first, end] = [from(frame), to(frame)];
    if (!frame.connecting) {
      frame.draft.reserve(leastCells(frame), loop.variable.span);
      frame.draft.countSteps(Math.max(0, end - first), loop.variable.span);
    }
    for (let value = first; value < end; value++) {
      frame.values[variable.slot] = value;
      body(frame);
    }
  };
}

function compileClaim(claim: Claim, scope: Scope): Step {
  const constants = namesIn(claim.condition)
    .flatMap((name) => scope.find(name) ?? [])
    .filter((binding) => binding.kind === 'integer');
  return (frame) => {
    if (frame.connecting) return;
    frame.claims.push({
      claim,
      constants: new Map(constants.map(({ name, slot }) => [name.text, frame.values[slot]])),
    });
  };
}

function compileStatement(statement: Statement, scope: Scope, context: ArrayContext): Step {
  switch (statement.kind) {
    case 'let': {
      const { slot } = scope.lookUp(statement.name);
      const value = compileInteger(statement.value, scope);
      return (frame) => void (frame.values[slot] = value(frame));
    }
    case 'if': {
      const condition = compileInteger(statement.condition, scope);
      const [then, otherwise] = mapAll([statement.then, statement.otherwise], (body) =>
        compileInnerBlock(body, new Scope(scope), context),
      );
      return (frame) => (condition(frame) ? then(frame) : otherwise(frame));
    }
    case 'declaration':
      return compileDeclaration(statement, scope);
    case 'for':
      return compileLoop(statement, scope, context);
    case 'assignment':
      return compileAssignment(statement, scope, context);
    default:
      return compileClaim(statement, scope);
  }
}

/** Binds the names that a block declares, and returns its statements with their definitions first. */
function openBlock(body: readonly Statement[], scope: Scope): Statement[] {
  const lets = body.filter((statement) => statement.kind === 'let');
  const declarations = body.filter((statement) => statement.kind === 'declaration');
  mapAll(declarations, (each) =>
    scope.bind({ kind: 'signal', name: each.name, slot: scope.newSlot(), declaration: each }),
  );
  mapAll(lets, ({ name }) => scope.bindInteger(name));
  const rest = body.filter(({ kind }) => kind !== 'let' && kind !== 'declaration');
  return [...inDependencyOrder(lets), ...declarations, ...rest];
}

function compileSequence(statements: readonly Statement[], scope: Scope, context: ArrayContext): Step {
  const steps = mapAll(statements, (statement) => compileStatement(statement, scope, context));
  if (steps.length === 1) return steps[0];
  return (frame) => {
    for (const step of steps) step(frame);
  };
}

function compileInnerBlock(body: readonly Statement[], scope: Scope, context: ArrayContext): Step {
  for (const statement of body) {
    if (statement.kind !== 'declaration' || statement.role === 'wire') continue;
    fail('misplaced', statement.name.span, 'a port', 'declare ports outside every for and if');
  }
  return compileSequence(openBlock(body, scope), scope, context);
}

/** Instances need no declaration, and are visible in the whole array. */
function bindFamilies(array: ArrayDecl, scope: Scope, program: Program): (Binding & { kind: 'family' })[] {
  const statements = allStatements(array.body);
  const declared = new Set(statements.flatMap((each) => (each.kind === 'declaration' ? each.name.text : [])));
  const families = new Map<string, Binding & { kind: 'family' }>();
  mapAll(statements, (statement) => {
    if (statement.kind !== 'assignment' || !instanceCall(statement, program)) return;
    const { name, subscripts, span } = statement.target;
    if (declared.has(name.text)) return;
    const { rank } = getOrAdd(families, name.text, () => ({
      kind: 'family' as const,
      name,
      slot: families.size,
      rank: subscripts.length,
    }));
    if (rank !== subscripts.length)
      fail('wrong-count', span, `'${name.text}'`, 'index', rank, subscripts.length);
  });
  mapAll(families.values(), (family) => scope.bind(family));
  return [...families.values()];
}

function compileArray(array: ArrayDecl, program: Program): CompiledArray {
  const makers = new Map<string, number>();
  const context: ArrayContext = {
    program,
    compiled: compiledArrays(program),
    maker: (scope, name, indices, span) => {
      const ordinal = (makers.get(name) ?? 0) + 1;
      makers.set(name, ordinal);
      const loopSlots = scope.loops.map((loop) => loop.slot);
      const role = ordinal > 1 ? `${name}#${ordinal}` : name;
      const part =
        indices === 'unnamed' ? { name, indices: loopSlots.length, group: role } : { name, indices };
      return { part, role, statement: `${array.name.text}.${role}`, loopSlots, span };
    },
  };
  const outer = new Scope();
  mapAll(array.parameters, ({ name }) => outer.bindInteger(name));
  const parameters = mapAll(inDependencyOrder(array.parameters), (parameter) => ({
    name: parameter.name,
    position: array.parameters.indexOf(parameter),
    slot: outer.lookUp(parameter.name).slot,
    fallback: parameter.value && compileInteger(parameter.value, outer),
  }));
  const scope = new Scope(outer);
  const statements = openBlock(array.body, scope);
  const families = bindFamilies(array, scope, program);
  const body = compileSequence(statements, scope, context);

  return {
    declare(frame, given) {
      for (const { name, position, slot, fallback } of parameters) {
        const advice = `give it a default (${name.text} = 8), or set it with -D ${name.text}=8`;
        frame.parameters[name.text] = frame.values[slot] =
          given[position] ??
          fallback?.(frame) ??
          fail('missing-value', name.span, array.name.text, 'parameter', name.text, advice);
      }
      frame.families = families.map(({ name, rank }) => new InstanceGroup(name.text, rank));
      body(frame);
      for (const family of frame.families) {
        family.seal(
          (member) =>
            (typeof member === 'number' ? frame.draft.originOf(member) : member.lineage.origin).span,
        );
      }
    },
    connect(frame) {
      frame.connecting = true;
      body(frame);
    },
  };
}

/** Checks the names in an array and turns its statements into functions, once for all sizes. */
export const compiledArrays: (program: Program) => (array: ArrayDecl) => CompiledArray = memoized(
  (program: Program) => memoized((array: ArrayDecl) => compileArray(array, program)),
);
