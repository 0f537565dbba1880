/* Has Yosys elaborate a chip, and lays the tree of its instances beside the text that each comes from. */

import { plainName } from '../../backends/verilog/syntax.js';
import { Elaborator } from '../../frontends/verilog/elaborator.js';
import type { Sources } from '../../frontends/verilog/sources.js';
import type { Modules, YosysCell, YosysModule } from '../../frontends/verilog/yosys.js';
import type { Parameters } from '../../ir/family.js';
import { maxBy, memoized } from '../../support/collections.js';
import type { ChipFiles, Patch } from '../text/files.js';
import { idleParts } from '../text/idle.js';
import type { InstanceText, ModuleText } from '../text/outline.js';
import { bitsOf, Words } from './words.js';

/** Wires of this name mark operators, and count as 0. */
export const PROBE = 'dftc$probe';

/** Of parameters and genvars: as Yosys gives them, which is in binary digits or as text. */
export type Values = Readonly<Record<string, string | undefined>>;

export interface Instance {
  /** Without the top, whose own is empty. */
  readonly path: string;
  /** With the generate blocks round it. */
  readonly name: string;
  /** Of its module. */
  readonly type: string;
  readonly module: YosysModule;
  readonly values: Values;
  /** The same for all instances of one module with the same parameters. */
  readonly variant: string;
  readonly text?: ModuleText;
  readonly parent?: Instance;
  readonly cell?: YosysCell;
  /** In its parent's text, unless a macro or an include hides it. */
  readonly statement?: InstanceText;
  readonly children: Map<string, Instance>;
}

export interface Chip {
  readonly files: ChipFiles;
  readonly reader: Elaborator;
  readonly sources: Sources;
  readonly parameters: Parameters;
  readonly modules: Modules;
  readonly top: Instance;
  /** Each before those within it. */
  readonly instances: readonly Instance[];
}

export const wordsOf = memoized((module: YosysModule): Words => {
  const probes = Object.entries(module.netnames).flatMap(([name, { bits }]) =>
    name.includes(PROBE) ? bitsOf(bits) : [],
  );
  return new Words(module, new Set(probes));
});

export const pathIn = ({ path }: Instance, name: string): string => (path ? `${path}.${name}` : name);

/** The values of the genvars, from the blocks in a name such as `row[1].column[2].`. */
export function indicesIn(scope: string): number[] {
  return Array.from(scope.matchAll(/\[(-?\d+)\]\./g), ([, index]) => Number(index));
}

function statementOf(parent: Instance, name: string, type: string, line: number): InstanceText | undefined {
  const fitting = (parent.text?.instances ?? []).filter((each) => {
    const own = each.isArray ? name.replace(/\[-?\d+\]$/, '') : name;
    return each.type === type && (own === each.name || own.endsWith(`.${each.name}`));
  });
  // Both arms of a generate `if` may have an instance of one name.
  return maxBy(fitting, ({ open }) => -Math.abs(parent.text!.tokens[open].line - line));
}

export interface Reading {
  /** Verilog to read after the chip's. */
  readonly further?: string;
  /** A module that is read with its `initial` blocks. */
  readonly whole?: string;
  readonly probes?: readonly Patch[];
}

export function readChip(
  files: ChipFiles,
  name: string,
  parameters: Parameters,
  { further, whole, probes = [] }: Reading = {},
): Chip {
  const sources = files
    .patched([...idleParts(files, name, (module) => module === whole), ...probes])
    .sources(further);
  const reader = new Elaborator(sources, false);
  const { modules, top } = reader.inWords(name, parameters);
  const instances: Instance[] = [];
  const add = (
    module: YosysModule,
    type: string,
    place: Pick<Instance, 'path' | 'name' | 'parent' | 'cell' | 'statement'>,
  ): Instance => {
    const values = module.parameter_default_values ?? {};
    const variant = JSON.stringify([type, values]);
    const own: Instance = {
      ...place,
      type,
      module,
      values,
      variant,
      text: files.modules.get(type),
      children: new Map(),
    };
    instances.push(own);
    for (const [inner, cell] of instancesIn(module)) {
      const held = modules.get(cell.type);
      if (!held) continue;
      const heldType = plainName(held.attributes.hdlname ?? cell.type);
      const statement = statementOf(
        own,
        inner,
        heldType,
        Number(/:(\d+)/.exec(cell.attributes.src ?? '')?.[1]),
      );
      own.children.set(
        inner,
        add(held, heldType, { path: pathIn(own, inner), name: inner, parent: own, cell, statement }),
      );
    }
    return own;
  };
  const instancesIn = memoized(({ cells }: YosysModule) =>
    Object.entries(cells)
      .filter(([, { type }]) => modules.has(type))
      .sort(([x], [y]) => byName(x, y)),
  );
  return { files, reader, sources, parameters, modules, top: add(top, name, { path: '', name }), instances };
}

/** `u[2]` comes before `u[10]`, on every machine. */
export function byName(x: string, y: string): number {
  const [left, right] = [x, y].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(10, '0')));
  return left < right ? -1 : Number(left > right);
}

/** The parameters that an instance sets. Where its text is hidden, any may be. */
export function overriddenIn({ parameters }: Chip, { parent, statement, text, values }: Instance): string[] {
  if (!parent) return Object.keys(parameters);
  if (!statement || !text || parent.text!.tokens.some((token) => token.text === 'defparam'))
    return Object.keys(values);
  return statement.overrides.map((each) => (typeof each === 'number' ? text.parameters[each] : each));
}
