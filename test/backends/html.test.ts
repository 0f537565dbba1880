import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { MARK } from '../../page/circuit.js';
import { markColour, rowColour } from '../../page/colours.js';
import { ARRAY_FORMATS } from '../../src/backends/formats.js';
import { htmlFile } from '../../src/backends/html/write.js';
import { listUndetected } from '../../src/backends/report/report.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { compile, textOf } from '../../src/index.js';
import { range } from '../../src/support/collections.js';
import { launch } from '../support/browser.js';
import { SMALL } from '../support/fabric.js';
import { assess } from '../support/faulty.js';
import { example, icarus, scratch } from '../support/helpers.js';
import { readVec } from '../support/vec.js';

let browser;
beforeAll(async () => (browser = await launch()));
afterAll(() => browser?.close());

/** Opens the page alone in a folder. An error in it, or a request for any other file, fails the test. */
async function open(source, options = {}) {
  const { files, report } = await compile({ source, name: 'top', emit: ['html'], ...options });
  const text = (name) => textOf(files.find((file) => file.name === name));
  const path = join(scratch(), 'top.html');
  writeFileSync(path, text('top.html'));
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
  return { page, report, text };
}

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

test('a clocked array shows the responses of its .vec file, clock by clock', async () => {
  const { page, text } = await open(example('hong_multiplier'), {
    parameters: { N: 3 },
    faultModel: 'stuck-at',
  });
  const { inputs, outputs, rows } = readVec(text('top.vec'));
  for (const row of rows) {
    const shown = Object.fromEntries((await table(page, 'ports')).map(([name, , digits]) => [name, digits]));
    expect([inputs, outputs].map((ports) => ports.map((port) => shown[port]))).toEqual(row);
    await press(page, 'n');
  }
  expect(await page.textContent('#position')).toBe(`Clock 1 of ${rows.length}`);
  expect(await page.textContent('#legend')).toContain('flip-flop');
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
