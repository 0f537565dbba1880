// Injects 1,000 faults into each design, and prints how many cells diagnosis lists, without and with --locate.
// Usage: node bench/diagnosis.js [EXAMPLE:N:MODEL ...]
import { readFileSync } from 'node:fs';
import { FAULT_MODELS } from '../dist/faults/models.js';
import { loadArray } from '../dist/commands/input.js';
import { lanesOf } from '../dist/ir/vectors.js';
import { loadSolver } from '../dist/sat/solver.js';
import { findSuspects } from '../dist/sim/diagnosis.js';
import { ErrorTrace, siteRowLanes } from '../dist/sim/error-trace.js';
import { FaultList } from '../dist/sim/fault-list.js';
import { outputNets, simulateBlock } from '../dist/sim/logic.js';
import { faultSiteOutput } from '../dist/faults/sites.js';
import { designTest } from '../dist/search/list.js';
import { locate } from '../dist/search/locate.js';
import { sum } from '../dist/support/collections.js';
import { seededRandom, shuffled } from '../dist/support/numbers.js';

const INJECTED = 1000;
const DESIGNS = [
  'multiplier:16:cell',
  'multiplier:32:cell',
  'multiplier:16:stuck-at',
  'nonrestoring_divider:16:cell',
];

function observe(netlist, inputs, site, { effects }) {
  const nets = outputNets(netlist);
  const rows = new Int32Array(1024);
  const blocks = inputs.blocks.map((block, at) => {
    const good = simulateBlock(netlist, block);
    const [trace, values] = [new ErrorTrace(netlist, good), good.slice()];
    siteRowLanes(netlist, site, good, lanesOf(inputs, at), rows);
    for (const { row, flips } of effects) {
      if (rows[row])
        trace.follow(
          faultSiteOutput(netlist, site),
          flips,
          rows[row],
          (net, wrong) => (values[net] ^= wrong),
        );
    }
    return nets.map((net) => values[net]);
  });
  return { inputs, responses: { blocks }, compared: { blocks: blocks.map((block) => block.map(() => -1)) } };
}

function measure({ netlist, vectors }, model, injected) {
  const lists = injected.map(([site, fault]) =>
    findSuspects(netlist, model, observe(netlist, vectors, site, fault)).filter(
      ({ faults }) => faults.length > 0,
    ),
  );
  const found = lists.filter((list, at) => list.some(({ site }) => site === injected[at][0])).length;
  const lengths = lists.map((list) => list.length);
  return [vectors.count, found, (sum(lengths) / lengths.length).toFixed(2), Math.max(...lengths)];
}

await loadSolver();
console.log('| Array | N | Model | `--locate` | Vectors | True cell listed | Mean list | Longest |');
console.log(`|${'---|'.repeat(8)}`);
for (const choice of process.argv.length > 2 ? process.argv.slice(2) : DESIGNS) {
  const [name, size, modelName] = choice.split(':');
  const [parameters, model] = [{ N: Number(size) }, FAULT_MODELS[modelName]];
  const settings = { model, addHardware: true, optimize: 'vectors', testReset: false, onProgress() {} };
  const source = readFileSync(new URL(`../examples/${name}.arr`, import.meta.url));
  const family = loadArray({ source, parameters });
  const design = designTest(family, settings);
  const detected = [];
  new FaultList(design.netlist, model).apply(design.vectors, (site, fault) => detected.push([site, fault]));
  const injected = shuffled(detected, seededRandom(1)).slice(0, INJECTED);
  for (const [label, each] of Object.entries({ no: design, yes: locate(family, design, settings) }))
    console.log(`| ${[name, size, modelName, label, ...measure(each, model, injected)].join(' | ')} |`);
}
