import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import type { Netlist } from '../../ir/netlist.js';
import { verified } from '../../ir/verify.js';
import { compiledArrays } from './arrays.js';
import { type ArrayDecl, portsOf } from './ast.js';
import { compileClaim, type Assertion } from './assertions.js';
import { Draft } from './draft.js';
import { Frame, Lineage } from './frame.js';
import { link, type Split } from './link.js';
import type { Program } from './program.js';

export type Parameters = Readonly<Record<string, number>>;

/** An array at one size. */
export interface Circuit {
  readonly netlist: Netlist;
  /** Every parameter, defaults included. */
  readonly parameters: Parameters;
  readonly assertions: readonly Assertion[];
  readonly splits: readonly Split[];
}

export function elaborate(program: Program, array: ArrayDecl, given: Parameters = {}): Circuit {
  const { text: name, span } = array.name;
  const names = array.parameters.map((parameter) => parameter.name.text);
  const values = new Map(Object.entries(given));
  mapAll(values, ([parameter, value]) => {
    if (!names.includes(parameter)) fail('unknown-member', span, name, 'parameter', parameter, names);
    if (!Number.isSafeInteger(value)) fail('bad-option', span, parameter, String(value), 'a whole number');
  });
  const compiled = compiledArrays(program)(array);
  if (!portsOf(array).some((port) => port.role === 'output')) fail('no-output', span, name);

  const lineage = new Lineage(undefined, { part: { name, indices: 0 }, role: '', loopSlots: [], span });
  const frame = new Frame(new Draft(), array, lineage);
  const chosen = names.map((each) => values.get(each));
  compiled.declare(frame, chosen);
  compiled.connect(frame);
  const { netlist, splits } = link(frame.draft, name, [...frame.ports.values()]);
  const declared = netlist.ports.filter((port) => !port.reset);
  return {
    netlist: verified('elaborate', netlist),
    parameters: Object.fromEntries(names.map((each) => [each, frame.parameters[each]])),
    assertions: mapAll(frame.claims, ({ claim, constants }) => compileClaim(claim, constants, declared)),
    splits,
  };
}
