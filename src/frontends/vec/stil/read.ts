/* STIL (IEEE 1450): what a tester would drive and compare in each cycle. */

import { fail, mapAll } from '../../../diagnostics/diagnostic.js';
import type { SourceFile, Span } from '../../../diagnostics/source.js';
import { totalWidth } from '../../../ir/netlist.js';
import { clockingOf } from '../../../ir/register.js';
import type { PortNames } from '../columns.js';
import { type Column, isInput, requireFullReset, type Table } from '../table.js';
import { runBursts } from './bursts.js';
import { type Role, type Sample, Sampler } from './levels.js';
import { Moments } from './moments.js';
import { type Signal, Signals } from './signals.js';
import { StilFile } from './syntax.js';
import { Warnings } from './warnings.js';

function columnOf({ name, span, kind }: Signal, names: PortNames): Column | undefined {
  if (name === clockingOf(names.netlist)?.clock || (/^(Supply|Pseudo)$/.test(kind) && !names.has(name)))
    return undefined;
  const column = names.column(name, span);
  const { length } = column.bits;
  return length === 1
    ? column
    : fail('misplaced', span, `'${name}' as one signal`, `declare each bit: ${name}[${length - 1}..0]`);
}

export function readStil(source: SourceFile, names: PortNames): Table {
  const [file, warnings] = [new StilFile(source), new Warnings()];
  const signals = new Signals(file, totalWidth(names.netlist.ports) + 1000);
  const [include] = file.blocks('Include');
  if (include && ['Signals', 'Pattern'].some((keyword) => file.blocks(keyword).length === 0))
    fail('stil-include', include.words[0].span);
  if (include) warnings.once('stil-include', include.words[0].span);
  const columns = mapAll(signals.all, (signal) => columnOf(signal, names));
  const roles = columns.map((column, at): Role => {
    if (!column) return signals.all[at].name === clockingOf(names.netlist)?.clock ? 'clock' : 'unused';
    return column.bits[0].port.reset ? 'reset' : isInput(column) ? 'input' : 'output';
  });
  const nets = columns.map((column) => column?.bits[0].port.nets[column.bits[0].bit] ?? -1);
  const [sampler, moments] = [
    new Sampler(signals.all, roles, warnings),
    new Moments(names.netlist, roles, nets),
  ];
  const reset = roles.indexOf('reset');
  const active = columns[reset]?.bits[0].port.clocking?.activeHigh ? '1' : '0';
  // An output that no cycle mentions is left out, as in any vector file.
  const [isGiven, seen] = [roles.map((role) => role !== 'output'), new Set<Sample>()];
  let first: Span | undefined;
  runBursts(file, signals, warnings, (cycle) => {
    const [{ span, characters }, sample] = [cycle, sampler.sample(cycle)];
    const isNew = seen.size < seen.add(sample).size;
    if (isNew) characters.forEach((character, at) => (isGiven[at] ||= character !== undefined));
    const add = (digits: string, isPeek: boolean): void => {
      const spans = (isNew ? [...roles.keys()] : sample.compared).map((at): [number, Span] => [
        at,
        characters[at]?.span ?? span,
      ]);
      moments.add({ digits, isPeek, span, spans });
    };
    const { inputs, line, peek } = sample;
    first ??= span;
    if (line === undefined && inputs[reset] === active) {
      requireFullReset(names.netlist, span);
      return add(peek ?? inputs, false);
    }
    if (line !== undefined) add(line, false);
    if (peek !== undefined) add(peek, true);
  });
  const hasOutputs = roles.some((role, at) => role === 'output' && isGiven[at]);
  if (hasOutputs && [...seen].every(({ compared }) => compared.length === 0))
    warnings.once('stil-compares-nothing', first);
  const used = [...columns.keys()].filter((at) => columns[at]);
  return {
    columns: used.map((at) => columns[at]!),
    end: (signals.all.at(-1) ?? file.top[0].words[0]).span,
    rows: moments.finish().map(({ digits, isPeek, span, spans }) => () => {
      const own = new Map(spans.toReversed());
      return {
        span,
        isPeek,
        values: used.map((at) =>
          isGiven[at] ? { digits: digits[at], span: own.get(at) ?? span } : undefined,
        ),
      };
    }),
    warnings: warnings.all(),
  };
}
