import type { ParserRuleContext, Token } from 'antlr4ng';
import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { SourceFile, Span } from '../../diagnostics/source.js';
import * as tree from '../../generated/ArrParser.js';
import type * as ast from './ast.js';

export function tokenSpan(file: SourceFile, first: Token, last = first): Span {
  return {
    file,
    line: first.line,
    column: first.column + 1,
    length: Math.max(1, last.stop - first.start + 1),
  };
}

/** Turns the parse tree of a file without syntax errors into plain data. */
export class AstBuilder {
  private depth = 0;
  /** The operators in the chains around the expression at hand, such as `a ^ b ^ c`. */
  private chained = 0;
  private maxChained: number = LIMITS.chainedOperators;

  constructor(private readonly source: SourceFile) {}

  file(node: tree.FileContext): ast.FileDecl {
    return {
      source: this.source,
      imports: node.importDecl().map((each) => ({
        text: each.STRING().getText().slice(1, -1),
        span: tokenSpan(this.source, each.STRING().symbol),
      })),
      cells: node.cellDecl().map((each) => this.cell(each)),
      arrays: node.arrayDecl().map((each) => this.array(each)),
      fabrics: node.fabricDecl().map((each) => ({
        ...this.heading(each),
        settings: each
          .setting()
          .map((setting) => ({ name: this.name(setting.name()), value: this.expr(setting.expr()) })),
      })),
    };
  }

  private span(node: ParserRuleContext): Span {
    return tokenSpan(this.source, node.start!, node.stop!);
  }

  private name(node: ParserRuleContext): ast.Name {
    return { text: node.getText(), span: this.span(node) };
  }

  private nested<T>(node: ParserRuleContext, build: () => T, levels = 1): T {
    this.depth += levels;
    if (this.depth > LIMITS.nesting) fail('too-deep', this.span(node), 'this is nested', LIMITS.nesting);
    const built = build();
    this.depth -= levels;
    return built;
  }

  private cell(node: tree.CellDeclContext): ast.CellDecl {
    const names = (list?: tree.NameListContext): ast.Name[] =>
      list?.name().map((each) => this.name(each)) ?? [];
    // A cell's logic is read without recursion, so only its number of gates limits it.
    this.maxChained = Infinity;
    const rows = node.table()?.tableRow();
    const equations = node.equations()?.equation() ?? [];
    return {
      kind: 'cell',
      name: this.name(node.name()),
      inputs: names(node._inputs),
      outputs: names(node._outputs),
      body: rows
        ? { rows: this.rows(rows) }
        : {
            equations: equations.map((each) => ({
              local: Boolean(each._local),
              name: this.name(each.name()),
              value: this.expr(each.expr()),
            })),
          },
      faults: node
        .fault()
        .map((each) => ({ name: this.name(each.name()), rows: this.rows(each.tableRow()) })),
    };
  }

  private rows(nodes: tree.TableRowContext[]): ast.TableRow[] {
    return nodes.map((row) => ({ given: this.name(row._given!), result: this.name(row._result!) }));
  }

  private array(node: tree.ArrayDeclContext): ast.ArrayDecl {
    return { kind: 'array', ...this.heading(node), body: this.block(node.block()) };
  }

  private heading(
    node: tree.ArrayDeclContext | tree.FabricDeclContext,
  ): Pick<ast.ArrayDecl, 'name' | 'parameters'> {
    this.maxChained = LIMITS.chainedOperators;
    const parameters = node.parameter().map((each) => {
      const value = each.expr();
      return { name: this.name(each.name()), value: value ? this.expr(value) : undefined };
    });
    return { name: this.name(node.name()), parameters };
  }

  private block(node: tree.BlockContext): ast.Statement[] {
    return node.statement().flatMap((each) => this.statement(each));
  }

  private statement(node: tree.StatementContext): ast.Statement | ast.Statement[] {
    if (node instanceof tree.PortContext) {
      const role = node._kind!.text === 'input' ? 'input' : 'output';
      return node.declarator().map((each) => this.declaration(each, role, Boolean(node._test)));
    }
    if (node instanceof tree.WireContext)
      return node.declarator().map((each) => this.declaration(each, 'wire', false));
    if (node instanceof tree.LetContext) {
      return { kind: 'let', name: this.name(node.name()), value: this.expr(node.expr()) };
    }
    if (node instanceof tree.ForContext) return this.loops(node);
    if (node instanceof tree.IfContext) return this.conditional(node.conditional());
    if (node instanceof tree.ClaimContext) {
      return { kind: node._kind!.text === 'assume' ? 'assume' : 'ensure', condition: this.expr(node.expr()) };
    }
    if (node instanceof tree.SizedInstanceContext) {
      const callee = this.name(node.name());
      const [parameters, args] = [this.args(node.argumentList(0)), this.args(node._pins)];
      const value = { kind: 'call', callee, parameters, args, span: callee.span } as const;
      return { kind: 'assignment', target: this.reference(node.reference()), value };
    }
    const assign = node as tree.AssignContext;
    return {
      kind: 'assignment',
      target: this.reference(assign.reference()),
      value: this.expr(assign.expr()),
    };
  }

  private declaration(
    node: tree.DeclaratorContext,
    role: ast.Declaration['role'],
    test: boolean,
  ): ast.Declaration {
    const sizes = node.expr().map((each) => this.expr(each));
    return { kind: 'declaration', role, test, name: this.name(node.name()), sizes };
  }

  private loops(node: tree.ForContext): ast.Statement[] {
    const ranges = node.range();
    return ranges.reduceRight(
      (body, range): ast.Statement[] => {
        const [from, to] = range.expr().map((each) => this.expr(each));
        return [{ kind: 'for', variable: this.name(range.name()), from, to, body }];
      },
      this.nested(node, () => this.block(node.block()), ranges.length),
    );
  }

  private conditional(node: tree.ConditionalContext): ast.Statement {
    return this.nested(node, () => {
      const [then, last = []] = node.block().map((each) => this.block(each));
      const next = node.conditional();
      const otherwise = next ? [this.conditional(next)] : last;
      return { kind: 'if', condition: this.expr(node.expr()), then, otherwise };
    });
  }

  private args(node: tree.ArgumentListContext | null | undefined): ast.Argument[] {
    return (node?.argument() ?? []).map((each) => {
      const name = each.name();
      return { name: name ? this.name(name) : undefined, value: this.expr(each.expr()) };
    });
  }

  private reference(node: tree.ReferenceContext): ast.Reference {
    const [first, member] = node.selector().map((selector) => ({
      name: this.name(selector.name()),
      subscripts: selector.subscript().map((subscript) => {
        const [from, to] = subscript.expr().map((each) => this.expr(each));
        return { from, to };
      }),
    }));
    return { kind: 'reference', ...first, member, span: this.span(node) };
  }

  /** A chain leans to the left in the tree, but its author has nested nothing. */
  private chain(last: tree.BinaryContext): ast.Expr {
    const links = [last];
    for (let left = last.expr(0); left instanceof tree.BinaryContext; left = left.expr(0)) links.push(left);
    if ((this.chained += links.length) > this.maxChained)
      fail('over-limit', this.span(last), 'operators in a row', LIMITS.chainedOperators);
    const built = links.reduceRight(
      (left, link): ast.Expr => ({
        kind: 'binary',
        operator: link._op!.text as ast.BinaryOperator,
        operands: [left, this.expr(link.expr(1)!)],
        span: this.span(link),
      }),
      this.expr(links.at(-1)!.expr(0)!),
    );
    this.chained -= links.length;
    return built;
  }

  expr(node: tree.ExprContext): ast.Expr {
    return this.nested(node, (): ast.Expr => {
      if (node instanceof tree.BinaryContext) return this.chain(node);
      const span = this.span(node);
      if (node instanceof tree.NumberContext) return { kind: 'number', value: BigInt(node.getText()), span };
      if (node instanceof tree.UseContext) return this.reference(node.reference());
      if (node instanceof tree.CallContext) {
        const args = this.args(node.argumentList());
        return { kind: 'call', callee: this.name(node.name()), parameters: [], args, span };
      }
      const operands = node.getRuleContexts(tree.ExprContext).map((each) => this.expr(each));
      if (node instanceof tree.UnaryContext) {
        return { kind: 'unary', operator: node._op!.text as ast.UnaryOperator, operands, span };
      }

      return node instanceof tree.GroupContext ? operands[0] : { kind: 'choice', operands, span };
    });
  }
}
