import { formatShare } from '../../dist/ir/area.js';
import { compileExample } from '../speed/process.js';

const EXAMPLES = `multiplier ripple_multiplier signed_multiplier textbook_multiplier nonrestoring_divider restoring_divider
  square_root squarer galois_multiplier ripple_adder radix4_adder comparator zero_detector incrementer negator arbiter
  count_mod3 count_mod4`;
const N = 48;

export const examples = {
  title: 'Chains and grids',
  text: `These arrays of \`examples/\` are compiled at N = ${N} in the \`cell\` model. Every fault that is not detected is proved
harmless. A count above its bound is [a trade](costs.md#how-a-compile-chooses) for pins or area. The last column is
[the ground of the claim](faults.md#claims-about-other-sizes) for larger sizes. Pins and added cells differ a little at odd sizes.`,
  header: [
    'Array',
    'Vectors',
    'Lower bound',
    'Test inputs',
    'Test outputs',
    'Added cells',
    'Estimated area',
    'Faults detected',
    'Larger sizes',
  ],
  cases: EXAMPLES.split(/\s+/),
  *rows(name) {
    const { vectors, lowerBound, testInputs, testOutputs, cells, area, faults, sizes } = compileExample(
      name,
      N,
    );
    const detected = `${faults.detected} of ${faults.total}`;
    yield [
      name,
      vectors,
      lowerBound,
      testInputs,
      testOutputs,
      cells.added,
      formatShare(area),
      detected,
      sizes.ground,
    ];
  },
};
