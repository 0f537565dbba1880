import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { groupBy } from '../src/support/collections.js';
import { buildAdjacency, stronglyConnected } from '../src/support/graph.js';

/** The groups of files that import each other, types included. */
function cyclesAmong(texts) {
  const files = [...texts.keys()];
  const imports = buildAdjacency(files.length, (add) =>
    files.forEach((file, at) => {
      for (const [, path] of texts.get(file).matchAll(/from '(\.[^']*)\.js'/g)) {
        const target = files.indexOf(`${posix.join(posix.dirname(file), path)}.ts`);
        if (target >= 0) add(at, target);
      }
    }),
  );
  const component = stronglyConnected(imports);
  return [...groupBy(files, (file) => component[files.indexOf(file)]).values()].filter(
    ({ length }) => length > 1,
  );
}

test('the source has no import cycle', () => {
  const files = readdirSync('src', { recursive: true }).filter(
    (file) => file.endsWith('.ts') && !file.startsWith('generated'),
  );
  expect(
    cyclesAmong(
      new Map(files.map((file) => [file.replaceAll('\\', '/'), readFileSync(`src/${file}`, 'utf8')])),
    ),
  ).toEqual([]);
});

test('a cycle is noticed', () => {
  const texts = new Map([
    ['a/x.ts', "import type { Y } from '../y.js';"],
    ['y.ts', "import { x } from './a/x.js';"],
  ]);
  expect(cyclesAmong(texts)).toEqual([['a/x.ts', 'y.ts']]);
});
