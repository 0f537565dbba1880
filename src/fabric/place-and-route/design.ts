/* A user's design as LUTs, and where they and their signals lie in a fabric. */

import { type Fabric, type Tile, tileOfSlot } from '../model/fabric.js';

/** A signal is a number: the design's input bits come first, and then the output of each LUT. */
export interface Lut {
  readonly inputs: readonly number[];
  /** One digit for each address, in which the first input is the lowest bit. */
  readonly table: string;
  readonly isRegistered: boolean;
}

export interface LutDesign {
  readonly name: string;
  /** The name of each input bit. */
  readonly inputs: readonly string[];
  readonly outputs: readonly { readonly name: string; readonly signal: number }[];
  readonly luts: readonly Lut[];
}

/** The nodes that carry one signal between clusters, each with the one before it. A pad that starts one has `NO_NODE`. */
export type Route = ReadonlyMap<number, number>;
export const NO_NODE = -1;

export interface Layout {
  readonly fabric: Fabric;
  readonly design: LutDesign;
  /** For each LUT: its element, counted over all tiles, and the pin of each input. */
  readonly slots: readonly number[];
  readonly pins: readonly (readonly number[])[];
  /** By signal. */
  readonly routes: readonly Route[];
  /** The node of each input bit and of each output bit. An input that nothing reads has `NO_NODE`. */
  readonly padsIn: readonly number[];
  readonly padsOut: readonly number[];
  /** What the router has learnt: how much each node was fought over. */
  readonly history: ReadonlyMap<number, number>;
}

/** The node on which an element gives its signal. */
export function nodeOfSlot(fabric: Fabric, slot: number): number {
  return fabric.node(tileOfSlot(fabric, slot), fabric.tile.out(slot % fabric.tile.elements));
}

/** Pin 0 cannot read the element's own flip-flop, so a LUT that does has that input last. */
export function usualPins({ luts }: LutDesign, { lutInputs }: Tile): number[][] {
  return luts.map(({ inputs }) => inputs.map((_, at) => lutInputs - inputs.length + at));
}
