// Prints the table of docs/results.md: node bench/examples.js [N]
import { formatShare } from '../dist/ir/area.js';
import { compileExample, printHeader, printRow } from './speed/process.js';

const EXAMPLES = `multiplier ripple_multiplier signed_multiplier textbook_multiplier nonrestoring_divider restoring_divider
  square_root squarer galois_multiplier ripple_adder radix4_adder comparator zero_detector incrementer negator arbiter
  count_mod3 count_mod4`;
const size = process.argv[2] ?? 48;

printHeader(
  'Array',
  'Vectors',
  'Lower bound',
  'Test inputs',
  'Test outputs',
  'Added cells',
  'Added area',
  'Faults detected',
  'Larger sizes',
);
for (const name of EXAMPLES.split(/\s+/)) {
  const { vectors, lowerBound, testInputs, testOutputs, cells, area, faults, sizes } = compileExample(
    name,
    size,
  );
  const detected = `${faults.detected} of ${faults.total}`;
  printRow(
    name,
    vectors,
    lowerBound,
    testInputs,
    testOutputs,
    cells.added,
    formatShare(area),
    detected,
    sizes.proved ? 'proved' : 'simulated',
  );
}
