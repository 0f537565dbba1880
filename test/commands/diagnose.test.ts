import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { faultSiteName } from '../../src/faults/sites.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { diagnose } from '../../src/index.js';
import { cellName, typeOfCell } from '../../src/ir/netlist.js';
import { unpackVectors } from '../../src/ir/vectors.js';
import { range } from '../../src/support/collections.js';
import { seededRandom, shuffled } from '../../src/support/numbers.js';
import { describeNetlist, designOf, faultsOf, models, responseFile, tangles } from '../support/faulty.js';
import { circuitOf, dftc, example, scratch } from '../support/helpers.js';
import { everyVector } from '../support/reference.js';

const listed = (cells) => cells.flatMap(({ cell, faults }) => faults.map((fault) => `${cell} ${fault}`));

test('lists exactly the faults that brute force finds, also with bits that are unknown', async () => {
  const picks = fc.array(fc.nat(15), { minLength: 1, maxLength: 36 });
  await fc.assert(
    fc.asyncProperty(
      tangles,
      models,
      picks,
      fc.nat(),
      fc.boolean(),
      async (source, model, chosen, which, hide) => {
        const { netlist } = circuitOf(source);
        const vectors = chosen.map((at) => everyVector(netlist)[at]);
        const seen = ({ site, effects }) => {
          const text = responseFile(netlist, vectors, site, effects);
          return hide ? text.replace(/: [01]/g, ': x') : text;
        };
        const faults = faultsOf(netlist, model);
        fc.pre(faults.length > 0);
        const responses = seen(faults[which % faults.length]);
        const { report } = await diagnose({ netlist: describeNetlist(netlist, model), responses });
        const fails = responses !== seen({});
        const alike = faults.filter((each) => fails && seen(each) === responses);
        expect(report.verdict).toBe(fails ? 'single-fault' : hide ? 'unknown-bits' : 'pass');
        expect(listed(report.candidates)).toEqual(
          alike.map(({ site, label }) => `${faultSiteName(netlist, site)} ${label}`),
        );
      },
    ),
    { seed: 3, numRuns: 80 },
  );
});

test('lists the true fault for 1,000 faults of a multiplier, and the true cell for any wrong table', async () => {
  const { design } = await designOf(example('multiplier'), { N: 5 });
  const { netlist } = design;
  const [vectors, description, random] = [
    unpackVectors(design.vectors),
    describeNetlist(netlist),
    seededRandom(4),
  ];
  const reportOn = async (site, effects) =>
    (await diagnose({ netlist: description, responses: responseFile(netlist, vectors, site, effects) }))
      .report;
  const injected = shuffled(faultsOf(netlist, 'cell'), random).slice(0, 1000);
  expect(injected).toHaveLength(1000);
  for (const { site, effects, label } of injected)
    expect(listed((await reportOn(site, effects)).candidates)).toContain(
      `${cellName(netlist, site)} ${label}`,
    );
  for (const cell of range(netlist.cellCount)) {
    const effects = range(typeOfCell(netlist, cell).table.length).map((row) => ({
      row,
      flips: (random() & 2) | 1,
    }));
    const { verdict, otherCells } = await reportOn(cell, effects);
    expect(verdict).toBe('single-cell');
    expect(otherCells.map((each) => each.cell)).toContain(cellName(netlist, cell));
  }
});

test('a netlist reads back as it was written, and a damaged one is refused', async () => {
  const { netlist } = circuitOf(example('restoring_divider'), { N: 5 });
  const text = describeNetlist(netlist, 'functional', { N: 5 });
  const read = readBuiltDesign({ path: 'f', text });
  expect(read).toMatchObject({ faultModel: 'functional', parameters: { N: 5 } });
  expect({ ...read.netlist, origins: [] }).toEqual({ ...netlist, origins: [] });
  expect(JSON.parse(describeNetlist(read.netlist, 'functional', { N: 5 }))).toEqual(JSON.parse(text));

  const responses = responseFile(netlist, [new Uint8Array(netlist.outputStart[0] - 2)]).replace(
    /: [01]/,
    (good) => (good === ': 0' ? ': 1' : ': 0'),
  );
  const codeFor = async (damaged) => (await diagnose({ netlist: damaged, responses })).diagnostics[0]?.code;
  expect(await codeFor(text)).toBeUndefined();
  expect(await codeFor(text.slice(0, -9))).toBe('damaged-file');
  expect(await codeFor(text.replace('"formatVersion":1', '"formatVersion":2'))).toBe('other-version');
  expect(await codeFor(text.replace('"operands":[0', '"operands":["0;"'))).toBe('damaged-file');
  const values = [...text.matchAll(/-?\d+|"\w+"|true|false/g)];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...values),
      fc.constantFrom('-1', '0', '7', '1e12', 'null', '[]', '"a"'),
      async (old, value) => {
        const damaged = text.slice(0, old.index) + value + text.slice(old.index + old[0].length);
        expect(['ok', 'invalid']).toContain((await diagnose({ netlist: damaged, responses })).status);
      },
    ),
    { seed: 5, numRuns: 300 },
  );
});

test('finds faults injected in Icarus, from the output folder alone', async () => {
  const cwd = scratch();
  const file = (name) => join(cwd, 'out', name);
  await dftc(['dftc/multiplier.arr', '-D', 'N=4'], { cwd });
  const observe = async (...forces) => {
    const statements = forces.map((each) => `initial force multiplier_tb.dut.${each};`);
    writeFileSync(join(cwd, 'fault.v'), `module fault; ${statements.join(' ')} endmodule`);
    await execa(
      'iverilog',
      ['-g2005', '-o', 'sim', file('multiplier.v'), file('multiplier_tb.v'), 'fault.v'],
      { cwd },
    );
    await execa('vvp', ['-n', 'sim', '+responses=seen.vec'], { cwd, reject: false });
  };
  const run = (...flags) => dftc(['diagnose', 'out', '--responses', 'seen.vec', ...flags], { cwd });
  const report = async (...flags) => JSON.parse((await run('--json', ...flags)).stdout);

  await observe();
  expect(readFileSync(file('multiplier.vec'), 'utf8')).toContain(readFileSync(join(cwd, 'seen.vec'), 'utf8'));
  expect(await run()).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining('every response is right'),
  });

  await observe("m_2_1.pp = 1'b1");
  const stuck = await report('--fault-model', 'stuck-at');
  expect(stuck.candidates).toContainEqual(
    expect.objectContaining({
      cell: 'm[2][1]',
      instance: 'm_2_1',
      location: expect.stringMatching(/\.arr:19:5$/),
      faults: expect.arrayContaining(['gate 1 (pp) output stuck at 1']),
    }),
  );
  expect((await run()).stdout).toMatch(/no single fault explains[^]*m\[2\]\[1\] .*wrong in rows/);
  const whole = await report();
  writeFileSync(join(cwd, 'seen.vec'), readFileSync(join(cwd, 'seen.vec'), 'utf8').replace(/^.*: /gm, ''));
  expect(await report()).toEqual(whole);

  await observe("m_0_0_sum = 1'b1", "f_3_sum = 1'b0");
  expect(await report()).toMatchObject({ verdict: 'unexplained', candidates: [], otherCells: [] });

  writeFileSync(join(cwd, 'seen.vec'), 'p\n00000000');
  expect(await run()).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('[responses-alone]') });
  const empty = await dftc(['diagnose', '.', '--responses', 'seen.vec'], { cwd });
  expect(empty).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('[no-design]') });
});
