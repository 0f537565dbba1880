/* Blanks what a chip does not need, and Yosys is slow at or fails on: modules such as testbenches, and `initial` blocks. */

import type { ChipFiles, Patch } from './files.js';
import type { Item, ModuleText } from './outline.js';
import { Patcher } from './patches.js';

/** The first words of items that neither declare a net nor hold an instance. */
const BEHAVIOUR =
  /^(assign|task|specify|event|real(time)?|time|pull(up|down)|r?tran(if[01])?|r?[cnp]mos|(buf|not)if[01])$/;

const namesIn = (text: string): string[] => text.match(/(?<=\\)\S+|[\w$]+/g) ?? [];

/** A module that `isWhole` keeps all its items. Any other that is unread loses its behaviour too. */
export function idleParts(files: ChipFiles, top: string, isWhole: (module: string) => boolean): Patch[] {
  const all = [...files.modules.values()];
  const blanks = (module: ModuleText): Patch[] => {
    const patcher = new Patcher(files, module);
    patcher.blank(0, module.tokens.length - 1);
    return patcher.patches;
  };
  const used = new Set([top, ...[...files.patched(all.flatMap(blanks)).raws.values()].flatMap(namesIn)]);
  for (const name of used) {
    const module = files.modules.get(name);
    for (const each of module ? namesIn(new Patcher(files, module).textOf(0, module.tokens.length - 1)) : [])
      used.add(each);
  }
  return all.flatMap((module) => {
    if (!used.has(module.name)) return blanks(module);
    const isIdle = ({ kind, first }: Item): boolean =>
      kind === 'initial' ||
      (files.unread.has(module.name) && (kind === 'always' || BEHAVIOUR.test(module.tokens[first].text)));
    const patcher = new Patcher(files, module);
    for (const { first, last } of isWhole(module.name) ? [] : module.items.filter(isIdle))
      patcher.blank(first, last, 'initial;');
    return patcher.patches;
  });
}
