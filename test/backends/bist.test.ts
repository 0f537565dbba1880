import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shareColumns } from '../../src/ir/self-test/columns.js';
import { concatenation } from '../../src/backends/verilog/concatenation.js';
import { bitAt, buildVectors } from '../../src/ir/vectors.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { originOfCell } from '../../src/ir/netlist.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { dropIdle } from '../../src/verify/proofs/idle.js';
import { selfTestOf } from '../../src/verify/self-test.js';
import { designOf } from '../support/faulty.js';
import { cleared, replay } from '../support/reference.js';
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

test('the wrapper has the same table at every size', async () => {
  const [small, large] = [await multiplier(16), await multiplier(64)].map(({ texts }) =>
    texts['m_bist.v'].match(/wire (stimulus|expected)\d+ = .*/g),
  );
  expect(small.length).toBeGreaterThan(16);
  expect(large).toEqual(small);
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

/** The wrapper with a fault on each pin of each gate and flip-flop, which the number `stuck.at` switches on. */
function withStuckPins(text) {
  let count = 0;
  const faulty = (value) => `(stuck.at == ${count++} ? 1'b0 : stuck.at == ${count++} ? 1'b1 : ${value})`;
  const SIGNAL = /\b[a-z_]\w*(\[\d+\])?/gi;
  const registers = [...text.matchAll(/^ +(\S+) <= 1'b0;/gm)].map(([, name]) => name);
  const wrapper = text
    .replace(
      /^( {2}wire \w+ = )(.*);/gm,
      (_, head, value) => `${head}${faulty(value.replace(SIGNAL, faulty))};`,
    )
    .replace(/^( {6}\S+ <= )(?!1'b0)(.*);/gm, (_, head, value) => `${head}${faulty(value)};`);
  const forced = registers.flatMap((name) =>
    [0, 1].map((value) => `${count++}: force m_bist_tb.plain.dut.${name} = ${value};`),
  );
  const saboteur = `module stuck; integer at = -1; initial begin
    if ($value$plusargs("fault=%d", at)) case (at) ${forced.join('\n')} endcase
    if ($test$plusargs("low")) force m_bist_tb.plain.dut.core.m_0_0_sum = 0;
    if ($test$plusargs("high")) force m_bist_tb.plain.dut.core.f_1_sum = 1;
  end endmodule`;
  return { wrapper, saboteur, count };
}

test("Icarus finds the wrapper's own faults as the report counts them, and with any other it still fails a bad array", async () => {
  const { texts, report } = await multiplier(2, { faultModel: 'stuck-at' });
  const { wrapper, saboteur, count } = withStuckPins(texts['m_bist.v']);
  // The report counts what the testbench shows up to the end of its second run.
  const bench = texts['m_bist_tb.v'].replace(/(run\(1'b1\);)[^]*(if \(errors == 0)/, '$1 $2');
  const { run } = workspace({ ...texts, 'm_bist.v': wrapper, 'm_bist_tb.v': bench, 'stuck.v': saboteur });
  expect(await run('iverilog', '-o', 'sim', 'm.v', 'm_bist.v', 'm_bist_tb.v', 'stuck.v')).toEqual(SILENT);
  const script = `for at in $(seq -1 ${count - 1}); do vvp -n sim +fault=$at | grep -q ^FAIL || echo $at; done`;
  const [good, ...unseen] = (await run('sh', '-c', script)).all.split('\n');
  expect(good).toBe('-1');
  const { total, detected, detectedByRuns, harmless, escaped } = report.selfTest.faults;
  expect([total, detected]).toEqual([count, count - unseen.length]);
  expect(detectedByRuns).toBeLessThan(detected);
  expect(harmless + escaped).toBeLessThan(0.25 * total);
  const withBadArrays = `for at in ${unseen.join(' ')}; do (vvp -n sim +fault=$at +low; vvp -n sim +fault=$at +high) | grep -q 'got 1 and 0' || echo $at; done`;
  expect((await run('sh', '-c', withBadArrays)).all).toBe('');
});

test('a fault that can start a run is never called harmless, and one in the table always', async () => {
  const { design, family } = await designOf(example('ripple_adder'), { N: 2 });
  const { wrapper } = selfTestOf(design, family.source.span);
  const { netlist } = applyEdits(design.netlist, [{ kind: 'wrap', wrapper }]);
  const faults = clockedFaults(netlist, FAULT_MODELS['stuck-at'], false);
  const isOwn = (cell) => cell >= 0 && originOfCell(netlist, cell).added !== undefined;
  const listed = () =>
    [...faults.undetected()].flatMap(([cell, own]) => (isOwn(cell) ? own.map((fault) => [cell, fault]) : []));
  const all = listed();
  const start = netlist.ports[1].nets[0];
  dropIdle(netlist, faults, start, isOwn);
  const left = new Set(listed().map(([cell]) => originOfCell(netlist, cell).role));
  expect([...left].sort()).toEqual(['control', 'drive', 'running']);
  const lines = range(32).map((row) => [...range(5).map((bit) => (row >> bit) & 1), 0, 1, 1]);
  const results = (cell?, fault?) =>
    replay(netlist, cleared(netlist), lines, cell, fault).map((outputs) => String(outputs.slice(0, -2)));
  for (const [cell, fault] of all.filter(([cell, fault]) => !faults.undetectedIn(cell).includes(fault)))
    expect(results(cell, fault)).toEqual(results());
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
      const { table, ofBits } = shareColumns(vectors);
      const rebuilt = buildVectors(values.length, sources.length, (vector, bit) =>
        bitAt(table, vector, ofBits[bit]),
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
