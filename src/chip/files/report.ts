/* The report of `dftc insert`. docs/reference/json.md describes each field. */

import type { Figures } from '../../analysis/estimate.js';
import { REPORT_FORMAT_VERSION, type ReportHead } from '../../backends/report/report.js';
import { locationOf } from '../../diagnostics/source.js';
import type { SelfTestFacts } from '../../verify/self-test.js';
import type { FaultCounts } from '../../verify/simulate/assessment.js';
import { clocksOfTest, type Insertion } from '../insertion.js';
import { labelOf } from '../survey/clocks.js';
import type { Untested } from '../survey/contents.js';
import { digitsOfIdcode } from './jtag.js';

export interface BlockReport extends Figures {
  readonly path: string;
  readonly description: string;
  readonly location: string;
  readonly design: string;
  readonly clock: string;
  readonly controller: number;
  readonly vectors: number;
  readonly clocks: number;
  readonly settle: number;
  readonly faults: FaultCounts;
  readonly basis: 'estimate' | 'library';
  readonly selfTestArea: number;
  readonly testDelay: number;
  readonly reference: Figures;
  readonly selfTest: Pick<SelfTestFacts, 'faults' | 'parities' | 'signature'>;
}

export interface InsertReport extends ReportHead {
  readonly ports: readonly { readonly name: string; readonly direction: 'input' | 'output' }[];
  readonly idcode: string | null;
  readonly clocks: number;
  readonly blocks: readonly BlockReport[];
  readonly untested: readonly Untested[];
  readonly patched: readonly string[];
  readonly rewritten: readonly { readonly module: string; readonly reason: string }[];
  readonly files: readonly string[];
}

const rounded = ({ area, delay }: Figures): Figures => ({
  area: Number(area.toPrecision(6)),
  delay: Number(delay.toPrecision(3)),
});

export function reportOf(insertion: Insertion, files: readonly string[]): InsertReport {
  const { chip, routes, pins, idcode, rewritten } = insertion;
  const controllerOf = new Map(
    routes.controllers.flatMap(({ blocks }, at) => blocks.map((block) => [block, at] as const)),
  );
  const blocks = insertion.blocks.map((block): BlockReport => {
    const { description, build, costs, facts, selfTest } = block.kind;
    const [{ vectors, faults }, controller] = [build.report, controllerOf.get(block)!];
    const selfTestArea = costs.collar + costs.controller / routes.controllers[controller].blocks.length;
    return {
      path: block.path,
      description,
      location: locationOf(block.span),
      design: build.names.module,
      clock: block.clock ? labelOf(block.clock) : pins.find(({ role }) => role === 'bist_clk')!.name,
      controller,
      vectors,
      clocks: facts.clocks,
      settle: selfTest.wrapper.inChip!.settle,
      faults,
      basis: costs.basis,
      ...rounded({ area: costs.design + selfTestArea, delay: costs.delay }),
      selfTestArea: Number(selfTestArea.toPrecision(6)),
      testDelay: Number(costs.testDelay.toPrecision(3)),
      reference: rounded(costs.reference),
      selfTest: { faults: facts.faults, parities: facts.parities, signature: facts.signature },
    };
  });
  return {
    formatVersion: REPORT_FORMAT_VERSION,
    top: chip.top.type,
    parameters: chip.parameters,
    faultModel: insertion.blocks[0].kind.build.report.faultModel,
    ports: pins.map(({ name, direction }) => ({ name, direction })),
    idcode: idcode === undefined ? null : digitsOfIdcode(idcode),
    clocks: clocksOfTest(insertion),
    blocks,
    untested: insertion.untested,
    patched: [...routes.modules.keys()].filter((module) => !rewritten.has(module)).sort(),
    rewritten: Array.from(rewritten, ([module, reason]) => ({ module, reason })),
    files,
  };
}
