import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/source.js';
import type { CellType } from '../../ir/cell-type.js';
import { REGISTER } from '../../ir/register.js';
import { type ArrayDecl, type Assignment, type Call, portsOf } from './ast.js';
import { compileBit, compileBus, type ConnectionContext } from './connections.js';
import { Frame, type Maker } from './frame.js';
import { compileIndex, compileInteger } from './integers.js';
import { matchArguments } from './names.js';
import type { Program } from './program.js';
import { compileSelection } from './references.js';
import type { Scope } from './scope.js';

export type Step = (frame: Frame) => void;

export interface CompiledArray {
  /** Runs the first pass. `given` holds the parameters that do not take their default. */
  declare(frame: Frame, given: readonly (number | undefined)[]): void;
  connect(frame: Frame): void;
}

export interface ArrayContext {
  readonly program: Program;
  readonly compiled: (array: ArrayDecl) => CompiledArray;
  readonly maker: (scope: Scope, name: string, indices: number | 'unnamed', span: Span) => Maker;
}

const BUILT_INS = ['maj', 'min', 'max', 'clog2'];

/** The call, if the statement makes an instance. */
export function instanceCall({ value }: Assignment, { cells, arrays }: Program): Call | undefined {
  if (value.kind !== 'call') return undefined;
  const { text } = value.callee;
  return cells.has(text) || arrays.has(text) || !BUILT_INS.includes(text) ? value : undefined;
}

/** A cell or an array of that name takes the place of the built-in `reg`. */
function hasRegisters({ cells, arrays }: Program): boolean {
  return !cells.has(REGISTER.name) && !arrays.has(REGISTER.name);
}

function connectionTo(
  target: string,
  cellName: string,
  scope: Scope,
  context: ArrayContext,
  registerName = `${cellName}_reg`,
): ConnectionContext {
  const makerOf = (name: string) => (span: Span) => context.maker(scope, name, 'unnamed', span);
  const registerMaker = hasRegisters(context.program) ? makerOf(registerName) : undefined;
  return { scope, target, maker: makerOf(cellName), registerMaker };
}

function compileIndices({ target }: Assignment, scope: Scope): (frame: Frame) => number[] {
  if (target.member || target.subscripts.some(({ to }) => to)) {
    fail(
      'misplaced',
      target.span,
      'a pin or a slice',
      'name one instance, and connect its pins in parentheses',
    );
  }
  const indices = target.subscripts.map(({ from }) => compileIndex(from, scope));
  return (frame) => {
    const values = new Array<number>(indices.length);
    for (let at = 0; at < values.length; at++) values[at] = indices[at](frame);
    return values;
  };
}

function missingPin({ callee }: Call, pin: string): never {
  return fail('missing-value', callee.span, callee.text, 'input', pin, `connect it, such as ${pin}: 0`);
}

/** Drives the port or wire on the left of a statement. */
function compileDrive(
  { target }: Assignment,
  scope: Scope,
  source: (frame: Frame, width: number) => number[],
): Step {
  const binding = scope.lookUp(target.name);
  if (binding.kind !== 'signal' || binding.declaration.role === 'input' || target.member) {
    fail(
      'misplaced',
      target.span,
      `assigning to '${target.name.text}'`,
      'only a declared output or wire can be driven',
    );
  }
  const select = compileSelection(target, scope);
  return (frame) => {
    if (!frame.connecting) return;
    const signal = frame.signals[binding.slot];
    const selected = select(frame, signal);
    const when = (): string => scope.when(frame);
    const drivers = source(frame, typeof selected === 'number' ? 1 : selected.length);
    for (let at = 0; at < drivers.length; at++) {
      const node = typeof selected === 'number' ? selected : selected[at];
      frame.draft.drive(signal, node, drivers[at], target.span, when);
    }
  };
}

function compileCellInstance(
  statement: Assignment,
  call: Call,
  type: CellType,
  scope: Scope,
  context: ArrayContext,
): Step {
  const { name, subscripts, span } = statement.target;
  if (call.parameters.length > 0)
    fail('wrong-count', call.span, `'${type.name}'`, 'parameter', 0, call.parameters.length);
  const { kind, slot } = scope.lookUp(name);
  const isNamed = kind === 'family';
  const maker = isNamed
    ? context.maker(scope, name.text, subscripts.length, span)
    : context.maker(scope, `${name.text}_${type.name}`, 'unnamed', span);
  const indicesOf = isNamed ? compileIndices(statement, scope) : (frame: Frame) => frame.loopValues(maker);
  const pins = mapAll(
    matchArguments(call.callee, 'input', type.inputs, call.args).entries(),
    ([at, value]) => {
      const pin = type.inputs[at];
      return compileBit(
        value ?? missingPin(call, pin),
        connectionTo(pin, `${name.text}_${pin}`, scope, context),
      );
    },
  );

  function connect(frame: Frame): number {
    const cell = frame.recallCell();
    const { draft } = frame;
    for (let pin = 0; pin < pins.length; pin++) {
      // An unnamed cell may move the list, so it is read again after each connection.
      const node = pins[pin](frame);
      draft.pins.data[draft.pinStart.data[cell] + pin] = node;
    }
    return draft.firstOutput.data[cell];
  }

  if (!isNamed && type.outputs.length > 1) {
    fail(
      'misplaced',
      span,
      `driving '${name.text}' from a cell with several outputs`,
      'name the instance, then use its pin',
    );
  }
  const connectAll = isNamed ? connect : compileDrive(statement, scope, (frame) => [connect(frame)]);
  return (frame) => {
    if (frame.connecting) return void connectAll(frame);
    const indices = indicesOf(frame);
    const cell = frame.rememberCell(frame.addCell(maker, type, indices));
    if (isNamed) frame.families[slot].add(indices, cell);
  };
}

function compileArrayInstance(
  statement: Assignment,
  call: Call,
  array: ArrayDecl,
  scope: Scope,
  context: ArrayContext,
): Step {
  const { name, subscripts, span } = statement.target;
  const { kind, slot } = scope.lookUp(name);
  if (kind !== 'family')
    fail('misplaced', span, `driving '${name.text}' from an array`, 'name the instance, then use its port');
  const indicesOf = compileIndices(statement, scope);
  const maker = context.maker(scope, name.text, subscripts.length, span);
  const parameterNames = array.parameters.map((parameter) => parameter.name.text);
  const parameters = matchArguments(call.callee, 'parameter', parameterNames, call.parameters).map(
    (value) => value && compileInteger(value, scope),
  );
  const inputs = portsOf(array).flatMap((port) => (port.role === 'input' ? port.name.text : []));
  const buses = mapAll(matchArguments(call.callee, 'input', inputs, call.args).entries(), ([at, value]) =>
    compileBus(
      value ?? missingPin(call, inputs[at]),
      connectionTo(inputs[at], `${name.text}_${inputs[at]}`, scope, context),
    ),
  );

  function declare(frame: Frame): void {
    const lineage = frame.lineage.child(maker);
    if (lineage.origin.path.length > LIMITS.arrayDepth)
      fail('too-deep', call.span, 'arrays are nested', LIMITS.arrayDepth);
    if (++frame.draft.innerArrays > LIMITS.arrays)
      fail('over-limit', call.span, 'arrays inside arrays', LIMITS.arrays);
    const indices = indicesOf(frame);
    const loops = [...frame.outerLoops, ...frame.loopValues(maker)];
    const inner = frame.remember(
      new Frame(frame.draft, array, lineage, frame.holder, loops, [...frame.outerIndices, ...indices]),
    );
    frame.families[slot].add(indices, inner);
    const given = parameters.map((parameter) => parameter?.(frame));
    frame.holder?.add(frame, inner, frame.families[slot].format(indices), given);
    if (array !== frame.holder?.element) context.compiled(array).declare(inner, given);
  }

  return (frame) => {
    if (!frame.connecting) return declare(frame);
    const inner = frame.recall<Frame>();
    inputs.forEach((input, at) => {
      const { first, width } = inner.ports.get(input)!;
      const nodes = buses[at](frame, width);
      frame.draft.driver.data.set(nodes, first);
    });
    if (array !== frame.holder?.element) context.compiled(array).connect(inner);
  };
}

export function compileAssignment(statement: Assignment, scope: Scope, context: ArrayContext): Step {
  const { cells, arrays } = context.program;
  const call = instanceCall(statement, context.program);
  const isRegister = call?.callee.text === REGISTER.name && hasRegisters(context.program);
  if (!call || (isRegister && scope.lookUp(statement.target.name).kind !== 'family')) {
    const name = statement.target.name.text;
    return compileDrive(
      statement,
      scope,
      compileBus(statement.value, connectionTo(name, `${name}_logic`, scope, context, `${name}_reg`)),
    );
  }
  const { text, span } = call.callee;
  const cell = isRegister ? REGISTER : cells.get(text);
  if (cell) return compileCellInstance(statement, call, cell, scope, context);
  const array =
    arrays.get(text) ?? fail('unknown-name', span, 'cell', text, [...cells.keys(), ...arrays.keys()]);
  return compileArrayInstance(statement, call, array, scope, context);
}
