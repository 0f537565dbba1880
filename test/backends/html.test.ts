import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { MARK } from '../../page/circuit.js';
import { markColour, rowColour } from '../../page/colours.js';
import { fabricPage } from '../../src/fabric/files/page.js';
import { ARRAY_FORMATS } from '../../src/backends/formats.js';
import { htmlFile } from '../../src/backends/html/write.js';
import { listUndetected } from '../../src/backends/report/report.js';
import { VerilogNames } from '../../src/backends/verilog/names.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { compile, textOf } from '../../src/index.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { range } from '../../src/support/collections.js';
import { launch } from '../support/browser.js';
import { SMALL } from '../support/fabric.js';
import { assess } from '../support/faulty.js';
import { build, circuitOf, dftc, example, icarus, scratch } from '../support/helpers.js';
import { QUICK, SOURCES } from '../support/register-sources.js';
import { readVec } from '../support/vec.js';

let browser;
beforeAll(async () => (browser = await launch()));
afterAll(() => browser?.close());

async function open(source, options = {}) {
  const { files, report } = await compile({ source, name: 'top', emit: ['html'], ...options });
  const text = (name) => textOf(files.find((file) => file.name === name));
  return { page: await show(text('top.html')), report, text };
}

/** Opens the page alone in a folder. An error in it, or a request for any other file, fails the test. */
async function show(html) {
  const path = join(scratch(), 'top.html');
  writeFileSync(path, html);
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 800 } });
  page.setDefaultTimeout(120_000);
  const events = [];
  page.on('pageerror', (error) => events.push(error.message));
  page.on('console', (message) => message.type() === 'error' && events.push(message.text()));
  page.on('request', (request) => events.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(events).toEqual([pathToFileURL(path).href]);
  });
  await page.goto(pathToFileURL(path).href);
  return page;
}

test('the page of an array of elements opens the element that is clicked', async () => {
  const { files } = await build(readFileSync('examples/accelerators/fir.v', 'utf8'), {
    path: 'fir.v',
    name: 'top',
    faultModel: 'stuck-at',
    strategy: 'fold',
    parameters: { W: 2, SUM: 6 },
    emit: ['html'],
  });
  const path = join(scratch(), 'top.html');
  writeFileSync(path, textOf(files.find(({ name }) => name === 'top.html')));
  const [page, errors] = [await browser.newPage({ offline: true }), []];
  onTestFinished(() => page.close());
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(pathToFileURL(path).href);
  expect(await page.textContent('#element-name')).toBe('taps[0].tap');
  await Promise.all([page.waitForURL(/element=2/), page.click('#elements a[href="?element=2"]')]);
  expect(await page.textContent('#element-name')).toBe('taps[2].tap');
  expect(errors).toEqual([]);
});

const table = (page, id) =>
  page.$$eval(`#${id} tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

async function press(page, ...keys) {
  await page.focus('#array');
  for (const key of keys) await page.keyboard.press(key);
}

async function goTo(page, name) {
  await page.fill('#name', name);
  await page.keyboard.press('Enter');
}

/** The row that the page says the chosen cell receives under each vector. */
const rowsShown = (page) =>
  page.$$eval('#rows button', (buttons) =>
    buttons
      .sort((x, y) => x.textContent - y.textContent)
      .map((button) => button.closest('tr').cells[0].textContent),
  );

/** How many pixels of the next frame have each colour. */
const colours = (page) =>
  page.$eval('#array', async (canvas) => {
    await new Promise(requestAnimationFrame);
    const view = new DataView(
      canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer,
    );
    const counts = {};
    for (let at = 0; at < view.byteLength; at += 4) {
      const pixel = view.getUint32(at);
      if ((pixel & 255) === 255) counts[pixel >>> 8] = (counts[pixel >>> 8] ?? 0) + 1;
    }
    return counts;
  });

test('the page shows what Icarus, the .vec file and the report do, and works by keyboard and mouse', async () => {
  const { page, report, text } = await open(example('restoring_divider'), { parameters: { N: 6 } });
  const { inputs, outputs, rows } = readVec(text('top.vec'));

  for (const row of rows) {
    const shown = Object.fromEntries((await table(page, 'ports')).map(([name, , digits]) => [name, digits]));
    expect([inputs, outputs].map((ports) => ports.map((port) => shown[port]))).toEqual(row);
    await press(page, 'n');
  }
  await press(page, 'p');
  expect(await page.textContent('#position')).toBe(`Vector ${rows.length} of ${rows.length}`);

  const probe = `module probe;
    ${inputs.map((port, at) => `reg [${rows[0][0][at].length - 1}:0] ${port};`).join(' ')}
    top dut (${inputs.map((port) => `.${port}(${port})`)});
    task show; $display("%b", {${['x', 'y', 'z', 'keep'].map((pin) => `dut.c_2_3_diff.${pin}`)}}); endtask
    initial begin ${rows.map(([given]) => `{${inputs}} = ${given.join('').length}'b${given.join('')}; #1 show;`).join(' ')} end
  endmodule`;
  const simulated = (await icarus({ 'top.v': text('top.v'), 'probe.v': probe })).stdout.split('\n');
  await goTo(page, 'c[2][3].diff');
  expect(await rowsShown(page)).toEqual(simulated);
  await page.click('#rows [aria-label="Vector 5"]');
  expect(await page.textContent('#position')).toMatch(/^Vector 5 /);
  expect(await page.textContent('#rows tr:has([aria-current]) .chip')).toBe(simulated[4]);

  await press(page, 'ArrowLeft', 'ArrowDown');
  expect(await page.textContent('#cell-name')).toBe('c[3][4].borrow');
  await page.click('#pins button >> nth=-1');
  expect(await page.textContent('#cell-name')).toBe('c[3][3].borrow');
  await goTo(page, 'c[9][9]');
  expect(await page.$eval('#name', (input) => input.validationMessage)).toBe('No cell has this name.');
  const box = await page.locator('#array').boundingBox();
  await page.mouse.click(box.x + box.width / 2, box.y + 35);
  expect(await page.textContent('#cell-name')).toMatch(/^c\[0]\[\d]\.borrow$/);

  const total = String(report.faults.total);
  expect((await table(page, 'coverage'))[1]).toEqual(['Detected', total, '100%']);
  expect(await table(page, 'cost')).toContainEqual(['Test inputs', String(report.testInputs)]);
  expect((await table(page, 'changes')).slice(1)).toEqual(
    report.changes.map(({ description, reason, location }) => [description, reason, location]),
  );
  expect(await page.textContent('#legend')).toContain(`added gate: ${report.cells.added} cells`);
  const xors = report.changes.findIndex(({ kind }) => kind === 'xor');
  await page.click(`#changes tr:nth-child(${xors + 2}) button`);
  expect(await members(page)).toEqual(
    range(report.changes[xors].count).map(() => expect.stringMatching(/_xor$/)),
  );
  await press(page, 'Escape');
  await page.selectOption('#colouring', 'hardware');
  expect((await colours(page))[markColour(MARK.added)]).toBeGreaterThan(200 * report.cells.added);

  await page.clock.install();
  await page.click('#play');
  await page.clock.runFor(1000);
  expect(await page.textContent('#position')).not.toMatch(/^Vector 5 /);
});

test('a 256-bit multiplier is a small file, painted in the rows that its cells receive', async () => {
  const { page, report, text } = await open(example('multiplier'), { parameters: { N: 256 } });
  expect(text('top.html').length).toBeLessThan(200_000);
  expect(await page.textContent('#legend')).toContain('table changed: 65,536 cells');
  expect(await page.textContent('#tables')).toContain(
    `proved for every N from ${report.sizes.proved.from} up`,
  );
  await goTo(page, 'm[200][31]');
  const rows = (await rowsShown(page)).map((digits) => parseInt(digits, 2));
  expect(rows.toSorted((x, y) => x - y)).toEqual(range(16));
  // An inner cell stands for a large part of the array, both in the overview and close up.
  for (const [vector, zoom] of [
    [1, '0'],
    [2, '+'],
    [3, '+'],
    [4, '+'],
  ]) {
    await press(page, 'n', zoom);
    expect((await colours(page))[rowColour(rows[vector])]).toBeGreaterThan(25_000);
  }
});

/** The ports under each line of the test, and the chosen cell's line of its table. */
const everyStep = (page) =>
  page.evaluate(() =>
    Array.from({ length: Number(document.querySelector('#vector').max) }, () => {
      const texts = (row) => [...row.cells].map((cell) => cell.textContent);
      const ports = [...document.querySelectorAll('#ports tr')].map(texts);
      const current = texts(document.querySelector('#rows tr:has([aria-current])')).slice(0, 2);
      document.querySelector('#next').click();
      return { ports: Object.fromEntries(ports.map(([name, , digits]) => [name, digits])), current };
    }),
  );

const members = (page) => page.locator('#members button').allTextContents();

const COUNTER = `module counter(input clk, reset, up, output reg [7:0] q);
  always @(posedge clk or posedge reset) if (reset) q <= 0; else q <= q + up;
endmodule`;

test.each([
  ['sequence', example('hong_multiplier'), { parameters: { N: 3 }, faultModel: 'stuck-at' }],
  ['scan', COUNTER, { path: 'counter.v' }],
])(
  'a clocked array shows the responses of its .vec file in every clock of a %s',
  async (method, source, options) => {
    const { page, report, text } = await open(source, options);
    const { inputs, outputs, rows } = readVec(text('top.vec'));
    const shown = (await everyStep(page)).map(({ ports }) =>
      [inputs, outputs].map((side) => side.map((port) => ports[port])),
    );
    expect([report.clocked.method, shown]).toEqual([method, rows]);
    expect(await page.textContent('#position')).toBe(`Clock 1 of ${rows.length}`);
    expect(await page.textContent('#legend')).toContain(` flip-flop: ${report.clocked.flipFlops} cells`);
  },
);

test('a pipeline shows what is unknown, what each flip-flop holds, and the hardware of its report', async () => {
  const { page, report, text } = await open(example('pipelined_multiplier'), { parameters: { N: 4 } });
  const { inputs, outputs, rows } = readVec(text('top.vec'));
  // The last flip-flop of the lowest bit drives p[0].
  await goTo(page, 'p[0]');
  const steps = await everyStep(page);
  expect(steps.map(({ ports }) => [inputs, outputs].map((side) => side.map((port) => ports[port])))).toEqual(
    rows,
  );
  const lowest = rows.map(([, [p]]) => p.at(-1));
  expect(new Set(lowest)).toEqual(new Set('01x'));
  expect(steps.map(({ current: [, q] }) => q)).toEqual(lowest);
  expect(steps.slice(0, -1).map(({ current: [d] }) => d)).toEqual(lowest.slice(1));

  const legend = await page.textContent('#legend');
  expect(legend).toContain(
    `added flip-flop: ${report.changes.find(({ kind }) => kind === 'delay').count} cells`,
  );
  expect(legend).not.toContain('added gate');
  await goTo(page, 'm[3][3]');
  expect(await page.textContent('#cell')).toMatch(/reads a test input.*s ← test_in_delay/);
});

test.each(['odd', 'gated'])(
  'the page of %s follows registers that no reset clears, as the .vec file does',
  async (name) => {
    const { page, text } = await open(SOURCES[name], QUICK);
    const { outputs, rows } = readVec(text('top.vec'));
    await goTo(page, 'p[0]');
    const steps = await everyStep(page);
    expect(rows[0][1].join('')).toContain('x');
    expect(steps.map(({ ports }) => outputs.map((port) => ports[port]))).toEqual(
      rows.map(([, responses]) => responses),
    );
  },
);

test('nested generate loops are a grid, and every name on the page leads to its cells', async () => {
  const source = readFileSync('examples/carry_save.v', 'utf8');
  const { page } = await open(source, { path: 'carry_save.v', parameters: { N: 4 } });
  const node = (row, column) => `genblk1[${row}].genblk1[${column}].node`;
  await goTo(page, node(1, 0));
  await press(page, 'ArrowLeft', 'ArrowDown');
  expect(await page.textContent('#cell-name')).toBe(node(2, 1));
  const sources = [`${node(2, 1)}_x.out`, `${node(1, 2)}.sum`, `${node(1, 1)}.carry`];
  expect(await page.locator('#pins button').allTextContents()).toEqual(sources);
  for (const name of sources) {
    await goTo(page, name);
    expect(await page.textContent('#cell-name')).toBe(name.replace(/\.\w+$/, ''));
  }
  const counts = {
    node: 12,
    adder: 16,
    'genblk1[2]': 8,
    'b[1]': 4,
    'input a[0]': 4,
    p: 8,
    'carry_save.v:20:13': 4,
  };
  for (const [name, count] of Object.entries(counts)) {
    await goTo(page, name);
    expect(await page.textContent('#group')).toContain(`${name}: ${count} cells`);
  }
  await press(page, 'Escape');
  expect(await members(page)).toEqual([]);
});

test('a change leads to its cells, and a list that is cut short opens', async () => {
  const names = range(11).map((at) => String.fromCharCode(97 + at).repeat(2));
  const source = `import "dftc/cells.arr";
    array many() { input x[11], y[11]; output s[11], c[11];
      ${names.map((name, at) => `${name} = tied(x[${at}], y[${at}]); s[${at}] = ${name}.s; c[${at}] = ${name}.c;`).join(' ')} }
    array tied() { input x, y; output s, c; f = full_adder(x, y, 0); s = f.sum; c = f.carry; }`;
  // The search adds nothing here, so the page is given a design with every tied pin driven.
  vi.spyOn(ARRAY_FORMATS.extra, 'html').mockImplementationOnce(({ design, report, ...rest }) => {
    const at = Int32Array.from(names, (_, cell) => 3 * cell + 2);
    const edits = [{ kind: 'control', gate: 'tie', on: 'pins', at, testPin: 0, shared: false, reason: '' }];
    const { netlist, changes } = applyEdits(design.netlist, edits);
    return htmlFile({
      ...rest,
      names: new VerilogNames(netlist, 'top'),
      design: { ...design, netlist, test: { ...design.test, edits } },
      report: { ...report, changes },
    });
  });
  const { page } = await open(source, { top: 'many', dft: 'none' });
  expect((await table(page, 'changes'))[1][0]).toMatch(/^11 tied pins .*, hh\.f\.z and 3 more\)$/);
  await page.click('#changes button');
  expect(await members(page)).toEqual(names.map((name) => `${name}.f`));
  await page.click('#changes button:text("and 3 more")');
  await page.click('#changes button:text("kk.f.z")');
  expect([await page.textContent('#cell-name'), await members(page)]).toEqual(['kk.f', []]);
});

test('a path that looks like markup stays text', async () => {
  const name = `<img src=x onerror="document.title=1">&amp;'<!--<script>\u2028.arr`;
  const { page } = await open(example('incrementer'), { path: `</script>/${name}` });
  expect(await page.textContent('#cell')).toContain(name);
  expect(await page.textContent('#changes')).toContain(name);
  expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 2]);
});

test('a test that grows with size is not called C-testable', async () => {
  const { page } = await open(example('zero_detector'), { dft: 'none', parameters: { N: 40 } });
  expect(await page.textContent('#summary')).toContain('For this size only');
  expect(await page.textContent('#summary')).not.toContain('C-testable');
  expect(await page.textContent('#tables')).toContain('Sizes: simulated at N = 40, and for this size only');
});

test('faults that escape are counted, listed and marked', async () => {
  // A compile leaves none in so simple an array, so the page is given one vector too few.
  vi.spyOn(ARRAY_FORMATS.extra, 'html').mockImplementationOnce(({ design, report, ...rest }) => {
    const vectors = { ...design.vectors, count: 7 };
    const { faults, escapes } = assess(design.netlist, FAULT_MODELS.cell, vectors);
    return htmlFile({
      ...rest,
      design: { ...design, vectors, faults, escapes },
      report: { ...report, faults, escapes: listUndetected(escapes, 5) },
    });
  });
  const { page } = await open(example('ripple_adder'), { parameters: { N: 4 } });
  expect(await page.textContent('#summary')).toContain('12 escaped');
  expect(await table(page, 'coverage')).toContainEqual(['Detected', '84', '87.50%']);
  expect(await table(page, 'escapes')).toHaveLength(1 + 5);
  expect(await page.textContent('#tables')).toContain('And 7 more.');
  expect(await page.textContent('#legend')).toContain('a fault escapes: 4 cells');
  expect((await table(page, 'rows')).filter(([, , vectors]) => vectors === 'none')).toHaveLength(1);
  await page.click('#unlisted');
  expect(await members(page)).toEqual(['f[0]', 'f[1]', 'f[2]', 'f[3]']);
  await page.click('#escapes button >> nth=-1');
  expect(await page.textContent('#cell-name')).toBe((await table(page, 'escapes')).at(-1)[0]);
});

test('an array of nothing but wires opens', async () => {
  const { page } = await open('array bare() { input constructor; output y; y = constructor; }');
  await press(page, 'n', 'ArrowLeft', '+');
  await colours(page);
  expect((await table(page, 'ports')).map(([name]) => name)).toEqual(['constructor', 'y']);
});

test('the page of a fabric paints its lines in the colours of their headings', async () => {
  const { files } = await compile({ source: SMALL, emit: ['html'] });
  const page = await browser.newPage();
  await page.setContent(textOf(files.find(({ name }) => name === 'tiny.html')));
  const picture = (await page.locator('details[open] svg').screenshot()).toString('base64');
  await page.goto('about:blank');
  const colours = await page.evaluate(async (data) => {
    const image = Object.assign(new Image(), { src: `data:image/png;base64,${data}` });
    await image.decode();
    const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d');
    canvas.drawImage(image, 0, 0);
    return [...new Set(new Uint32Array(canvas.getImageData(0, 0, image.width, image.height).data.buffer))];
  }, picture);
  await page.close();
  const [east, south, black] = [0xffa85f1f, 0xffa83f7a, 0xff000000];
  expect([east, south, black].map((each) => colours.includes(each))).toEqual([true, true, false]);
});

/** What drives each line of a tile, or its table, by the fabric's Verilog and one line of its bitstream. */
function decoded(verilog, hex) {
  const bits = (high, low) =>
    [
      ...BigInt(`0x${hex}`)
        .toString(2)
        .padStart(4 * hex.length, '0'),
    ]
      .reverse()
      .slice(low, Number(high) + 1)
      .reverse();
  const switches = verilog.matchAll(/assign (\w+) = \|\(on\[(\d+):(\d+)\] & \{ (.*) \}\);/g);
  const tables = verilog.matchAll(/ (\w+)_table = on\[(\d+):(\d+)\];/g);
  return Object.fromEntries([
    ...Array.from(switches, ([, name, high, low, sources]) => {
      const on = bits(high, low);
      return [
        name,
        sources
          .split(', ')
          .filter((_, at) => on[at] === '1')
          .join(' | ') || 'off',
      ];
    }),
    ...Array.from(tables, ([, name, high, low]) => [name, bits(high, low).join('')]),
  ]);
}

/** A segment that enters a tile of SMALL, as the line of its neighbour or as a pad. */
function entering(row, column, side, track) {
  const [up, right, heading] = {
    west: [0, -1, 'east'],
    east: [0, 1, 'west'],
    south: [-1, 0, 'north'],
    north: [1, 0, 'south'],
  }[side];
  const isInside = row + up >= 0 && row + up < 2 && column + right >= 0 && column + right < 3;
  return isInside
    ? `tile[${row + up}][${column + right}].${heading}_${track}`
    : `${side}_in[${3 * (up ? column : row) + Number(track)}]`;
}

test('each tile of a fabric shows what its line of the .bit file sets, in every configuration', async () => {
  const { page, text } = await open(SMALL, { bist: true });
  const configurations = text('top.bit')
    .split(/\/\/ configuration \d+\n/)
    .slice(1)
    .map((lines) => lines.trim().split('\n'));
  const expected = configurations.flatMap((lines) =>
    lines.map((hex, at) => {
      const named = (source) =>
        source.replace(/from_(\w+)_(\d+)/g, (_, side, track) =>
          entering(Math.floor(at / 3), at % 3, side, track),
        );
      return Object.fromEntries(
        Object.entries(decoded(text('top.v'), hex)).map(([name, source]) => [name, named(source)]),
      );
    }),
  );
  const shown = await page.evaluate(
    (count) =>
      Array.from({ length: 6 * count }, (_, at) => {
        if (at > 0 && at % 6 === 0) document.querySelector('#next').click();
        document.querySelector('#name').value = `tile[${Math.floor((at % 6) / 3)}][${at % 3}]`;
        document.querySelector('#find').requestSubmit();
        const rows = [...document.querySelectorAll('#lines tr:has(td)')].filter(
          ({ cells }) => !cells[0].textContent.endsWith('_q'),
        );
        return Object.fromEntries(
          rows.map(({ cells }) => [cells[0].textContent, cells[1].firstChild.textContent]),
        );
      }),
    configurations.length,
  );
  expect(shown).toEqual(expected);

  await page.selectOption('#configuration', 'Configuration 1');
  const box = await page.locator('details[open] svg').boundingBox();
  await page.mouse.click(box.x + box.width / 2, box.y + box.height / 2 + 40);
  expect(await page.textContent('#cell-name')).toBe('tile[0][1]');
  await page.keyboard.press('ArrowUp');
  expect([await page.textContent('#cell-name'), await page.textContent('#bits')]).toEqual([
    'tile[1][1]',
    configurations[0][4],
  ]);
  const neighbour = page.locator('#lines button:text("tile[")').first();
  const name = await neighbour.textContent();
  await neighbour.click();
  const chosen = async () =>
    `${await page.textContent('#cell-name')}.${await page.textContent('#lines [aria-current] th')}`;
  expect(await chosen()).toBe(name);
  await goTo(page, 'north_out[7]');
  expect(await chosen()).toBe('tile[1][2].north_1');
  await goTo(page, 'tile[2][0]');
  expect(await page.$eval('#name', (input) => input.validationMessage)).toMatch(/^No tile/);
});

test('the page of a fabric gives the coverage of its report, and opens at a located fault', async () => {
  const { report, files } = await compile({ source: SMALL, emit: ['html'] });
  expect(textOf(files.find(({ name }) => name.endsWith('.html')))).toContain('faults detected');
  const { fabric } = circuitOf(SMALL);
  const drawn = [{ caption: 'Blank', configuration: fabric.uniformly(new Uint8Array(fabric.tile.bits)) }];
  const fault = { kind: 'stuck', tile: 2, node: fabric.tile.lutPin(1, 2), value: 0 };
  const page = await show(textOf(fabricPage(fabric, 'top.html', 'top', drawn, [fault], report)));
  const total = report.faults.total.toLocaleString('en');
  expect(await page.textContent('#summary')).toContain(`${total} of ${total} faults detected`);
  expect(await table(page, 'coverage')).toContainEqual(['Detected', total, '100%']);
  expect([await page.textContent('#cell-name'), await page.textContent('#lines [aria-current]')]).toEqual([
    'tile[0][2]',
    'e1_pin2off',
  ]);
});

test('a command on the page of designs can be pasted into a shell, whatever the path', async () => {
  const [cwd, name] = [scratch(), `-a  b's $HOME; <i>&\\.arr`];
  writeFileSync(join(cwd, name), example('incrementer'));
  const flags = ['-D', 'N=6', '--ensure', 'x == x'];
  const { stdout } = await dftc(['explore', join(cwd, name), ...flags, '--emit', 'html', '--json'], { cwd });
  const html = readFileSync(join(cwd, 'out/incrementer.designs.html'), 'utf8');
  expect(html).not.toContain(basename(cwd));
  const page = await show(html);
  expect(await page.locator('.axis').allTextContents()).toEqual([
    expect.stringMatching(/^Added area/),
    expect.stringMatching(/^Vectors/),
    expect.stringMatching(/^Area of the whole/),
    'Nanoseconds',
  ]);
  const commands = await page.locator('code').allInnerTexts();
  const script = `dftc() { printf '%s\\n' "$@"; }\n${commands.join('\n')}`;
  expect((await execa('sh', ['-c', script], { cwd })).stdout.split('\n')).toEqual(
    JSON.parse(stdout).designs.flatMap((design) => [`./${name}`, '--ensure', 'x == x', ...design.flags]),
  );
});
