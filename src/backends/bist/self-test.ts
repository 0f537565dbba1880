import type { Backend } from '../output.js';
import { scriptFile } from '../yosys/script.js';
import { wrapperInterface } from './interface.js';
import { wrapperTestbench } from './testbench.js';
import { wrapperText } from './wrapper.js';

export const selfTestFiles: Backend = (build) => {
  const { module } = wrapperInterface(build);
  return [
    { name: `${module}.v`, chunks: () => [wrapperText(build, build.selfTest!)] },
    { name: `${module}_tb.v`, chunks: () => [wrapperTestbench(build, build.selfTest!)] },
    scriptFile(build, module),
  ];
};
