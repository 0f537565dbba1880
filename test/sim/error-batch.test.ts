import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { inputCount } from '../../src/ir/netlist.js';
import { packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { uniformBlock } from '../../src/atpg/random.js';
import { Detector } from '../../src/atpg/detection-table.js';
import { shownLanes } from '../../src/sim/error-batch.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { simulateBlock } from '../../src/sim/logic.js';
import { OutputObserver } from '../../src/sim/observer.js';
import { Propagation } from '../../src/sim/propagation.js';
import { range } from '../../src/support/collections.js';
import { lowBits, seededRandom } from '../../src/support/numbers.js';
import { bruteForce, randomNetlist } from '../support/faulty.js';
import { circuitOf, example } from '../support/helpers.js';

test('errors that are followed together show in the lanes that brute force finds', () => {
  const property = fc.property(fc.integer(), fc.constantFrom(5, 8, 9, 16, 17, 32), (seed, count) => {
    const [netlist, random] = [randomNetlist(seed), seededRandom(seed)];
    const block = uniformBlock(netlist, random);
    const vectors = unpackVectors(block);
    // Each is asked about several times, so that there are more errors than copies.
    const errors = range(3 * netlist.cellCount).map((at) => {
      const cell = at % netlist.cellCount;
      const { outputs, table } = netlist.types[netlist.typeOf[cell]];
      const word = 1 + ((random() >>> 0) % ((1 << outputs.length) - 1));
      const effects = range(table.length).map((row) => ({ row, flips: word }));
      return {
        first: netlist.outputStart[cell],
        word,
        lanes: (random() | random()) & lowBits(count),
        cell,
        effects,
      };
    });
    const good = vectors.map((vector) => bruteForce(netlist, vector).response);
    const expected = errors.map(
      ({ cell, effects, lanes }) =>
        lanes &
        vectors.reduce(
          (shown, vector, lane) =>
            shown | (Number(bruteForce(netlist, vector, cell, effects).response !== good[lane]) << lane),
          0,
        ),
    );
    expect(shownLanes(netlist, simulateBlock(netlist, block.blocks[0]), errors)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each(['cell', 'stuck-at'])('in a deep divider, batches detect the same %s faults as walks', (name) => {
  const { netlist } = circuitOf(example('restoring_divider'), { N: 24 });
  const block = uniformBlock(netlist, seededRandom(3));
  const observers = [];
  const detections = (observe) => {
    const found = [];
    new FaultList(netlist, FAULT_MODELS[name]).survey(
      block,
      (site, { label }, _, lanes) => found.push(`${site} ${label} ${lanes}`),
      observe,
    );
    return found;
  };
  const walked = detections((good) => new Propagation(netlist, good));
  expect(detections((good) => (observers[0] = new OutputObserver(netlist, good)))).toEqual(walked);
  expect(observers[0].answers, 'every answer of a batch was taken').toEqual([]);

  const detector = new Detector(new FaultList(netlist, FAULT_MODELS[name]));
  const vectors = packVectors(unpackVectors(block), inputCount(netlist));
  const lanes = detector.lanesOf(vectors, range(detector.targets.length));
  const seen = detector.targets.flatMap(({ site, fault }, at) =>
    lanes[at] ? `${site} ${fault.label} ${lanes[at]}` : [],
  );
  expect(seen.length).toBeGreaterThan(1000);
  expect(new Set([...walked, ...seen]).size).toBe(walked.length);
});
