/* A compiled array as its plan made it: the source, and the test hardware that the plan gives it. */

import { gridOf } from '../../analysis/elements/grid.js';
import type { Json } from '../../diagnostics/json.js';
import { readNest } from '../../frontends/netlist-json/nests.js';
import type { BuiltDesign } from '../../frontends/netlist-json/read.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { unlessMismatch } from '../../ir/edits.js';
import { bodyOf } from '../../ir/elements/element.js';
import { arrayAsWritten } from '../../ir/elements/written.js';
import { type Circuit, Family } from '../../ir/family.js';
import { type Netlist, originOfCell, typeOfCell } from '../../ir/netlist.js';
import { bitAt, type Vectors } from '../../ir/vectors.js';
import type { StoredPlan } from '../../search/plans.js';
import { sampleOf } from '../../strategies/fold/sample.js';
import { foldStrategy } from '../../strategies/fold/strategy.js';
import type { Goals } from '../../strategies/strategy.js';
import { range } from '../../support/collections.js';
import { linesOf } from '../../verify/phases.js';

export interface Folded {
  readonly family: Family;
  readonly design: Netlist;
  /** A small array with the same wiring, without that hardware and with it. */
  readonly few: { readonly source: Netlist; readonly design: Netlist };
}

const areSame = (own: ArrayLike<number>, other: ArrayLike<number>): boolean =>
  own.length === other.length && Array.from(own).every((value, at) => value === other[at]);

function isSameCircuit(own: Netlist, other: Netlist): boolean {
  const body = bodyOf(own);
  return (
    own.cellCount === other.cellCount &&
    areSame(own.pins, other.pins) &&
    own.ports.length === other.ports.length &&
    own.ports.every(
      ({ name, nets }, at) => name === other.ports[at].name && areSame(nets, other.ports[at].nets),
    ) &&
    range(own.cellCount).every((cell) =>
      areSame(typeOfCell(own, cell).table, typeOfCell(other, cell).table),
    ) &&
    (!body || isSameCircuit(body, bodyOf(other)!))
  );
}

const startsWith = (lines: Vectors, start: Vectors): boolean =>
  lines.count >= start.count &&
  range(start.width).every((bit) =>
    range(start.count).every((line) => bitAt(lines, line, bit) === bitAt(start, line, bit)),
  );

/** Undefined unless the plan gives this very design and these lines. `nests` is that field of the netlist file. */
export function foldedDesign(
  built: BuiltDesign,
  nests: Json,
  plan: StoredPlan,
  lines: Vectors,
  goals: Goals,
): Folded | undefined {
  const { netlist, nest } = arrayAsWritten(built.netlist, readNest(nests, built.netlist));
  const grid = gridOf(netlist);
  if (plan.strategy !== foldStrategy.name || !grid) return undefined;
  const circuit = (own: Netlist): Circuit => ({
    netlist: own,
    parameters: built.parameters,
    assertions: [],
    splits: [],
  });
  const family = new Family(
    {
      ...circuit(netlist),
      element: circuit(grid.body),
      nest,
      architectures: plan.architectures,
      head: { name: built.declaredAs ?? built.module, isRenamed: false, parameters: [] },
    },
    { span: originOfCell(netlist, 0).span, sizeParameters: [], build: () => 'invalid' },
  );
  return unlessMismatch(() => {
    const recipe = foldStrategy.follow!(plan.content, family, goals).next().value;
    const test = recipe?.at(family.requested);
    if (!recipe || !test) return undefined;
    const [design, own] = [applyEdits(netlist, test.edits, plan.testPorts).netlist, linesOf(test.phases)];
    const hasOthers = lines.count > own.count && !plan.content.field('locates').optional()?.boolean();
    if (!isSameCircuit(design, built.netlist) || !startsWith(lines, own) || hasOthers) return undefined;
    const [sample] = sampleOf(grid);
    const source = sample.cellCount < netlist.cellCount && gridOf(sample) ? sample : netlist;
    return {
      family,
      design,
      few: { source, design: applyEdits(source, recipe.at(circuit(source))!.edits).netlist },
    };
  });
}
