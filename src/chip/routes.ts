/*
 * Lays the wires between the top and the blocks. Like blocks on one clock share a controller at the top, whose table comes down to
 * them. Any other has its own beside it, and needs only the start. Each module on the way gains one bus down and one up.
 */

import { getOrAdd, groupBy, memoized, range, sum } from '../support/collections.js';
import type { Block, Choice, Kind, Place, Site } from './blocks.js';
import { type Net, spelledIn } from './survey/clocks.js';
import { indicesIn, type Instance } from './survey/hierarchy.js';
import type { InstanceText, ModuleText } from './text/outline.js';
import { Unpatchable } from './text/patches.js';

export interface Controller {
  readonly kind: Kind;
  readonly clock?: Net;
  readonly blocks: readonly Block[];
  /** It stands beside its one block. */
  readonly isLocal: boolean;
}

/** What a block needs from above: the table of a controller, or the start. */
export type Signal = Controller | 'start';

export const widthOf = (signal: Signal): number => (signal === 'start' ? 1 : signal.kind.parts.table.length);

/** A site, or an instance with sites within it, in one instance of its module and one turn of its loops. */
export interface Turn {
  readonly holder: Instance;
  readonly indices: readonly number[];
  readonly place?: Place;
  readonly child?: Instance;
}

/** A statement that is connected to the buses of its module. */
export interface Branch {
  readonly of: Site | InstanceText;
  readonly genvars: readonly string[];
  readonly turns: readonly Turn[];
  /** The widths of its own buses. */
  readonly down: number;
  readonly up: number;
  /** Its part of the module's bus up starts at `offset`, plus each genvar times its stride. */
  readonly offset: number;
  readonly strides: readonly number[];
}

export interface Route {
  readonly text: ModuleText;
  readonly down: number;
  readonly up: number;
  readonly branches: readonly Branch[];
}

/** A part of the bus down. `members` has the numbers of the places within an instance that read it. */
interface Channel {
  readonly offset: number;
  readonly width: number;
  readonly members: readonly number[];
}

/** A block that has to be given up. */
export class Unroutable extends Error {
  constructor(
    readonly paths: readonly string[],
    why: string,
  ) {
    super(why);
  }
}

export const slotOf = ({ offset, strides }: Branch, { indices }: Turn): number =>
  offset + sum(strides.map((stride, at) => stride * indices[at]));

export class Routes {
  readonly controllers: Controller[] = [];
  /** By the name of the module. */
  readonly modules = new Map<string, Route>();
  private readonly signals = new Map<Place, Signal>();
  private readonly locals = new Set<Site>();
  private readonly placesOf: Map<Instance, Place[]>;
  private readonly ofVariant: Map<string, Instance[]>;
  private readonly channels = new Map<string, Channel[]>();
  private readonly top: Instance;

  constructor(private readonly choice: Choice) {
    [this.top] = choice.instances;
    this.placesOf = groupBy(choice.places, ({ holder }) => holder);
    this.ofVariant = groupBy(choice.instances, ({ variant }) => variant);
    this.chooseControllers();
    this.routeOf(this.top.type);
  }

  isLocal(site: Site): boolean {
    return this.locals.has(site);
  }

  signalOf(place: Place): Signal | undefined {
    return this.signals.get(place);
  }

  /** Only a name that has been declared by then. */
  clockAt({ holder, site, clock }: Block): string | undefined {
    const { first } = 'statement' in site ? site.statement.item : site.item;
    return (
      clock &&
      spelledIn(holder, clock, (name) => site.module.tokens.slice(0, first).some(({ text }) => text === name))
    );
  }

  /** What the top's bus down carries, from bit 0. */
  get atTop(): Signal[] {
    return this.channelsOf(this.top).map(({ members }) =>
      this.signals.get(this.within(this.top)[members[0]])!,
    );
  }

  /** The first bit of the top's bus up that a place drives. */
  slotAtTop(place: Place): number {
    let [slot, holder] = [this.slots.get(place)!, place.holder];
    for (; holder.parent; holder = holder.parent) slot += this.slots.get(holder)!;
    return slot;
  }

  /** For each bit of a turn's bus down, that of its module's, or -1 for a 0. */
  bitsDown({ holder, place, child }: Turn, width: number): number[] {
    const [own, all] = [
      this.channelAt(holder),
      place
        ? [[place, width] as const]
        : this.channelsOf(child!).map(
            ({ members, width }) => [this.within(child!)[members[0]], width] as const,
          ),
    ];
    const bits = all.flatMap(([reader, count]) => {
      const channel = own.get(reader);
      return range(count).map((bit) => (channel && bit < channel.width ? channel.offset + bit : -1));
    });
    return range(width).map((bit) => bits[bit] ?? -1);
  }

  private readonly slots = new Map<Place | Instance, number>();

  private chooseControllers(): void {
    const { blocks } = this.choice;
    const alike = (some: readonly Block[]): Block[][] =>
      [...groupBy(some, ({ kind }) => kind).values()].flatMap((own) => [
        ...groupBy(own, ({ clock }) => clock).values(),
      ]);
    const alone = new Set(alike(blocks).flatMap((own) => (own.length === 1 ? own : [])));
    const isAtTop = ({ clock }: Block): boolean => !clock || spelledIn(this.top, clock) !== undefined;
    for (const [site, own] of groupBy(blocks, (block) => block.site)) {
      const twins = groupBy(own, ({ holder, scope }) => holder.variant + scope).values();
      const isNamed = [...twins].every((same) =>
        same.every(
          (block) => (this.clockAt(block) ?? '') !== '' && this.clockAt(block) === this.clockAt(same[0]),
        ),
      );
      const hidden = own.filter((block) => !isAtTop(block));
      if (isNamed && (hidden.length > 0 || own.every((block) => alone.has(block)))) this.locals.add(site);
      else if (hidden.length > 0)
        throw new Unroutable(
          hidden.map(({ path }) => path),
          'its clock has no name in its module, nor in the top',
        );
    }
    const remote = alike(blocks.filter(({ site }) => !this.locals.has(site)));
    for (const block of blocks) {
      const [{ kind, clock }, isLocal] = [block, this.locals.has(block.site)];
      const own = isLocal ? [block] : remote.find(([first]) => first === block);
      if (!own) continue;
      const controller = { kind, clock, blocks: own, isLocal };
      this.controllers.push(controller);
      for (const each of own) this.signals.set(each, isLocal ? 'start' : controller);
    }
  }

  /** Instances of one variant have theirs in the same order. */
  private readonly within: (instance: Instance) => Place[] = memoized((instance: Instance) => [
    ...(this.placesOf.get(instance) ?? []),
    ...[...instance.children.values()].flatMap((child) =>
      this.isOutside.has(child) ? this.within(child) : [],
    ),
  ]);

  private get isOutside(): ReadonlySet<Instance> {
    return (this.outside ??= new Set(this.choice.instances));
  }

  private outside?: Set<Instance>;

  /** Two places share a channel if they get the same signal in every instance of the variant. */
  private channelsOf({ variant }: Instance): Channel[] {
    return getOrAdd(this.channels, variant, () => {
      const ids = new Map<Signal | undefined, number>([[undefined, 0]]);
      const columns = this.ofVariant
        .get(variant)!
        .map((instance) => this.within(instance).map((place) => this.signals.get(place)));
      const groups = groupBy(columns[0].keys(), (at) =>
        columns.map((own) => getOrAdd(ids, own[at], () => ids.size)).join(),
      );
      let end = 0;
      return [...groups.values()].flatMap((members) => {
        const signal = columns.map((own) => own[members[0]]).find(Boolean);
        return signal ? { offset: end, width: -end + (end += widthOf(signal)), members } : [];
      });
    });
  }

  private readonly channelAt = memoized(
    (instance: Instance) =>
      new Map(
        this.channelsOf(instance).flatMap((channel) =>
          channel.members.map((at) => [this.within(instance)[at], channel] as const),
        ),
      ),
  );

  private turnsOf(holder: Instance): [Site | InstanceText, Turn][] {
    const children = [...holder.children.values()].filter(
      (child) => this.isOutside.has(child) && this.within(child).length > 0,
    );
    return [
      ...(this.placesOf.get(holder) ?? []).map((place): [Site, Turn] => [
        place.site,
        { holder, indices: indicesIn(place.scope), place },
      ]),
      ...children.map((child): [InstanceText, Turn] => {
        const { statement, name } = child;
        if (!statement || statement.isArray)
          throw new Unpatchable(holder.type, `the instance '${name}' has no statement of its own`);
        return [statement, { holder, indices: indicesIn(name.slice(0, -statement.name.length)), child }];
      }),
    ];
  }

  private routeOf(type: string): Route {
    return getOrAdd(this.modules, type, () => {
      const instances = this.choice.instances.filter((each) => each.type === type);
      const { text } = instances[0];
      if (!text) throw new Unpatchable(type, 'a macro writes it');
      let up = 0;
      const groups = groupBy(
        instances.flatMap((each) => this.turnsOf(each)),
        ([of]) => of,
      );
      const branches = Array.from(groups, ([of, own]): Branch => {
        const turns = own.map(([, turn]) => turn);
        const { genvars } = 'statement' in of ? of.statement.item : of.item;
        if (turns.some(({ indices }) => indices.length !== genvars.length))
          throw new Unpatchable(type, 'a macro or an include hides a generate loop');
        const widths = 'module' in of ? this.widthsAt(of, turns) : this.routeOf(of.type);
        let [offset, stride] = [up, widths.up];
        const strides = genvars.map((_, at) => {
          const [least, most] = [Math.min, Math.max].map((pick) =>
            turns.reduce((own, { indices }) => pick(own, indices[at]), turns[0].indices[at]),
          );
          const own = stride;
          [offset, stride] = [offset - least * own, own * (most - least + 1)];
          return own;
        });
        up += stride;
        const branch = { of, genvars, turns, down: widths.down, up: widths.up, offset, strides };
        for (const turn of turns) this.slots.set(turn.place ?? turn.child!, slotOf(branch, turn));
        return branch;
      });
      const down = instances.reduce(
        (most, each) => Math.max(most, sum(this.channelsOf(each).map(({ width }) => width))),
        1,
      );
      return { text, down, up, branches };
    });
  }

  /** Beside its controller a block sends its two flags up, and otherwise its mismatch. */
  private widthsAt(site: Site, turns: readonly Turn[]): Pick<Route, 'down' | 'up'> {
    if (this.locals.has(site)) return { down: 1, up: 2 };
    return {
      down: turns.reduce((most, { place }) => Math.max(most, place!.kind?.parts.table.length ?? 0), 1),
      up: 1,
    };
  }
}
