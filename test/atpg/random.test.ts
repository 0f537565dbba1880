import { beforeAll, expect, test } from 'vitest';
import { periodicBlock, randomBlock, sparseBlock } from '../../src/atpg/random.js';
import { loadYosys } from '../../src/frontends/verilog/yosys.js';
import { loadFamily } from '../../src/commands/input.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';

beforeAll(loadYosys);

const netlistOf = (ports, bits) =>
  loadFamily({
    path: 'top.v',
    source: `module top(input ${ports}, output y); assign y = ^{${bits}}; endmodule`,
  }).requested.netlist;

test.each([
  (port, bit) => `${port}${bit}`,
  (port, bit) => `\\${port}[${bit}] `,
  (port, bit) => `${port}_${bit}_`,
])('ports of one bit each get the guesses of the buses that they spell (%#)', (name) => {
  const bits = ['a', 'b'].flatMap((port) => range(12).map((bit) => name(port, bit))).join();
  for (const block of [randomBlock, periodicBlock, sparseBlock])
    expect(block(netlistOf(bits, bits), seededRandom(1))).toEqual(
      block(netlistOf('[11:0] a, b', 'a, b'), seededRandom(1)),
    );
});
