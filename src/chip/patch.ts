/* Adds the ports, wires and instances of the self-test to the user's own modules. */

import { groupBy, range } from '../support/collections.js';
import { freeName } from '../support/text.js';
import type { Site } from './blocks.js';
import { byKind, type Case, chosenBy, conditionOf } from './conditions.js';
import type { Insertion } from './insertion.js';
import { type Branch, type Route, slotOf, type Turn } from './routes.js';
import { BUSES, isBlock, type Socket } from './sockets.js';
import { spelledIn } from './survey/clocks.js';
import type { Instance } from './survey/hierarchy.js';
import type { OperatorSite } from './survey/operators.js';
import type { Patch } from './text/files.js';
import { eventsOf, isClockedItem } from './text/operands.js';
import type { InstanceText, ModuleText } from './text/outline.js';
import { Patcher, Unpatchable } from './text/patches.js';
import { entriesOf, partnerOf } from './text/tokens.js';

type Planned = Omit<Insertion, 'files'>;

export function busesOf({ tokens }: ModuleText): typeof BUSES {
  const [down, up] = [BUSES.down, BUSES.up].map((name) =>
    freeName(
      name,
      tokens.map(({ text }) => text),
    ),
  );
  return { down, up };
}

/** Bits of a bus from the lowest up, with -1 for a 0. */
function slicesOf(bus: string, bits: readonly number[]): string {
  const runs: number[][] = [];
  for (const bit of bits) {
    const before = runs[0]?.at(-1);
    if (bit < 0 ? before === bit : before !== undefined && before >= 0 && before === bit - 1)
      runs[0].push(bit);
    else runs.unshift([bit]);
  }
  const parts = runs.map(({ 0: low, length }) =>
    low < 0 ? `${length}'b0` : `${bus}[${length > 1 ? `${low + length - 1}:` : ''}${low}]`,
  );
  return parts.length > 1 ? `{${parts.join(', ')}}` : parts[0];
}

class ModulePatch {
  private readonly patcher: Patcher;
  private readonly buses: typeof BUSES;

  constructor(
    private readonly planned: Planned,
    private readonly text: ModuleText,
    private readonly instances: readonly Instance[],
  ) {
    [this.patcher, this.buses] = [new Patcher(planned.chip.files, text), busesOf(text)];
  }

  patches(): Patch[] {
    const { routes, sockets } = this.planned;
    const route = routes.modules.get(this.text.name);
    const branches = route?.branches ?? [];
    if (route) this.addPorts(route);
    const ofSites = branches.flatMap(({ of }) => sockets.get(of as Site) ?? []);
    const operators = ofSites.filter(({ standIn }) => !standIn);
    for (const own of groupBy(operators, ({ site }) => (site as OperatorSite).item).values()) this.lift(own);
    for (const statement of this.text.instances) {
      const socket = ofSites.find(({ site }) => 'statement' in site && site.statement === statement);
      if (socket) this.replace(statement, socket);
      else if (routes.modules.has(statement.type))
        this.connect(
          statement,
          branches.find(({ of }) => of === statement),
        );
    }
    if (route) this.addEnd(route);
    return this.patcher.patches;
  }

  private get isTop(): boolean {
    return !this.instances[0].parent;
  }

  private chosen(
    { genvars, turns }: Branch,
    textOf: (turn: Turn) => string | undefined,
    otherwise?: string,
  ): string {
    const cases = turns.flatMap((turn): Case[] => {
      const text = textOf(turn);
      return text === undefined ? [] : [{ values: turn.holder.values, indices: turn.indices, text }];
    });
    return chosenBy(this.text.name, genvars, cases, otherwise);
  }

  /** What a branch's two buses are connected to. */
  private ends(branch: Branch): [down: string, up: string] {
    const { genvars, strides, offset, up, down } = branch;
    const terms = genvars.map((name, at) => (strides[at] === 1 ? name : `${strides[at]} * ${name}`));
    const first = `${terms.join(' + ')}${offset === 0 ? '' : ` ${offset < 0 ? '-' : '+'} ${Math.abs(offset)}`}`;
    return [
      this.chosen(branch, (turn) => slicesOf(this.buses.down, this.planned.routes.bitsDown(turn, down))),
      terms.length > 0
        ? `${this.buses.up}[${first} +: ${up}]`
        : slicesOf(
            this.buses.up,
            range(up).map((bit) => offset + bit),
          ),
    ];
  }

  private pinsOf({ branch, names, isLocal }: Socket): [string, string][] {
    const [down, up] = this.ends(branch);
    const clockOf = ({ place }: Turn): string | undefined =>
      isBlock(place!) ? this.planned.routes.clockAt(place) : undefined;
    return [
      [names.down, down],
      [names.up, up],
      ...(isLocal ? [[names.clock, this.chosen(branch, clockOf)] as [string, string]] : []),
    ];
  }

  private addPorts({ down, up }: Route): void {
    const { text, patcher, buses, isTop } = this;
    const ofBuses = [
      { direction: 'input', range: `[${down - 1}:0] `, name: buses.down },
      { direction: 'output', range: `[${up - 1}:0] `, name: buses.up },
    ];
    const ports = isTop ? this.planned.pins.map((pin) => ({ ...pin, range: '' })) : ofBuses;
    const declared = ports.map(({ direction, range, name }) => `${direction} wire ${range}${name}`);
    const head = text.tokens.slice(text.open ?? text.headEnd, text.headEnd);
    const isDeclaredLater =
      head.length > 2 && !head.some((token) => /^(input|output|inout)$/.test(token.text));
    if (text.open === undefined) patcher.insert(text.tokens[text.headEnd].start, ` (${declared.join(', ')})`);
    else patcher.append(text.open, isDeclaredLater ? ports.map(({ name }) => name) : declared);
    const wires = ofBuses.map(({ range, name }) => `wire ${range}${name};`);
    patcher.within(
      [...(isDeclaredLater ? declared.map((each) => `${each};`) : []), ...(isTop ? wires : [])],
      [],
    );
  }

  /** Ties off the slots that an instance has no use for. The top also gets the module that runs the tests. */
  private addEnd({ up, branches }: Route): void {
    const { planned, buses, instances } = this;
    const variants = Array.from(groupBy(instances, ({ variant }) => variant).values(), ([first]) => first);
    const ties = variants.flatMap((holder, at) => {
      const used = new Set(
        branches.flatMap((branch) =>
          branch.turns.flatMap((turn) =>
            turn.holder === holder ? range(branch.up).map((bit) => slotOf(branch, turn) + bit) : [],
          ),
        ),
      );
      const [open, condition] = [range(up).filter((bit) => !used.has(bit)), conditionOf(holder.values)];
      const tie = `assign ${slicesOf(buses.up, open)} = ${open.length}'b0;`;
      return open.length === 0
        ? []
        : condition
          ? `generate if (${condition}) begin : ${buses.up}_open${at + 1} ${tie} end endgenerate`
          : tie;
    });
    const pins = [
      ...planned.pins.map(({ role, name }) => [role, name]),
      ...planned.clocks.map((clock, at) => [`clock${at + 1}`, spelledIn(instances[0], clock)]),
      ['down', buses.down],
      ['up', buses.up],
    ];
    const own = `${planned.prefix} ${planned.instance} (${pins.map(([pin, net]) => `.${pin}(${net})`).join(', ')});`;
    this.patcher.within([], this.isTop ? [...ties, own] : ties);
  }

  private addPins(
    { open }: InstanceText,
    portCount: number,
    pins: readonly (readonly [string, string])[],
  ): void {
    const { tokens } = this.text;
    const entries = entriesOf(tokens, open);
    const isNamed = entries.length === 0 || entries.some((at) => tokens[at].text === '.');
    const unused = range(portCount - entries.length).map(() => '');
    this.patcher.append(
      open,
      isNamed ? pins.map(([pin, net]) => `.${pin}(${net})`) : [...unused, ...pins.map(([, net]) => net)],
    );
  }

  /** An instance with no block within it is tied off, so that no test pin floats. */
  private connect(statement: InstanceText, branch?: Branch): void {
    const { routes, chip } = this.planned;
    const route = routes.modules.get(statement.type)!;
    const [{ down, up }, ends] = [busesOf(route.text), branch ? this.ends(branch) : [`${route.down}'b0`, '']];
    const { ports } = chip.instances.find(({ type }) => type === statement.type)!.module;
    this.addPins(statement, Object.keys(ports).length, [
      [down, ends[0]],
      [up, ends[1]],
    ]);
  }

  private replace(statement: InstanceText, socket: Socket): void {
    this.patcher.replace(statement.item.first, statement.item.first, socket.module);
    this.addPins(statement, socket.standIn!.ports.length, this.pinsOf(socket));
  }

  /**
   * The result becomes a wire of the width that the operator had, so the expression round it keeps its meaning. At parameters
   * for which there is no block, that expression falls back on the operator.
   */
  private lift(sockets: readonly Socket[]): void {
    const { patcher, text } = this;
    const lifts = sockets.map((socket) => {
      const kind = this.chosen(socket.branch, ({ place }) => String(socket.useAt(place!)), '0');
      return { ...(socket.site as OperatorSite), socket, kind, isSure: /^\d+$/.test(kind) };
    });
    const outermost = (from: number, to: number, but?: object): typeof lifts => {
      const inside = lifts.filter((each) => each !== but && each.first >= from && each.last <= to);
      return inside
        .filter(
          (own) =>
            !inside.some((other) => other !== own && other.first <= own.first && other.last >= own.last),
        )
        .sort((x, y) => x.first - y.first);
    };
    const textOf = (from: number, to: number, but?: object): string => {
      const [inner] = outermost(from, to, but);
      if (!inner) return patcher.textOf(from, to);
      const before =
        inner.first > from ? patcher.textOf(from, inner.first - 1) + patcher.between(inner.first - 1) : '';
      return (
        before +
        resultOf(inner) +
        (inner.last < to ? patcher.between(inner.last) + textOf(inner.last + 1, to) : '')
      );
    };
    const resultOf = (own: (typeof lifts)[number]): string =>
      own.isSure
        ? `${own.name}_y`
        : `(${own.name}_kind > 0 ? ${own.name}_y : ${textOf(own.first, own.last, own)})`;

    const [before, after] = [[] as string[], [] as string[]];
    for (const { socket, name, kind, isSure, first, at, last } of lifts) {
      const contexts = socket.uses.map(({ shape }) => shape!.context);
      const top = isSure
        ? contexts[0].width - 1
        : byKind(
            `${name}_kind`,
            contexts.map(({ width }) => width - 1),
            0,
          );
      if (!isSure) before.push(`localparam ${name}_kind = ${kind};`);
      before.push(`wire ${!isSure || contexts[0].isSigned ? 'signed ' : ''}[${top}:0] ${name}_y;`);
      [textOf(first, at - 1), textOf(at + 1, last)].forEach((operand, side) => {
        const width = socket.widths![side];
        // One unsigned operand makes all of an expression unsigned.
        const value = width || contexts[0].isSigned ? operand : `${operand} | 1'b0`;
        after.push(`wire [${width ? width - 1 : top}:0] ${name}_${'ab'[side]} = ${value};`);
      });
      const pins = [...[...'aby'].map((port) => [port, `${name}_${port}`]), ...this.pinsOf(socket)];
      after.push(
        `${socket.module} ${isSure ? '' : `#(${name}_kind) `}${name} (${pins.map(([pin, net]) => `.${pin}(${net})`).join(', ')});`,
      );
    }
    const [{ item }] = lifts;
    for (const each of outermost(item.first, item.last))
      patcher.replace(each.first, each.last, resultOf(each));
    const events = isClockedItem(text, item) ? undefined : eventsOf(text, item);
    if (events !== undefined && text.tokens[events + 1].text !== '*')
      patcher.insert(
        text.tokens[partnerOf(text.tokens, events)].start,
        lifts.map(({ name }) => ` or ${name}_y`).join(''),
      );
    patcher.around(item, before, after);
  }
}

export function patchesFor(planned: Planned): Patch[] {
  const { instances, routes } = planned;
  const hidden = instances.find(
    ({ parent, statement, type }) => parent && !statement && routes.modules.has(type),
  );
  if (hidden)
    throw new Unpatchable(hidden.parent!.type, `the instance '${hidden.name}' has no statement of its own`);
  return [...groupBy(instances, ({ text }) => text)].flatMap(([text, own]) =>
    text ? new ModulePatch(planned, text, own).patches() : [],
  );
}
