import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diagnose } from '../../src/index.js';
import { loadArray } from '../../src/commands/input.js';
import { packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { locate } from '../../src/search/locate.js';
import { forOneSize } from '../../src/strategies/strategy.js';
import { groupBy, range } from '../../src/support/collections.js';
import { certify } from '../../src/verify/certify.js';
import {
  describeNetlist,
  designOf,
  goalsFor,
  faultsOf,
  models,
  respond,
  responseFile,
  tangles,
} from '../support/faulty.js';
import { example } from '../support/helpers.js';
import { everyVector } from '../support/reference.js';

/** Locates from one vector, so that no search for a test is needed. */
async function locateFromScratch(source, name = 'cell') {
  await loadSolver();
  const [family, goals] = [loadArray({ source }), goalsFor({ faultModel: name })];
  const [zeros] = everyVector(family.requested.netlist);
  const recipe = forOneSize(
    family,
    { edits: [], phases: [{ kind: 'vectors', lines: packVectors([zeros], zeros.length) }] },
    'it is one vector',
  );
  return locate(family, certify(family, recipe, goals), goals);
}

/** The groups of detected faults that span several cells, though some vector would tell them apart. */
function confusions({ netlist, vectors }, faults) {
  const signature =
    (list) =>
    ({ site, effects }) =>
      list.map((each) => respond(netlist, each, site, effects)).join();
  const [tested, always] = [signature(unpackVectors(vectors)), signature(everyVector(netlist))];
  const groups = groupBy(faults, tested);
  groups.delete(tested({}));
  const differ = (group, by) => new Set(group.map(by)).size > 1;
  return [...groups.values()].filter((group) => differ(group, (each) => each.site) && differ(group, always));
}

const everyWrongTable = ({ cellCount }) =>
  range(cellCount).flatMap((site) =>
    range(15).map((at) => ({
      site,
      effects: range(4).map((row) => ({ row, flips: ((at + 1) >> row) & 1 })),
    })),
  );

test('tells cells apart wherever any vector can', async () => {
  await fc.assert(
    fc.asyncProperty(tangles, models, async (source, model) => {
      const located = await locateFromScratch(source, model);
      expect(confusions(located, faultsOf(located.netlist, model))).toEqual([]);
      expect(located.resolution.unresolved).toBe(0);
    }),
    { seed: 6, numRuns: 40 },
  );
});

test('adds to the test of a multiplier, and stops calling it constant', async () => {
  const { design, family, goals } = await designOf(example('multiplier'), { N: 3 });
  const located = locate(family, design, goals);
  const faults = faultsOf(design.netlist, 'cell');
  const sample = faults.filter((_, at) => at % 8 === 0);
  expect(confusions(design, sample)).not.toEqual([]);
  const responses = faults.map(({ site, effects }) =>
    responseFile(design.netlist, unpackVectors(located.vectors), site, effects),
  );
  const shared = [...groupBy(faults.keys(), (at) => responses[at]).values()].filter((group) =>
    group.some((at) => faults[at].site !== faults[group[0]].site),
  );
  expect([shared, located.resolution]).toEqual([
    [],
    { located: faults.length, equivalent: 0, unresolved: 0, mostCells: 1 },
  ]);
  expect(unpackVectors(located.vectors).slice(0, 16)).toEqual(unpackVectors(design.vectors));
  expect(located).toMatchObject({
    sizes: { ground: 'none', proved: null, reason: expect.stringContaining('tell cells apart') },
    faults: design.faults,
  });
});

test('any cascade of n cells takes 2(n + 1) vectors, for every wrong table', async () => {
  const passing = fc.constantFrom(1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14);
  await fc.assert(
    fc.asyncProperty(fc.array(passing, { minLength: 1, maxLength: 5 }), async (functions) => {
      const cells = functions.map((bits, at) => {
        const rows = range(4).map((row) => `${row >> 1}${row & 1} -> ${(bits >> row) & 1};`);
        return `cell f${at}(x, y) -> (z) table { ${rows.join(' ')} }`;
      });
      const chain = functions.map((_, at) => `c${at + 1} = f${at}(x[${at + 1}], ${at ? `c${at}` : 'x[0]'});`);
      const n = functions.length;
      const located = await locateFromScratch(
        `${cells.join('\n')} array top { input x[${n + 1}]; output f; ${chain.join(' ')} f = c${n}; }`,
      );
      expect([located.vectors.count, located.faults.detected]).toEqual([2 * (n + 1), 4 * n]);
      expect(confusions(located, everyWrongTable(located.netlist))).toEqual([]);
    }),
    { seed: 7, numRuns: 40 },
  );
});

test("Thurber's worked example: 8 vectors, and the cell behind each of his three responses", async () => {
  const { design, family, goals } = await designOf(example('cascade'), {}, 'cell', false);
  expect(locate(family, design, goals).vectors.count).toBe(8);
  const inputs = ['1000', '0000', '0100', '1100', '1111', '1011', '1010', '1001'];
  const cellsFor = async (outputs) => {
    const responses = ['x : f', ...inputs.map((bits, at) => `${bits} : ${outputs[at]}`)].join('\n');
    const { report } = await diagnose({ netlist: describeNetlist(design.netlist), responses });
    return [...report.candidates, ...report.otherCells].map(({ cell }) => cell).sort();
  };
  expect(await cellsFor('00010111')).toEqual([]);
  // A stuck cell looks just like one of the tables that his theorem excludes in each later cell.
  expect(await cellsFor('00000000')).toEqual(['c[2]', 'c[3]']);
  expect(await cellsFor('00100000')).toEqual(['c[3]']);
  expect(await cellsFor('10000111')).toEqual(['c[1]', 'c[2]']);
});
