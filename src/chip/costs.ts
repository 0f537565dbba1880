/* What a block and its self-test cost, and how long a step of its test has to be. */

import { type Figures, whenMapped } from '../analysis/estimate.js';
import type { Timing } from '../backends/report/report.js';
import { areaOf, areaOfPart } from '../ir/area.js';
import type { Netlist } from '../ir/netlist.js';
import { partsOf } from '../ir/self-test/parts.js';
import { DELAYS, type Wrapper } from '../ir/self-test/wrapper.js';

/** Areas, and delays in nanoseconds. */
export interface Costs {
  readonly basis: Timing['basis'];
  readonly design: number;
  /** With its verdict. */
  readonly collar: number;
  readonly controller: number;
  /** From an operand, and from the controller's counter to the verdict. */
  readonly delay: number;
  readonly testDelay: number;
  readonly reference: Figures;
}

/** `measured` is the design on a library. All else is then in the same proportion to it as in the estimates. */
export function costsOf(design: Netlist, wrapper: Wrapper, reference: Figures, measured?: Figures): Costs {
  const [estimate, own] = [whenMapped(design), whenMapped(wrapper.netlist)];
  const [size, time] = (['area', 'delay'] as const).map((key) =>
    measured ? measured[key] / estimate[key] : 1,
  );
  const shared = new Set(partsOf(wrapper).shared);
  const share = areaOfPart(wrapper.netlist, (cell) => shared.has(cell)) / areaOf(wrapper.netlist);
  const delay = estimate.delay + DELAYS.multiplexer;
  return {
    basis: measured ? 'library' : 'estimate',
    design: size * estimate.area,
    collar: size * (1 - share) * own.area,
    controller: size * share * own.area,
    delay: time * delay,
    testDelay: time * (delay + own.delay),
    reference: { area: size * reference.area, delay: time * reference.delay },
  };
}

/** The chip's clock has time for the source's operator, so a longer path takes further clocks. */
export function settleFor({ testDelay, delay, reference }: Costs): number {
  return Math.ceil(testDelay / Math.max(delay, reference.delay)) - 1;
}
