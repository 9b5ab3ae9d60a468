/* Parses expressions, by precedence climbing. */
#include "lexer.h"

#include <string.h>

static const kl_operator C_OPERATORS[] = {
    {"||", 1, KL_OP_OR, 0},      {"&&", 2, KL_OP_AND, 0},
    {"==", 3, KL_OP_EQUAL, 0},   {"!=", 3, KL_OP_UNEQUAL, 0},
    {"<", 4, KL_OP_LESS, 0},     {"<=", 4, KL_OP_LESS_EQUAL, 0},
    {">", 4, KL_OP_GREATER, 0},  {">=", 4, KL_OP_GREATER_EQUAL, 0},
    {"+", 5, KL_OP_SUM, 0},      {"-", 5, KL_OP_SUM, KL_NEGATES_RIGHT},
    {"*", 6, KL_OP_MULTIPLY, 0}, {"/", 6, KL_OP_DIVIDE, 0},
    {"%", 6, KL_OP_MODULO, 0},   {NULL, 0, KL_OP_NUMBER, 0},
};

static kl_syntax *operation(kl_parser *parser, kl_op op, kl_span span, const kl_syntax *first) {
    kl_syntax *node = kl_syntax_add(parser, kl_syntax_create(parser, KL_SYNTAX_OPERATION, span), first);
    if (node) node->op = op;
    return node;
}

static kl_syntax *close_with(kl_parser *parser, kl_syntax *node, const char *bracket) {
    if (!node || !kl_parser_expect(parser, bracket)) return NULL;
    node->span = kl_parser_since(parser, node->span);
    return node;
}

static const kl_syntax *parse_number(kl_parser *parser) {
    kl_span span = kl_parser_next(parser).span;
    kl_syntax *node = kl_syntax_create(parser, KL_SYNTAX_NUMBER, span);
    if (!node) return NULL;
    if (!kl_number_read(kl_span_text(span), span.length, &node->number)) {
        kl_fail(parser->context, span, "`%.*s` is outside the range of real numbers", KL_QUOTE(span));
        return NULL;
    }
    if (strspn(kl_span_text(span), "0123456789") < span.length) return node;
    node->name = "whole";
    if (node->number <= KL_WHOLE_LIMIT) return node;
    kl_fail(parser->context, span,
            "overflow: whole numbers end at 2^53 (write a real one with a point or an exponent)");
    return NULL;
}

const kl_syntax *kl_parse_over(kl_parser *parser) {
    kl_syntax *over = kl_parse_name(parser, "a name");
    if (!over || !(kl_parser_accept_word(parser, "in") || kl_parser_expect(parser, "in"))) return NULL;
    over->kind = KL_SYNTAX_OVER;
    const kl_syntax *lower = kl_parse_expression(parser);
    if (!lower || !kl_parser_expect(parser, "..")) return NULL;
    kl_syntax *range = kl_syntax_add(parser, kl_syntax_create(parser, KL_SYNTAX_RANGE, lower->span), lower);
    return kl_syntax_add(parser, over, kl_syntax_add(parser, range, kl_parse_expression(parser)));
}

static const kl_syntax *parse_argument(kl_parser *parser) {
    return kl_token_is(kl_parser_peek(parser, 1), "in") ? kl_parse_over(parser) : kl_parse_expression(parser);
}

static const kl_syntax *parse_field(kl_parser *parser) {
    kl_syntax *field = kl_parse_name(parser, "the name of a field");
    if (!field || (!kl_parser_accept(parser, ":") && !kl_parser_expect(parser, "="))) return NULL;
    field->kind = KL_SYNTAX_FIELD;
    return kl_syntax_add(parser, field, kl_parse_expression(parser));
}

/* Items with commas between them, from the opening bracket to the closing one. */
static kl_syntax *parse_list(kl_parser *parser, kl_syntax *node, const kl_syntax *(*item)(kl_parser *),
                             const char *bracket) {
    kl_parser_next(parser);
    for (bool more = true; more && node && !kl_parser_at(parser, bracket); more = kl_parser_accept(parser, ","))
        node = kl_syntax_add(parser, node, item(parser));
    return close_with(parser, node, bracket);
}

static const kl_syntax *parse_suffixes(kl_parser *parser, const kl_syntax *owner) {
    unsigned entered = 0;
    for (; owner && (kl_parser_at(parser, "[") || kl_parser_at(parser, ".")) && kl_parser_enter(parser); entered++) {
        if (kl_parser_accept(parser, "[")) {
            kl_syntax *node = kl_syntax_add(parser, kl_syntax_create(parser, KL_SYNTAX_INDEX, owner->span), owner);
            owner = close_with(parser, kl_syntax_add(parser, node, kl_parse_expression(parser)), "]");
        } else {
            kl_parser_next(parser);
            kl_syntax *member = kl_parse_name(parser, "a name");
            if (member) member->kind = KL_SYNTAX_MEMBER;
            owner = kl_syntax_add(parser, member, owner);
        }
    }
    while (entered--) kl_parser_leave(parser);
    return kl_parser_failed(parser) ? NULL : owner;
}

const kl_syntax *kl_parse_path(kl_parser *parser) { return parse_suffixes(parser, kl_parse_name(parser, "a name")); }

static const kl_syntax *parse_primary(kl_parser *parser) {
    const kl_syntax *own = parser->dialect.primary ? parser->dialect.primary(parser) : NULL;
    if (own) return own;
    kl_token token = kl_parser_peek(parser, 0);
    if (token.kind == KL_TOKEN_NUMBER) return parse_number(parser);
    if (kl_parser_accept(parser, "(")) {
        /* The brackets become part of the span, which also shows that they were there. */
        const kl_syntax *inner = kl_parse_expression(parser);
        kl_syntax *copy = inner ? kl_arena_copy(parser->arena, inner, 1, sizeof *inner) : NULL;
        if (copy) copy->span = token.span;
        return close_with(parser, copy, ")");
    }
    if (kl_token_is(token, "["))
        return parse_suffixes(parser, parse_list(parser, kl_syntax_create(parser, KL_SYNTAX_ARRAY, token.span),
                                                 kl_parse_expression, "]"));
    if (kl_token_is(token, "{") &&
        (kl_token_is(kl_parser_peek(parser, 2), "=") || kl_token_is(kl_parser_peek(parser, 2), ":")))
        return parse_list(parser, kl_syntax_create(parser, KL_SYNTAX_RECORD, token.span), parse_field, "}");
    kl_syntax *name = kl_parse_name(parser, "a value");
    if (!name || token.kind != KL_TOKEN_NAME || !kl_parser_at(parser, "(")) return parse_suffixes(parser, name);
    name->kind = KL_SYNTAX_CALL;
    return parse_list(parser, name, parse_argument, ")");
}

static const kl_syntax *parse_binary(kl_parser *parser, int least);

const kl_syntax *kl_parse_operand(kl_parser *parser) {
    kl_span start = kl_parser_peek(parser, 0).span;
    if (!kl_parser_at(parser, "-") && !kl_parser_at(parser, "+") && !kl_parser_at(parser, "!"))
        return parse_primary(parser);
    if (!kl_parser_enter(parser)) return NULL;
    char sign = *kl_span_text(kl_parser_next(parser).span);
    int loose = sign == '!' ? parser->dialect.not_precedence : 0;
    const kl_syntax *inner = loose ? parse_binary(parser, loose) : kl_parse_operand(parser);
    kl_parser_leave(parser);
    return sign == '+' ? inner : operation(parser, sign == '-' ? KL_OP_NEGATE : KL_OP_NOT, start, inner);
}

static const kl_operator *next_operator(kl_parser *parser, int least) {
    kl_token token = kl_parser_peek(parser, 0);
    for (const kl_operator *entry = parser->dialect.operators ? parser->dialect.operators : C_OPERATORS; entry->sign;
         entry++)
        if (kl_token_is(token, entry->sign)) return entry->precedence >= least ? entry : NULL;
    return NULL;
}

static bool is_order(kl_op op) { return op >= KL_OP_LESS && op <= KL_OP_GREATER_EQUAL; }

/* A run of sums, conjunctions or disjunctions becomes one node, so that a long one is not deep. */
static const kl_syntax *parse_binary(kl_parser *parser, int least) {
    const kl_syntax *left = kl_parse_operand(parser);
    kl_syntax *open = NULL;
    for (const kl_operator *entry; left && (entry = next_operator(parser, least));) {
        kl_span sign = kl_parser_next(parser).span;
        if (open && is_order(open->op) && is_order(entry->op))
            kl_say(parser->context, KL_WARNING, sign,
                   "as in C, `a < b < c` compares a truth value with c; write `a < b && b < c`");
        if (!kl_parser_enter(parser)) return NULL;
        const kl_syntax *right = parse_binary(parser, entry->precedence + !(entry->traits & KL_FROM_RIGHT));
        kl_parser_leave(parser);
        if (right && entry->traits & KL_NEGATES_RIGHT) right = operation(parser, KL_OP_NEGATE, sign, right);
        if (entry->traits & KL_DENIES_LEFT) left = operation(parser, KL_OP_NOT, left->span, left), open = NULL;
        if (!left) return NULL;
        if (!open || open->op != entry->op || entry->op < KL_OP_SUM)
            open = operation(parser, entry->op, left->span, left);
        left = open = kl_syntax_add(parser, open, right);
    }
    return left;
}

const kl_syntax *kl_parse_expression(kl_parser *parser) {
    if (!kl_parser_enter(parser)) return NULL;
    const kl_syntax *result = parse_binary(parser, 0);
    if (result && kl_parser_accept(parser, "?")) {
        kl_syntax *node = operation(parser, KL_OP_IF, result->span, result);
        node = kl_syntax_add(parser, node, kl_parse_expression(parser));
        result =
            node && kl_parser_expect(parser, ":") ? kl_syntax_add(parser, node, kl_parse_expression(parser)) : NULL;
    }
    kl_parser_leave(parser);
    return result;
}
