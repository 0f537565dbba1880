import fc from 'fast-check';
import { netlistFile } from '../../src/backends/netlist/write.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { textOf } from '../../src/index.js';
import { loadArray } from '../../src/commands/input.js';
import { inputPorts, outputPorts } from '../../src/ir/netlist.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { designTest } from '../../src/search/list.js';
import { assessSimulated } from '../../src/verify/simulate/assessment.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { circuitOf } from './helpers.js';
import { tick } from './reference.js';

/** Each cell's row and the response under one vector, with the rows in `effects` wrong in one site. */
export function bruteForce(netlist, vector, site?, effects = []) {
  const { rows, values } = tick(netlist, [], vector, site, { effects });
  return { rows, response: digitsOf(outputPorts(netlist), values) };
}

export const assess = (netlist, model, vectors) =>
  assessSimulated(new FaultList(netlist, model).apply(vectors));

export const respond = (netlist, vector, site?, effects?) =>
  bruteForce(netlist, vector, site, effects).response;

const digitsOf = (ports, nets) =>
  ports
    .map((port) =>
      Array.from(port.nets, (net) => nets[net])
        .reverse()
        .join(''),
    )
    .join(' ');

/** A `.vec` file of what a part with this fault, or with none, answers. */
export function responseFile(netlist, vectors, site?, effects?) {
  const names = (ports) => ports.map((port) => port.name).join(' ');
  const rows = vectors.map(
    (vector) =>
      `${digitsOf(inputPorts(netlist), [0, 1, ...vector])} : ${respond(netlist, vector, site, effects)}`,
  );
  return [`${names(inputPorts(netlist))} : ${names(outputPorts(netlist))}`, ...rows].join('\n');
}

export const faultsOf = (netlist, model) =>
  [...new FaultList(netlist, FAULT_MODELS[model]).undetected()].flatMap(([site, faults]) =>
    faults.map(({ effects, label }) => ({ site, effects, label })),
  );

export function describeNetlist(netlist, faultModel = 'cell', parameters = {}) {
  const [top, module] = [netlist.name, netlist.name];
  const report = { top, module, parameters, faultModel };
  return textOf(
    netlistFile({
      source: { netlist },
      design: { netlist, test: { edits: [] } },
      names: { module },
      report,
    })[0],
  );
}

export const goalsFor = ({ faultModel = 'cell', ...options } = {}) => ({
  model: FAULT_MODELS[faultModel],
  addHardware: true,
  optimize: 'vectors',
  testReset: false,
  onProgress() {},
  ...options,
});

export async function designOf(source, parameters, faultModel = 'cell', addHardware = true) {
  await loadSolver();
  const goals = goalsFor({ faultModel, addHardware });
  const family = loadArray({ source, parameters });
  return { design: designTest(family, goals), family, goals };
}

/** Small tangles of masking cells, with a test input and a test output, so that some faults are harmless. */
export const tangles = fc
  .tuple(
    fc.array(fc.tuple(fc.constantFrom('full_adder', 'gate', 'pick'), fc.nat(), fc.nat(), fc.nat()), {
      minLength: 1,
      maxLength: 6,
    }),
    fc.nat(),
    fc.nat(),
  )
  .map(([cells, second, tapped]) => {
    const signals = ['1', 't', 'x[0]', 'x[1]', 'x[2]'];
    const choose = (number) => signals[number % signals.length];
    const body = cells.map(([type, ...pins], at) => {
      const statement = `c${at} = ${type}(${pins.map(choose)});`;
      signals.push(`c${at}.carry`, `c${at}.sum`);
      return statement;
    });
    return `import "dftc/cells.arr";
      cell gate(a, b, c) -> (sum, carry) { sum = a & b | c; carry = ~a; }
      cell pick(a, b, c) -> (sum, carry) { sum = a ? b : c; carry = b & c; }
      array top { input x[3]; test input t; output y[2]; test output o;
        ${body.join('\n')} y[0] = ${signals.at(-1)}; y[1] = ${choose(second)}; o = ${choose(tapped)}; }`;
  });

export const models = fc.constantFrom('cell', 'functional', 'stuck-at');

export const RANDOM_INPUTS = 4;

/** Random tables and adders, wired at random, so that errors are masked, meet again and cancel. */
export function randomNetlist(seed) {
  const random = seededRandom(seed);
  const below = (count) => (random() >>> 0) % count;
  const signals = ['0', '1', ...range(RANDOM_INPUTS).map((bit) => `x[${bit}]`)];
  const pick = () => signals[below(2) ? below(signals.length) : signals.length - 1 - below(4)];
  const binary = (value, width) => value.toString(2).padStart(width, '0');
  let [cells, body] = ['import "dftc/cells.arr";', ''];
  for (const at of range(2 + below(12))) {
    const isAdder = below(2);
    const pins = range(isAdder ? 3 : 1 + below(3));
    const outputs = ['sum', 'carry'].slice(0, isAdder ? 2 : 1 + below(2));
    const rows = range(1 << pins.length).map(
      (row) => `${binary(row, pins.length)} -> ${binary(below(1 << outputs.length), outputs.length)};`,
    );
    cells += `cell t${at}(${pins.map((pin) => `i${pin}`)}) -> (${outputs}) table { ${rows.join(' ')} }\n`;
    body += `c${at} = ${isAdder ? 'full_adder' : `t${at}`}(${pins.map(pick)});\n`;
    signals.push(...outputs.map((output) => `c${at}.${output}`));
  }
  const outputs = `y[0] = ${signals.at(-1)}; y[1] = ${pick()}; y[2] = ${pick()};`;
  return circuitOf(`${cells} array top { input x[${RANDOM_INPUTS}]; output y[3]; ${body} ${outputs} }`)
    .netlist;
}
