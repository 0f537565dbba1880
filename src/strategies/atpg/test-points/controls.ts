import { applyEdits } from '../../../ir/apply-edits.js';
import { type Edit, EditList, type Wires } from '../../../ir/edits.js';
import { liveNets } from '../../../ir/liveness.js';
import { type Netlist, ONE, originOfCell, pinsOf, typeOfCell } from '../../../ir/netlist.js';
import { memoized, range } from '../../../support/collections.js';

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
    const type = typeOfCell(netlist, cell);
    const { statement: own, path } = originOfCell(netlist, cell);
    const statement = `${own} ${path.at(-1)?.name} ${type.name}`;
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

/** XORs a test pin into each controlled wire, or drives it where it was tied. */
export function controlEdits(source: Netlist, controls: Controls): Edit[] {
  const list = new EditList();
  const control = (group: string | undefined, on: Wires['on'], at: number, net: number): void => {
    const testPin = group === undefined ? undefined : controls.get(group);
    const gate = net <= ONE ? 'tie' : 'xor';
    if (testPin !== undefined)
      list.add(group, at, () => ({ kind: 'control', gate, on, testPin, shared: false, reason: REASON }));
  };
  (controls.size > 0 ? groupsOf(source) : []).forEach(({ pins, outputs }, cell) => {
    const [firstPin, firstNet] = [source.pinStart[cell], source.outputStart[cell]];
    pins.forEach((group, pin) => control(group, 'pins', firstPin + pin, source.pins[firstPin + pin]));
    outputs.forEach((group, output) => control(group?.own, 'outputs', firstNet + output, firstNet + output));
  });
  return list.edits();
}

export function withControls(source: Netlist, controls: Controls): Netlist {
  return applyEdits(source, controlEdits(source, controls)).netlist;
}
