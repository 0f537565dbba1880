/*
 * The registers of a design as variables of its top module. In the netlist a flip-flop starts at 0 and the reset is active low,
 * which inverters make up for. Here each has its true value, so those inverters are left out. Their faults act as those of the
 * pins beside them.
 */

import { driversOf, type Netlist, originOfCell, pinsOf, type Port } from '../../ir/netlist.js';
import { clockingOf, readsReset, registersOf } from '../../ir/register.js';
import { groupBy, range } from '../../support/collections.js';
import { concatenation } from './concatenation.js';
import type { VerilogNames } from './names.js';
import { identifier, literal, waived } from './syntax.js';
import { invertedNet, type VariableWord, widthOf, type WordBit } from './words.js';

/** A variable of the design. Its name is as Verilog spells it. */
interface Variable extends VariableWord {
  /** Where it is an output. */
  readonly port?: Port;
}

/** Bits of one word, most significant first, in stretches with no gap. */
function stretchesOf(bits: readonly WordBit[]): WordBit[][] {
  const stretches: WordBit[][] = [];
  for (const [at, bit] of bits.entries())
    if (at > 0 && Math.abs(bit.index - bits[at - 1].index) === 1) stretches.at(-1)!.push(bit);
    else stretches.push([bit]);
  return stretches;
}

/** The expression for some bits of a word. */
export function selectOf(word: VariableWord, bits: readonly WordBit[], name = word.name): string {
  if (bits.length === widthOf(word)) return name;
  const parts = stretchesOf(bits).map(
    ([first, ...others]) => `${name}[${first.index}${others.length > 0 ? `:${others.at(-1)!.index}` : ''}]`,
  );
  return parts.length > 1 ? `{${parts.join(', ')}}` : parts[0];
}

function startOf(bits: readonly WordBit[]): string {
  const digits = bits.map(({ isInverted }) => Number(isInverted)).join('');
  return digits.includes('1') ? literal(digits) : `${bits.length}'b0`;
}

export class RegisterText {
  /** The nets that have no wire of their own, and what stands for each. */
  readonly spellings = new Map<number, string>();
  /** The cells that are no instances. */
  readonly absorbed = new Set<number>();
  private readonly variables: Variable[];
  /** What each flip-flop takes in where that is not its own input, by cell. */
  private readonly sources = new Map<number, number>();

  /** `reads` counts the pins and the ports on each net, up to 2. */
  constructor(
    private readonly netlist: Netlist,
    private readonly names: VerilogNames,
    reads: Uint8Array,
  ) {
    const named = names.words.map((word) => ({ ...word, name: identifier(word.spelled) }));
    const inWords = new Set(named.flatMap(({ bits }) => bits.map(({ cell }) => cell)));
    // The module of a flip-flop has the reset, so one that has neither that nor a name is a variable too.
    const loose = [...registersOf(netlist).cells]
      .filter((cell) => !inWords.has(cell) && originOfCell(netlist, cell).isUnreset)
      .map((cell) => ({
        name: names.net(netlist.outputStart[cell]),
        bits: [{ cell, index: 0, isInverted: false, isUnreset: true }],
      }));
    this.variables = [...named, ...loose];

    const inverses = new Map<number, string>();
    const clocking = clockingOf(netlist);
    if (clocking?.activeHigh && readsReset(netlist))
      inverses.set(clocking.reset.nets[0], names.net(clocking.reset.nets[0], identifier));
    for (const word of this.variables)
      for (const bit of word.bits) {
        this.absorbed.add(bit.cell);
        const text = word.range ? `${word.name}[${bit.index}]` : word.name;
        (bit.isInverted ? inverses : this.spellings).set(netlist.outputStart[bit.cell], text);
      }
    for (const [net, text] of inverses) this.spellings.set(net, `~${text}`);
    if (inverses.size > 0) this.absorbInverters(inverses, reads);
  }

  /** Whether some flip-flop is left to be an instance. */
  get needsModule(): boolean {
    return registersOf(this.netlist).cells.some((cell) => !this.absorbed.has(cell));
  }

  isVariable(port: Port): boolean {
    return this.variables.some((word) => word.port === port);
  }

  net(net: number): string {
    return this.spellings.get(net) ?? this.names.net(net, identifier);
  }

  declarations(): string[] {
    return this.variables.flatMap((word) => {
      const text = `reg ${word.range ? `[${word.range.join(':')}] ` : ''}${word.name};`;
      return word.port ? [] : `  ${waived(text, this.waiversOf(word))}\n`;
    });
  }

  /** What the linter would say of a declaration that is the source's own. */
  waiversOfPort(port: Port): string[] {
    return this.variables.flatMap((word) => (word.port === port ? this.waiversOf(word) : []));
  }

  blocks(): string[] {
    return this.variables.map((word) => {
      const { startsAtZero } = clockingOf(this.netlist)!;
      const initial = startsAtZero ? `  initial ${selectOf(word, word.bits)} = ${startOf(word.bits)};\n` : '';
      return `\n${initial}${this.groupsOf(word)
        .map((bits) => this.block(word, bits))
        .join('')}`;
    });
  }

  private absorbInverters(inverses: ReadonlyMap<number, string>, reads: Uint8Array): void {
    const { netlist } = this;
    for (const net of range(netlist.netCount)) {
      const text = inverses.get(invertedNet(netlist, net) ?? -1);
      if (text === undefined) continue;
      this.spellings.set(net, text);
      this.absorbed.add(driversOf(netlist)[net]);
    }
    for (const { cell, isInverted } of this.variables.flatMap(({ bits }) => bits)) {
      const [net] = pinsOf(netlist, cell);
      const source = isInverted && !this.spellings.has(net) ? invertedNet(netlist, net) : undefined;
      if (source === undefined) continue;
      this.sources.set(cell, source);
      if (reads[net] === 1) this.absorbed.add(driversOf(netlist)[net]);
    }
  }

  /** Bits with a reset and bits with none cannot share a block. */
  private groupsOf({ bits }: VariableWord): WordBit[][] {
    return [...groupBy(bits, ({ isUnreset }) => isUnreset).values()];
  }

  private waiversOf(word: Variable): string[] {
    return [
      ...(word.bits.length < widthOf(word) ? ['UNUSED', 'UNDRIVEN'] : []),
      ...(word.range && word.range[0] < word.range[1] ? ['LITENDIAN'] : []),
      ...(this.groupsOf(word).length > 1 ? ['MULTIDRIVEN'] : []),
    ];
  }

  private next({ cell, isInverted }: WordBit): string {
    const source = this.sources.get(cell);
    const text = this.net(source ?? pinsOf(this.netlist, cell)[0]);
    return isInverted && source === undefined ? `~${text}`.replace('~~', '') : text;
  }

  private block(word: Variable, bits: readonly WordBit[]): string {
    const { clock, reset, pin, activeHigh } = clockingOf(this.netlist)!;
    const [target, edge] = [selectOf(word, bits), `posedge ${identifier(clock)}`];
    const load = `${target} <= ${concatenation(bits.map((bit) => this.next(bit))).replaceAll('\n', '\n  ')};\n`;
    if (pin === 'absent' || bits[0].isUnreset) return `  always @(${edge})\n    ${load}`;
    const name = identifier(this.names.port(reset));
    return (
      `  always @(${edge} or ${activeHigh ? 'posedge' : 'negedge'} ${name})\n` +
      `    if (${activeHigh ? '' : '!'}${name}) ${target} <= ${startOf(bits)};\n    else ${load}`
    );
  }
}
