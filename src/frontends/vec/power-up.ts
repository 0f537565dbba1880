import { warning } from '../../diagnostics/diagnostic.js';
import type { Netlist } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import { combined } from '../../ir/runs.js';
import type { VectorFile } from '../../ir/vector-file.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { knownResponses } from '../../sim/sequential/power-up.js';
import { lowestBit } from '../../support/numbers.js';

/** The bits that a file gives as `x`, though a good circuit has a value there. */
export function unknownBits({ masked }: VectorFile, netlist: Netlist, inputs: Vectors): Vectors {
  return isClocked(netlist)
    ? combined(masked, knownResponses(netlist, inputs), (own, sure) => own & sure)
    : masked;
}

/** The file with an `x` for each response that depends on how the registers power up, and a warning if it gave one. */
export function withPowerUpMasked(file: VectorFile, netlist: Netlist, inputs: Vectors): VectorFile {
  if (!isClocked(netlist)) return file;
  const known = knownResponses(netlist, inputs);
  const doubtful = combined(file.compared, known, (own, sure) => own & ~sure).blocks.map((block) =>
    block.reduce((x, y) => x | y, 0),
  );
  const block = doubtful.findIndex(Boolean);
  const line = block < 0 ? undefined : file.lines[block * LANES + lowestBit(doubtful[block])];
  return {
    ...file,
    compared: combined(file.compared, known, (own, sure) => own & sure),
    masked: combined(file.masked, known, (own, sure) => own | ~sure),
    warnings: [...file.warnings, ...(line ? [warning('power-up-response', line.span)] : [])],
  };
}
