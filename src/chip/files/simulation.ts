/* What `--simulate` needs to run a chip: its files, something for each black box, and its source to compare it with. */

import { type Comparison, comparisonBetween } from '../../backends/verilog/comparison.js';
import { identifier } from '../../backends/verilog/syntax.js';
import { flatCellCount } from '../../ir/elements/flatten.js';
import { isClocked } from '../../ir/register.js';
import { groupBy, sum } from '../../support/collections.js';
import type { Insertion } from '../insertion.js';
import type { Chip } from '../survey/hierarchy.js';
import { pinsOfChip } from '../survey/pins.js';
import { isPrimitive } from '../survey/words.js';
import type { ChipFiles } from '../text/files.js';
import type { Folder } from './folder.js';
import type { FileList } from './sources.js';

export interface Simulation {
  readonly list: FileList;
  readonly testbench: string;
  /** The modules that no file defines, and Verilog for them. */
  readonly undefinedModules: readonly string[];
  readonly stubs: string;
  readonly comparison: Comparison;
}

/** Each has inputs alone, so whatever it should drive floats. */
function stubsOf({ instances }: Chip): Map<string, string> {
  const cells = instances.flatMap(({ module, children }) =>
    Object.entries(module.cells).flatMap(([name, cell]) =>
      isPrimitive(cell) || children.has(name) ? [] : cell,
    ),
  );
  return new Map(
    Array.from(
      groupBy(cells, ({ type }) => type),
      ([type, own]) => {
        const namesIn = (field: 'parameters' | 'connections'): string[] =>
          [...new Set(own.flatMap((cell) => Object.keys(cell[field])))].map(identifier);
        const parameters = namesIn('parameters').map((name) => ` parameter ${name} = 0;`);
        const ports = namesIn('connections').map((name) => `input wire ${name}`);
        return [type, `module ${identifier(type)} (${ports.join(', ')});${parameters.join('')} endmodule\n`];
      },
    ),
  );
}

/** `given` are the files before any rewriting. */
export function simulationOf(
  { chip, pins, blocks }: Insertion,
  given: ChipFiles,
  { list, testbench, models }: Folder,
): Simulation {
  const [sources, stubs] = [given.sources(), stubsOf(chip)];
  const text = [...stubs.values()].join('');
  // The registers of a block are gates now, and may stay unknown where the source's `if` would not.
  const keepsState = blocks.every(({ kind }) => !isClocked(kind.build.design.netlist));
  return {
    list: { ...list, files: [...list.files, ...models] },
    testbench,
    undefinedModules: [...stubs.keys()],
    stubs: text,
    comparison: comparisonBetween({
      ...pinsOfChip(chip),
      source: {
        texts: sources.written,
        files: sources.toRead,
        translated: (message) => sources.translated(message),
        parameters: chip.parameters,
        isSystemVerilog: chip.reader.isSystemVerilog,
      },
      modules: { source: chip.top.type, design: chip.top.type },
      tied: pins.flatMap(({ name, direction }) => (direction === 'input' ? { name, width: 1 } : [])),
      cells: sum(blocks.map(({ kind }) => flatCellCount(kind.build.design.netlist))),
      startsKnown: keepsState,
      models: text,
      keepsParameters: true,
      keepsKnown: keepsState,
    }),
  };
}
