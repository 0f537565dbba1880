/* The circuit as written, from a compiled design: the baseline for its area. */

import type { BuiltDesign } from '../frontends/netlist-json/read.js';
import { type CellType, cellType } from '../ir/cell-type.js';
import { type Netlist, originOfCell, resultsOnly, ZERO } from '../ir/netlist.js';
import { withoutRegating } from '../ir/regated.js';
import { isRegister, REGISTER } from '../ir/register.js';
import { idleInputs } from '../sim/normal-inputs.js';

/** Keeps the pins of the cell that it stands in for, so that no net changes its number. */
function onPinsOf({ inputs }: CellType, written: CellType): CellType {
  const own = written.inputs.length;
  const moved = (signal: number): number => (signal < own ? signal : signal + inputs.length - own);
  const gates = written.gates.map((gate) => ({ ...gate, operands: gate.operands.map(moved) }));
  return cellType({ ...written, inputs, gates, results: written.results.map(moved) });
}

const NO_REGISTER = cellType({ ...REGISTER, gates: [{ kind: 'zero', operands: [] }], results: [1] });

/** Test inputs are tied to 0 and test outputs are gone. What that leaves of the test points, trimming removes. */
export function plainCircuit({ netlist: design, originals, regated }: BuiltDesign): Netlist {
  const netlist = withoutRegating(design, regated);
  const isTestPin = idleInputs(netlist, true);
  const tied = (nets: Int32Array): Int32Array => nets.map((net) => (isTestPin[net] ? ZERO : net));
  const types = netlist.types.map((type) =>
    originals.has(type) ? onPinsOf(type, originals.get(type)!) : type,
  );
  const isAddedRegister = (cell: number): boolean =>
    isRegister(netlist, cell) && originOfCell(netlist, cell).added !== undefined;
  return {
    ...netlist,
    types: [...types, NO_REGISTER],
    typeOf: netlist.typeOf.map((type, cell) => (isAddedRegister(cell) ? types.length : type)),
    pins: tied(netlist.pins),
    ports: resultsOnly(netlist).ports.map((port) => {
      if (port.clocking?.pin === 'added') return { ...port, clocking: { ...port.clocking, pin: 'absent' } };
      return port.direction === 'output' ? { ...port, nets: tied(port.nets) } : port;
    }),
  };
}
