import { NetlistBuilder } from '../../ir/builder.js';
import type { CellType } from '../../ir/cell-type.js';
import {
  driversOf,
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
import { outputNets } from '../../sim/logic.js';
import { getOrAdd } from '../../support/collections.js';
import { TEST_INVERTER, TEST_XOR } from '../../ir/test-cells.js';
import { addedSite, portsWithTestPins } from '../added-wiring.js';
import { type Change, ChangeLog } from '../../ir/changes.js';
import type { HardwareKind } from '../periodic/plan.js';
import { type Block, type Direction, lineNumbers } from './blocks.js';

/** A cell that takes the place of a block's own. */
export interface Replacement {
  readonly type: CellType;
  /** For each pin after the source's, the lines that share a test input there. */
  readonly controls: readonly Direction[];
  readonly description: string;
}

/** What one block needs. Every tied pin outside `tiedPins` gets a test input of its own. */
export interface Fitting {
  readonly block: Block;
  readonly tiedPins: readonly number[];
  /** The outputs to bring out at every cell. The last cell of a line always has its links brought out. */
  readonly taps?: number;
  readonly replacement?: Replacement;
  /** By cell, the pins to XOR with a test input of their own. */
  readonly flipped?: ReadonlyMap<number, readonly number[]>;
}

export interface Fitted {
  readonly netlist: Netlist;
  /** The new number of each cell of the source. */
  readonly cellOf: Int32Array;
  readonly changes: readonly Change[];
  /** A cell of the source at which something was added, if anything was. */
  readonly firstChanged?: number;
}

const REASONS: Partial<Record<Change['kind'], string>> = {
  drive: 'the test must set the input of each line on its own',
  xor: 'the test must set the first state apart from the other pin that reads this wire',
  observe: 'faults in later cells could otherwise undo an error there',
  change: "the cell as written does not meet Schlag and Ferguson's conditions",
};

function netsToObserve(
  source: Netlist,
  fittings: readonly Fitting[],
  between: ReadonlySet<number>,
): number[] {
  const nets = new Set(between);
  for (const { block, taps = 0 } of fittings) {
    for (const { links, lines } of block.down ? [block.across, block.down] : [block.across]) {
      for (const line of lines)
        for (const { output } of links) nets.add(source.outputStart[line.at(-1)!] + output);
    }
    block.type.outputs.forEach((_, output) => {
      if ((taps >> output) & 1) for (const cell of block.cells) nets.add(source.outputStart[cell] + output);
    });
  }
  for (const net of outputNets(source)) nets.delete(net);
  return [...nets].sort((x, y) => x - y);
}

/** Puts in the test pins and changed cells. `between` are the nets from one block to another. */
export function fit(source: Netlist, fittings: readonly Fitting[], between: ReadonlySet<number>): Fitted {
  const builder = new NetlistBuilder();
  const log = new ChangeLog();
  let firstChanged: number | undefined;
  const note = (kind: HardwareKind, cell: number, pin: string): void => {
    firstChanged ??= cell;
    const site = siteOfCell(source, cell);
    log.count(kind, site, `${site.instanceName}.${pin}`);
  };
  const netOf = Int32Array.from({ length: source.netCount }, (_, net) => net);
  builder.addInputs(inputCount(source));
  const testInputs: number[] = [];
  const newInput = (): number => testInputs[testInputs.push(builder.addInputs(1)[0]) - 1];

  // Inputs come before all cells, so each cell's test pins are settled first.
  const plans = new Array<{ type: CellType; testPins: (number | undefined)[] }>(source.cellCount);
  for (const { block, tiedPins, replacement, flipped } of fittings) {
    const controls = (replacement?.controls ?? []).map((direction) => ({
      inputs: direction.lines.map(newInput),
      lineOf: lineNumbers(direction),
    }));
    for (const cell of block.cells) {
      const driven = Array.from(pinsOf(source, cell), (net, pin) => {
        if (net > ONE ? !flipped?.get(cell)?.includes(pin) : tiedPins.includes(pin)) return undefined;
        note(net > ONE ? 'xor' : 'drive', cell, block.type.inputs[pin]);
        return newInput();
      });
      const added = controls.map(({ inputs, lineOf }) => inputs[lineOf.get(cell)!]);
      plans[cell] = { type: replacement?.type ?? block.type, testPins: [...driven, ...added] };
      if (replacement) log.count('change', siteOfCell(source, cell), replacement.description);
    }
  }

  const gateSites = new Map<Site, Map<string, Site>>();
  /** What a pin reads in the place of `net`: the same value while the test pin is 0. */
  function controlled(cell: number, pin: number, net: number, testPin: number): number {
    if (net === ZERO) return testPin;
    const site = siteOfCell(source, cell);
    const name = `${plans[cell].type.inputs[pin]}_${net === ONE ? 'not' : 'xor'}`;
    const byName = getOrAdd(gateSites, site, () => new Map<string, Site>());
    const own = getOrAdd(byName, name, () =>
      addedSite(site, name, net === ONE ? REASONS.drive! : REASONS.xor!),
    );
    const [gate, pins] = net === ONE ? [TEST_INVERTER, [testPin]] : [TEST_XOR, [net, testPin]];
    return builder.addCell(gate, own, placeOf(source, cell), pins);
  }

  const firstOutputs = plans.map(({ type, testPins }, cell) => {
    const nets = pinsOf(source, cell);
    const pins = testPins.map((testPin, pin) => {
      const net = pin < nets.length ? netOf[nets[pin]] : ZERO;
      return testPin === undefined ? net : controlled(cell, pin, net, testPin);
    });
    const first = builder.addCell(type, siteOfCell(source, cell), placeOf(source, cell), pins);
    type.outputs.forEach((_, output) => (netOf[source.outputStart[cell] + output] = first + output));
    return first;
  });

  const testOutputs = netsToObserve(source, fittings, between).map((net) => {
    const cell = driversOf(source)[net];
    note('observe', cell, typeOfCell(source, cell).outputs[net - source.outputStart[cell]]);
    return netOf[net];
  });
  const ports = portsWithTestPins(source, netOf, testInputs, testOutputs);
  const netlist = verified('fit for several faults', builder.finish(source.name, ports));
  return {
    netlist,
    firstChanged: firstChanged ?? fittings.find((each) => each.replacement)?.block.cells[0],
    cellOf: Int32Array.from(firstOutputs, (net) => driversOf(netlist)[net]),
    changes: log.changes().map((change) => ({ ...change, reason: REASONS[change.kind]! })),
  };
}
