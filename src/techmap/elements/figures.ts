/*
 * The area and the delay of a mapped array. No path passes through an element, so a few of them are timed. The tree that brings
 * a signal to all elements is left to layout, as that of the clock is.
 */

import { VerilogNames } from '../../backends/verilog/names.js';
import type { BuiltDesign } from '../../frontends/netlist-json/read.js';
import type { YosysCell, YosysModule } from '../../frontends/verilog/yosys.js';
import { bodyOf, inletsOf, outletsOf } from '../../ir/elements/element.js';
import { unitsOf } from '../../ir/elements/units.js';
import { type Netlist, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { clockingOf } from '../../ir/register.js';
import { memoized, range, sum } from '../../support/collections.js';
import { areaOfModule, mapPlain, type Measured, rounded } from '../costs.js';
import type { Targets } from '../targets.js';
import { Timing } from '../timing.js';
import { type Part, type Parts, sharedNetsOf } from './parts.js';

type Module = Pick<Part, 'module' | 'mapped'>;

const TOP = ' top';

/** The clock is ideal, and so has no net. */
function connectionsOf(array: Netlist, cell: number, names: VerilogNames): YosysCell['connections'] {
  const [{ body, inputs, outputs }, pins] = [typeOfCell(array, cell), [...pinsOf(array, cell)]];
  const results = outputs.map((_, output) => array.outputStart[cell] + output);
  if (!body)
    return Object.fromEntries([...inputs, ...outputs].map((pin, at) => [pin, [pins[at] ?? results[0]]]));
  const on = (ports: ReturnType<typeof inletsOf>, nets: number[]): [string, number[]][] =>
    ports
      .filter(({ port }) => port.clocking?.pin !== 'absent')
      .map(({ port, first, width }) => [names.port(port), nets.slice(first, first + width)]);
  return Object.fromEntries([...on(inletsOf(body), pins), ...on(outletsOf(body), results)]);
}

function delayOf(array: Netlist, moduleOf: (cell: number) => Module, targets: Targets): number | undefined {
  const names = new VerilogNames(bodyOf(array)!, 'element');
  const parts = range(array.cellCount).map(moduleOf);
  if (parts.every(({ mapped }) => mapped.delay === undefined)) return undefined;
  const cells = parts.map(({ module }, cell): [number, YosysCell] => [
    cell,
    { type: module, parameters: {}, attributes: {}, connections: connectionsOf(array, cell, names) },
  ]);
  const top: YosysModule = {
    attributes: {},
    ports: Object.fromEntries(
      array.ports.map(({ name, direction, nets }) => [name, { direction, bits: [...nets] }]),
    ),
    cells: Object.fromEntries(cells),
    netnames: {},
  };
  const modules = new Map([...new Set(parts)].flatMap(({ mapped }) => [...mapped.modules])).set(TOP, top);
  const tests = array.ports.flatMap(({ name, test }) => (test ? name : []));
  const { delay } = new Timing(
    modules,
    { top: TOP, clocks: [clockingOf(array)!.reset.name], tests },
    targets,
  );
  return delay * targets.library.timeUnit();
}

/** `few` is a small array with the wiring and the test hardware of the design. */
export function figuresOfDesign(parts: Parts, few: Netlist, targets: Targets): Measured {
  const partOf = (cell: number): Part =>
    typeOfCell(few, cell).body ? parts.element : parts.between(typeOfCell(few, cell));
  return {
    area: rounded(
      sum(parts.all.map(([{ mapped, module }, count]) => count * areaOfModule(mapped, targets, module))),
    ),
    delay: delayOf(few, partOf, targets),
  };
}

/** Of an array with no test hardware. Each class is mapped without what its constants and its open outputs make needless. */
export function figuresOfPlain(
  built: BuiltDesign,
  few: Netlist,
  isFlat: boolean,
  targets: Targets,
): Measured {
  let count = 0;
  const moduleOf = memoized((netlist: Netlist): Module => {
    const module = `class${count++}`;
    return {
      module,
      mapped: mapPlain({ ...built, netlist, module }, isFlat, targets, sharedNetsOf(built.netlist)),
    };
  });
  const areas = unitsOf(built.netlist).map(({ netlist, cells }) => {
    const { mapped, module } = moduleOf(netlist);
    return cells.length * areaOfModule(mapped, targets, module);
  });
  const classOf = (cell: number): Netlist => unitsOf(few).find(({ cells }) => cells.includes(cell))!.netlist;
  return { area: rounded(sum(areas)), delay: delayOf(few, (cell) => moduleOf(classOf(cell)), targets) };
}
