// The sections of docs/results.md, in order and by name. Each has a `title`, a `text` that gives its method, and a
// table: a `header`, and the `rows` of each of its `cases`. One that `isTimed` also gets a line about the machine.
import { execaSync } from 'execa';
import { accelerators } from './accelerators.js';
import { adders } from './adders.js';
import { chips, selfTest } from './chips.js';
import { datapaths } from './datapaths.js';
import { examples } from './examples.js';
import { fabricRepair, fabricTest } from './fabrics.js';
import { formats } from './formats.js';
import { location } from './location.js';
import { blocks, clocked, delayFaults, listedFaults, multipleFaults, verilog } from './models.js';
import { delayEstimates, operators } from './operators.js';
import { estimate, overhead } from './overhead.js';
import { phases } from './phases.js';
import { published } from './published.js';
import { scaling, slowCases } from './scaling.js';
import { times } from './times.js';
import { treeOverhead, trees } from './trees.js';

const diagnosis = {
  title: 'Diagnosis',
  text: 'Each design gets 1,000 faults, one at a time and drawn with a fixed seed. A list is the cells that `diagnose` names.',
  lines: () => execaSync(process.execPath, ['bench/diagnosis.js'], { lines: true }).stdout,
};

export const SECTIONS = {
  overhead,
  operators,
  estimate,
  'delay-estimates': delayEstimates,
  examples,
  datapaths,
  verilog,
  blocks,
  accelerators,
  location,
  'self-test': selfTest,
  chips,
  trees,
  'tree-overhead': treeOverhead,
  adders,
  clocked,
  'delay-faults': delayFaults,
  'multiple-faults': multipleFaults,
  'listed-faults': listedFaults,
  published,
  diagnosis,
  'fabric-test': fabricTest,
  'fabric-repair': fabricRepair,
  times,
  scaling,
  'slow-cases': slowCases,
  phases,
  formats,
};

export function sectionNamed(name) {
  if (Object.hasOwn(SECTIONS, name)) return SECTIONS[name];
  console.error(`Name a section: ${Object.keys(SECTIONS).join(', ')}`);
  process.exit(1);
}
