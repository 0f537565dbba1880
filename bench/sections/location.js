// One pass over all faults gives each the responses that `diagnose` would match, so a thousand diagnoses cost as much as one.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gridOf } from '../../dist/analysis/elements/grid.js';
import { buildDesign, goalsOf } from '../../dist/commands/compile.js';
import { loadFamily } from '../../dist/commands/input.js';
import { loadYosys } from '../../dist/frontends/verilog/yosys.js';
import { elementsOf } from '../../dist/ir/elements/element.js';
import { flatten } from '../../dist/ir/elements/flatten.js';
import { bitAt } from '../../dist/ir/vectors.js';
import { loadSolver } from '../../dist/sat/solver.js';
import { outputNets } from '../../dist/sim/logic.js';
import { faultGroups } from '../../dist/sim/sequential/fault-group.js';
import { clockedFaults } from '../../dist/sim/sequential/faults.js';
import { Machine } from '../../dist/sim/sequential/machine.js';
import { ParallelFaultSimulator } from '../../dist/sim/sequential/parallel-fault-simulator.js';
import { knownResponses, PowerUp } from '../../dist/sim/sequential/power-up.js';
import { groupBy, range } from '../../dist/support/collections.js';
import { bitsOf, seededRandom, shuffled } from '../../dist/support/numbers.js';

const SAMPLED = 2000;

/** Each fault, with the responses that it makes wrong and those that it leaves to the state at power-up, as line times width plus bit. */
function* symptoms(netlist, lines, faults) {
  const [trace, outputs] = [new Machine(netlist).run(lines), outputNets(netlist)];
  const [unknown, known] = [new PowerUp(netlist).follow(trace), knownResponses(netlist, lines)];
  const wave = new ParallelFaultSimulator(netlist);
  for (const group of faultGroups(netlist, faults)) {
    const found = group.targets.map((target) => ({ ...target, wrong: [], open: [] }));
    for (let line = 0; line < lines.count; line++) {
      wave.step(group, { values: trace.blocks[line >> 5], unknown: unknown[line >> 5] }, line & 31);
      outputs.forEach((net, bit) => {
        const [wrong, open] = [wave.wrongLanes(net) & group.open, wave.unknownLanes(net) & group.open];
        if (!(wrong | open) || !bitAt(known, line, bit)) return;
        for (const lane of bitsOf(wrong)) found[lane].wrong.push(line * outputs.length + bit);
        for (const lane of bitsOf(open)) found[lane].open.push(line * outputs.length + bit);
      });
    }
    yield* found;
  }
}

const digestOf = ({ wrong }) => createHash('md5').update(Int32Array.from(wrong)).digest('base64');

/** For a sample of the faults in elements that make a response wrong: the faulty element, and all that `diagnose` names. */
function diagnoses({ netlist: array, vectors }, model) {
  const { netlist, owners } = flatten(array);
  const elements = new Map(elementsOf(array).map((cell, element) => [cell, element]));
  const elementOf = (site) => elements.get(owners[site]);
  const [all, some] = range(2).map(() =>
    clockedFaults(netlist, model, false).without((site) => elementOf(site) === undefined),
  );
  const drawn = groupBy(shuffled(all.list(), seededRandom(27)).slice(0, SAMPLED), ({ site }) => site);
  for (const site of some.sites())
    some.drop(site, (fault) => !drawn.get(site)?.some((each) => each.fault === fault));
  // A fault that keeps a flip-flop as it powered up has a lane for each value, and the first is taken.
  const seen = groupBy([...symptoms(netlist, vectors, some)], ({ site, fault }) => `${site} ${fault.label}`);
  const sample = Array.from(seen.values(), ([first]) => first)
    .filter(({ wrong }) => wrong.length > 0)
    .map((each) => ({ ...each, element: elementOf(each.site), named: new Set() }));
  const alike = groupBy(sample, digestOf);
  for (const suspect of symptoms(netlist, vectors, all)) {
    const { site, wrong, open } = suspect;
    const allowed = new Set(open.length > 0 ? [...wrong, ...open] : []);
    const fits = (seen) =>
      seen.wrong.every((at) => allowed.has(at)) && wrong.every((at) => seen.wrong.includes(at));
    for (const { named } of open.length > 0 ? sample.filter(fits) : (alike.get(digestOf(suspect)) ?? []))
      named.add(elementOf(site));
  }
  return sample;
}

export const location = {
  title: 'Locating an element',
  text: `Each file of \`examples/accelerators/\` is compiled with \`--fault-model stuck-at --locate\`. Of ${SAMPLED.toLocaleString('en')} faults drawn from its elements, those count that make a response
wrong. The columns say which elements have a fault that explains the responses, which are those that \`diagnose\` names.`,
  header: [
    'Array',
    'Elements',
    'Clocks',
    'Faults',
    'The faulty one alone',
    'It and neighbours',
    'Further ones too',
  ],
  cases: [
    ['weight_stationary', { N: 4 }],
    ['output_stationary', { ROWS: 4, COLUMNS: 4 }],
    ['fir', { TAPS: 8 }],
  ],
  async *rows([name, parameters]) {
    await Promise.all([loadSolver(), loadYosys()]);
    const path = `examples/accelerators/${name}.v`;
    const options = { source: readFileSync(path), path, parameters, faultModel: 'stuck-at', locate: true };
    const [family, goals] = [loadFamily(options, { folding: 'auto' }), goalsOf(options)];
    const { source, design } = buildDesign(family, goals, options).build;
    const { rows, columns, rowOf, columnOf } = gridOf(source.netlist);
    const apart = (x, y) => Math.abs(rowOf[x] - rowOf[y]) + Math.abs(columnOf[x] - columnOf[y]);
    const reaches = diagnoses(design, goals.model).map(({ element, named }) =>
      Math.min(2, Math.max(...[...named].map((other) => apart(element, other)))),
    );
    const shares = range(3).map(
      (reach) => `${((100 * reaches.filter((each) => each === reach).length) / reaches.length).toFixed(1)}%`,
    );
    yield [`\`${name}\``, `${rows} x ${columns}`, design.vectors.count, reaches.length, ...shares];
  },
};
