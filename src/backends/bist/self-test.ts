import type { Netlist } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import { packVectors, unpackVectors, type Vectors } from '../../ir/vectors.js';
import { isReset, responsesOf } from '../../sim/sequential/machine.js';
import type { Backend } from '../output.js';
import { scriptFile } from '../yosys/script.js';
import { wrapperInterface } from './interface.js';
import { wrapperTestbench } from './testbench.js';
import { wrapper } from './wrapper.js';

/**
 * The decoy needs a first step to get wrong, though a design with no faults has no vectors. With registers that step
 * is a reset, which can be applied twice and makes every later response known.
 */
function withFirstStep(netlist: Netlist, vectors: Vectors): Vectors {
  if (vectors.count > 0 && (!isClocked(netlist) || isReset(netlist, vectors, 0))) return vectors;
  return packVectors([new Uint8Array(vectors.width), ...unpackVectors(vectors)], vectors.width);
}

export const selfTest: Backend = (build) => {
  const { module } = wrapperInterface(build);
  const { netlist, vectors: given } = build.design;
  const vectors = withFirstStep(netlist, given);
  const responses = vectors === given ? build.responses : responsesOf(netlist, vectors);
  return [
    { name: `${module}.v`, chunks: () => [wrapper(build, vectors, responses)] },
    { name: `${module}_tb.v`, chunks: () => [wrapperTestbench(build, vectors)] },
    scriptFile(build, module),
  ];
};
