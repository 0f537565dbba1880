import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Json } from '../../src/diagnostics/json.js';
import { describeTileFault, faultsOfTile } from '../../src/fabric/faults/lines.js';
import { readBuiltFabric, readPlaced } from '../../src/fabric/files/read.js';
import { check, compile, diagnose, place, repair, textOf } from '../../src/index.js';
import { lanesOf } from '../../src/ir/vectors.js';
import { outputsOf, sampleInputs } from '../../src/fabric/place-and-route/bitstream.js';
import { repairLayout } from '../../src/fabric/place-and-route/repair.js';
import { configure, padResponses } from '../../src/fabric/simulation/configure.js';
import { SessionSimulator } from '../../src/fabric/simulation/session.js';
import { designSelfTest } from '../../src/fabric/search/self-test.js';
import { sessionsOf } from '../../src/fabric/search/sessions.js';
import { blockOfSyndrome, countLocated } from '../../src/fabric/simulation/self-test.js';
import { broken, runOn, SMALL } from '../support/fabric.js';
import { SILENT, workspace } from '../support/flow-tools.js';
import { build, circuitOf, example, textsOf } from '../support/helpers.js';

const small = () => build(SMALL, { bist: true, emit: ['html'] });
const stored = (texts) =>
  readBuiltFabric(
    Json.parse({ path: '', text: Object.entries(texts).find(([name]) => name.endsWith('.netlist.json'))[1] }),
  );
const named = (fabric, fault) => ({
  cell: fabric.nameOf(fault.tile, fault.node),
  fault: describeTileFault(fabric.tile, fault),
});
const faultOf = (fabric) =>
  fc
    .tuple(
      fc.constantFrom('stuck', 'open', 'closed', 'lut', 'bridge'),
      fc.nat(100_000),
      fc.nat(fabric.tiles - 1),
    )
    .map(([kind, at, tile]) => {
      const some = faultsOfTile(fabric.tile).filter((each) => each.kind === kind);
      return { ...some[at % some.length], tile };
    });

describe('the test of a fabric', () => {
  test('is complete at the lower bound, and its plan serves another size', async () => {
    const { report, texts } = await build(example('fabric'), {
      parameters: { ROWS: 2, COLUMNS: 2, INPUTS: 8, PIN_SWITCHES: 4 },
    });
    expect(report).toMatchObject({ configurations: 12, cTestable: true, faults: { escaped: 0 } });
    expect(report.fabric.completeAfter).toEqual({ clusters: 8 + 4 - 1 + 1, routing: 9 });
    expect(report.fabric.pairs.toldApart / report.fabric.pairs.sampled).toBeGreaterThan(0.9997);
    const other = await build(example('fabric'), {
      parameters: { ROWS: 1, COLUMNS: 3, INPUTS: 8, PIN_SWITCHES: 4 },
      plan: texts['fabric.plan.json'],
    });
    expect(other.report.faults.escaped).toBe(0);
    expect(stored(other.texts).test).toEqual(stored(texts).test);
  });

  test('is complete where a cluster has one element', async () => {
    const { report } = await build(
      'fabric m { rows = 2; columns = 2; elements = 1; inputs = 4; tracks = 2; }',
    );
    expect(report.faults).toMatchObject({ escaped: 0, harmless: 0 });
  });

  test('passes in Icarus, on Verilog that Yosys and Verilator take', async () => {
    const { texts } = await small();
    for (const bench of ['tiny_tb.v', 'tiny_bist_tb.v'])
      expect((await runOn(texts['tiny.v'], texts[bench])).passes).toBe(true);
    const { run } = workspace(texts);
    expect(await run('verilator', '--lint-only', '-Wall', '-Wno-DECLFILENAME', 'tiny.v')).toEqual(SILENT);
    expect((await run('yosys', '-q', '-p', 'read_verilog tiny.v; synth -noabc -top tiny')).exitCode).toBe(0);
    const cutChain = texts['tiny.v'].replace(
      'assign cfg_out[r] = chain[FIRST+COLUMNS];',
      "assign cfg_out[r] = 1'b0;",
    );
    expect((await runOn(cutChain, texts['tiny_tb.v'])).passes).toBe(false);
  });

  test('gives each fault the symptom that a fabric built with it has', async () => {
    const { fabric, test: recipe } = stored((await small()).texts);
    const sessions = sessionsOf(fabric, recipe).map((session, at) => ({
      ...session,
      simulator: SessionSimulator.of(fabric, recipe.settings[at], session.lines),
    }));
    fc.assert(
      fc.property(
        faultOf(fabric),
        fc.constantFrom(...sessions),
        (fault, { configuration, lines, simulator }) => {
          const faulty = configure(fabric, configuration, fault);
          fc.pre(faulty !== undefined);
          const [good, bad] = [configure(fabric, configuration), faulty].map((each) =>
            padResponses(each, lines),
          );
          good.blocks.forEach((words, block) => {
            const { lanes, otherLanes, unknown } = simulator.symptomOf(fault.tile, fault, block);
            const wrong =
              words.reduce((all, word, bit) => all | (word ^ bad.blocks[block][bit]), 0) &
              lanesOf(lines, block);
            expect(wrong & ~unknown).toBe(lanes | otherLanes);
          });
        },
      ),
      { seed: 1, numRuns: 600 },
    );
  });

  test('fails in Icarus for each kind of fault, which the diagnosis then names', async () => {
    const { texts } = await small();
    const { fabric } = stored(texts);
    const chosen = fc.sample(faultOf(fabric), { seed: 2, numRuns: 10 }).map((fault) => named(fabric, fault));
    const always = [
      { cell: 'tile[1][1].e0_out', fault: 'wired AND with e0_pin1' },
      { cell: 'tile[0][1].e1_q', fault: 'stuck at 1' },
      { cell: 'tile[1][0].e1_pin2', fault: 'switch from e1_q stuck closed' },
    ];
    for (const fault of [...always, ...chosen]) {
      const { passes, responses } = await runOn(broken(texts['tiny.v'], fault), texts['tiny_tb.v']);
      const { report, files } = await diagnose({
        netlist: texts['tiny.netlist.json'],
        responses,
        emit: ['html'],
      });
      expect([passes, report.verdict], JSON.stringify(fault)).toEqual([false, 'single-fault']);
      expect(
        report.candidates.find(({ cell }) => cell === fault.cell)?.faults,
        JSON.stringify(fault),
      ).toContain(fault.fault);
      expect(report.candidates.length).toBeLessThanOrEqual(3);
      expect(textOf(files[0])).toContain(`<title>${fault.cell}: ${fault.fault}</title>`);
    }
  });

  test('is refused where a plan closes a loop, and has escapes where it lacks a configuration', async () => {
    const { texts } = await small();
    const plan = JSON.parse(texts['tiny.plan.json']);
    const withSettings = (settings) =>
      compile({ source: SMALL, plan: JSON.stringify({ ...plan, settings }) });
    expect((await withSettings([plan.settings[0].replace(/./g, 'f')])).diagnostics[0].message).toMatch(
      /close a loop/,
    );
    expect(await withSettings(plan.settings.slice(1))).toMatchObject({
      status: 'failed',
      report: { cTestable: false },
    });
  });

  test.each([
    ['unknown-member', 'tracks = 3', 'track = 3', 2],
    ['bad-option', 'lut_inputs = 3', 'lut_inputs = 9', 2],
    ['bad-option', 'elements = 2', 'elements = 5', 2],
    ['missing-value', 'rows = ROWS;', '', 1],
  ])('%s is told at its setting', async (code, written, wrong, line) => {
    const { diagnostics } = await compile({ source: SMALL.replace(written, wrong) });
    expect(diagnostics[0]).toMatchObject({ code, location: { line } });
  });

  test('takes no flag and no command that is for arrays', async () => {
    for (const result of [
      await compile({ source: SMALL, faultModel: 'stuck-at' }),
      await check({ source: SMALL }),
    ])
      expect(result).toMatchObject({ status: 'invalid', diagnostics: [{ code: 'not-for-fabric' }] });
  });
});

describe('the self-test', () => {
  test('decodes the syndromes of a tree of two levels, and no others', () => {
    const decoded = (bits) => blockOfSyndrome([...bits].map((bit) => bit === '1'));
    expect(['10100', '00101', '11000', '01100', '00110', '00011'].map(decoded)).toEqual([0, 1, 2, 3, 4, 5]);
    expect(['00000', '00100', '10001', '01010', '10010', '00111'].map(decoded)).toEqual(
      Array(6).fill(undefined),
    );
  });

  test('takes three rounds where they fit, and locates every element', async () => {
    const { fabric } = stored((await small()).texts);
    const usual = circuitOf(example('fabric')).fabric;
    const rounds = designSelfTest(usual, () => {});
    expect([rounds.length, countLocated(usual, rounds)]).toEqual([3, 64]);
    expect(countLocated(usual, [{ ...rounds[0], comparators: rounds[0].comparators.toReversed() }])).toBe(0);
    expect(designSelfTest(fabric, () => {}).length).toBeGreaterThan(3);
  });

  test.each([
    ['tile[0][2].e1_lut', 'bit 5 stuck at 0'],
    ['tile[1][0].e0_q', 'stuck at 0'],
  ])('names the element of %s in Icarus', async (cell, fault) => {
    const { texts } = await small();
    const { passes, responses } = await runOn(
      broken(texts['tiny.v'], { cell, fault }),
      texts['tiny_bist_tb.v'],
    );
    const { report } = await diagnose({ netlist: texts['tiny.netlist.json'], responses });
    expect([passes, report.candidates.map((each) => each.cell)]).toEqual([
      false,
      [cell.replace(/_\w+$/, '_out')],
    ]);
  });
});

describe('a placed design', () => {
  const COUNTER = `module counter (input clk, reset, up, input [1:0] step, output reg [2:0] count, output full);
    always @(posedge clk or posedge reset) if (reset) count <= 3'd1; else if (up) count <= count + step[0];
    assign full = &count ^ step[1];
  endmodule`;
  const ROOMY = SMALL.replace('ROWS = 2', 'ROWS = 3').replace(
    'tracks = 3;',
    'tracks = 4; spare_elements = 1; spare_inputs = 1;',
  );
  const roomy = () => build(ROOMY, { name: 'f' });
  const placed = async (source = COUNTER, fabric?) =>
    place({ source, fabric: fabric ?? (await roomy()).texts['f.netlist.json'] });
  const layoutOf = (result) =>
    readPlaced(Json.parse({ path: '', text: textsOf(result)['counter.layout.json'] })).layout;

  test('is broken, tested, diagnosed and repaired, and then works on the broken fabric', async () => {
    const [{ texts }, result] = [await roomy(), await placed()];
    const [own, layout] = [textsOf(result), layoutOf(result)];
    const { fabric } = layout;
    expect((await runOn(texts['f.v'], own['counter_tb.v'])).passes).toBe(true);
    const inputs = sampleInputs(layout.design);
    const wanted = outputsOf(layout, inputs);
    const byStep = new Map();
    for (const fault of fc.sample(faultOf(fabric), { seed: 3, numRuns: 600 })) {
      const outcome = repairLayout(layout, [fault]);
      if (outcome.step) expect(outputsOf(outcome.layout, inputs, fault)).toEqual(wanted);
      const broke = outputsOf(layout, inputs, fault);
      if (broke && JSON.stringify(broke) !== JSON.stringify(wanted)) byStep.set(outcome.step, fault);
    }
    for (const step of ['lut-inputs', 'elements', 'cluster-pins', 'reroute']) {
      const chip = broken(texts['f.v'], named(fabric, byStep.get(step)));
      expect((await runOn(chip, own['counter_tb.v'])).passes, step).toBe(false);
      const { report } = await diagnose({
        netlist: texts['f.netlist.json'],
        responses: (await runOn(chip, texts['f_tb.v'])).responses,
      });
      const repaired = await repair({
        layout: own['counter.layout.json'],
        diagnosis: JSON.stringify(report),
      });
      expect(repaired.report.pads).toEqual(result.report.pads);
      expect((await runOn(chip, textsOf(repaired)['counter_tb.v'])).passes, step).toBe(true);
    }
  });

  test('whose inputs each reach many clusters spreads them over the tracks', async () => {
    const { texts } = await build(example('fabric'), { parameters: { ROWS: 6, COLUMNS: 6 } });
    const { report } = await place({
      source: example('multiplier'),
      parameters: { N: 7 },
      fabric: texts['fabric.netlist.json'],
    });
    expect(Object.keys(report.pads)).toHaveLength(28);
  });

  test('that does not fit, does not route, or cannot be repaired gets a message and no files', async () => {
    const refusal = ({ diagnostics, files }) => [diagnostics[0].code, files];
    expect(refusal(await placed(example('multiplier')))).toEqual(['does-not-fit', undefined]);
    expect(refusal(await placed('array wide() { input a[60]; output y[60]; y = a; }'))).toEqual([
      'does-not-route',
      undefined,
    ]);
    const result = await placed();
    const [layout, { fabric, padsOut }] = [textsOf(result)['counter.layout.json'], layoutOf(result)];
    const cell = fabric.nameOf(Math.floor(padsOut[0] / fabric.tile.size), padsOut[0] % fabric.tile.size);
    const diagnosis = (more) =>
      JSON.stringify({
        fabric: result.report.fabric,
        verdict: 'single-fault',
        candidates: [{ cell, faults: ['stuck at 1'] }],
        ...more,
      });
    expect(refusal(await repair({ layout, diagnosis: diagnosis({}) }))).toEqual(['beyond-repair', undefined]);
    expect(refusal(await repair({ layout, diagnosis: diagnosis({ fabric: '0' }) }))).toEqual([
      'other-fabric',
      undefined,
    ]);
    expect(refusal(await repair({ layout, diagnosis: diagnosis({ candidates: [] }) }))).toEqual([
      'nothing-located',
      undefined,
    ]);
    expect(
      refusal(await repair({ layout: layout.replace('"table":"0', '"table":"1'), diagnosis: diagnosis({}) })),
    ).toEqual(['damaged-file', undefined]);
  });
});
