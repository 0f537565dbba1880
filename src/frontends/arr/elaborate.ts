import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Circuit, Parameters } from '../../ir/family.js';
import { verified } from '../../ir/invariants.js';
import { CLOCK, REGISTER, RESET } from '../../ir/register.js';
import { maxBy, sum } from '../../support/collections.js';
import { Draft } from '../draft.js';
import { link } from '../link.js';
import { compiledArrays } from './arrays.js';
import { compileClaim } from './assertions.js';
import { type ArrayDecl, portsOf } from './ast.js';
import { Frame, type Holder, Lineage } from './frame.js';
import type { Program } from './program.js';

/** Runs the statements of the top array. */
export function topFrame(
  program: Program,
  array: ArrayDecl,
  given: Parameters,
  draft: Draft,
  holder?: Holder,
): Frame {
  const { text: name, span } = array.name;
  const names = array.parameters.map((parameter) => parameter.name.text);
  const values = new Map(Object.entries(given));
  mapAll(values, ([parameter, value]) => {
    if (!names.includes(parameter)) fail('unknown-member', span, name, 'parameter', parameter, names);
    if (!Number.isSafeInteger(value)) fail('bad-option', span, parameter, String(value), 'a whole number');
  });
  const compiled = compiledArrays(program)(array);
  if (!portsOf(array).some((port) => port.role === 'output')) fail('no-output', span, name);

  const lineage = new Lineage(undefined, {
    part: { name, indices: 0 },
    role: '',
    statement: '',
    loopSlots: [],
    span,
  });
  const frame = new Frame(draft, array, lineage, holder);
  const chosen = names.map((each) => values.get(each));
  compiled.declare(frame, chosen);
  compiled.connect(frame);
  return frame;
}

/** In the order of their declaration. */
export function parametersOf({ array, parameters }: Frame): Parameters {
  return Object.fromEntries(array.parameters.map(({ name }) => [name.text, parameters[name.text]]));
}

export function elaborate(
  program: Program,
  array: ArrayDecl,
  given: Parameters,
  maxCells: number = LIMITS.cells,
): Circuit {
  const frame = topFrame(program, array, given, new Draft(maxCells));
  const ports = [...frame.ports.values()];
  // Every port bit costs time in each vector, also where no cell has to do with it.
  if (
    sum(ports.map(({ width }) => width)) >
    LIMITS.idlePortBits + frame.draft.pins.length + LIMITS.cellOutputs * frame.draft.cellCount
  )
    fail(
      'over-limit',
      maxBy(ports, ({ width }) => width)!.declaration.name.span,
      'port bits that no cell uses',
      LIMITS.idlePortBits,
    );
  const isClocked = frame.draft.kinds.some(({ type }) => type === REGISTER);
  mapAll(isClocked ? ports : [], ({ declaration: { name: port } }) => {
    if (port.text === CLOCK || port.text === RESET) fail('implicit-port', port.span, port.text);
  });
  const { netlist, splits } = link(frame.draft, array.name.text, ports);
  const declared = netlist.ports.filter((port) => !port.reset);
  return {
    netlist: verified('elaborate', netlist),
    parameters: parametersOf(frame),
    assertions: mapAll(frame.claims, ({ claim, constants }) => compileClaim(claim, constants, declared)),
    splits,
  };
}
