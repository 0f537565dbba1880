/* The module that sets a design beside its source: both get the same inputs, and each output and register is compared. */

import { appliedPorts, isTestInput, ONE, outputPorts, ZERO } from '../../ir/netlist.js';
import { clockingOf } from '../../ir/register.js';
import { getOrAdd } from '../../support/collections.js';
import { plainIdentifier } from '../../support/text.js';
import { netsInDesign } from '../design-nets.js';
import type { Build } from '../output.js';
import { concatenation } from '../verilog/concatenation.js';
import { Namespace } from '../verilog/names.js';
import { identifier, literal } from '../verilog/syntax.js';
import { invertedNet, type VariableWord, widthOf } from '../verilog/words.js';
import { cutOperators, ownResults, statementsFor } from './operators.js';

const OWN_NAMES = ['clock', 'started', 'differs', 'source', 'under_proof'];
/** What Yosys adds to a name, for the input that it makes where it cuts a wire. */
const CUT_INPUT = '.i';

interface Wire {
  readonly name: string;
  readonly top: number;
}

interface Input extends Wire {
  readonly pin: string;
  /** The register that keeps an input while the clock is high, where it may not change then. */
  readonly kept?: string;
}

/** A word of a script that can open no comment and end no command. */
export function asLabel(text: string): string {
  return text.replace(/[^\w$.:[\]<>+-]/g, '_');
}

/** The pins of one instance. */
class Side {
  private readonly pins = new Map<string, string>();
  readonly wires: Wire[] = [];

  constructor(
    private readonly prefix: string,
    private readonly scope: Namespace,
  ) {}

  drive(pin: string, value: string): void {
    this.pins.set(pin, value);
  }

  output(pin: string, width: number): string {
    return getOrAdd(this.pins, pin, () => {
      const name = this.scope.claim(`${this.prefix}_${plainIdentifier(pin)}`);
      this.wires.push({ name, top: width - 1 });
      return name;
    });
  }

  get connections(): string {
    return Array.from(this.pins, ([pin, value]) => `.${identifier(pin)}(${value})`).join(',\n    ');
  }
}

/** Marks the bits that the design has. */
function maskOf(word: VariableWord): string {
  const digits = new Array<number>(widthOf(word)).fill(0);
  for (const { index } of word.bits) digits[Math.abs(index - (word.range?.[0] ?? 0))] = 1;
  return digits.join('');
}

/** The wires of the design that the operators read, those that are cut, and the statements that drive these. */
function withOperatorsCut(build: Build, design: Side, texts: Map<number, string>, scope: Namespace): object {
  const [
    {
      source,
      names,
      design: { netlist },
    },
    operators,
  ] = [build, cutOperators(build.source)];
  if (operators.length === 0) return {};
  const [netOf, read, cut] = [netsInDesign(build), new Set<string>(), new Set<string>()];
  const results = operators.map((operator) => {
    const name = scope.claim('result');
    for (const net of ownResults(source, operator).filter((own) => !texts.has(netOf(own)))) {
      texts.set(netOf(net), `${name}[${operator.result.indexOf(net)}]`);
      cut.add(names.net(netOf(net)));
      design.drive(names.net(netOf(net)) + CUT_INPUT, texts.get(netOf(net))!);
    }
    return name;
  });
  const textOf = (net: number): string => {
    const inverse = texts.has(net) ? undefined : invertedNet(netlist, net);
    if (inverse !== undefined && texts.has(inverse)) return `!(${texts.get(inverse)})`;
    return getOrAdd(texts, net, () => (read.add(names.net(net)), design.output(names.net(net), 1)));
  };
  let count = 0;
  const statements = operators.flatMap((operator, at) =>
    statementsFor(
      operator,
      results[at],
      (net) => textOf(netOf(net)),
      () => scope.claim(`term${count++}`),
    ),
  );
  return { statements, read: [...read], cut: [...cut] };
}

/** For the template. */
export function miterOf(build: Build): object {
  const [
    {
      names,
      design: { netlist },
    },
    scope,
  ] = [build, new Namespace()];
  /** What the miter has for a net of the design, where that is no wire of the design's own. */
  const texts = new Map([ZERO, ONE].map((net) => [net, `1'b${net}`]));
  scope.claimAll(OWN_NAMES);
  const [source, design] = ['source', 'design'].map((prefix) => new Side(prefix, scope));
  const clocking = clockingOf(netlist);
  if (clocking) for (const side of [source, design]) side.drive(clocking.clock, 'clock');
  const steady = build.source.structure?.regated.some(({ trustsPins }) => trustsPins) === true;
  const inputs = appliedPorts(netlist).flatMap((port): Input[] => {
    if (isTestInput(port)) return (design.drive(names.port(port), `${port.nets.length}'b0`), []);
    const name = scope.claim(plainIdentifier(port.name));
    const pin = steady ? scope.claim(`${name}_pin`) : name;
    const value = !port.reset ? name : clocking!.activeHigh ? `${name} | !started` : `${name} & started`;
    source.drive(port.name, value);
    design.drive(names.port(port), value);
    port.nets.forEach((net, bit) =>
      texts.set(net, port.reset ? `${clocking!.activeHigh ? '!' : ''}(${value})` : `${name}[${bit}]`),
    );
    return [{ name, pin, top: port.nets.length - 1, kept: steady ? scope.claim(`${name}_kept`) : undefined }];
  });
  const comparison = (kind: string, name: string, spelled: string, mask: string): Record<string, string> => {
    const [wanted, got] = [source.output(name, mask.length), design.output(spelled, mask.length)];
    return {
      label: `${kind} ${asLabel(name)}`,
      differs: scope.claim(`${plainIdentifier(name)}_differs`),
      value: mask.includes('0') ? `|((${wanted} ^ ${got}) & ${literal(mask)})` : `${wanted} != ${got}`,
    };
  };
  const registers = names.words.map((word) => {
    const own = source.output(word.name, widthOf(word));
    design.drive(word.spelled + CUT_INPUT, own);
    for (const { cell, index, isInverted } of word.bits)
      texts.set(
        netlist.outputStart[cell],
        `${isInverted ? '!' : ''}${own}[${Math.abs(index - (word.range?.[1] ?? 0))}]`,
      );
    return comparison('register', word.name, word.spelled, maskOf(word));
  });
  const outputs = outputPorts(netlist)
    .filter((port) => !port.test && !names.words.some((word) => word.port === port))
    .map((port) => comparison('output', port.name, names.port(port), '1'.repeat(port.nets.length)));
  const compared = [...registers, ...outputs];
  return {
    ...withOperatorsCut(build, design, texts, scope),
    inputs,
    steady,
    compared,
    any: concatenation(compared.map(({ differs }) => differs)),
    wires: [...source.wires, ...design.wires],
    ofSource: source.connections,
    ofDesign: design.connections,
  };
}
