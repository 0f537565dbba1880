import { FAULT_MODELS } from '../../sim/fault-models.js';
import type { Backend, Build, OutputFile } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';

/** A script that reads the file of each of `modules`, and synthesises the last. */
export function scriptFile({ report }: Build, modules: readonly string[]): OutputFile {
  const top = modules.at(-1);
  const values = {
    title: titleOf(report),
    design: modules[0],
    top,
    files: modules.map((module) => `${module}.v`).join(' '),
    keepGates: FAULT_MODELS[report.faultModel].onGates,
  };
  return { name: `${top}.ys`, chunks: () => [render('synthesis.ys', values)] };
}

export const yosysScript: Backend = (build) => [scriptFile(build, [build.names.module])];
