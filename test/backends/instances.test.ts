import fc from 'fast-check';
import { expect, test } from 'vitest';
import { instances } from '../../src/backends/verilog/instances.js';
import { VerilogNames } from '../../src/backends/verilog/names.js';
import { pinsOf, typeOfCell } from '../../src/ir/netlist.js';
import { range } from '../../src/support/collections.js';
import { circuitOf } from '../support/helpers.js';

/** Its indices rise or fall, and pass 0 and a power of ten. Its pins change between ports, constants and both outputs. */
const rows = ({ first, step, turn }) => `
  cell pair(x, y, z) -> (u, v) { u = x ^ y ^ z; v = x & y | z; }
  array rows(N = 37) {
    input a[3 * N], b[N], one; output p[N];
    for r in 0..3, k in 0..N {
      let at = ${first} + ${step} * k;
      m[at][r] = pair(
        x: r == 0 ? a[3 * N - 1 - 3 * k] : k % ${turn} == 0 ? m[at][r - 1].v : m[at][r - 1].u,
        y: k < ${turn} ? 1 : k < 2 * ${turn} ? 0 : k < 3 * ${turn} ? one : r == 1 ? b[k] : a[k],
        z: k == 0 ? b[r] : m[at - ${step}][r].v);
    }
    for k in 0..N { p[k] = m[${first} + ${step} * k][2].u; }
  }`;

test('cells whose text is copied and renumbered have the names and the wires of the netlist', () => {
  const shapes = fc.record({
    first: fc.constantFrom(-120, -12, 0, 85, 990, 9985),
    step: fc.constantFrom(1, 3, -1, -7),
    turn: fc.integer({ min: 2, max: 20 }),
  });
  const property = fc.property(shapes, (shape) => {
    const { netlist } = circuitOf(rows(shape));
    const names = new VerilogNames(netlist, 'rows');
    const expected = range(netlist.cellCount).map((cell) => {
      const outputs = [0, 1].map((output) => names.net(netlist.outputStart[cell] + output));
      const nets = [...Array.from(pinsOf(netlist, cell), (net) => names.net(net)), ...outputs];
      const type = typeOfCell(netlist, cell);
      const pins = [...type.inputs, ...type.outputs].map((pin, at) => `.${pin}(${nets[at]})`);
      return `  wire ${outputs.join(', ')};\n  rows_pair ${names.instance(cell)} (${pins.join(', ')});\n`;
    });
    const read = new Uint8Array(netlist.netCount).fill(1);
    expect([...instances(netlist, names, read, () => '')].join('')).toBe(expected.join(''));
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
