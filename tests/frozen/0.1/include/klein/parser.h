/* The parser that the text languages share: tokens, expressions, types and statements, as syntax trees.
 * After a fault every token is the end of the text, so that loops end and one check is enough. */
#ifndef KLEIN_PARSER_H
#define KLEIN_PARSER_H

#include <klein/code.h>
#include <klein/source.h>

KL_BEGIN_API

typedef enum kl_token_kind {
    KL_TOKEN_END,
    KL_TOKEN_NAME,
    KL_TOKEN_QUOTED, /* a name or a path in double quotes, which is never a keyword */
    KL_TOKEN_NUMBER,
    KL_TOKEN_SIGN
} kl_token_kind;

typedef struct kl_token {
    kl_token_kind kind;
    kl_span span;
} kl_token;

typedef enum kl_syntax_kind {
    KL_SYNTAX_NUMBER,      /* `number`; `name` is "whole" if it was written as one */
    KL_SYNTAX_NAME,        /* `name` */
    KL_SYNTAX_MEMBER,      /* (owner) . `name` */
    KL_SYNTAX_INDEX,       /* (array, index) */
    KL_SYNTAX_CALL,        /* `name` (arguments) */
    KL_SYNTAX_OPERATION,   /* `op` (operands) */
    KL_SYNTAX_ARRAY,       /* [items] */
    KL_SYNTAX_RECORD,      /* {fields}: a value, or the type of a record */
    KL_SYNTAX_FIELD,       /* `name` (value or type) */
    KL_SYNTAX_RANGE,       /* (lower, upper) */
    KL_SYNTAX_OVER,        /* `name` in (range) */
    KL_SYNTAX_ENUMERATION, /* {names} */
    KL_SYNTAX_ARRAY_TYPE,  /* (element, count) */
    KL_SYNTAX_BLOCK,       /* (statements) */
    KL_SYNTAX_ASSIGN,      /* (target, value); `op` is KL_OP_ASSIGN or KL_OP_INCREASE */
    KL_SYNTAX_IF,          /* (condition, then) or (condition, then, else) */
    KL_SYNTAX_FOR,         /* (over, body) */
    KL_SYNTAX_OBSERVER,    /* `name` (type, initial value, rules) */
    KL_SYNTAX_RULE,        /* (events, body) */
    KL_SYNTAX_PARAMETER,   /* `name` (type, default) */
    KL_SYNTAX_NOTHING,     /* an optional part that was left out */
    KL_SYNTAX_OWN = 1000   /* a language's own kinds start here */
} kl_syntax_kind;

typedef struct kl_syntax kl_syntax;
struct kl_syntax {
    int kind;
    kl_op op;
    kl_span span;
    const char *name;
    double number;
    const kl_syntax **items;
    size_t count, capacity;
    void *reserved[1];
};

typedef struct kl_parser kl_parser;

/* A binary operator. A higher precedence binds tighter. A subtraction is a KL_OP_SUM that negates its right side, and
 * an implication a KL_OP_OR that denies its left. */
enum { KL_NEGATES_RIGHT = 1, KL_DENIES_LEFT = 2, KL_FROM_RIGHT = 4 /* how a run of them groups */ };

typedef struct kl_operator {
    const char *sign;
    int precedence;
    kl_op op;
    unsigned traits;
} kl_operator;

/* How a language differs from Klein's own. Any field may be zero. */
typedef struct kl_dialect {
    size_t size;
    const kl_operator *operators; /* instead of C's; the list ends with a NULL sign */
    const char *signs;            /* further signs of several characters, with spaces between them */
    const char *name_marks;       /* further characters that a name may hold after its first */
    int not_precedence;           /* `!` takes in operators of this precedence and above; 0 for none */
    bool loose_points;            /* "1." is a number */

    /* These are tried first. They return NULL, having taken no token, to pass. */
    const kl_syntax *(*primary)(kl_parser *parser);
    const kl_syntax *(*statement)(kl_parser *parser);

    /* The length of a further sort of comment that starts here, or 0. The text ends in a zero byte. */
    size_t (*comment)(const char *text);
} kl_dialect;

/* The parser and its trees live in the arena. The dialect is copied, and may be NULL. */
kl_parser *kl_parser_create(kl_arena *arena, kl_span text, const kl_dialect *dialect);
kl_arena *kl_parser_arena(const kl_parser *parser);
bool kl_parser_failed(const kl_parser *parser);

kl_token kl_parser_peek(kl_parser *parser, unsigned ahead); /* 0 is the next; at most 3 */
kl_token kl_parser_next(kl_parser *parser);
bool kl_token_is(kl_token token, const char *text); /* a sign or an unquoted name */
bool kl_parser_at(kl_parser *parser, const char *text);
bool kl_parser_at_end(kl_parser *parser);
bool kl_parser_accept(kl_parser *parser, const char *text);
bool kl_parser_accept_word(kl_parser *parser, const char *word); /* in any letter case, as in a project file */
bool kl_parser_expect(kl_parser *parser, const char *text);
bool kl_parser_expect_end(kl_parser *parser);

/* Whether an assignment comes next: a name, perhaps with indices and fields, before `=`, `+=` or `-=`. */
bool kl_parser_at_assignment(kl_parser *parser);

/* Fails with "expected WHAT, but found ..." at the next token. Returns NULL. */
void *kl_parser_unexpected(kl_parser *parser, const char *what);

/* Brackets a recursive rule, so that deep nesting is an error and no crash. Leave only if entering succeeded. */
bool kl_parser_enter(kl_parser *parser);
void kl_parser_leave(kl_parser *parser);

/* From the start of `first` to the end of the last token taken. */
kl_span kl_parser_since(const kl_parser *parser, kl_span first);

/* Takes the tokens before the next `;`, whatever language they are in, and returns their span. */
kl_span kl_parser_skip_statement(kl_parser *parser);

kl_syntax *kl_syntax_create(kl_parser *parser, int kind, kl_span span);

/* Adds an item and stretches the node's span over it. Returns the node, or NULL if either is NULL. */
kl_syntax *kl_syntax_add(kl_parser *parser, kl_syntax *node, const kl_syntax *item);
kl_syntax *kl_syntax_attach(kl_parser *parser, kl_syntax *node, const kl_syntax *item); /* and keeps the span */
const kl_syntax *kl_syntax_nothing(void);

kl_syntax *kl_parse_name(kl_parser *parser, const char *what); /* `what` is for the message, as in "a place" */
const kl_syntax *kl_parse_path(kl_parser *parser);             /* a name with indices and fields */
const kl_syntax *kl_parse_expression(kl_parser *parser);
const kl_syntax *kl_parse_operand(kl_parser *parser); /* an expression with no binary operator outside brackets */
const kl_syntax *kl_parse_over(kl_parser *parser);    /* NAME in A..B */
const kl_syntax *kl_parse_type(kl_parser *parser);
const kl_syntax *kl_parse_statement(kl_parser *parser);

/* `{`, any number of what `item` parses, and `}`. */
const kl_syntax *kl_parse_block(kl_parser *parser, const kl_syntax *(*item)(kl_parser *parser));

/* `for` and `if` after their keyword, with bodies that `body` parses. */
const kl_syntax *kl_parse_for(kl_parser *parser, const kl_syntax *(*body)(kl_parser *parser));
const kl_syntax *kl_parse_if(kl_parser *parser, const kl_syntax *(*body)(kl_parser *parser));

/* NAME[n]...: TYPE = VALUE, where all but the name is optional. The node has that name and (type, value). */
kl_syntax *kl_parse_variable(kl_parser *parser, int kind);

/* The declarations that model files and measure files share, after their keyword. */
const kl_syntax *kl_parse_parameter(kl_parser *parser);
const kl_syntax *kl_parse_observer(kl_parser *parser);

KL_END_API

#endif
