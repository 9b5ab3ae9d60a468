/* Parses PRISM's queries. They are operands of its expressions. */
#include "csl.h"

#include <string.h>

static void *refuse(kl_parser *parser, const char *what) {
    kl_fail(kl_arena_context(kl_parser_arena(parser)), kl_parser_peek(parser, 0).span, "%s not supported", what);
    return NULL;
}

/* Whether the token is one of these capital letters. */
static bool is_letter(kl_token token, const char *letters) {
    return token.kind == KL_TOKEN_NAME && token.span.length == 1 && strchr(letters, *kl_span_text(token.span));
}

static kl_op comparison(kl_token token) {
    static const char *const signs[] = {"<", "<=", ">", ">="};
    for (size_t i = 0; i < KL_COUNT(signs); i++)
        if (kl_token_is(token, signs[i])) return (kl_op)(KL_OP_LESS + i);
    return KL_OP_NUMBER;
}

/* A temporal operator from its letter on, with its bound. */
static kl_syntax *parse_operator(kl_parser *parser, const kl_syntax *left) {
    kl_syntax *path = kl_parse_name(parser, "an operator");
    const kl_syntax *ends[] = {kl_syntax_nothing(), kl_syntax_nothing()};
    kl_op op = comparison(kl_parser_peek(parser, 0));
    if (!path) return NULL;
    if (op != KL_OP_NUMBER) {
        kl_parser_next(parser);
        ends[op <= KL_OP_LESS_EQUAL] = kl_parse_expression(parser);
        path->number = op == KL_OP_LESS ? BEFORE_LATEST : op == KL_OP_GREATER ? AFTER_EARLIEST : 0;
    } else if (kl_parser_accept(parser, "=")) {
        ends[0] = ends[1] = kl_parse_expression(parser);
    } else if (kl_parser_accept(parser, "[")) {
        ends[0] = kl_parse_expression(parser);
        ends[1] = kl_parser_expect(parser, ",") ? kl_parse_expression(parser) : NULL;
        kl_parser_expect(parser, "]");
    }
    path->kind = CSL_PATH;
    const kl_syntax *right = strchr("CIS", path->name[0]) ? kl_syntax_nothing() : kl_parse_expression(parser);
    path = kl_syntax_attach(parser, kl_syntax_attach(parser, path, left), right);
    return kl_syntax_attach(parser, kl_syntax_attach(parser, path, ends[0]), ends[1]);
}

static const kl_syntax *parse_path(kl_parser *parser, char query) {
    if (query == 'S') return kl_parse_expression(parser);
    if (is_letter(kl_parser_peek(parser, 0), query == 'R' ? "FCIS" : "FGX"))
        return parse_operator(parser, kl_syntax_nothing());
    if (query == 'R') return refuse(parser, "a reward query takes I=t, C<=t, C, F or S; other paths are");
    const kl_syntax *left = kl_parse_expression(parser);
    return is_letter(kl_parser_peek(parser, 0), "UWR") ? parse_operator(parser, left) : left;
}

static const kl_syntax *parse_structure(kl_parser *parser) {
    if (!kl_parser_accept(parser, "{")) return kl_syntax_nothing();
    const kl_syntax *structure = kl_parse_expression(parser);
    kl_parser_expect(parser, "}");
    return kl_parser_at(parser, "/") ? refuse(parser, "ratios of reward structures are") : structure;
}

/* A CTMC has no choices, so Pmin and Pmax are P. */
static const kl_syntax *parse_query(kl_parser *parser) {
    kl_syntax *query = kl_parse_name(parser, "a query");
    const kl_syntax *structure = parse_structure(parser), *threshold = kl_syntax_nothing();
    if (!query) return NULL;
    if (!kl_parser_accept(parser, "min")) kl_parser_accept(parser, "max");
    query->kind = CSL_QUERY;
    query->op = comparison(kl_parser_peek(parser, 0));
    if (query->op != KL_OP_NUMBER) {
        kl_parser_next(parser);
        threshold = kl_parser_peek(parser, 0).kind == KL_TOKEN_NAME && kl_token_is(kl_parser_peek(parser, 1), "[")
                        ? kl_parse_name(parser, "a threshold")
                        : kl_parse_expression(parser);
    } else if (!kl_parser_expect(parser, "=") || !kl_parser_expect(parser, "?")) {
        return NULL;
    }
    if (!kl_parser_expect(parser, "[")) return NULL;
    query = kl_syntax_attach(parser, query, parse_path(parser, query->name[0]));
    if (kl_parser_at(parser, "{")) return refuse(parser, "filters are");
    if (is_letter(kl_parser_peek(parser, 0), "UWR")) return refuse(parser, "nested temporal operators (LTL) are");
    query = kl_syntax_attach(parser, kl_syntax_attach(parser, query, threshold), structure);
    if (!query || !kl_parser_expect(parser, "]")) return NULL;
    query->span = kl_parser_since(parser, query->span);
    return query;
}

/* Another formalism may have a variable called P, so a threshold counts only if a bracket follows it. */
static bool at_query(kl_parser *parser) {
    kl_token first = kl_parser_peek(parser, 0), second = kl_parser_peek(parser, 1);
    if (kl_token_is(first, "Pmin") || kl_token_is(first, "Pmax") || kl_token_is(first, "Rmin") ||
        kl_token_is(first, "Rmax"))
        return true;
    if (!is_letter(first, "PSR")) return false;
    return kl_token_is(second, "{") || (kl_token_is(second, "=") && kl_token_is(kl_parser_peek(parser, 2), "?")) ||
           (comparison(second) != KL_OP_NUMBER &&
            (kl_token_is(kl_parser_peek(parser, 3), "[") ||
             (kl_token_is(kl_parser_peek(parser, 2), "(") && strchr(kl_span_text(second.span), '['))));
}

static const kl_syntax *parse_primary(kl_parser *parser) {
    kl_token first = kl_parser_peek(parser, 0), second = kl_parser_peek(parser, 1);
    if (at_query(parser)) return parse_query(parser);
    if (kl_token_is(first, "filter") && kl_token_is(second, "(")) return refuse(parser, "filters are");
    if (kl_token_is(first, "multi") && kl_token_is(second, "(")) return refuse(parser, "multi-objective queries are");
    if (is_letter(first, "EA") && kl_token_is(second, "[") && is_letter(kl_parser_peek(parser, 2), "FGX"))
        return refuse(parser, "the quantifiers E and A are");
    if (is_letter(first, "FGX") && (second.kind == KL_TOKEN_NAME || second.kind == KL_TOKEN_QUOTED ||
                                    kl_token_is(second, "(") || kl_token_is(second, "!")))
        return refuse(parser, "nested temporal operators (LTL) are");
    if (first.kind != KL_TOKEN_QUOTED || kl_token_is(second, ".")) return kl_prism_dialect()->primary(parser);
    kl_syntax *label = kl_parse_name(parser, "a label");
    if (label) label->kind = CSL_LABEL;
    return label;
}

kl_parser *csl_parser(kl_arena *arena, kl_span text) {
    kl_dialect dialect = *kl_prism_dialect();
    dialect.size = sizeof dialect;
    dialect.primary = parse_primary;
    return kl_parser_create(arena, text, &dialect);
}
