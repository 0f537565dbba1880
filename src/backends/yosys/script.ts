import { type Backend, type Build, type OutputFile, textFile } from '../output.js';
import { modelOf, titleOf } from '../report/report.js';
import { render } from '../template.js';

/** A script that synthesises the design, inside the module `wrapper` if there is one. */
export function scriptFile({ names, report }: Build, wrapper?: string): OutputFile {
  const top = wrapper ?? names.module;
  const values = {
    title: titleOf(report),
    design: names.module,
    module: names.top,
    wrapper,
    top,
    keepGates: modelOf(report).onGates,
  };
  return textFile(`${top}.ys`, () => render('synthesis.ys', values));
}

export const yosysScript: Backend = (build) => [scriptFile(build)];
