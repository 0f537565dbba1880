import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { NODE_FLAGS } from './test/support/node-flags.js';

/** These run many whole compiles, or slow tools. `npm test` leaves them to `npm run test:all`. */
const SLOW =
  `analysis/coordinates chip/insert backends/{bist,drop-in,html,testbench} cli/main conditions/{flow-table,verdict} examples/arithmetic
  elements/flow fabric/* flows/* frontends/verilog/{designs,standard} search/{explain,plans} sim/fault-list
  strategies/{added-reset,blocks,clocked,costs,modes,options,periodic,resistant,tree} verify/{claims,planted}`
    .split(/\s+/)
    .map((name) => `test/${name}.test.ts`);

/** These need slang, which Debian's Node and Yosys lack. `npm run test:slang` runs them. */
const SLANG = ['test/slang/*.test.ts'];

export default defineConfig({
  // The tests run the built library as Node loads it. Vitest's own loader makes every call between modules much slower.
  resolve: {
    alias: [{ find: /^(\.\.\/)+src\//, replacement: fileURLToPath(new URL('dist/', import.meta.url)) }],
  },
  test: {
    projects: [
      {
        extends: true,
        test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: [...SLOW, ...SLANG] },
      },
      { extends: true, test: { name: 'slow', include: SLOW } },
      { extends: true, test: { name: 'slang', include: SLANG } },
    ],
    globalSetup: 'test/support/fresh-build.js',
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 900_000,
    hookTimeout: 900_000,
    maxWorkers: 2,
    // A compile makes much that soon dies, which a larger nursery spares from being copied.
    execArgv: [...NODE_FLAGS, '--min-semi-space-size=64', '--max-semi-space-size=64'],
    // Files share their modules, so that each does not load and warm up the compiler again.
    isolate: false,
  },
});
