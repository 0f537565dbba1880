/*
 * Brings the modules that slang wrote into the form that Yosys's own reader gives. slang makes a module for each instance,
 * in an order that changes with its version, so this orders and numbers each afresh and merges those that are then alike.
 */

import { getOrAdd } from '../../../support/collections.js';
import { IS_REGISTER } from '../primitives.js';
import type { Bit, Modules, YosysCell, YosysModule, YosysNet } from '../yosys.js';
import type { Ast } from './ast.js';
import { mendedCells } from './cells.js';
import type { Reading } from './run.js';
import type { ModuleTexts } from './texts.js';

/** With numbers by their value, and in no locale. */
function sortedByName<T>(items: Readonly<Record<string, T>>): [string, T][] {
  return Object.entries(items)
    .map((entry) => ({ entry, key: entry[0].replace(/\d+/g, (digits) => digits.padStart(12, '0')) }))
    .sort((x, y) => Number(x.key > y.key) - Number(x.key < y.key))
    .map(({ entry }) => entry);
}

class Merger {
  readonly modules = new Map<string, YosysModule>();
  private readonly types = new Map<string, string>();

  constructor(
    private readonly written: Reading['modules'],
    private readonly ast: Ast,
    private readonly texts: ModuleTexts,
    private readonly top: string,
  ) {}

  /** The type of the module that slang gave this name, which ends in the path of its instance. */
  add(name: string): string {
    if (!Object.hasOwn(this.written, name)) return name;
    const written = this.written[name];
    if (written.attributes.blackbox) return name;
    const hdlname = name.split(`$${this.top}.`)[0];
    const module = this.ordered(written, hdlname);
    const type =
      name === this.top
        ? name
        : getOrAdd(this.types, JSON.stringify(module), () => `${hdlname}$dftc${this.types.size}`);
    this.modules.set(type, module);
    return type;
  }

  private ordered(module: YosysModule, hdlname: string): YosysModule {
    const numbers = new Map<Bit, number>();
    const renumbered = (bits: readonly Bit[]): Bit[] =>
      bits.map((bit) => (typeof bit === 'string' ? bit : getOrAdd(numbers, bit, () => numbers.size + 2)));
    const text = this.texts.at(module.attributes.src);
    const declared = this.ast.portsOf(hdlname);
    const positions = new Map(declared.map(({ name }, at) => [name, at]));
    // Each signal of an interface is a port, after the name of the interface and a dot.
    const positionOf = (name: string): number =>
      positions.get(name) ?? positions.get(name.split('.')[0]) ?? 0;
    const shaped = (name: string, { bits, offset, upto }: YosysNet): YosysNet => ({
      bits: renumbered(bits),
      offset,
      upto,
      signed: declared[positions.get(name) ?? -1]?.isSigned ? 1 : undefined,
    });

    const ports = sortedByName(module.ports)
      .sort(([x], [y]) => positionOf(x) - positionOf(y))
      .map(([name, port]) => [name, { direction: port.direction, ...shaped(name, port) }] as const);
    const nets = sortedByName(module.netnames)
      .filter(([, { hide_name: isHidden }]) => !isHidden)
      .map(([name, net]): [string, YosysNet] => {
        const isVector = net.bits.length === 1 && declared[positions.get(name) ?? -1]?.isVector;
        const attributes = {
          src: Object.hasOwn(module.ports, name) ? text.placeOf(name) : undefined,
          init: net.attributes?.init,
          [IS_REGISTER]: net.attributes?.[IS_REGISTER],
          single_bit_vector: isVector ? '1' : undefined,
        };
        return [name, { ...shaped(name, net), attributes }];
      });
    const cells = sortedByName(mendedCells(module, text.unknowns)).map(
      ([name, cell], at): [string, YosysCell] => {
        const { type, parameters, attributes, connections } = cell;
        const pins = sortedByName(connections).map(([pin, bits]) => [pin, renumbered(bits)] as const);
        // Yosys orders cells by their names as text, and the check for unknowns goes by `$procmux`.
        const hidden = `$${String(at).padStart(8, '0')}${name.includes('$procmux') ? '$procmux' : ''}`;
        return [
          name.startsWith('$') ? hidden : name,
          {
            type: this.add(type),
            parameters: type.startsWith('$') ? parameters : {},
            // What a macro wrote has no place of its own.
            attributes: { src: attributes.src ?? text.src },
            connections: Object.fromEntries(pins),
          },
        ];
      },
    );
    return {
      attributes: { src: text.src, hdlname, dynports: text.hasSizedPorts ? '1' : undefined },
      ports: Object.fromEntries(ports),
      cells: Object.fromEntries(cells),
      netnames: Object.fromEntries(nets),
    };
  }
}

export function mergedModules({ modules }: Reading, ast: Ast, texts: ModuleTexts, top: string): Modules {
  const merger = new Merger(modules, ast, texts, top);
  merger.add(top);
  return merger.modules;
}
