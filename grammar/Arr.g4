grammar Arr;

file: (importDecl | cellDecl | arrayDecl | fabricDecl)* EOF;

// What --ensure and --assume take.
condition: expr ';'? EOF;

importDecl: 'import' STRING ';';

cellDecl: 'cell' name '(' inputs=nameList? ')' '->' '(' outputs=nameList ')' (equations | table) fault*;
nameList: name (',' name)* ','?;
equations: '{' equation* '}';
equation: local='let'? name '=' expr ';';
table: 'table' '{' tableRow* '}';
fault: 'fault' name '{' tableRow* '}';
tableRow: given=pattern '->' result=pattern ';';
pattern: (INT | '-')+;

arrayDecl: 'array' name ('(' (parameter (',' parameter)* ','?)? ')')? block;
fabricDecl: 'fabric' name ('(' (parameter (',' parameter)* ','?)? ')')? '{' setting* '}';
setting: name '=' expr ';';
parameter: name ('=' expr)?;
block: '{' statement* '}';

statement
  : test='test'? kind=('input' | 'output') declarator (',' declarator)* ';' # port
  | 'wire' declarator (',' declarator)* ';'                                 # wire
  | 'let' name '=' expr ';'                                                 # let
  | 'for' range (',' range)* block                                          # for
  | conditional                                                             # if
  | kind=('assume' | 'ensure') expr ';'                                     # claim
  | reference '=' name '<' argumentList '>' '(' pins=argumentList? ')' ';'  # sizedInstance
  | reference '=' expr ';'                                                  # assign
  ;

declarator: name ('[' expr ']')*;
range: name 'in' expr '..' expr;
conditional: 'if' expr block ('else' (conditional | block))?;

// One grammar for integers and logic; the checker tells them apart.
expr
  : '(' expr ')'                                      # group
  | INT                                               # number
  | name '(' argumentList? ')'                        # call
  | reference                                         # use
  | <assoc=right> expr op='**' expr                   # binary
  | op=('~' | '!' | '-') expr                         # unary
  | expr op=('*' | '/' | '%') expr                    # binary
  | expr op=('+' | '-') expr                          # binary
  | expr op='&' expr                                  # binary
  | expr op='^' expr                                  # binary
  | expr op='|' expr                                  # binary
  | expr op=('<' | '<=' | '>' | '>=') expr            # binary
  | expr op=('==' | '!=') expr                        # binary
  | expr op='&&' expr                                 # binary
  | expr op='||' expr                                 # binary
  | <assoc=right> expr '?' expr ':' expr              # choice
  ;

reference: selector ('.' selector)?;
selector: name subscript*;
subscript: '[' expr ('..' expr)? ']';
argumentList: argument (',' argument)* ','?;
argument: (name ':')? expr;

// These words open a construct only where no name could stand.
name: NAME | 'array' | 'cell' | 'fabric' | 'fault' | 'import' | 'in' | 'table' | 'test';

NAME: [a-zA-Z_] [a-zA-Z0-9_]*;
INT: [0-9]+;
STRING: '"' ~["\r\n]* '"';
LINE_COMMENT: '//' ~[\r\n]* -> skip;
BLOCK_COMMENT: '/*' .*? '*/' -> skip;
OPEN_COMMENT: '/*';
SPACE: [ \t\r\n\f\u00A0\uFEFF\u001A]+ -> skip;
STRAY: .;
