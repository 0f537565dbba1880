import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shareColumns } from '../../src/ir/self-test/columns.js';
import { concatenation } from '../../src/backends/verilog/concatenation.js';
import { bitAt, buildVectors } from '../../src/ir/vectors.js';
import { range } from '../../src/support/collections.js';
import { SILENT, workspace } from '../support/flow-tools.js';
import { build, example } from '../support/helpers.js';

const ODD = readFileSync('test/fixtures/odd_names.arr', 'utf8');

const multiplier = (N, options = {}) =>
  build(example('multiplier'), { parameters: { N }, bist: true, name: 'm', ...options });

async function simulate(texts, ...flags) {
  const { run } = workspace(texts);
  expect(await run('iverilog', '-g2001', '-o', 'sim', ...flags, 'm.v', 'm_bist.v', 'm_bist_tb.v')).toEqual(
    SILENT,
  );
  return run('vvp', '-n', 'sim');
}

test.each([
  ['test outputs', example('restoring_divider'), { parameters: { N: 5 } }],
  ['no test pins', example('ripple_adder'), {}],
  ['vectors that do not repeat', example('multiplier'), { parameters: { N: 5 }, dft: 'none' }],
  ['ports named like its own', ODD, {}],
  ['no cells', ODD, { top: 'only_wires' }],
  ['no inputs', ODD, { top: 'no_inputs' }],
])('passes in two clocks more than the vectors, with %s', async (_, source, options) => {
  const { texts, report } = await build(source, { ...options, name: 'm', bist: true });
  const { exitCode, all } = await simulate(texts);
  expect(all).toMatch(new RegExp(`^PASS: .* in ${report.vectors + 2} clocks`));
  expect(exitCode).toBe(0);
});

test('hides every test pin, and leaves the names of the ports to the user', async () => {
  const { texts } = await build(ODD, { name: 'm', bist: true });
  const ports = [...texts['m_bist.v'].matchAll(/^ +(?:input|output) .*?(\w+),?$/gm)].map((match) => match[1]);
  expect(ports.join(' ')).toBe(
    'clk rst_n bist_start unread begin_ switch step SETTLE errors bist_pass bist_done core_clk zero through expected ' +
      'clk_ rst_n_ bist_start_ bist_done_ bist_pass_',
  );
});

test('a slow array fails until it is given clocks to settle', async () => {
  const { texts } = await build(example('ripple_adder'), {
    parameters: { N: 4 },
    name: 'm',
    bist: true,
    period: 11,
  });
  // The delay is on the way to the comparator alone, since the testbench gives operands one clock.
  const slow = { ...texts, 'm_bist.v': texts['m_bist.v'].replace('wire mismatch =', 'wire #50 mismatch =') };
  expect((await simulate(slow, '-Pm_bist_tb.SETTLE=1')).all).toMatch(/^FAIL/m);
  for (const settle of [2, 3, 4]) {
    expect((await simulate(slow, `-Pm_bist_tb.SETTLE=${settle}`)).all).toMatch(
      `PASS: self-test, 8 vectors in ${9 * (settle + 1) + 1} clocks`,
    );
  }
});

test('the wrapper is the same at every size but for its widths', async () => {
  const [small, large] = [await multiplier(16), await multiplier(64)].map(({ texts }) => texts['m_bist.v']);
  const table = (text) => /case \(step\)[^]*endcase/.exec(text)[0];
  expect(table(large)).toBe(table(small));
  expect(large.length).toBeLessThan(small.length + 20);
});

/** Each leaf module gains a fault that the testbench can switch on: `flips` on its outputs in `row`. */
function withSaboteurs(design) {
  const types = new Map();
  const leaves = design.replace(/\*\)\nmodule (\w+) \(([^]*?)\);([^]*?)endmodule/g, (_, name, pins, body) => {
    const [inputs, outputs] = ['input', 'output'].map((kind) =>
      [...pins.matchAll(new RegExp(`${kind} wire (\\w+)`, 'g'))].map((match) => match[1]),
    );
    types.set(name, { rows: 2 ** inputs.length, words: 2 ** outputs.length });
    const faulty = body.replace(
      /assign (\w+) = (.*);/g,
      (_, pin, value) =>
        `assign ${pin} = (${value}) ^ (flips[${outputs.indexOf(pin)}] && row == {${inputs}});`,
    );
    return `*) module ${name} (${pins}); integer row = 0, flips = 0; ${faulty} endmodule`;
  });
  const faults = [...design.matchAll(/^ {2}(m_\w+) (\w+) \(/gm)].flatMap(([, type, cell]) =>
    range(types.get(type).rows).flatMap((row) =>
      range(types.get(type).words - 1).map((word) => ({ cell, row, flips: word + 1 })),
    ),
  );
  return { leaves, faults };
}

test.each([
  [4, 1],
  [16, 197],
])('at N = %i it fails for one in %i of all cell faults, and passes again after each', async (N, stride) => {
  const { texts, report } = await multiplier(N);
  const { leaves, faults } = withSaboteurs(texts['m.v']);
  expect(faults.length).toBeGreaterThanOrEqual(report.faults.total);
  // The last carry of the final row goes nowhere, so a fault on it alone is no fault.
  const real = faults.filter(({ cell, flips }) => cell !== `f_${N - 1}` || flips === 1);
  expect(real.length).toBe(report.faults.total);
  const sample = real.filter((_, at) => at % stride === 0);
  const steps = sample.map(
    ({ cell, row, flips }) =>
      `dut.core.${cell}.row = ${row}; dut.core.${cell}.flips = ${flips}; run; dut.core.${cell}.flips = 0; run;`,
  );
  const bench = `module bench;
    reg clk = 0, rst_n = 0, start = 0;
    wire done, pass;
    m_bist dut (.a(${N}'d0), .b(${N}'d0), .clk(clk), .rst_n(rst_n), .bist_start(start), .bist_done(done), .bist_pass(pass));
    always #1 clk = !clk;
    task run; begin start = 1; #2 start = 0; #34 $write("%b%b ", done, pass); end endtask
    initial begin #2 rst_n = 1; ${steps.join('\n')} $finish; end
  endmodule`;
  const { all } = await simulate({ ...texts, 'm.v': leaves, 'm_bist_tb.v': bench });
  expect(all.trim()).toBe('10 11 '.repeat(sample.length).trim());
});

test('a stuck net in the wrapper shows from outside, or leaves it able to fail a bad array', async () => {
  const { cwd, run, write } = workspace((await multiplier(4, { faultModel: 'stuck-at' })).texts);
  const gates =
    'proc -norom; synth -top m_bist; splitnets; clean -purge; rename -hide w:* x:* %d w:failed %d; write_verilog -noattr gates.v; write_json gates.json';
  expect(await run('yosys', '-q', '-p', `read_verilog -lib m.v; read_verilog m_bist.v; ${gates}`)).toEqual(
    SILENT,
  );
  const text = readFileSync(join(cwd, 'gates.v'), 'utf8');
  const nets = [...new Set([...text.matchAll(/^ +(?:wire|reg) (\w+);/gm)].map((match) => match[1]))];
  const faults = nets.flatMap((net) => [0, 1].map((value) => ({ net, value })));
  const cases = faults.map(({ net, value }, at) => `${at}: force m_bist_tb.plain.dut.${net} = ${value};`);
  write(
    'saboteur.v',
    `module saboteur;
    integer at;
    initial begin
      if ($value$plusargs("fault=%d", at)) case (at) ${cases.join('\n')} endcase
      if ($test$plusargs("low")) force m_bist_tb.plain.dut.core.m_0_0_sum = 0;
      if ($test$plusargs("high")) force m_bist_tb.plain.dut.core.f_3_sum = 1;
    end
  endmodule`,
  );
  expect(await run('iverilog', '-g2001', '-o', 'sim', 'm.v', 'gates.v', 'm_bist_tb.v', 'saboteur.v')).toEqual(
    SILENT,
  );
  const printed = async (...flags) => (await run('vvp', '-n', 'sim', ...flags)).all;
  expect(await printed()).toMatch(/^PASS/);
  const unseen = [];
  for (const [at, { net }] of faults.entries()) {
    if (/^FAIL/m.test(await printed(`+fault=${at}`))) continue;
    unseen.push(net);
    const withBadArray = (await printed(`+fault=${at}`, '+low')) + (await printed(`+fault=${at}`, '+high'));
    expect(withBadArray).toMatch(/bist_done and bist_pass \d, got 1 and 0/);
  }
  for (const net of ['bist_pass', 'bist_done', 'failed']) {
    expect(nets).toContain(net);
    expect(unseen).not.toContain(net);
  }
  expect(unseen.length / faults.length).toBeLessThan(0.2);
});

test('columns rebuild the vectors exactly, and none is there twice', () => {
  const rows = fc.array(fc.array(fc.integer({ min: 0, max: 1 }), { minLength: 3, maxLength: 3 }), {
    minLength: 1,
    maxLength: 70,
    size: 'max',
  });
  fc.assert(
    fc.property(rows, fc.array(fc.nat(2), { minLength: 1 }), (values, sources) => {
      const vectors = buildVectors(
        values.length,
        sources.length,
        (vector, bit) => values[vector][sources[bit]],
      );
      const { table, ofPorts } = shareColumns([{ nets: sources }], vectors);
      const rebuilt = buildVectors(values.length, sources.length, (vector, bit) =>
        bitAt(table, vector, ofPorts[0][bit]),
      );
      expect(rebuilt).toEqual(vectors);
      expect(table.width).toBe(
        new Set(sources.map((source) => values.map((row) => row[source]).join())).size,
      );
    }),
    { seed: 5 },
  );
});

test('a concatenation spells out the bits that it was given', () => {
  const runs = fc.array(
    fc.tuple(fc.array(fc.constantFrom('x', 'y', 'z'), { minLength: 1 }), fc.constantFrom(1, 2, 7, 9000)),
    { minLength: 1, maxLength: 5 },
  );
  fc.assert(
    fc.property(runs, (groups) => {
      const bits = groups.map(([group, repeats]) => group.join('').repeat(repeats)).join('');
      const spelled = concatenation([...bits]).replace(/\{(\d+)\{([^}]*)\}\}/g, (_, repeats, group) =>
        group.repeat(repeats),
      );
      expect(spelled.replace(/[^xyz]/g, '')).toBe(bits);
    }),
    { seed: 5, numRuns: 40 },
  );
});
