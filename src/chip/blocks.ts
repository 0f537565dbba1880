/* Chooses the blocks of a chip: its operators and arrays that are worth a test, or those that the user names. */

import type { Build, OutputFile } from '../backends/output.js';
import { type Diagnostic, fail, InputError, mapAll, orInputError } from '../diagnostics/diagnostic.js';
import { suggest } from '../diagnostics/messages.js';
import { locationOf, sourceFile, type Span } from '../diagnostics/source.js';
import type { Folding } from '../frontends/elements.js';
import { Sources } from '../frontends/verilog/sources.js';
import type { Parameters } from '../ir/family.js';
import type { LibraryCell } from '../ir/library.js';
import { clockingOf } from '../ir/register.js';
import type { WrapperParts } from '../ir/self-test/parts.js';
import { getOrAdd, groupBy, memoized } from '../support/collections.js';
import { formatValues } from '../support/text.js';
import type { SelfTest, SelfTestFacts } from '../verify/self-test.js';
import { numberOf } from './conditions.js';
import type { Costs } from './costs.js';
import { isSameBelow } from './proof.js';
import { clockNear, type Net, netIn, originOf } from './survey/clocks.js';
import { arrayIn, clocksOf, type Untested } from './survey/contents.js';
import { type Instance, overriddenIn, pathIn, readChip } from './survey/hierarchy.js';
import type { OperatorSite, Survey } from './survey/operators.js';
import { describeShape, type Shape, sourceOfShape } from './survey/shapes.js';
import { bitsOf } from './survey/words.js';
import { idleParts } from './text/idle.js';
import type { InstanceText, ModuleText } from './text/outline.js';
import { Unpatchable } from './text/patches.js';

/** One compiled design with its self-test, for all blocks that are alike. */
export interface Kind {
  readonly description: string;
  readonly build: Build;
  readonly selfTest: SelfTest;
  readonly parts: WrapperParts;
  readonly facts: SelfTestFacts;
  readonly costs: Costs;
  /** The design and its vectors, and the cells of a library that it is mapped to. */
  readonly files: readonly OutputFile[];
  readonly cells: readonly LibraryCell[];
  /** As JSON. */
  readonly plan: unknown;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Request {
  readonly description: string;
  /** For the name of the design. */
  readonly stem: string;
  readonly sources: () => Sources;
  readonly top: string;
  readonly parameters: Parameters;
  readonly folding?: Folding;
}

/** Compiles a block. Undefined where it must `always` fold, and does not. */
export type Designer = (request: Request) => Kind | undefined;

/** An instance that is a block as a whole. */
export interface ModuleSite {
  readonly module: ModuleText;
  readonly statement: InstanceText;
}

export type Site = OperatorSite | ModuleSite;

/** A site in one instance of its module, and one turn of its loops. */
export interface Place {
  readonly path: string;
  readonly holder: Instance;
  readonly site: Site;
  readonly scope: string;
  readonly shape?: Shape;
  readonly held?: Instance;
  /** What stands there. Places that no parameter tells apart have the same, though only some may be blocks. */
  kind?: Kind;
}

export interface Block extends Place {
  kind: Kind;
  readonly span: Span;
  /** Undefined in a chip that has none, and so gains one. */
  readonly clock?: Net;
}

export interface Wishes {
  readonly block: readonly string[];
  readonly skip: readonly string[];
  /** The file that `block` comes from. Each is then the path of a block itself. */
  readonly plan?: string;
  /** Modules that can be neither patched nor rewritten, with the reason. */
  readonly refused: ReadonlyMap<string, string>;
  /** Blocks that have been given up, by path. */
  readonly left: ReadonlyMap<string, string>;
}

export const isWithin = (path: string, outer: string): boolean =>
  outer === '' || path === outer || path.startsWith(`${outer}.`) || path.startsWith(`${outer}[`);

export class Choice {
  readonly blocks: Block[] = [];
  readonly untested: Untested[] = [];
  /** Those that are not inside a block, each before those within it. */
  readonly instances: Instance[] = [];
  private readonly found: Place[] = [];
  private readonly kinds = new Map<string, Kind | string | null>();
  private readonly ofStatement: Map<InstanceText | Instance, Instance[]>;
  private readonly wholes = new Map<InstanceText | Instance, boolean>();

  constructor(
    private readonly survey: Survey,
    private readonly wishes: Wishes,
    private readonly design: Designer,
  ) {
    this.ofStatement = groupBy(survey.chip.instances, (each) => each.statement ?? each);
    this.checkPaths();
    this.visit(survey.chip.top);
    for (const same of groupBy(this.found, (place) => this.keyOf(place)).values()) {
      const kind = same.find((place) => place.kind)?.kind;
      for (const place of same) place.kind = kind;
    }
  }

  /** Those of the sites that have a block anywhere. */
  get places(): Place[] {
    const sites = new Set(this.blocks.map(({ site }) => site));
    return this.found.filter(({ site }) => sites.has(site));
  }

  private keyOf({ holder, scope, site, held }: Place): string {
    return `${holder.variant} ${scope} ${held ? held.name : (site as OperatorSite).name}`;
  }

  private operatorPaths(instance: Instance): string[] {
    return this.survey
      .operatorsOf(instance)
      .flatMap(({ site, scope, shape }) => (shape ? pathIn(instance, scope + site.name) : []));
  }

  private checkPaths(): void {
    const { survey, wishes } = this;
    const { instances } = survey.chip;
    const paths = instances
      .flatMap((each) => [each.path, ...this.operatorPaths(each)])
      .filter((path) => path !== '');
    const named = (['block', 'skip'] as const).flatMap((flag) =>
      wishes[flag].map((path) => [flag, path] as const),
    );
    mapAll(named, ([flag, wanted]) => {
      if (paths.some((path) => isWithin(path, wanted))) return;
      // The operators of a module have their names only once it is rewritten.
      const holder = instances.findLast(({ path }) => isWithin(wanted, path))!;
      const bound = survey.bound.get(holder.type)!.find(({ staysPut }) => !staysPut);
      if (bound && !wishes.refused.has(holder.type)) throw new Unpatchable(holder.type, bound.why);
      if (wishes.plan) fail('plan-misfit', undefined, wishes.plan, `the chip has no block ${wanted}`);
      fail(
        'no-block',
        undefined,
        `--${flag}`,
        wanted,
        suggest(wanted, paths, 'dftc insert --list shows the blocks'),
      );
    });
  }

  private isCovered(path: string): boolean {
    const { block, plan } = this.wishes;
    return plan ? block.includes(path) : block.length === 0 || block.some((outer) => isWithin(path, outer));
  }

  private isSkipped(path: string): boolean {
    return this.wishes.skip.some((outer) => isWithin(path, outer));
  }

  private readonly holdsBlocks = memoized(
    (instance: Instance): boolean =>
      arrayIn(instance) !== undefined ||
      this.survey.operatorsOf(instance).some(({ shape }) => shape?.isWorthATest) ||
      this.survey.bound.get(instance.type)!.some(({ isWorthATest }) => isWorthATest) ||
      [...instance.children.values()].some(this.holdsBlocks),
  );

  /** An instance that the user names, and that holds nothing which dftc would take, is taken whole. */
  private isNamed(instance: Instance): boolean {
    return (
      this.wishes.block.includes(instance.path) &&
      (this.wishes.plan !== undefined || !this.holdsBlocks(instance))
    );
  }

  private whyLeft(holder: Instance | undefined, path: string): string | undefined {
    const types = new Set<string>();
    for (; holder; holder = holder.parent) {
      const why = this.wishes.refused.get(holder.type);
      if (why) return `the module '${holder.type}' can be neither patched nor rewritten: ${why}`;
      if (types.size === types.add(holder.type).size) return `the module '${holder.type}' holds itself`;
    }
    return this.wishes.left.get(path);
  }

  /** Records why a block that was found is not taken. */
  private isTaken(holder: Instance, path: string): boolean {
    const isWanted = this.isCovered(path) && !this.isSkipped(path);
    const reason = isWanted ? this.whyLeft(holder, path) : undefined;
    if (!isWanted || reason) this.untested.push({ path, kind: isWanted ? 'left out' : 'skipped', reason });
    return isWanted && !reason;
  }

  private visit(instance: Instance): void {
    this.instances.push(instance);
    this.takeOperators(instance);
    for (const child of instance.children.values())
      if (getOrAdd(this.wholes, child.statement ?? child, () => this.isWhole(child)))
        this.takeWhole(instance, child);
      else this.visit(child);
  }

  private clockOf(
    holder: Instance,
    results: readonly number[],
    operands: readonly number[],
  ): Net | undefined {
    const [ahead, behind] = [results, operands].map((bits) => bits.map((bit) => netIn(holder, bit)));
    const clocks = clocksOf(this.survey.chip);
    return [clockNear(ahead, true) ?? clockNear(behind, false), ...clocks].find(
      (net) => net && clocks.includes(net),
    );
  }

  private takeOperators(holder: Instance): void {
    const { survey, wishes } = this;
    // What reads an operator there is not known.
    const unread = survey.chip.files.unread.get(holder.type);
    if (unread)
      return void this.untested.push({
        path: holder.path,
        kind: this.isSkipped(holder.path) ? 'skipped' : 'left out',
        reason: unread,
      });
    for (const { why, span, isWorthATest, staysPut } of survey.bound.get(holder.type)!) {
      const path = pathIn(holder, `(${locationOf(span)})`);
      if (!isWorthATest || !this.isTaken(holder, path)) continue;
      if (!staysPut) throw new Unpatchable(holder.type, why);
      this.untested.push({ path, kind: 'left out', reason: why });
    }
    for (const { site, scope, cell, shape } of survey.operatorsOf(holder)) {
      const place: Place = { path: pathIn(holder, scope + site.name), holder, site, scope, shape };
      if (
        !cell ||
        !shape ||
        !(shape.isWorthATest || wishes.block.includes(place.path)) ||
        !this.isTaken(holder, place.path)
      ) {
        this.found.push(place);
        continue;
      }
      const { A, B, Y } = cell.connections;
      const [stem, span] = [
        cell.type.slice(1) + shape.operands.map(({ width }) => width).join('x'),
        survey.chip.files.spanOf(site.module, site.first, site.last),
      ];
      const sources = (): Sources =>
        new Sources([sourceFile(`${stem}.v`, sourceOfShape(shape, stem))], [], () => '');
      const kind = this.kindOf({
        description: describeShape(shape),
        stem,
        sources,
        top: stem,
        parameters: {},
      });
      if (kind instanceof Object)
        this.add({ ...place, kind, span, clock: this.clockOf(holder, bitsOf(Y), bitsOf([...A, ...B])) });
      else {
        this.found.push(place);
        this.untested.push({ path: place.path, kind: 'left out', reason: kind! });
      }
    }
  }

  private add(block: Block): void {
    this.blocks.push(block);
    this.found.push(block);
  }

  /** Or else why there is none. Null for an array of elements that does not fold. */
  private kindOf(request: Request, check: () => string | undefined = () => undefined): Kind | string | null {
    return getOrAdd(this.kinds, request.description, () => {
      const outcome = orInputError(() => check() ?? this.design(request));
      if (!(outcome instanceof InputError)) return outcome ?? null;
      if (outcome.diagnostics[0].code.match(/^(plan-misfit|damaged-file)$/)) throw outcome;
      return outcome.diagnostics[0].message;
    });
  }

  private kindOfModule(instance: Instance): Kind | string | null {
    const { chip, plain } = this.survey;
    const { type, values, path } = instance;
    const entries = overriddenIn(chip, instance).map((name) => [name, numberOf(values[name])] as const);
    const odd = entries.find(([, number]) => number === undefined);
    if (odd) return `its parameter ${odd[0]} is no whole number of up to 32 bits`;
    const parameters = Object.fromEntries(entries) as Parameters;
    const all = formatValues(
      Object.fromEntries(Object.entries(values).map(([name, value]) => [name, numberOf(value) ?? value!])),
    );
    const request: Request = {
      description: all ? `${type} (${all})` : type,
      stem: type,
      sources: () => chip.files.patched(idleParts(chip.files, type, () => true)).sources(),
      top: type,
      parameters,
      folding: arrayIn(instance) === 'elements' ? 'always' : 'auto',
    };
    return this.kindOf(request, () =>
      isSameBelow(
        plain.instances.find((each) => each.path === path)!,
        readChip(chip.files, type, parameters).top,
      )
        ? undefined
        : 'the width or the sign of a parameter matters to it',
    );
  }

  /** All instances of one statement share its text, so each must compile. */
  private isWhole(child: Instance): boolean {
    const all = this.ofStatement.get(child.statement ?? child)!;
    const isWanted = (each: Instance): boolean =>
      this.isNamed(each) || (!this.wishes.plan && arrayIn(each) !== undefined && this.isCovered(each.path));
    const wanted = all.filter(isWanted);
    if (wanted.length === 0) return false;
    if (wanted.every(({ path, parent }) => this.isSkipped(path) || this.whyLeft(parent, path))) {
      for (const { path, parent } of wanted) this.isTaken(parent!, path);
      return false;
    }
    const failure = all.map((each) => this.kindOfModule(each)).find((kind) => !(kind instanceof Object));
    if (typeof failure === 'string')
      this.untested.push(...wanted.map(({ path }) => ({ path, kind: 'left out' as const, reason: failure })));
    if (failure !== undefined) return false;
    const { statement, parent } = child;
    if (
      !statement ||
      statement.isArray ||
      parent!.text!.instances.filter(({ item }) => item === statement.item).length > 1
    )
      throw new Unpatchable(parent!.type, `the instance '${child.name}' has no statement of its own`);
    return true;
  }

  private readonly siteOf = memoized((statement: InstanceText): ModuleSite => ({
    module: this.ofStatement.get(statement)![0].parent!.text!,
    statement,
  }));

  private takeWhole(holder: Instance, held: Instance): void {
    const [{ path, name, module, cell }, site] = [held, this.siteOf(held.statement!)];
    const kind = this.kindOfModule(held) as Kind;
    const place = { path, holder, site, scope: name.slice(0, -site.statement.name.length), held, kind };
    if (!this.isTaken(holder, path)) return void this.found.push(place);
    const bitsTo = (direction: string): number[] =>
      Object.entries(module.ports).flatMap(([port, own]) =>
        own.direction === direction ? bitsOf(cell!.connections[port] ?? []) : [],
      );
    const own = clockingOf(kind.build.design.netlist)?.clock;
    // Its registers and its self-test must have the very same clock, even one that is gated.
    const clock = own
      ? originOf(netIn(held, bitsOf(module.ports[own].bits)[0]))
      : this.clockOf(holder, bitsTo('output'), bitsTo('input'));
    this.add({
      ...place,
      clock,
      span: this.survey.chip.files.spanOf(site.module, site.statement.item.first),
    });
  }
}
