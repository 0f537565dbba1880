/*
 * Finds each multiplier and divider of a chip in its text. Yosys names no generate block for an operator, so the chip is read
 * again with a probe on each: an XOR with a signed wire of one bit, which changes no width or sign, and whose name has the block's.
 */

import type { Span } from '../../diagnostics/source.js';
import type { YosysCell, YosysModule } from '../../frontends/verilog/yosys.js';
import { groupBy, memoized } from '../../support/collections.js';
import { freeName, plainIdentifier } from '../../support/text.js';
import { operatorsInText, type OperatorText, targetOf, whyBound } from '../text/operands.js';
import type { ModuleText } from '../text/outline.js';
import { Patcher } from '../text/patches.js';
import { byName, type Chip, type Instance, PROBE, readChip, wordsOf } from './hierarchy.js';
import { type Shape, shapeOf, SYMBOLS } from './shapes.js';
import { bitsOf } from './words.js';

/** An operator of a module's text, which may stand for many in the chip. */
export interface OperatorSite extends OperatorText {
  readonly module: ModuleText;
  /** Of the instance that takes its place. */
  readonly name: string;
}

/** A site in one turn of its generate loops. It has no cell where constants have done away with it. */
export interface Operator {
  readonly site: OperatorSite;
  /** The generate blocks, each with a dot after it. */
  readonly scope: string;
  readonly cell?: YosysCell;
  readonly shape?: Shape;
}

/** An operator that cannot be taken out of its text. `staysPut` means that rewriting the module would not help. */
export interface Bound {
  readonly why: string;
  readonly span: Span;
  readonly isWorthATest: boolean;
  readonly staysPut: boolean;
}

export interface Survey {
  readonly plain: Chip;
  /** With the probes, which its words take for 0. Its texts are those of the plain one. */
  readonly chip: Chip;
  readonly operatorsOf: (instance: Instance) => readonly Operator[];
  /** By the name of the module. */
  readonly bound: ReadonlyMap<string, readonly Bound[]>;
}

interface Found {
  readonly cell: YosysCell;
  readonly isWorthATest: boolean;
  /** First line and column, and last. */
  readonly place: readonly number[];
}

/** A macro moves the columns after it. The operators of those lines are then matched in their order. */
function textOf(
  { cell, place }: Found,
  all: readonly Found[],
  module: ModuleText,
  written: readonly OperatorText[],
): OperatorText | undefined {
  const { tokens } = module;
  const onItsLines = written.filter(
    ({ first, at, last }) =>
      tokens[at].text === SYMBOLS[cell.type] &&
      tokens[first].line === place[0] &&
      tokens[last].line === place[2],
  );
  const exact = onItsLines.find(
    ({ first, last }) =>
      tokens[first].column === place[1] && tokens[last].column + tokens[last].text.length === place[3],
  );
  const peers = all.filter(
    (other) => other.cell.type === cell.type && other.place[0] === place[0] && other.place[2] === place[2],
  );
  const ends = [...new Set(peers.map((other) => other.place[3]))].sort((x, y) => x - y);
  const loose = onItsLines.filter(({ isInSelect }) => !isInSelect).sort((x, y) => x.last - y.last);
  return exact ?? (loose.length === ends.length ? loose[ends.indexOf(place[3])] : undefined);
}

function sitesIn(
  chip: Chip,
  variants: readonly YosysModule[],
  module?: ModuleText,
): { sites: OperatorSite[]; bound: Bound[] } {
  const all = variants.flatMap((variant) =>
    Object.values(variant.cells).flatMap((cell): Found[] => {
      const shape = SYMBOLS[cell.type] && shapeOf(wordsOf(variant), cell);
      const place = (/:(\d+)\.(\d+)-(\d+)\.(\d+)/.exec(cell.attributes.src ?? '') ?? []).slice(1).map(Number);
      return shape ? [{ cell, isWorthATest: shape.isWorthATest, place }] : [];
    }),
  );
  const written = module && all.length > 0 ? operatorsInText(module) : [];
  const [free, bound] = [new Set<OperatorText>(), [] as Bound[]];
  for (const own of groupBy(all, ({ cell }) => `${cell.type} ${cell.attributes.src}`).values()) {
    const span = chip.sources.spanOf(own[0].cell.attributes.src);
    const text = module?.path === span.file.path ? textOf(own[0], all, module, written) : undefined;
    // Tools disagree on the width of an expression there.
    const staysPut = text?.item.kind === 'instance';
    const why = staysPut
      ? 'it stands in the connection of a port; give it a wire'
      : text
        ? whyBound(module!, text)
        : 'an operator comes from a macro or an included file';
    if (why) bound.push({ why, span, isWorthATest: own.some((each) => each.isWorthATest), staysPut });
    else free.add(text!);
  }
  const taken = module?.tokens.map(({ text }) => text.replace(/_(a|b|y|kind)$/, '')) ?? [];
  const sites = written
    .filter((each) => free.has(each))
    .map((text): OperatorSite => {
      const target = plainIdentifier(targetOf(module!, text) ?? '');
      const [type] = Object.entries(SYMBOLS).find(([, symbol]) => symbol === module!.tokens[text.at].text)!;
      const wanted = `${/^[a-z]/i.test(target) && target !== 'n' ? target : 'op'}_${type.slice(1)}`;
      const count = taken.filter((each) => each === `${wanted}#`).length;
      const name = freeName(count > 0 ? `${wanted}${count + 1}` : wanted, taken);
      taken.push(name, `${wanted}#`);
      return { ...text, module: module!, name };
    });
  return { sites, bound };
}

export function surveyOf(plain: Chip): Survey {
  const { files, top, parameters } = plain;
  const found = new Map(
    Array.from(
      groupBy(plain.instances, ({ type }) => type),
      ([type, own]) => [type, sitesIn(plain, [...new Set(own.map(({ module }) => module))], own[0].text)],
    ),
  );
  const sites = [...found.values()].flatMap((each) => each.sites);
  const patches = [...groupBy(sites, ({ item }) => item).values()].flatMap((own) => {
    const [{ module, item }] = own;
    const [patcher, probes] = [new Patcher(files, module), own.map((site) => PROBE + sites.indexOf(site))];
    patcher.around(item, [`wire signed ${probes.join(', ')};`], []);
    own.forEach(({ first, last }, at) => {
      patcher.insert(module.tokens[first].start, '(');
      patcher.insert(module.tokens[last].end, ` ^ ${probes[at]})`);
    });
    return patcher.patches;
  });
  const chip = sites.length > 0 ? readChip(files, top.type, parameters, { probes: patches }) : plain;
  // Such text, like a check for a simulator, may read bits of a result that nothing else does.
  const hasUnreadText = memoized((module: ModuleText): boolean =>
    /`ifn?def|translate_off/.test(new Patcher(files, module).textOf(0, module.tokens.length - 1)),
  );
  const operatorsIn = memoized((module: YosysModule): Operator[] => {
    const words = wordsOf(module);
    const probes = Object.keys(module.netnames).filter((name) => name.includes(PROBE));
    return probes.sort(byName).map((name) => {
      const [scope, number] = name.split(PROBE);
      const cells = words.readersOf(bitsOf(module.netnames[name].bits)[0]).flatMap(({ cell: xor }) => {
        const { cell } = words.driversOf(bitsOf(xor!.connections.A)[0])[0] ?? {};
        return cell && SYMBOLS[cell.type] ? cell : [];
      });
      return {
        site: sites[Number(number)],
        scope,
        cell: cells[0],
        shape: cells[0] && shapeOf(words, cells[0], hasUnreadText(sites[Number(number)].module)),
      };
    });
  });
  return {
    plain,
    chip,
    operatorsOf: ({ module }) => operatorsIn(module),
    bound: new Map(Array.from(found, ([type, { bound }]) => [type, bound])),
  };
}
