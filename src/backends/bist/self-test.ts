import { emptyVectors } from '../../ir/vectors.js';
import { responsesTo } from '../../sim/logic.js';
import type { Backend } from '../output.js';
import { scriptFile } from '../yosys/script.js';
import { wrapperInterface } from './interface.js';
import { wrapperTestbench } from './testbench.js';
import { wrapper } from './wrapper.js';

export const selfTest: Backend = (build) => {
  const { module } = wrapperInterface(build);
  const { netlist, vectors: given } = build.design;
  // A design with no faults has no vectors, but the decoy needs one to get wrong.
  const vectors = given.count > 0 ? given : emptyVectors(1, given.width);
  const responses = given.count > 0 ? build.responses : responsesTo(netlist, vectors);
  return [
    { name: `${module}.v`, chunks: () => [wrapper(build, vectors, responses)] },
    { name: `${module}_tb.v`, chunks: () => [wrapperTestbench(build, vectors)] },
    scriptFile(build, module),
  ];
};
