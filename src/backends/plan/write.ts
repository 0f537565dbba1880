import { isFromWiring } from '../../analysis/coordinates.js';
import { LOWERING } from '../../ir/structure.js';
import { PLAN_FORMAT_VERSION } from '../../search/plans.js';
import { testAsJson } from '../../search/stored-test.js';
import { countVectors } from '../../verify/phases.js';
import { type Backend, textFile } from '../output.js';
import { formatJson } from '../report/report.js';

/** A pattern rebuilds its own size. Any other test is spelled out, so that no later search can change it. */
export const planFile: Backend = ({ source, design, names, report, testPorts, dropsIn, selfTest }) => {
  const { recipe, test, unordered = test, sizes, strategy, netlist } = design;
  const content = (): object => ({
    formatVersion: PLAN_FORMAT_VERSION,
    top: report.top,
    parameters: report.parameters,
    faultModel: report.faultModel,
    repeats: false,
    ...recipe.saved,
    strategy: strategy.name,
    testPorts,
    scanPins: source.scanPins,
    ...(dropsIn && { dropsIn }),
    parities: selfTest?.parities,
    ...((source.element ?? source).structure && {
      lowering: (source.element ?? source).lowering ?? LOWERING,
    }),
    ...(Object.keys(source.architectures ?? {}).length > 0 && { architectures: source.architectures }),
    ...(report.clocked?.resetTested && { testReset: true }),
    ...(!source.element &&
      (recipe.reuse !== 'tiled' || recipe.spelledOut || isFromWiring(source.netlist)) && {
        test: {
          reason: sizes.reason ?? undefined,
          ...testAsJson(source.netlist, unordered, countVectors(netlist, unordered)),
        },
      }),
  });
  return [textFile(`${names.module}.plan.json`, () => formatJson(content()))];
};
