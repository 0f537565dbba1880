/*
 * Shrinks a tree for annealing. The bits of an input word alternate between two waveforms, and cells that then read
 * the same nets become one.
 */

import { NetlistBuilder } from '../../ir/builder.js';
import { verified } from '../../ir/invariants.js';
import {
  FIRST_INPUT,
  inputPorts,
  mostWiresOfACell,
  type Netlist,
  ONE,
  originOfCell,
  pinsOf,
  placeOf,
  type Port,
  typeOfCell,
} from '../../ir/netlist.js';
import { mapPorts, netMap } from '../../ir/views.js';
import { getOrAdd, groupBy, range, sum } from '../../support/collections.js';
import { TupleIds } from '../../support/tuple-ids.js';
import type { CellRequirements } from './requirements.js';

/** A circuit in which the bits of some input words alternate between two waves, and equal cells have become one. */
export interface Merged {
  readonly netlist: Netlist;
  readonly requirements: readonly CellRequirements[];
  /** For each net of the full circuit, its net here. */
  readonly netOf: Int32Array;
  /** For each cell of the full circuit, its cell here. */
  readonly cellOf: Int32Array;
  /** The input bits that the first port read as one word alternates between, if there is one. */
  readonly word: readonly number[];
  /** How many cells and nets of the full circuit each one here stands for. */
  readonly cellWeights: readonly number[];
  readonly netWeights: Int32Array;
}

/** Gives each bit of a port a number; bits with equal numbers share a wave. */
type Layout = (bit: number) => number;

const FREE: Layout = (bit) => bit;
const ONE_WORD: Layout = (bit) => bit % 2;
/** Rows that read two new bits each then repeat after five, which no join of halves or of thirds brings together. */
const LONG_PERIOD: Layout = (bit) => bit % 10;
const MIN_WORD = 4;

/** A port may hold several words, one after another or interleaved, whose length or number is a parameter. */
function layoutsOf({ nets: { length } }: Port, parameters: readonly number[]): Layout[] {
  const divisors = parameters.filter((value) => value > 1 && value < length && length % value === 0);
  const wordLengths = new Set(divisors.flatMap((value) => [value, length / value]));
  return [
    ONE_WORD,
    ...[...wordLengths]
      .filter((bits) => bits >= MIN_WORD)
      .flatMap((bits): Layout[] => [
        (bit): number => 2 * Math.floor(bit / bits) + ((bit % bits) % 2),
        (bit): number => bit % ((2 * length) / bits),
      ]),
  ];
}

function merge(
  source: Netlist,
  requirements: readonly CellRequirements[],
  layouts: readonly Layout[],
): Merged {
  const builder = new NetlistBuilder();
  const netOf = netMap(source);
  inputPorts(source).forEach(({ nets }, port) => {
    const shared = new Map<number, number>();
    nets.forEach(
      (net, bit) => (netOf[net] = getOrAdd(shared, layouts[port](bit), () => builder.addInputs(1)[0])),
    );
  });
  const ids = new TupleIds();
  const kinds = new Map<CellRequirements, number>();
  const cellOf = new Int32Array(source.cellCount);
  const kept: { required: CellRequirements; output: number; weight: number }[] = [];
  const { pins, pinStart, outputStart } = source;
  const tuple = new Int32Array(mostWiresOfACell(source));
  const newKind = (): number => kinds.size;
  for (let cell = 0; cell < source.cellCount; cell++) {
    let length = 0;
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) tuple[length++] = netOf[pins[at]];
    tuple[length++] = getOrAdd(kinds, requirements[cell], newKind);
    cellOf[cell] = ids.idOf(tuple, length);
    const merged = (kept[cellOf[cell]] ??= {
      required: requirements[cell],
      output: builder.addCell(
        typeOfCell(source, cell),
        originOfCell(source, cell),
        placeOf(source, cell),
        tuple,
      ),
      weight: 0,
    });
    merged.weight++;
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
      netOf[net] = merged.output + net - outputStart[cell];
  }
  const word = inputPorts(source)[layouts.indexOf(ONE_WORD)]?.nets;
  const ports = mapPorts(inputPorts(source), netOf).map((port) => ({
    ...port,
    nets: Int32Array.from(new Set(port.nets)),
  }));
  const netlist = verified('merge equal cells', builder.finish(source.name, ports));
  const netWeights = new Int32Array(netlist.netCount);
  for (let net = 0; net < netOf.length; net++) netWeights[netOf[net]]++;
  return {
    netlist,
    requirements: kept.map(({ required }) => required),
    word: [...new Set(word?.subarray(0, 2).map((net) => netOf[net] - FIRST_INPUT))],
    netOf,
    cellOf,
    cellWeights: kept.map(({ weight }) => weight),
    netWeights,
  };
}

/** Ties that put one wave on two pins of many cells of a kind leave those cells short of rows. */
function tiesTooMuch({ netlist, cellWeights }: Merged): boolean {
  const isStarved = (cell: number): boolean => {
    const wires = pinsOf(netlist, cell).filter((net) => net > ONE);
    return cellWeights[cell] > 1 && new Set(wires).size < wires.length;
  };
  const weightOf = (cells: number[]): number => sum(cells.map((cell) => cellWeights[cell]));
  const kinds = groupBy(range(netlist.cellCount), (cell) => netlist.typeOf[cell]);
  return [...kinds.values()].some((cells) => weightOf(cells.filter(isStarved)) > weightOf(cells) / 4);
}

/**
 * The ways of reading the inputs as words under which the circuit shrinks; if there are none, the circuit as it is.
 * With `repeatAll`, the other ports repeat too, so that the cells near the inputs come to a number that does not grow.
 */
export function mergings(
  source: Netlist,
  requirements: readonly CellRequirements[],
  parameters: readonly number[],
  repeatAll: boolean,
): Merged[] {
  const ports = inputPorts(source);
  const allBut = (others: Layout, port: number, layout: Layout): Layout[] =>
    ports.map((_, at) => (at === port ? layout : others));
  const widest = range(ports.length)
    .sort((x, y) => ports[y].nets.length - ports[x].nets.length)
    .slice(0, 3);
  const choices = widest.flatMap((port) =>
    layoutsOf(ports[port], parameters).map((layout) => allBut(repeatAll ? LONG_PERIOD : FREE, port, layout)),
  );
  if (ports.length > 2) choices.push(allBut(ONE_WORD, 0, ONE_WORD));
  const useful = choices
    .map((layouts) => merge(source, requirements, layouts))
    .filter((merged) => !tiesTooMuch(merged))
    .filter(({ netlist }) => repeatAll || netlist.cellCount < source.cellCount);
  return useful.length > 0 ? useful : [merge(source, requirements, allBut(FREE, 0, FREE))];
}
