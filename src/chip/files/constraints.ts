/* What the self-test adds to a chip's timing constraints. It names only ports and instances that dftc made. */

import { render } from '../../backends/template.js';
import { type Insertion, kindsOf } from '../insertion.js';
import { commentOf } from './comments.js';
import { collarName } from './kind.js';

export function constraintsText(insertion: Insertion, title: string): string {
  const pins = Object.fromEntries(insertion.pins.map(({ role, name }) => [role, name]));
  return render('chip.sdc', {
    title,
    pins: { bist_clk: false, tck: false, ...pins },
    kinds: kindsOf(insertion).map((kind) => {
      const { settle } = kind.selfTest.wrapper.inChip!;
      return {
        description: commentOf(kind.description),
        collar: `${collarName(kind)}_at`,
        settle,
        cycles: settle + 1,
      };
    }),
  });
}
