import { locationOf } from '../../diagnostics/source.js';
import { NetlistBuilder } from '../../ir/builder.js';
import {
  FIRST_INPUT,
  inputCount,
  type Netlist,
  ONE,
  pinsOf,
  placeOf,
  type Site,
  siteOfCell,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import { verified } from '../../ir/verify.js';
import { liveNets } from '../../ir/liveness.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { TEST_INVERTER, TEST_XOR } from '../../ir/test-cells.js';
import { addedSite, portsWithTestPins } from '../added-wiring.js';
import { type Change, ChangeLog } from '../../ir/changes.js';
import { bundleOf } from '../../analysis/classes.js';

const REASON = 'as written, redundant logic or rows that never occur leave some faults without a test';

/** The test pin for each group of wires that is put under control. */
export type Controls = ReadonlyMap<string, number>;

export const NO_CONTROLS: Controls = new Map();

/** The groups that a cell's wires belong to. They are named after its statement, and so are the same at every size. */
interface Groups {
  /** Tied pins are a group apart. */
  readonly pins: readonly string[];
  /** A statement's cells take turns between two groups, so that neighbours can be controlled apart. */
  readonly outputs: readonly ({ readonly both: string; readonly own: string } | undefined)[];
}

export const groupsOf = memoized((netlist: Netlist): Groups[] => {
  const live = liveNets(netlist, true);
  const turns = new Map<string, number>();
  return range(netlist.cellCount).map((cell) => {
    const [{ span, path }, type] = [siteOfCell(netlist, cell), typeOfCell(netlist, cell)];
    const statement = `${locationOf(span)} ${path.at(-1)?.name} ${type.name}`;
    const turn = turns.get(statement) ?? 0;
    turns.set(statement, 1 - turn);
    return {
      pins: Array.from(pinsOf(netlist, cell), (net, pin) => `${statement} pin ${pin} ${net <= ONE}`),
      outputs: type.outputs.map((_, output) => {
        const both = `${statement} output ${output}`;
        return live[netlist.outputStart[cell] + output] ? { both, own: `${both} ${turn}` } : undefined;
      }),
    };
  });
});

/** The group of every wire that could be controlled. */
export function allGroups(netlist: Netlist): string[] {
  return groupsOf(netlist).flatMap(({ pins, outputs }) => [
    ...pins,
    ...outputs.flatMap((output) => output?.own ?? []),
  ]);
}

/** The circuit with a test pin XORed into each controlled wire, or driving it where it was tied. */
export function withControls(source: Netlist, controls: Controls): { netlist: Netlist; changes: Change[] } {
  const used = new Set(
    controls.size > 0 ? allGroups(source).flatMap((group) => controls.get(group) ?? []) : [],
  );
  if (used.size === 0) return { netlist: source, changes: [] };
  const builder = new NetlistBuilder();
  const log = new ChangeLog();
  const gateSites = new Map<Site, Map<string, Site>>();
  const netOf = new Int32Array(source.netCount);
  netOf[ONE] = ONE;
  netOf.set(builder.addInputs(inputCount(source)), FIRST_INPUT);
  const testPins = new Map([...used].sort((x, y) => x - y).map((pin) => [pin, builder.addInputs(1)[0]]));

  function control(cell: number, wire: string, subject: string, group: string, net: number): number {
    if (!controls.has(group)) return net;
    const site = siteOfCell(source, cell);
    const testPin = testPins.get(controls.get(group)!)!;
    log.count(net <= ONE ? 'drive' : 'xor', site, subject);
    if (net === ZERO) return testPin;
    const name = `${wire}_${net === ONE ? 'not' : 'xor'}`;
    const ofSite = getOrAdd(gateSites, site, () => new Map<string, Site>());
    const gateSite = getOrAdd(ofSite, name, () => addedSite(site, name, REASON));
    const [gate, pins] = net === ONE ? [TEST_INVERTER, [testPin]] : [TEST_XOR, [net, testPin]];
    return builder.addCell(gate, gateSite, placeOf(source, cell), pins);
  }

  groupsOf(source).forEach((groups, cell) => {
    const [site, type] = [siteOfCell(source, cell), typeOfCell(source, cell)];
    const pins = pinsOf(source, cell).map((net, pin) =>
      control(cell, type.inputs[pin], bundleOf({ site, type }, pin), groups.pins[pin], netOf[net]),
    );
    const first = builder.addCell(type, site, placeOf(source, cell), pins);
    type.outputs.forEach((name, output) => {
      const group = groups.outputs[output]?.own;
      netOf[source.outputStart[cell] + output] = group
        ? control(cell, name, `the readers of ${site.path.at(-1)?.name}.${name}`, group, first + output)
        : first + output;
    });
  });

  const netlist = builder.finish(source.name, portsWithTestPins(source, netOf, [...testPins.values()], []));
  return {
    netlist: verified('control redundant logic', netlist),
    changes: log.changes().map((change) => ({ ...change, reason: REASON })),
  };
}
