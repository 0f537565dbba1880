/* A fault on an input that several elements read is in all of them at once, so it is simulated in the array itself. */

import { leavesOf, linksOf, sharedInputsOf, sinksOf } from '../../analysis/elements/links.js';
import { has, modeOf, wordsOf } from '../../analysis/elements/transfers.js';
import type { CellFault } from '../../faults/models.js';
import { bodyOf } from '../../ir/elements/element.js';
import { driversOf, FIRST_INPUT, type Netlist, pinsOf } from '../../ir/netlist.js';
import { COMPACTOR_XOR } from '../../ir/test-cells.js';
import { bitAt, type Vectors } from '../../ir/vectors.js';
import { ArrayMachine, type Run } from '../../sim/elements/array-machine.js';
import { outputNets } from '../../sim/logic.js';
import { isReset } from '../../sim/sequential/machine.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { postOrder } from '../../support/graph.js';

/** The lines as the array gets them. */
function throughFault(lines: Vectors, bit: number, { effects, launch }: CellFault): Vectors {
  const blocks = lines.blocks.map((block) => block.slice());
  for (let line = 0; line < lines.count; line++) {
    const acts = !launch || (line > 0 && launch.includes(bitAt(lines, line - 1, bit)));
    if (acts && effects.some(({ row }) => row === bitAt(lines, line, bit)))
      blocks[line >> 5][bit] ^= 1 << (line & 31);
  }
  return { ...lines, blocks };
}

const cones = memoized<Netlist, Map<number, ReadonlySet<number>>>(() => new Map());

/** All that leads to the first element, from this one on, that has a port of the array to itself. */
function coneFrom(array: Netlist, reader: number): ReadonlySet<number> | undefined {
  const ends = sinksOf(array).flatMap((sinks, outlet) => {
    const link = linksOf(array).find((each) => each.outlet === outlet);
    const way = postOrder([reader], (cell) => [link?.next?.[cell] ?? -1]);
    return way.filter((cell) => sinks.get(cell)?.kind === 'port');
  });
  const [end, drivers] = [Math.min(...ends), driversOf(array)];
  return ends.length === 0
    ? undefined
    : getOrAdd(
        cones(array),
        end,
        () => new Set(postOrder([end], (cell) => pinsOf(array, cell).map((net) => drivers[net]))),
      );
}

function showsIn(
  array: Netlist,
  lines: Vectors,
  { responses, known }: Run,
  cells?: ReadonlySet<number>,
): boolean {
  const [machine, nets] = [new ArrayMachine(array, { cells }), outputNets(array)];
  const bits = range(nets.length).filter((bit) => cells?.has(driversOf(array)[nets[bit]]) ?? true);
  for (let line = 0; line < lines.count; line++) {
    machine.settle(lines, line);
    for (const bit of bits)
      if (
        machine.bit(machine.values, nets[bit]) !== bitAt(responses, line, bit) &&
        bitAt(known, line, bit) &&
        !machine.bit(machine.unknown, nets[bit])
      )
        return true;
    machine.clock();
  }
  return false;
}

/**
 * A stuck enable may keep registers unknown for ever, and simulation never sees it. But an outlet that has only such registers
 * behind it stays as it is in every element, so it shows if its response is to change.
 */
function freezesAResponse(
  array: Netlist,
  lines: Vectors,
  net: number,
  { effects, launch }: CellFault,
  { responses, known }: Run,
): boolean {
  const body = bodyOf(array)!;
  const inputs = sharedInputsOf(array).filter(({ source }) => source === net);
  if (launch || effects.length !== 1 || inputs.length === 0) return false;
  const mode = modeOf(
    body,
    inputs.map((each) => ({ net: each.net, value: effects[0].row ^ 1 })),
  );
  const words = wordsOf(body);
  const lastReset = range(lines.count).findLast((line) => isReset(array, lines, line)) ?? -1;
  const isFrozen = (word: number): boolean =>
    words[word].kind === 'register' &&
    words[word].takes.every((each, bit) => mode.equals[each] === words[word].holds[bit]);
  const changes = (bit: number): boolean =>
    new Set(
      range(known.count).flatMap((line) =>
        bitAt(known, line, bit) && line > lastReset ? bitAt(responses, line, bit) : [],
      ),
    ).size > 1;
  const readsInputs = (bit: number): boolean =>
    leavesOf(array, outputNets(array)[bit], COMPACTOR_XOR).some((leaf) => driversOf(array)[leaf] < 0);
  return sinksOf(array).some(
    (sinks, outlet) =>
      words.every((_, word) => !has(mode.supportOf(outlet), word) || isFrozen(word)) &&
      [...sinks.values()].some(
        ({ kind, bits }) =>
          (kind === 'port' || (kind === 'parity' && !readsInputs(bits[0]))) && bits.some(changes),
      ),
  );
}

/** `reader` is the first element that reads the input, if any does. */
export function showsInArray(
  array: Netlist,
  lines: Vectors,
  run: Run,
  net: number,
  fault: CellFault,
  reader?: number,
): boolean {
  if (freezesAResponse(array, lines, net, fault, run)) return true;
  const [wrong, cone] = [
    throughFault(lines, net - FIRST_INPUT, fault),
    reader === undefined ? undefined : coneFrom(array, reader),
  ];
  return (cone !== undefined && showsIn(array, wrong, run, cone)) || showsIn(array, wrong, run);
}
