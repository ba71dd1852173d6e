grammar Sums;

program: (NAME '=' term ';')* EOF;
term: '-' term | term ('*' | '/') term | term ('+' | '-') term | '(' term ')' | NAME | NUMBER;

NAME: [\p{Letter}]+;
NUMBER: [0-9]+;
SPACE: [ \n]+ -> skip;
