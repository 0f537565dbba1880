/*
 * Where the parts of a module stand in its text: the ports, each item with the generate loops round it, and the instances.
 * It gives them no meaning. Yosys does that, and proof.ts checks whatever is patched by this outline.
 */

import { entriesOf, nameIn, opens, partnerOf, type Token } from './tokens.js';

/** Places are numbers of tokens. */
export interface Item {
  readonly first: number;
  readonly last: number;
  readonly kind: 'always' | 'initial' | 'routine' | 'instance' | 'other';
  /** Outermost first. */
  readonly genvars: readonly string[];
  /** It is the body of a generate construct, with no `begin`. */
  readonly isAlone: boolean;
}

export interface InstanceText {
  readonly item: Item;
  readonly type: string;
  readonly name: string;
  /** The bracket before its connections. */
  readonly open: number;
  /** The parameters that it sets, by name or by position. */
  readonly overrides: readonly (string | number)[];
  readonly isArray: boolean;
}

export interface ModuleText {
  readonly name: string;
  readonly path: string;
  /** From `module` to `endmodule`. */
  readonly tokens: readonly Token[];
  /** Those that an instance may set, in their order. */
  readonly parameters: readonly string[];
  /** The bracket before the ports, if there is one, and the semicolon after them. */
  readonly open?: number;
  readonly headEnd: number;
  readonly items: readonly Item[];
  readonly instances: readonly InstanceText[];
}

const BLOCKS = { opens: /^(begin|fork|(rand)?case[xz]?)$/, closes: /^(end|join(_any|_none)?|endcase)$/ };
const ROUTINES = /^(function|task|specify|property|sequence)$/;

class Outliner {
  readonly items: Item[] = [];
  readonly instances: InstanceText[] = [];

  constructor(private readonly tokens: readonly Token[]) {}

  text(at: number): string {
    return this.tokens[at]?.text ?? 'endmodule';
  }

  /** Each of these takes the first token of something, and returns the first one after it. */
  after(at: number): number {
    return (opens(this.tokens[at]) ? partnerOf(this.tokens, at) : at) + 1;
  }

  past(at: number, end: string): number {
    while (this.text(at) !== end && this.text(at) !== 'endmodule') at = this.after(at);
    return at + 1;
  }

  /** The names that a declaration of parameters gives values to. */
  assigned(from: number, to: number): string[] {
    const names: string[] = [];
    for (let [at, isLocal] = [from, false]; at < to; at = this.after(at)) {
      if (/^(localparam|parameter)$/.test(this.text(at))) isLocal = this.text(at) === 'localparam';
      if (this.text(at + 1) === '=' && !isLocal) names.push(nameIn(this.tokens[at]) ?? this.text(at));
    }
    return names;
  }

  list(at: number, genvars: readonly string[], end: string): number {
    while (this.text(at) !== end && this.text(at) !== 'endmodule') at = this.item(at, genvars, false);
    return at + 1;
  }

  private labelled(at: number): number {
    return this.text(at) === ':' ? at + 2 : at;
  }

  private statement(at: number): number {
    const word = this.text(at);
    if (BLOCKS.opens.test(word)) {
      for (let depth = 0; this.text(at) !== 'endmodule'; at++) {
        depth += Number(BLOCKS.opens.test(this.text(at))) - Number(BLOCKS.closes.test(this.text(at)));
        if (depth === 0) break;
      }
      return this.labelled(at + 1);
    }
    if (/^(forever|unique0?|priority)$/.test(word)) return this.statement(at + 1);
    if (!/^(if|for|foreach|while|repeat|wait|@|#)$/.test(word)) return this.past(at, ';');
    const next = this.statement(this.after(at + 1));
    return word === 'if' && this.text(next) === 'else' ? this.statement(next + 1) : next;
  }

  private item(first: number, genvars: readonly string[], isAlone: boolean): number {
    const word = this.text(first);
    const added = (kind: Item['kind'], next: number): number => {
      this.items.push({ first, last: next - 1, kind, genvars, isAlone });
      return next;
    };
    if (/^(generate|endgenerate|;)$/.test(word)) return first + 1;
    if (this.text(first + 1) === ':' && this.text(first + 2) === 'begin')
      return this.item(first + 2, genvars, false);
    if (word === 'begin') return this.labelled(this.list(this.labelled(first + 1), genvars, 'end'));
    if (word === 'for') {
      const counter = this.text(first + (this.text(first + 2) === 'genvar' ? 3 : 2));
      return this.item(this.after(first + 1), [...genvars, counter], true);
    }
    if (word === 'if') {
      const next = this.item(this.after(first + 1), genvars, true);
      return this.text(next) === 'else' ? this.item(next + 1, genvars, true) : next;
    }
    if (word === 'case') {
      let at = this.after(first + 1);
      while (!/^end(case|module)$/.test(this.text(at))) {
        const isBare = this.text(at) === 'default' && this.text(at + 1) !== ':';
        at = this.item(isBare ? at + 1 : this.past(at, ':'), genvars, true);
      }
      return at + 1;
    }
    if (/^(always(_\w+)?|initial)$/.test(word))
      return added(word === 'initial' ? word : 'always', this.statement(first + 1));
    if (ROUTINES.test(word)) return added('routine', this.labelled(this.past(first, `end${word}`)));
    // A macro may stand for whole items, or for an attribute.
    if (word[0] === '`')
      return added('other', this.text(first + 1) === '(' ? this.after(first + 1) : first + 1);
    const hasValues = this.text(first + 1) === '#';
    const name = hasValues ? this.after(first + 2) : first + 1;
    const open = this.text(name + 1) === '[' ? this.after(name + 1) : name + 1;
    const isInstance = nameIn(this.tokens[first]) && nameIn(this.tokens[name]) && this.text(open) === '(';
    const next = added(isInstance ? 'instance' : 'other', this.past(first, ';'));
    if (isInstance) this.addInstances(this.items.at(-1)!, name, hasValues ? this.overridesAt(first + 2) : []);
    return next;
  }

  private overridesAt(open: number): (string | number)[] {
    if (this.text(open) !== '(') return [0];
    return entriesOf(this.tokens, open).flatMap<string | number>((at, position) =>
      this.text(at) !== '.' ? position : this.text(at + 3) === ')' ? [] : (nameIn(this.tokens[at + 1]) ?? []),
    );
  }

  private addInstances(item: Item, at: number, overrides: (string | number)[]): void {
    for (const { tokens } = this; at < item.last;) {
      const isArray = this.text(at + 1) === '[';
      const open = isArray ? this.after(at + 1) : at + 1;
      this.instances.push({
        item,
        type: nameIn(tokens[item.first])!,
        name: nameIn(tokens[at]) ?? '',
        open,
        overrides,
        isArray,
      });
      at = this.after(open) + 1;
    }
  }
}

function outlineOf(path: string, tokens: readonly Token[]): ModuleText {
  const outliner = new Outliner(tokens);
  const named = /^(automatic|static)$/.test(tokens[1].text) ? 2 : 1;
  let at = named + 1;
  while (outliner.text(at) === 'import') at = outliner.past(at, ';');
  const inHead = outliner.text(at) === '#' ? outliner.assigned(at + 2, (at = outliner.after(at + 1))) : [];
  const headEnd = outliner.past(at, ';') - 1;
  outliner.list(headEnd + 1, [], 'endmodule');
  const { items, instances } = outliner;
  const inBody = items.flatMap(({ first, last }) =>
    tokens[first].text === 'parameter' ? outliner.assigned(first, last) : [],
  );
  return {
    name: nameIn(tokens[named]) ?? tokens[named].text,
    path,
    tokens,
    parameters: [...inHead, ...inBody],
    open: outliner.text(at) === '(' ? at : undefined,
    headEnd,
    items,
    instances,
  };
}

export function modulesOfText(path: string, tokens: readonly Token[]): ModuleText[] {
  let first = -1;
  return tokens.flatMap(({ text }, at) => {
    if (text === 'module' || text === 'macromodule') first = at;
    if (text !== 'endmodule' || first < 0) return [];
    const own = tokens.slice(first, at + 1);
    first = -1;
    return own.length > 2 ? outlineOf(path, own) : [];
  });
}
