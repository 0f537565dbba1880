/*
 * The last resort for a module whose text cannot be patched: Yosys writes it out again, with its loops unrolled and its macros
 * and functions opened. Each operator and instance then has a statement of its own. Its comments and layout are lost.
 */

import { identifier } from '../backends/verilog/syntax.js';
import { rejectMisreadings } from '../frontends/verilog/misreadings.js';
import { runYosys, type YosysCell, type YosysNet } from '../frontends/verilog/yosys.js';
import type { Parameters } from '../ir/family.js';
import { freeName, plainIdentifier } from '../support/text.js';
import { GUARD, literalOf, numberOf, standInFor } from './conditions.js';
import { isSameBelow } from './proof.js';
import { type Chip, type Instance, overriddenIn, readChip } from './survey/hierarchy.js';
import { isPrimitive } from './survey/words.js';
import type { ChipFiles } from './text/files.js';
import { Patcher, Unpatchable } from './text/patches.js';

const VALUE = 'dftc$value';

/** The items of one variant. Its outputs are driven from nets of other names, which may be registers. */
function bodyOf(chip: Chip, { module, children, type }: Instance): string[] {
  const literals: string[] = [];
  const asWritten = (cell: YosysCell, child?: Instance): YosysCell => {
    if (!child) {
      if (!isPrimitive(cell) && Object.keys(cell.parameters).some((name) => name[0] === '$'))
        throw new Unpatchable(type, `it gives the black box '${cell.type}' its parameters by position`);
      return cell;
    }
    const values = overriddenIn(chip, child).map((name) => {
      const literal = literalOf(child.values[name]);
      if (!literal || !child.text)
        throw new Unpatchable(type, `the parameter ${name} of '${child.name}' cannot be written`);
      return [name, `${VALUE}${literals.push(literal) - 1}`] as const;
    });
    return { ...cell, type: child.type, parameters: Object.fromEntries(values) };
  };
  const outputs = Object.keys(module.ports).filter((name) => module.ports[name].direction === 'output');
  const renamed = (name: string): string =>
    outputs.includes(name) ? freeName(`${plainIdentifier(name)}_out`, Object.keys(module.netnames)) : name;
  const nets = <T extends YosysNet>(all: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(
      Object.entries(all).map(([name, net]) => [
        renamed(name),
        name in module.ports ? { ...net, offset: 0, upto: 0 } : net,
      ]),
    );
  const cells = Object.entries(module.cells).map(
    ([name, cell]) => [name, asWritten(cell, children.get(name))] as const,
  );
  const body = {
    ports: nets(module.ports),
    netnames: nets(module.netnames),
    cells: Object.fromEntries(cells),
  };
  const { printed, failure } = runYosys(
    ['-q', '-p', 'read_json body.json; opt_expr -keepdc; opt_clean; write_verilog -noattr'],
    {
      'body.json': JSON.stringify({ modules: { body } }),
    },
  );
  if (failure) throw new Unpatchable(type, 'Yosys cannot write it');
  const isDeclared = (line: string): boolean => {
    const [, word, name] =
      /^ {2}(input|output|inout|wire) (?:signed )?(?:\[.*?\] )?\\?(\S+?) ?;$/.exec(line) ?? [];
    return word !== undefined && (word !== 'wire' || (name in module.ports && !outputs.includes(name)));
  };
  const lines = printed
    .slice(printed.indexOf(';\n', printed.indexOf('module body')) + 2, printed.lastIndexOf('\nendmodule'))
    .split('\n');
  return [
    ...lines
      .filter((line) => !isDeclared(line))
      .map((line) => line.replace(/"dftc\$value(\d+)"/, (_, at: string) => literals[Number(at)])),
    ...outputs.map((name) => `  assign ${identifier(name)} = ${renamed(name)};`),
  ];
}

export function withRewritten(
  files: ChipFiles,
  top: string,
  parameters: Parameters,
  type: string,
): ChipFiles {
  const text = files.modules.get(type);
  if (!text) throw new Unpatchable(type, 'a macro writes it');
  const chip = readChip(files, top, parameters, { whole: type });
  const { reader, sources } = chip;
  rejectMisreadings(
    new Map([[type, reader.tree.get(type)!]]),
    type,
    reader.outlook(top, parameters).ruledOut,
    sources,
  );
  const instances = chip.instances.filter((each) => each.type === type);
  const { variants, kind, ports, declarations } = standInFor(
    chip,
    instances,
    freeName(
      'KIND',
      text.tokens.map((token) => token.text),
    ),
  );
  const bodies = variants.map((variant) => bodyOf(chip, variant));
  const arms = bodies.flatMap((body, at) => [
    `  if (${kind} == ${at + 1}) begin : kind${at + 1}`,
    ...body,
    '  end',
  ]);
  const patcher = new Patcher(files, text);
  const lines = [
    `module ${identifier(type)} (${ports.join(', ')});`,
    '  // Rewritten by dftc, for the parameters that it has in this chip.',
    ...declarations.map((line) => `  ${line}`),
    ...(bodies.length === 1 ? bodies[0] : []),
    '  generate',
    ...(bodies.length === 1 ? [] : arms),
    `  if (${kind} == 0) begin : kind0 ${plainIdentifier(type)}${GUARD} missing (); end`,
    '  endgenerate',
    // Its macros may be meant for later modules.
    ...(
      patcher
        .textOf(0, text.tokens.length - 1)
        .match(/^[ \t]*`(define|undef|include|ifn?def|elsif|else|endif)\b(\\\r?\n|.)*/gm) ?? []
    ).filter((line, _, all) => all.some((each) => each.includes('`define')) && !line.includes('`include')),
    'endmodule',
  ];
  patcher.replace(0, text.tokens.length - 1, lines.join('\n'));
  const rewritten = files.patched(patcher.patches);

  const after = readChip(rewritten, top, parameters).instances.filter((each) => each.type === type);
  const isKept = (instance: Instance, at: number): boolean =>
    variants[numberOf(after[at].values[kind])! - 1]?.variant === instance.variant &&
    [...instance.children].every(([name, child]) => {
      const match =
        after[at].children.get(name) ??
        [...after[at].children].find(([own]) => own.replace(/^kind\d+\./, '') === name)?.[1];
      return match !== undefined && isSameBelow(child, match);
    });
  if (after.length !== instances.length || !instances.every(isKept))
    throw new Unpatchable(type, 'the width or the sign of a parameter matters to it');
  return rewritten;
}
