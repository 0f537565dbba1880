import type { SourceFile, Span } from '../../diagnostics/source.js';
import { memoized } from '../../support/collections.js';

export interface Name {
  readonly text: string;
  readonly span: Span;
}

/** `[from]`, or the slice `[from..to]`. */
export interface Subscript {
  readonly from: Expr;
  readonly to?: Expr;
}

export interface Selector {
  readonly name: Name;
  readonly subscripts: readonly Subscript[];
}

export interface Reference extends Selector {
  readonly kind: 'reference';
  readonly member?: Selector;
  readonly span: Span;
}

export interface Argument {
  readonly name?: Name;
  readonly value: Expr;
}

export interface Call {
  readonly kind: 'call';
  readonly callee: Name;
  /** Between `<` and `>`. */
  readonly parameters: readonly Argument[];
  readonly args: readonly Argument[];
  readonly span: Span;
}

export type UnaryOperator = '~' | '!' | '-';
// prettier-ignore
export type BinaryOperator =
  '**' | '*' | '/' | '%' | '+' | '-' | '&' | '^' | '|' | '<' | '<=' | '>' | '>=' | '==' | '!=' | '&&' | '||';

export type Expr =
  | Reference
  | Call
  | { readonly kind: 'number'; readonly value: bigint; readonly span: Span }
  | {
      readonly kind: 'unary';
      readonly operator: UnaryOperator;
      readonly operands: readonly Expr[];
      readonly span: Span;
    }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly operands: readonly Expr[];
      readonly span: Span;
    }
  | { readonly kind: 'choice'; readonly operands: readonly Expr[]; readonly span: Span };

export interface Declaration {
  readonly kind: 'declaration';
  readonly role: 'input' | 'output' | 'wire';
  readonly test: boolean;
  readonly name: Name;
  readonly sizes: readonly Expr[];
}

export interface Assignment {
  readonly kind: 'assignment';
  readonly target: Reference;
  readonly value: Expr;
}

export interface Loop {
  readonly kind: 'for';
  readonly variable: Name;
  readonly from: Expr;
  readonly to: Expr;
  readonly body: readonly Statement[];
}

export interface Claim {
  readonly kind: 'assume' | 'ensure';
  readonly condition: Expr;
}

export type Statement =
  | Declaration
  | Assignment
  | Loop
  | Claim
  | { readonly kind: 'let'; readonly name: Name; readonly value: Expr }
  | {
      readonly kind: 'if';
      readonly condition: Expr;
      readonly then: readonly Statement[];
      readonly otherwise: readonly Statement[];
    };

export interface Equation {
  readonly local: boolean;
  readonly name: Name;
  readonly value: Expr;
}

export interface TableRow {
  readonly given: Name;
  readonly result: Name;
}

/** The rows in which one faulty table differs from the cell's own. */
export interface FaultDecl {
  readonly name: Name;
  readonly rows: readonly TableRow[];
}

export interface CellDecl {
  readonly kind: 'cell';
  readonly name: Name;
  readonly inputs: readonly Name[];
  readonly outputs: readonly Name[];
  readonly body: { readonly equations: readonly Equation[] } | { readonly rows: readonly TableRow[] };
  readonly faults: readonly FaultDecl[];
}

export interface ArrayDecl {
  readonly kind: 'array';
  readonly name: Name;
  readonly parameters: readonly { readonly name: Name; readonly value?: Expr }[];
  readonly body: readonly Statement[];
}

export interface FabricDecl extends Pick<ArrayDecl, 'name' | 'parameters'> {
  readonly settings: readonly { readonly name: Name; readonly value: Expr }[];
}

export interface FileDecl {
  readonly fabrics: readonly FabricDecl[];
  readonly source: SourceFile;
  readonly imports: readonly Name[];
  readonly cells: readonly CellDecl[];
  readonly arrays: readonly ArrayDecl[];
}

export const subscriptsOf = memoized(({ subscripts, member }: Reference): readonly Expr[] =>
  [...subscripts, ...(member?.subscripts ?? [])].flatMap(({ from, to }) => (to ? [from, to] : [from])),
);

export function childrenOf(expr: Expr): readonly Expr[] {
  if (expr.kind === 'number') return [];
  if (expr.kind === 'reference') return subscriptsOf(expr);
  if (expr.kind === 'call') return [...expr.parameters, ...expr.args].map((argument) => argument.value);
  return expr.operands;
}

/** Every name that an expression reads. */
export function namesIn(expr: Expr): string[] {
  return [...(expr.kind === 'reference' ? [expr.name.text] : []), ...childrenOf(expr).flatMap(namesIn)];
}

/** The statements and all those inside them. */
export function allStatements(body: readonly Statement[]): Statement[] {
  return body.flatMap((statement) => {
    if (statement.kind === 'for') return [statement, ...allStatements(statement.body)];
    if (statement.kind === 'if')
      return [statement, ...allStatements([...statement.then, ...statement.otherwise])];
    return [statement];
  });
}

export function portsOf(array: ArrayDecl): Declaration[] {
  return array.body.filter((each) => each.kind === 'declaration').filter((each) => each.role !== 'wire');
}
