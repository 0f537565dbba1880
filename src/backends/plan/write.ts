import type { Backend } from '../output.js';
import { formatJson } from '../report/report.js';

export const PLAN_FORMAT_VERSION = 1;

/** Written even without a plan, so that an older one never stays beside a design that it does not describe. */
export const planFile: Backend = ({ design: { plan }, names, report: { top, parameters, faultModel } }) => {
  const content = {
    formatVersion: PLAN_FORMAT_VERSION,
    top,
    parameters,
    faultModel,
    repeats: plan !== undefined,
    ...(plan && { ...plan, inputs: Object.fromEntries(plan.inputs) }),
  };
  return [{ name: `${names.module}.plan.json`, chunks: () => [formatJson(content)] }];
};
