import { formatCount, listSome } from '../support/text.js';
import type { Message } from './message.js';

/** The messages about FPGA fabrics. */
export const FABRIC_MESSAGES = {
  'not-for-fabric': (what: string) => [
    `${what} does not work on a fabric`,
    'a fabric can be compiled and diagnosed, and a design placed on it and repaired',
  ],
  'no-fabric': (path: string, what: string) => [
    `'${path}' is not of a fabric, and ${what} needs one`,
    'compile one first, as in: dftc dftc/fabric.arr -o fabric',
  ],
  'no-self-test': () => [
    'this fabric has too few elements or tracks for a self-test',
    'make it larger, or leave out --bist',
  ],
  'does-not-fit': (luts: number, elements: number) => [
    luts > elements
      ? `the design takes ${formatCount(luts)} elements, and the fabric has ${formatCount(elements)} beside its spares`
      : `the design's ${formatCount(luts)} elements need more inputs than their clusters have`,
    'compile the fabric with more rows or columns',
  ],
  'does-not-route': () => [
    'the signals of the design do not all find a way through the fabric',
    'compile the fabric with more tracks, pin switches, rows or columns',
  ],
  'other-fabric': (placed: string, diagnosis: string) => [
    `the bitstream of '${placed}' is for another fabric than '${diagnosis}' is about`,
    'place the design on the fabric that was tested, or diagnose the one that it was placed on',
  ],
  'nothing-located': (verdict: string) => [
    `this diagnosis names no resource: its verdict is '${verdict}'`,
    'a repair needs a single fault that explains the responses',
  ],
  'beyond-repair': (faults: string[]) => [
    `no repair avoids ${listSome(faults, 3)}`,
    'a repair keeps every pad, and needs a free element or track; place the design on a fabric with spares',
  ],
} satisfies Record<string, (...details: never[]) => Message>;
