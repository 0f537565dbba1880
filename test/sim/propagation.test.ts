import fc from 'fast-check';
import { expect, test } from 'vitest';
import { periodicBlock } from '../../src/atpg/random.js';
import { ErrorTrace } from '../../src/sim/error-trace.js';
import { simulateBlock } from '../../src/sim/logic.js';
import { Propagation } from '../../src/sim/propagation.js';
import { range } from '../../src/support/collections.js';
import { drawBelow, seededRandom } from '../../src/support/numbers.js';
import { circuitOf, example } from '../support/helpers.js';

/** Asks about every error from the outputs back, as a fault list does. */
function eachError(netlist, visit) {
  const { cellCount, outputStart } = netlist;
  for (let cell = cellCount - 1; cell >= 0; cell--)
    for (let word = 1; word < 1 << (outputStart[cell + 1] - outputStart[cell]); word++)
      visit(outputStart[cell], word);
}

/** Three wires run along it, and most rows only permute them, so errors live long. */
function chainOf(random) {
  const table = [0, 1].flatMap((input) => {
    const order = range(8).sort(() => drawBelow(random, 3) - 1);
    if (input === 1 && drawBelow(random, 2)) order[0] = order[1];
    const bits = (value) => value.toString(2).padStart(3, '0');
    return order.map((next, state) => `${input}${bits(state)} -> ${bits(next)};`);
  });
  return `
    cell step(i, a, b, c) -> (x, y, z) table { ${table.join(' ')} }
    array chain(N = 120) {
      input i[N], s[3]; output p;
      for k in 0..N { m[k] = step(i[k], k == 0 ? s[0] : m[k - 1].x, k == 0 ? s[1] : m[k - 1].y, k == 0 ? s[2] : m[k - 1].z); }
      p = m[N - 1].x;
    }`;
}

function expectExact(netlist, random) {
  const good = simulateBlock(netlist, periodicBlock(netlist, random).blocks[0]);
  const [propagation, trace] = [new Propagation(netlist, good), new ErrorTrace(netlist, good)];
  const [found, traced] = [[], []];
  eachError(netlist, (first, word) => {
    const lanes = drawBelow(random, 4) ? -1 : random();
    let shown = 0;
    trace.follow(first, word, lanes, (_, wrong) => (shown |= wrong));
    found.push(propagation.shows(first, word, lanes));
    traced.push(shown);
  });
  expect(found).toEqual(traced);
}

test('errors on several wires of a long chain show in the lanes that a plain trace finds', () => {
  const property = fc.property(fc.integer(), (seed) => {
    const random = seededRandom(seed);
    expectExact(circuitOf(chainOf(random)).netlist, random);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each(['nonrestoring_divider', 'montgomery', 'galois_multiplier'])('and so do those of a %s', (name) => {
  for (const seed of range(3))
    expectExact(circuitOf(example(name), { N: 18 + seed }).netlist, seededRandom(seed));
});

test('the errors of a chain ten times as long take little more than ten times the steps', () => {
  const [short, long] = [200, 2000].map((N) => {
    const { netlist } = circuitOf(example('count_mod3'), { N });
    const propagation = new Propagation(
      netlist,
      simulateBlock(netlist, periodicBlock(netlist, seededRandom(1)).blocks[0]),
    );
    eachError(netlist, (first, word) => propagation.shows(first, word, -1));
    return propagation.steps;
  });
  expect(long / short).toBeLessThan(12);
});
