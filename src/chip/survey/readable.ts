/*
 * A chip may hold models that no synthesis reads, such as a memory's or a pad's. Such a module is read without its behaviour,
 * so that it passes through, and the way to any block within it stays open.
 */

import { basename } from 'node:path';
import { InputError, orInputError } from '../../diagnostics/diagnostic.js';
import type { Parameters } from '../../ir/family.js';
import type { ChipFiles } from '../text/files.js';
import { type Chip, readChip } from './hierarchy.js';

/** Its files name the modules that were not read. Where that does not help, it fails with the first error. */
export function readableChip(given: ChipFiles, top: string, parameters: Parameters): Chip {
  for (let [files, first] = [given, undefined as InputError | undefined]; ;) {
    const chip = orInputError(() => readChip(files, top, parameters));
    if (!(chip instanceof InputError)) return chip;
    first ??= chip;
    const [{ location }] = chip.diagnostics;
    const module = [...files.modules.values()].findLast(
      ({ path, tokens }) =>
        path === location?.file && tokens[0].line <= location.line && location.line <= tokens.at(-1)!.line,
    );
    if (!module || module.name === top || files.unread.has(module.name)) throw first;
    files = files.withUnread(
      module.name,
      `Yosys cannot read line ${location!.line} of ${basename(location!.file)}`,
    );
  }
}
