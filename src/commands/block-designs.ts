/* Compiles each kind of block of a chip like any other design, and puts it in the wrapper for a chip. */

import { netlistFile } from '../backends/netlist/write.js';
import { type Backend, type Build, textOf } from '../backends/output.js';
import { planFile } from '../backends/plan/write.js';
import { vectorFile } from '../backends/vec/write.js';
import { verilogDesign } from '../backends/verilog/design.js';
import type { Designer, Kind, Request } from '../chip/blocks.js';
import { type Costs, costsOf, settleFor } from '../chip/costs.js';
import type { ChipPlan } from '../chip/plan.js';
import { fail, InputError } from '../diagnostics/diagnostic.js';
import { verilogFamily } from '../frontends/verilog/family.js';
import { partsOf } from '../ir/self-test/parts.js';
import type { Wrapper } from '../ir/self-test/wrapper.js';
import { DoesNotFold } from '../search/unfolding.js';
import { getOrAdd } from '../support/collections.js';
import { plainIdentifier } from '../support/text.js';
import { factsOfSelfTest, selfTestOf } from '../verify/self-test.js';
import { buildDesign, buildFoldedOrFlat, type Choices, foldingFor, goalsOf, paritiesFor } from './compile.js';
import type { LibertyOptions } from './input.js';
import { mapDesign, type MappedDesign } from './map.js';

export interface BlockChoices
  extends
    Pick<Choices, 'faultModel' | 'optimize' | 'architecture' | 'effort' | 'onProgress'>,
    LibertyOptions {
  /** Further clocks for each vector of a block that has no registers. By default they follow from the delays. */
  readonly settle?: number;
}

/** The others are about pins and sizes, which a block in a chip does not have. */
const WARNINGS = ['logic-dropped', 'slower-than-synthesis', 'initial-values-lost'];

const textFrom = (format: Backend, build: Build): string => textOf(format(build)[0]);

function mappedFrom(
  build: Build,
  { liberty, libertyPath, readFile, onProgress }: BlockChoices,
): Required<ReturnType<typeof mapDesign>> {
  const [netlist, vectors, plan] = [netlistFile, vectorFile, planFile].map((format) =>
    textFrom(format, build),
  );
  const { mapped, diagnostics } = mapDesign({
    netlist,
    vectors,
    plan,
    liberty,
    libertyPath,
    readFile,
    onProgress,
  });
  if (!mapped) throw new InputError(diagnostics);
  return { mapped, diagnostics };
}

function kindOf(
  request: Request,
  name: string,
  options: BlockChoices,
  chipPlan?: ChipPlan,
): Kind | undefined {
  const { description, top, parameters } = request;
  const planned =
    chipPlan &&
    (chipPlan.designs.get(description) ??
      fail('plan-misfit', undefined, chipPlan.path, `it has no design for ${description}`));
  const plan = planned?.plan;
  const choices: Choices = {
    name: planned?.name ?? name,
    faultModel: options.faultModel ?? (plan ? undefined : 'stuck-at'),
    optimize: options.optimize,
    architecture: options.architecture,
    effort: options.effort,
    onProgress: (activity) => options.onProgress?.(`${description}: ${activity}`),
  };
  const folding = plan ? foldingFor(choices, plan) : foldingFor(choices) && request.folding;
  const family = verilogFamily(request.sources(), false, top, parameters, { ...plan, folding });
  const mustFold = request.folding === 'always' && !plan;
  if (mustFold && !family.requested.element) return undefined;
  const goals = goalsOf({ ...choices, bist: true }, plan);
  const found = (mustFold ? buildDesign : buildFoldedOrFlat)(family, goals, choices, plan);
  if (!found.build) throw new InputError(found.diagnostics);
  const [compiled, { span }] = [found.build, family.source];

  const { mapped, diagnostics = [] }: { mapped?: MappedDesign; diagnostics?: Kind['diagnostics'] } =
    options.liberty === undefined ? {} : mappedFrom(compiled, { ...options, onProgress: choices.onProgress });
  const build = mapped?.build ?? compiled;
  const costsWith = (wrapper: Wrapper): Costs =>
    costsOf(compiled.design.netlist, wrapper, compiled.report.timing!.reference, mapped?.build.report.timing);
  const selfTest = selfTestOf(build.design, span, {
    parities: paritiesFor(plan),
    inChip: (hasty) =>
      build.report.clocked ? 0 : (options.settle ?? planned?.settle ?? settleFor(costsWith(hasty))),
  });
  return {
    description,
    build,
    selfTest,
    parts: partsOf(selfTest.wrapper),
    facts: factsOfSelfTest(build.design.netlist, selfTest),
    costs: costsWith(selfTest.wrapper),
    files: [mapped?.files[0] ?? verilogDesign(build)[0], ...vectorFile(build)],
    cells: mapped?.cells ?? [],
    plan: JSON.parse(textFrom(planFile, { ...compiled, selfTest })),
    diagnostics: [...found.diagnostics, ...diagnostics].filter(
      ({ severity, code }) => severity === 'error' || WARNINGS.includes(code),
    ),
  };
}

/** It remembers each kind, since a chip may be surveyed again. */
export function designerFor(prefix: string, options: BlockChoices, plan?: ChipPlan): Designer {
  const [kinds, counts] = [new Map<string, Kind | null>(), new Map<string, number>()];
  const compiled = (request: Request): Kind | null => {
    const stem = plainIdentifier(request.stem).slice(0, 100);
    const count = counts.set(stem, (counts.get(stem) ?? 0) + 1).get(stem)!;
    try {
      return kindOf(request, `${prefix}_${stem}${count > 1 ? `_v${count}` : ''}`, options, plan) ?? null;
    } catch (thrown) {
      if (thrown instanceof DoesNotFold) return null;
      throw thrown;
    }
  };
  return (request) => getOrAdd(kinds, request.description, () => compiled(request)) ?? undefined;
}
