import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { compile, diagnose, grade } from '../../src/index.js';
import { injection } from '../support/inject.js';
import { SILENT, workspace } from '../support/flow-tools.js';
import { readStil } from '../support/stil-reader.js';
import { build, example, icarus } from '../support/helpers.js';

const built = {};
const KINDS = ['pipelined_multiplier', 'systolic_array'];
beforeAll(async () => {
  for (const name of KINDS)
    built[name] = await build(example(name), {
      parameters: { N: 2 },
      faultModel: 'stuck-at',
      name: 'm',
      bist: true,
      emit: ['stil', 'bench'],
    });
});

const rowsOf = (vec) => vec.trim().split('\n').slice(2);

test('the .vec file has a line a clock, with x while the pipeline fills', () => {
  const { texts, report } = built.pipelined_multiplier;
  expect(texts['m.vec']).toMatch(/^# .*5 vectors in 7 clocks.*\na b rst_n test_in : p\n/);
  expect(rowsOf(texts['m.vec']).map((row) => row.endsWith('xxxx'))).toEqual([
    true,
    true,
    ...Array(report.vectors).fill(false),
  ]);
});

test('STIL drives and compares the same, and pulses the clock after the strobe', () => {
  const { texts } = built.pipelined_multiplier;
  const pulse = "0P { '0ns' D; '92ns' D/U; '98ns' D; }";
  expect(texts['m.stil']).toContain(pulse);
  expect(texts['m.stil']).toContain("'90ns' L/H/X");
  // The reader knows levels only.
  const { vectors } = readStil(texts['m.stil'].replace(pulse, "0P { '0ns' D/U; }"));
  expect(vectors.map((values) => [...values.values()].join(''))).toEqual(
    rowsOf(texts['m.vec']).map((row) => `${row.replace(/[ :]/g, '')}1`),
  );
});

test.each(KINDS)('ABC finds the .bench file of %s equivalent to the Verilog', async (name) => {
  const { run, write } = workspace(built[name].texts);
  const script =
    'read_verilog m.v; setattr -mod -unset keep_hierarchy; prep -flatten -top m; async2sync; dffunmap; techmap; setundef -init -zero; delete -input m/clk; aigmap; write_blif m.blif';
  expect((await run('yosys', '-q', '-p', script)).exitCode).toBe(0);
  const compare = async (file) =>
    (
      await run(
        'berkeley-abc',
        '-c',
        `read_bench ${file}; init -z; write_blif own.blif; dsec own.blif m.blif`,
      )
    ).all;
  expect(await compare('m.bench')).toContain('Networks are equivalent');
  write('wrong.bench', built[name].texts['m.bench'].replace('DFF', 'BUFF').replace('XOR', 'OR'));
  expect(await compare('wrong.bench')).not.toContain('Networks are equivalent');
});

test.each(KINDS)('the self-test of %s passes, and fails for each fault', async (name) => {
  const { texts, report } = built[name];
  const wrapper = { 'm_bist.v': texts['m_bist.v'] };
  expect((await icarus({ 'm.v': texts['m.v'], ...wrapper, 'tb.v': texts['m_bist_tb.v'] })).stdout).toMatch(
    /^PASS/,
  );
  const { design, faults } = injection(built[name]);
  const bench = `module bench;
    reg clk = 0, rst_n = 1, start = 0; wire done, pass;
    m_bist dut (.clk(clk), .rst_n(rst_n), .bist_start(start), .bist_done(done), .bist_pass(pass));
    task tick; begin #1 clk = 1; #1 clk = 0; end endtask
    task run; begin
      #1 rst_n = 0; tick; rst_n = 1; start = 1; tick; start = 0;
      repeat (${report.clocks + 2}) if (!done) tick;
      $write("%b%b ", done, pass);
    end endtask
    initial begin run; ${faults.map(({ select }) => `${select} run;`).join('\n')} end
  endmodule`;
  const { stdout } = await icarus({ 'm.v': design, ...wrapper, 'bench.v': bench });
  expect(stdout.trim().split(' ')).toEqual(['11', ...faults.map(() => '10')]);
});

test.each(KINDS)(
  'grade agrees with the report of %s, and misses faults when clocks are cut',
  async (name) => {
    const { texts, report } = built[name];
    const graded = async (vectors) => (await grade({ netlist: texts['m.netlist.json'], vectors })).report;
    expect(await graded(texts['m.vec'])).toMatchObject({
      clocks: report.clocks,
      faults: report.faults,
      mismatches: [],
    });
    expect((await graded(texts['m.vec'].split('\n').slice(0, 6).join('\n'))).faults.escaped).toBeGreaterThan(
      0,
    );
  },
);

test('grade credits nothing to the state at power-up', async () => {
  const source = 'array t() { input a; output q; q = reg(a); }';
  const unreset = await grade({ source, vectors: 'a : q\n1 : 0\n1 : 1\n' });
  expect(unreset.diagnostics[0]).toMatchObject({ code: 'power-up-response', location: { line: 2 } });
  expect(unreset.report.faults.detected).toBe(2);
  const vectors = 'a rst_n : q\n1 0 : 0\n0 1 : 0\n1 1 : 0\n1 1 : 0\n';
  expect((await grade({ source, vectors, testReset: true })).report).toMatchObject({
    faults: { detected: 5 },
    mismatches: [{ line: 5 }],
  });
  const looped = await grade({ source: source.replace('reg(a)', 'reg(a ^ q)'), vectors: 'a : q\n1 : 0\n' });
  expect(looped.diagnostics[0].code).toBe('missing-column');
});

test.each(KINDS)('diagnose lists the fault behind what the testbench of %s observes', async (name) => {
  const { texts } = built[name];
  const { design, faults, names } = injection(built[name]);
  const sample = faults.filter(({ label }) => /^(gate|flip)/.test(label)).filter((_, at) => at % 23 === 0);
  for (const { select, label, site } of sample) {
    const { run, cwd } = workspace({
      'm.v': `${design} module choose; initial #1 begin ${select} end endmodule`,
      'tb.v': texts['m_tb.v'],
    });
    expect(await run('iverilog', '-g2005', '-o', 'sim', 'm.v', 'tb.v')).toEqual(SILENT);
    expect((await run('vvp', '-n', 'sim', '+responses=seen.vec')).all).toMatch(/MISMATCH clock/);
    const { report } = await diagnose({
      netlist: texts['m.netlist.json'],
      responses: readFileSync(join(cwd, 'seen.vec')),
    });
    expect(report.candidates.find(({ instance }) => instance === names.instance(site)).faults).toContain(
      label,
    );
    expect(report.candidates.length).toBeLessThan(15);
  }
  expect(
    (await diagnose({ netlist: texts['m.netlist.json'], responses: texts['m.vec'] })).report.verdict,
  ).toBe('pass');
});

test('a netlist file that has lost its reset is refused', async () => {
  const { texts } = built.systolic_array;
  const result = await grade({
    netlist: texts['m.netlist.json'].replace('"reset":true,', ''),
    vectors: texts['m.vec'],
  });
  expect(result.diagnostics[0].code).toBe('damaged-file');
});

test("a pipeline's plan rebuilds it at another width, and does not fit an array with feedback", async () => {
  const plan = built.pipelined_multiplier.texts['m.plan.json'];
  const { report } = await build(example('pipelined_multiplier'), { parameters: { N: 10 }, plan });
  expect(report).toMatchObject({ vectors: 5, clocks: 15, cTestable: true });
  expect((await compile({ source: example('systolic_array'), plan })).diagnostics[0].code).toBe(
    'plan-misfit',
  );
});

test.each([{ locate: true }, { faultModel: 'multi-cell' }])('%o is refused', async (options) => {
  const result = await compile({ source: example('systolic_array'), ...options });
  expect([result.status, result.diagnostics[0].code]).toEqual(['invalid', 'not-for-clocked']);
});
