import * as antlr from 'antlr4ng';
import { type Diagnostic, error, fail, InputError, MAX_ERRORS } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { type SourceFile, startOf } from '../../diagnostics/source.js';
import { ArrLexer } from '../../generated/ArrLexer.js';
import { ArrParser, type FileContext } from '../../generated/ArrParser.js';
import { listSome } from '../../support/text.js';
import { AstBuilder, tokenSpan } from './ast-builder.js';
import type { Expr, FileDecl } from './ast.js';
import { verilogHint } from './verilog-habits.js';

function describeFound(token: antlr.Token): string {
  if (token.type === antlr.Token.EOF) return 'end of file';
  return token.type === ArrLexer.OPEN_COMMENT ? 'comment without an end' : `'${token.text?.slice(0, 40)}'`;
}

function describeExpected(parser: antlr.Parser, found: antlr.Token): string {
  if (found.type === ArrLexer.OPEN_COMMENT) return "'*/'";
  const types = parser.getExpectedTokens().toArray();
  const literals = types.flatMap((type) => parser.vocabulary.getLiteralName(type) ?? []);
  if (types.includes(ArrLexer.STRING)) return 'a file name in double quotes';
  if (types.includes(ArrLexer.NAME)) {
    if (types.includes(ArrLexer.INT)) return 'a name, a number or an expression';
    return literals.includes("'for'") ? "a statement or '}'" : 'a name';
  }
  const separators = literals.filter((literal) => /^'([;,:)\]{]|\.\.)'$/.test(literal));
  if (literals.includes("'**'")) return `${separators.join(', ')} or an operator`;
  return listSome(types.includes(ArrLexer.INT) ? ['0', '1', ...literals] : literals);
}

class SyntaxErrors extends antlr.BaseErrorListener {
  readonly found: Diagnostic[] = [];

  constructor(
    private readonly file: SourceFile,
    private readonly parser: antlr.Parser,
  ) {
    super();
  }

  override syntaxError(_recognizer: unknown, token: antlr.Token | null): void {
    // A second error on one line is nearly always an echo of the first.
    if (!token || this.found.at(-1)?.location?.line === token.line) return;
    const expected = describeExpected(this.parser, token);
    const span = tokenSpan(this.file, token);
    const hint = verilogHint(this.file.text.split('\n', span.line)[span.line - 1], span.column);
    this.found.push(error('syntax', span, describeFound(token), expected, hint));
    if (this.found.length === MAX_ERRORS || token.type === ArrLexer.OPEN_COMMENT)
      throw new InputError(this.found);
  }
}

/** Refuses deep nesting before the parser's own recursion can overflow. */
class DepthLimitedParser extends ArrParser {
  constructor(
    private readonly source: SourceFile,
    tokens: antlr.TokenStream,
  ) {
    super(tokens);
  }

  override enterOuterAlt(context: antlr.ParserRuleContext, alternative: number): void {
    // A level of source nesting takes up to three rules.
    if (context.depth() > 3 * LIMITS.nesting + 10) {
      fail('too-deep', tokenSpan(this.source, this.getCurrentToken()), 'this is nested', LIMITS.nesting);
    }
    super.enterOuterAlt(context, alternative);
  }
}

const tokensOf = ({ text }: SourceFile): antlr.CommonTokenStream =>
  new antlr.CommonTokenStream(new ArrLexer(antlr.CharStream.fromString(text)));

export function parseFile(file: SourceFile): FileDecl {
  if (file.text.length > LIMITS.sourceBytes) {
    fail('over-limit', startOf(file), 'characters in one file', LIMITS.sourceBytes);
  }
  const tokens = tokensOf(file);
  const tree = parseQuickly(file, tokens) ?? parseWithRecovery(file, tokens, (parser) => parser.file());
  return new AstBuilder(file).file(tree);
}

/** Without the full context and error recovery, which take most of the time. Undefined where either is needed. */
function parseQuickly(file: SourceFile, tokens: antlr.CommonTokenStream): FileContext | undefined {
  const parser = new DepthLimitedParser(file, tokens);
  parser.removeErrorListeners();
  parser.errorHandler = new antlr.BailErrorStrategy();
  parser.interpreter.predictionMode = antlr.PredictionMode.SLL;
  try {
    return parser.file();
  } catch (thrown) {
    if (!(thrown instanceof antlr.ParseCancellationException)) throw thrown;
    tokens.seek(0);
    return undefined;
  }
}

function parseWithRecovery<T>(
  file: SourceFile,
  tokens: antlr.CommonTokenStream,
  rule: (parser: ArrParser) => T,
): T {
  const parser = new DepthLimitedParser(file, tokens);
  const errors = new SyntaxErrors(file, parser);
  parser.removeErrorListeners();
  parser.addErrorListener(errors);
  const tree = rule(parser);
  if (errors.found.length > 0) throw new InputError(errors.found);
  return tree;
}

/** A file that is one expression, as a flag gives it. */
export function parseExpression(file: SourceFile): Expr {
  const tree = parseWithRecovery(file, tokensOf(file), (parser) => parser.condition());
  return new AstBuilder(file).expr(tree.expr());
}
