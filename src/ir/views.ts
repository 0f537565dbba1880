import { NetlistBuilder } from './builder.js';
import { inputPorts, type Netlist, ONE, pinsOf, placeOf, siteOfCell, typeOfCell, ZERO } from './netlist.js';
import { isRegister } from './register.js';
import { verified } from './verify.js';

/** A clocked netlist with wires in the place of its registers. */
export interface WireView {
  readonly netlist: Netlist;
  /** The view's net for each net of the original. */
  readonly netOf: Int32Array;
  /** The original of each cell of the view. */
  readonly cells: readonly number[];
}

/** For a netlist with no feedback. The registers that `isCleared` picks become 0 instead. */
export function wireView(clocked: Netlist, isCleared?: (cell: number) => boolean): WireView {
  const builder = new NetlistBuilder();
  const netOf = new Int32Array(clocked.netCount);
  const cells: number[] = [];
  netOf[ONE] = ONE;
  for (const { nets, reset } of inputPorts(clocked)) {
    if (!reset) netOf.set(builder.addInputs(nets.length), nets[0]);
  }
  for (let cell = 0; cell < clocked.cellCount; cell++) {
    const pins = pinsOf(clocked, cell).map((net) => netOf[net]);
    const first = clocked.outputStart[cell];
    if (isRegister(clocked, cell)) {
      netOf[first] = isCleared?.(cell) ? ZERO : pins[0];
      continue;
    }
    const type = typeOfCell(clocked, cell);
    const copy = builder.addCell(type, siteOfCell(clocked, cell), placeOf(clocked, cell), pins);
    for (let output = 0; output < type.outputs.length; output++) netOf[first + output] = copy + output;
    cells.push(cell);
  }
  const ports = clocked.ports
    .filter((port) => !port.reset)
    .map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net]) }));
  return { netlist: verified('remove registers', builder.finish(clocked.name, ports)), netOf, cells };
}
