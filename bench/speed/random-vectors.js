// A baseline: 1,024 random vectors on the plain circuit in FILE at size N under MODEL, then dropped in reverse order.
import { readFileSync } from 'node:fs';
import { faultModelOf, loadArray } from '../../dist/commands/input.js';
import { inputCount } from '../../dist/ir/netlist.js';
import { buildVectors, packVectors, unpackVectors } from '../../dist/ir/vectors.js';
import { FaultList } from '../../dist/sim/fault-list.js';
import { lowestBit, seededRandom } from '../../dist/support/numbers.js';

const [path, N, faultModel] = process.argv.slice(2);
const { netlist } = loadArray({ source: readFileSync(path), parameters: { N: Number(N) } }).requested;

function firstToDetect(vectors) {
  const first = new Set();
  const coverage = new FaultList(netlist, faultModelOf({ faultModel }));
  coverage.apply(vectors, (_unit, _fault, block, lanes) => first.add(32 * block + lowestBit(lanes)));
  return { kept: unpackVectors(vectors).filter((_, at) => first.has(at)), coverage };
}

const random = seededRandom(1);
const forward = firstToDetect(buildVectors(1024, inputCount(netlist), () => (random() >>> 16) & 1));
const { kept, coverage } = firstToDetect(packVectors(forward.kept.toReversed(), inputCount(netlist)));
console.log(
  JSON.stringify({ vectors: kept.length, detected: 1 - coverage.undetectedCount / coverage.total }),
);
