/* The parser's means: taking tokens, reporting what was expected, and making nodes. */
#include "lexer.h"

#include <klein/plugin.h>

#include <string.h>

enum { NESTING_LIMIT = 1000 };

kl_parser *kl_parser_create(kl_arena *arena, kl_span text, const kl_dialect *dialect) {
    kl_parser *parser = KL_NEW(arena, kl_parser);
    if (!parser) return NULL;
    *parser = (kl_parser){.arena = arena,
                          .context = kl_arena_context(arena),
                          .text = text,
                          .last = {KL_TOKEN_END, kl_span_part(text, 0, 0)}};
    if (dialect) kl_sized_copy(&parser->dialect, sizeof parser->dialect, dialect);
    parser->next = kl_scan_after(parser, parser->last);
    return parser;
}

kl_arena *kl_parser_arena(const kl_parser *parser) { return parser->arena; }
bool kl_parser_failed(const kl_parser *parser) { return kl_fault_status(parser->context) != KL_OK; }

kl_token kl_parser_peek(kl_parser *parser, unsigned ahead) {
    kl_token token = parser->next;
    for (unsigned i = 0; i < ahead; i++) token = kl_scan_after(parser, token);
    if (kl_parser_failed(parser)) token.kind = KL_TOKEN_END;
    return token;
}

kl_token kl_parser_next(kl_parser *parser) {
    kl_token token = kl_parser_peek(parser, 0);
    if (token.kind != KL_TOKEN_END) {
        parser->last = token;
        parser->next = kl_scan_after(parser, token);
    }
    return token;
}

bool kl_token_is(kl_token token, const char *text) {
    return (token.kind == KL_TOKEN_NAME || token.kind == KL_TOKEN_SIGN) &&
           strncmp(kl_span_text(token.span), text, token.span.length) == 0 && text[token.span.length] == '\0';
}

bool kl_parser_at(kl_parser *parser, const char *text) { return kl_token_is(kl_parser_peek(parser, 0), text); }
bool kl_parser_at_end(kl_parser *parser) { return kl_parser_peek(parser, 0).kind == KL_TOKEN_END; }

bool kl_parser_accept(kl_parser *parser, const char *text) {
    if (!kl_parser_at(parser, text)) return false;
    kl_parser_next(parser);
    return true;
}

bool kl_parser_accept_word(kl_parser *parser, const char *word) {
    kl_token token = kl_parser_peek(parser, 0);
    if (token.kind != KL_TOKEN_NAME || !kl_span_is(token.span, word)) return false;
    kl_parser_next(parser);
    return true;
}

static bool touches(kl_token left, kl_token right) { return left.span.offset + left.span.length == right.span.offset; }

static bool at_decimal_comma(kl_parser *parser) {
    if (parser->last.kind != KL_TOKEN_NUMBER || !kl_parser_at(parser, ",") || !touches(parser->last, parser->next))
        return false;
    kl_token after = kl_parser_peek(parser, 1);
    return after.kind == KL_TOKEN_NUMBER && touches(parser->next, after);
}

static void fail_expected(kl_parser *parser, const char *quote, const char *what, kl_span where) {
    kl_token found = parser->next;
    if (at_decimal_comma(parser))
        kl_fail(parser->context, found.span,
                "a decimal comma? Write numbers with a point and no separators, as in 1234.5");
    else if (found.kind == KL_TOKEN_END)
        kl_fail(parser->context, kl_span_part(parser->last.span, SIZE_MAX, 0), "expected %s%s%s, but the text ends",
                quote, what, quote);
    else kl_fail(parser->context, where, "expected %s%s%s, but found `%.*s`", quote, what, quote, KL_QUOTE(found.span));
}

void *kl_parser_unexpected(kl_parser *parser, const char *what) {
    fail_expected(parser, "", what, parser->next.span);
    return NULL;
}

bool kl_parser_expect(kl_parser *parser, const char *text) {
    if (kl_parser_accept(parser, text)) return true;

    /* A missing semicolon belongs to the line that it is missing from. */
    kl_span end = kl_span_part(parser->last.span, SIZE_MAX, 0);
    bool on_next_line = memchr(kl_span_text(end), '\n', parser->next.span.offset - end.offset) != NULL;
    fail_expected(parser, "`", text, on_next_line && strcmp(text, ";") == 0 ? end : parser->next.span);
    return false;
}

bool kl_parser_expect_end(kl_parser *parser) {
    if (!kl_parser_at_end(parser)) kl_parser_unexpected(parser, "an operator or the end");
    return !kl_parser_failed(parser);
}

static int bracket_step(kl_token token) {
    if (token.kind != KL_TOKEN_SIGN || token.span.length != 1) return 0;
    char c = *kl_span_text(token.span);
    return (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
}

bool kl_parser_at_assignment(kl_parser *parser) {
    kl_token token = kl_parser_peek(parser, 0);
    if (token.kind != KL_TOKEN_NAME && token.kind != KL_TOKEN_QUOTED) return false;
    for (int depth = 0; token.kind != KL_TOKEN_END && !kl_token_is(token, ";");) {
        token = kl_scan_after(parser, token);
        if (depth > 0 || kl_token_is(token, "[")) depth += bracket_step(token);
        else if (kl_token_is(token, ".")) token = kl_scan_after(parser, token);
        else return kl_token_is(token, "=") || kl_token_is(token, "+=") || kl_token_is(token, "-=");
    }
    return false;
}

bool kl_parser_enter(kl_parser *parser) {
    if (parser->depth == NESTING_LIMIT)
        kl_fail(parser->context, parser->next.span, "this is nested deeper than the limit of %d levels", NESTING_LIMIT);
    if (kl_parser_failed(parser)) return false;
    parser->depth++;
    return true;
}

void kl_parser_leave(kl_parser *parser) { parser->depth--; }

kl_span kl_parser_since(const kl_parser *parser, kl_span first) {
    return parser->last.span.offset < first.offset ? first : kl_span_join(first, parser->last.span);
}

kl_span kl_parser_skip_statement(kl_parser *parser) {
    kl_span first = kl_span_part(parser->next.span, 0, 0);
    for (int depth = 0; !kl_parser_at_end(parser) && !kl_parser_at(parser, ";");) {
        depth += bracket_step(parser->next);
        if (depth < 0 && kl_parser_at(parser, "}")) break;
        kl_parser_next(parser);
    }
    return kl_parser_since(parser, first);
}

kl_syntax *kl_syntax_create(kl_parser *parser, int kind, kl_span span) {
    kl_syntax *node = kl_parser_failed(parser) ? NULL : KL_NEW(parser->arena, kl_syntax);
    if (node) node->kind = kind, node->span = span;
    return node;
}

kl_syntax *kl_syntax_attach(kl_parser *parser, kl_syntax *node, const kl_syntax *item) {
    return node && item && KL_APPEND(parser->arena, *node, item) ? node : NULL;
}

kl_syntax *kl_syntax_add(kl_parser *parser, kl_syntax *node, const kl_syntax *item) {
    if (!kl_syntax_attach(parser, node, item)) return NULL;
    node->span = kl_span_join(node->span, item->span);
    return node;
}

const kl_syntax *kl_syntax_nothing(void) {
    static const kl_syntax nothing = {.kind = KL_SYNTAX_NOTHING};
    return &nothing;
}

kl_syntax *kl_parse_name(kl_parser *parser, const char *what) {
    kl_token token = kl_parser_peek(parser, 0);
    bool quoted = token.kind == KL_TOKEN_QUOTED && token.span.length > 2;
    if (token.kind != KL_TOKEN_NAME && !quoted) return kl_parser_unexpected(parser, what);
    kl_syntax *node = kl_syntax_create(parser, KL_SYNTAX_NAME, token.span);
    if (!node) return NULL;
    node->name = kl_span_copy(parser->arena, quoted ? kl_span_part(token.span, 1, token.span.length - 2) : token.span);
    kl_parser_next(parser);
    return node->name ? node : NULL;
}
