/* The tree that slang prints of an elaborated design. It has what the netlist lacks: the order and types of ports, and parameters. */

import type { Variable } from '../dry-run.js';
import { REAL } from '../numbers.js';

/** Its other fields hold further nodes. */
export interface AstNode {
  readonly kind?: string;
  readonly name?: string;
  readonly addr?: number;
  /** As SystemVerilog writes it, or else the address and the name of a typedef. */
  readonly type?: string;
  readonly target?: string;
  readonly value?: unknown;
  /** An address and a name. */
  readonly symbol?: string;
  readonly edge?: string;
  readonly procedureKind?: string;
  readonly lifetime?: string;
  readonly isLocal?: boolean;
  readonly isNonBlocking?: boolean;
  readonly members?: readonly AstNode[];
  readonly body?: AstNode | string;
  readonly left?: AstNode;
  readonly right?: AstNode;
  readonly selector?: AstNode;
  readonly steps?: readonly AstNode[];
  readonly timing?: AstNode;
}

/** A list counts as a node of no kind. */
export function childrenOf(node: AstNode): AstNode[] {
  return (Object.values(node) as unknown[]).filter((child) => typeof child === 'object' && child !== null);
}

/** A node and all under it. */
export function nodesIn(root: AstNode): AstNode[] {
  const nodes = [root];
  for (const node of nodes) for (const child of childrenOf(node)) nodes.push(child);
  return nodes.filter(({ kind }) => kind !== undefined);
}

export const nameOf = ({ symbol = '' }: AstNode): string => symbol.replace(/^\d+ /, '');

/** As `symbol` names them. The variables of a function, and those that a loop declares, are none. */
export function signalsIn({ nodes }: Ast): Set<string> {
  return new Set(
    nodes.flatMap(({ kind, addr, name, lifetime }) =>
      kind === 'Net' || (kind === 'Variable' && lifetime === 'Static') ? `${addr} ${name}` : [],
    ),
  );
}

export interface DeclaredPort {
  readonly name: string;
  readonly isSigned: boolean;
  readonly isVector: boolean;
  /** It is an unpacked array or struct, or an interface. */
  readonly isFlattened: boolean;
}

export interface Constant {
  /** As Yosys gives the value of a parameter. A real has none. */
  readonly digits?: string;
  readonly variable: Variable;
}

const INTEGER = /^(-?)(?:(\d+)'(s?)([bodh]))?([\da-fxz]+)$/i;
const DIGIT_BITS: Readonly<Record<string, number>> = { b: 1, o: 3, h: 4 };

/** Undefined for a value that Verilog has no parameter for, such as an unpacked array. */
export function constantOf(value: string, type: string): Constant | undefined {
  if (/^(short)?real(time)?$/.test(type))
    return { variable: { shape: REAL, value: { ...REAL, number: Number(value), stride: 0 } } };
  if (type === 'string') return { digits: value.slice(1, -1).replace(/^[01xz]* *$/, '$& '), variable: {} };
  const [, minus, size, sign, base = 'd', text] = INTEGER.exec(value.toLowerCase()) ?? [];
  if (text === undefined) return undefined;
  const bits = Number(size ?? 32);
  const written =
    base === 'd' && /^\d+$/.test(text)
      ? BigInt(text).toString(2)
      : text.replace(/./g, (digit) => {
          const width = DIGIT_BITS[base] ?? bits;
          return /[xz]/.test(digit)
            ? digit.repeat(width)
            : parseInt(digit, 16).toString(2).padStart(width, '0');
        });
  const digits = minus ? BigInt.asUintN(bits, -BigInt(`0b${written}`)).toString(2) : written;
  return {
    digits: digits.padStart(bits, '0').slice(-bits),
    variable: { shape: { bits, signed: size === undefined || sign === 's' }, bounds: [bits - 1, 0] },
  };
}

export class Ast {
  readonly nodes: readonly AstNode[];
  /** One instance of each module, the outermost first. */
  private readonly bodies = new Map<string | undefined, AstNode>();
  private readonly aliases = new Map<number | undefined, string | undefined>();

  constructor(root: AstNode) {
    this.nodes = nodesIn(root);
    for (const node of this.nodes)
      if (node.kind === 'TypeAlias') this.aliases.set(node.addr, node.target);
      else if (node.kind === 'InstanceBody' && !this.bodies.has(node.name)) this.bodies.set(node.name, node);
  }

  /** In their order. */
  portsOf(module: string): DeclaredPort[] {
    return this.membersOf(module, 'Port', 'InterfacePort').map(({ kind, name = '', type: written }) => {
      const type = this.resolved(written);
      // What is in braces is the members of a struct or an enum.
      const outer = type.replace(/\{.*\}/, '{}');
      return {
        name,
        isSigned: /^(byte|(short|long)?int|integer|\w+ signed(\[[^\]]*\])?|\w+ packed signed\{\}[^[]*)$/.test(
          outer,
        ),
        isVector: outer.includes('['),
        isFlattened: kind === 'InterfacePort' || /\$\[|^(struct|union)\{/.test(outer),
      };
    });
  }

  /** Those that an instance may set. */
  parametersOf(module: string): Map<string, Constant> {
    return new Map(
      this.membersOf(module, 'Parameter').flatMap(({ name = '', isLocal, value, type }) => {
        const constant = isLocal ? undefined : constantOf(String(value), this.resolved(type));
        return constant ? [[name, constant]] : [];
      }),
    );
  }

  private membersOf(module: string, ...kinds: string[]): AstNode[] {
    return this.bodies.get(module)?.members?.filter(({ kind = '' }) => kinds.includes(kind)) ?? [];
  }

  /** What a typedef stands for. */
  resolved(type = ''): string {
    const target = /^\d+ [^[]*$/.test(type) ? this.aliases.get(parseInt(type)) : undefined;
    return target === undefined ? type : this.resolved(target);
  }
}
