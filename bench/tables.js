// What the scripts that write the docs' tables share.
import { renderDiagnostic } from '../dist/index.js';

export const line = (cells) => `| ${cells.join(' | ')} |\n`;

export const vectorsOf = ({ vectors, cTestable }) => (cTestable ? vectors : `${vectors}, grows`);

export function reportOf({ report, diagnostics }) {
  if (!report) throw new Error(diagnostics.map((each) => renderDiagnostic(each)).join('\n'));
  return report;
}

const wallaceLevels = (rows) => (rows <= 2 ? 0 : 1 + wallaceLevels(rows - Math.floor(rows / 3)));
const WIDTHS = [8, 13, 32, 64];

/** Each tree example, with the source and the count of vectors that were published for such a design. */
export const TREES = [
  ['tree_multiplier', 'Kito and Takagi, 4-2 tree', () => 14],
  ['stairs_multiplier', 'Kito and Takagi, overturned stairs', () => 14],
  ['balanced_multiplier', 'Kito and Takagi, balanced tree', () => 14],
  ['wallace_multiplier', 'Kito and Takagi, Wallace tree', (N) => 6 * wallaceLevels(N) + 4],
  ['multi_operand_adder', 'Kito and Takagi, multi-operand adder', (N) => 6 * wallaceLevels(N) + 2],
  ['fast_multiplier', undefined, () => undefined],
  ['booth_multiplier', 'Gizopoulos et al., Booth', () => 38],
  ['decoder', 'Blanton and Hayes, decoder', (N) => 8 * N, [3, 10]],
  ['demultiplexer', 'Blanton and Hayes, demultiplexer', (N) => 8 * N, [3, 10]],
].map(([name, title, published, sizes = WIDTHS]) => ({ name, title, published, sizes }));
