import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dropByEnumeration } from '../../src/atpg/enumeration.js';
import { isProved } from '../../src/atpg/proofs.js';
import { dropUnapplied } from '../../src/atpg/rare-rows.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { randomNetlist } from '../support/faulty.js';
import { build, circuitOf } from '../support/helpers.js';
import { everyVector, tick } from '../support/reference.js';

/** The first input and the last output are test pins. */
function withTestPins(netlist) {
  const [input] = netlist.ports.filter(({ direction }) => direction === 'input');
  const output = netlist.ports.findLast(({ direction }) => direction === 'output');
  const split = (port) => [
    { ...port, nets: port.nets.slice(0, 1), test: true },
    { ...port, nets: port.nets.slice(1) },
  ];
  return {
    ...netlist,
    ports: netlist.ports.flatMap((port) => ([input, output].includes(port) ? split(port) : port)),
  };
}

test('exactly the faults that no input shows are dropped, and the vectors show the rest', () => {
  const models = fc.constantFrom('cell', 'stuck-at');
  const property = fc.property(fc.integer(), models, fc.boolean(), (seed, name, isNormal) => {
    const netlist = withTestPins(randomNetlist(seed));
    const all = new FaultList(netlist, FAULT_MODELS[name]);
    const left = all.copy();
    const found = dropByEnumeration(left, isNormal);
    const seen = (...run) => String(tick(netlist, [], ...run)[isNormal ? 'results' : 'outputs']);
    const allowed = everyVector(netlist).filter((vector) => !isNormal || !vector[0]);
    for (const { site, fault } of all.list()) {
      const shows = (vector) => seen(vector, site, fault) !== seen(vector);
      const isKept = left.undetectedIn(site).includes(fault);
      expect([allowed.some(shows), found.some(shows), !isProved(netlist, isNormal, site, fault)]).toEqual([
        isKept,
        isKept,
        isKept,
      ]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a fault is dropped for its rows only if no input shows it', () => {
  let dropped = 0;
  const property = fc.property(fc.integer(), fc.boolean(), (seed, isNormal) => {
    const netlist = withTestPins(randomNetlist(seed));
    const all = new FaultList(netlist, FAULT_MODELS.cell);
    const left = all.copy();
    for (const site of all.sites()) dropUnapplied(left, isNormal, [site]);
    const seen = (...run) => String(tick(netlist, [], ...run).outputs);
    const allowed = everyVector(netlist).filter((vector) => !isNormal || !vector[0]);
    for (const { site, fault } of all
      .list()
      .filter((each) => !left.undetectedIn(each.site).includes(each.fault))) {
      expect(allowed.filter((vector) => seen(vector, site, fault) !== seen(vector))).toEqual([]);
      dropped++;
    }
  });
  fc.assert(property, { seed: 2, numRuns: 20 });
  expect(dropped).toBeGreaterThan(20);
});

test('the inputs behind a later mask count, and a fault behind too many is left alone', () => {
  const { netlist } = circuitOf(`cell both(x, y) -> (z) { z = x & y; }
    array masks { input a[8], b[30]; output y, z;
      for k in 1..8 { f[k] = both(k == 1 ? a[0] : f[k - 1], a[k]); }
      for k in 1..30 { g[k] = both(k == 1 ? b[0] : g[k - 1], b[k]); }
      y = f[7]; z = g[29]; }`);
  const faults = new FaultList(netlist, FAULT_MODELS['stuck-at']);
  const found = dropByEnumeration(faults, false);
  expect(faults.undetectedCount).toBe(faults.total);
  expect(found.map((vector) => vector.join(''))).toContain('1'.repeat(8) + '0'.repeat(30));
});

test('a quotient that undoes a product gets a complete test with no hardware', async () => {
  const source = 'module m(input [7:0] a, b, output [15:0] p); assign p = a * b / b; endmodule';
  const { report } = await build(source, { faultModel: 'stuck-at', effort: 'low' });
  expect([report.faults.escaped, report.changes]).toEqual([0, []]);
});
