import { dropByStructure } from '../../atpg/redundancy.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import { requirementOf } from '../../faults/requirements.js';
import type { FaultSite } from '../../faults/sites.js';
import { applyEdits } from '../../ir/apply-edits.js';
import type { Netlist } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { TRUE } from '../../sat/solver.js';
import { FaultList } from '../../sim/fault-list.js';
import type { ClassRequirement } from './labelling.js';
import type { Plan } from './plan.js';
import { requirementKey } from './probe.js';
import { tile } from './tile.js';

/** The faults of one sample that a plan leaves, of those that it has to detect. */
export class SampleFaults {
  readonly list: FaultList;
  private readonly subjectOf: (site: FaultSite) => string | undefined;

  constructor(
    private readonly sample: Netlist,
    plan: Plan,
    private readonly model: FaultModel,
  ) {
    const { edits, vectors, classesIn } = tile(sample, plan, model);
    const edited = applyEdits(sample, edits);
    this.subjectOf = classesIn!(edited);
    this.list = new FaultList(edited.netlist, model).apply(vectors);
    if (model.normalOnly) dropByStructure(this.list, true);
    for (const [site] of this.list.undetected()) this.list.drop(site, ({ effects }) => effects.length === 0);
  }

  /** One fault of each kind. */
  lost(): (ClassRequirement & { readonly fault: CellFault })[] {
    const lost = new Map<string, ClassRequirement & { readonly fault: CellFault }>();
    for (const [site, faults] of this.list.undetected()) {
      const subject = this.subjectOf(site) ?? '';
      for (const fault of faults) {
        const goal = { subject, need: requirementOf(fault), when: TRUE, fault };
        lost.set(requirementKey(goal), goal);
      }
    }
    return [...lost.values()];
  }

  /** The vectors of another plan with the same hardware. */
  vectorsOf(plan: Plan): Vectors {
    return tile(this.sample, plan, this.model).vectors;
  }
}
