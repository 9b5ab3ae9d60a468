/* Reads reliability block diagrams. An element stands for the failure of its block, so a series is an `or`. */
#include "notation.h"

/* Their items are their parts, after the K of `K of`. */
enum { SERIES = KL_SYNTAX_OWN, PARALLEL, SOME_OF };

static const kl_syntax *parse_block(notation *n);

static const kl_syntax *parse_parts(notation *n, kl_syntax *group) {
    kl_parser *p = n->parser;
    if (!group || !kl_parser_expect(p, "(") || !kl_parser_enter(p)) return NULL;
    do group = kl_syntax_attach(p, group, parse_block(n));
    while (group && kl_parser_accept(p, ","));
    kl_parser_leave(p);
    return kl_parser_accept(p, ")") ? group : kl_parser_unexpected(p, "`,` or `)`");
}

static const kl_syntax *parse_block(notation *n) {
    kl_parser *p = n->parser;
    kl_token first = kl_parser_peek(p, 0), second = kl_parser_peek(p, 1);
    if (first.kind == KL_TOKEN_NUMBER || kl_token_is(first, "(") || kl_token_is(second, "of")) {
        kl_syntax *group = kl_syntax_add(p, kl_syntax_create(p, SOME_OF, first.span), kl_parse_operand(p));
        return kl_parser_expect(p, "of") ? parse_parts(n, group) : NULL;
    }
    kl_syntax *name = kl_parse_name(p, "a block: a name, `series(...)`, `parallel(...)` or `K of (...)`");
    if (!name || !kl_parser_at(p, "(")) return name;
    if (kl_span_is(name->span, "series") || kl_span_is(name->span, "parallel")) {
        name->kind = kl_span_is(name->span, "series") ? SERIES : PARALLEL;
        return parse_parts(n, name);
    }
    kl_spelling spelling = {.wanted = name->name};
    kl_spelling_offer(&spelling, "series");
    kl_spelling_offer(&spelling, "parallel");
    kl_fail(n->context, name->span, "expected `series`, `parallel` or `K of`, but found `%s`", name->name);
    kl_spelling_suggest(n->context, &spelling);
    return NULL;
}

static kl_status parse_statement(notation *n) {
    kl_parser *p = n->parser;
    if (kl_parser_accept(p, "param")) return notation_parameter(n);
    kl_syntax *names = kl_syntax_create(p, KL_SYNTAX_ARRAY, kl_parser_peek(p, 0).span);
    do names = kl_syntax_attach(p, names, kl_parse_name(p, "the name of a block"));
    while (names && kl_parser_accept(p, ","));
    if (!names) return kl_failure(n->context);
    if (names->count == 1 && kl_parser_accept(p, "="))
        return notation_define(n, names->items[0], COUNT, parse_block(n)) ? KL_OK : kl_failure(n->context);
    const kl_syntax *list =
        kl_parser_accept(p, ":")
            ? attributes_parse(n)
            : kl_parser_unexpected(p, names->count == 1 ? "`=` and a block, or `:` and attributes" : "`,` or `:`");
    for (size_t i = 0; i < names->count; i++)
        if (!notation_define(n, names->items[i], EVENT, list)) return kl_failure(n->context);
    return KL_OK;
}

static kl_status build(notation *n, element *gate, const kl_syntax *block) {
    bool is_name = block->kind == KL_SYNTAX_NAME;
    size_t first = block->kind == SOME_OF, count = is_name ? 1 : block->count - first;
    const kl_syntax *const *parts = is_name ? &block : block->items + first;
    uint32_t working = block->kind == PARALLEL ? 1 : (uint32_t)count;
    if (first) KL_TRY(notation_whole(n, block->items[0], "the number of blocks that must work", 1, count, &working));
    gate->most = (uint32_t)count;
    gate->least = gate->most - working + 1;
    for (size_t i = 0; i < count; i++) {
        if (parts[i]->kind == KL_SYNTAX_NAME) {
            KL_TRY(notation_link(n, gate, parts[i], block->kind == SOME_OF));
            continue;
        }
        element *inner = tree_add(n->tree, gate->name, parts[i]->span, COUNT);
        if (!tree_link(n->tree, gate, inner, parts[i]->span)) return kl_failure(n->context);
        inner->hidden = true;
    }
    for (size_t i = 0; i < count; i++)
        if (parts[i]->kind != KL_SYNTAX_NAME) KL_TRY(build(n, gate->inputs.items[i].to, parts[i]));
    return KL_OK;
}

static kl_status find_top(notation *n) {
    tree *t = n->tree;
    for (size_t i = 0; i < n->definitions.count; i++) {
        const definition *d = n->definitions.items[i].value;
        if (d->last_user) continue;
        if (t->top)
            return kl_fail(n->context, d->element->span,
                           "nothing uses `%s` or `%s`, but only one block can be the whole system: use or remove the "
                           "other, or choose with the option `top`",
                           t->top->name, d->element->name);
        t->top = d->element;
    }
    if (t->elements.count == 0)
        return kl_fail(n->context, kl_span_part(kl_source_span(t->reading->source), 0, 0),
                       "the diagram has no block, such as `system = series(a, b);`");
    if (!t->top) t->top = t->elements.items[0]; /* there is a cycle, which tree_finish reports */
    return KL_OK;
}

kl_status blocks_read(tree *t) {
    notation n;
    KL_TRY(notation_start(&n, t));
    n.has_reliability = true;
    while (!kl_parser_at_end(n.parser)) {
        KL_TRY(parse_statement(&n));
        kl_parser_expect(n.parser, ";");
    }
    KL_TRY(notation_settle(&n));
    const definition *previous = NULL;
    for (size_t i = 0; i < n.definitions.count; i++) {
        const definition *d = n.definitions.items[i].value;
        if (d->element->kind != EVENT) {
            KL_TRY(build(&n, d->element, d->syntax));
        } else if (previous && previous->syntax == d->syntax) {
            d->element->life = previous->element->life;
            d->element->dormancy = previous->element->dormancy;
        } else {
            KL_TRY(attributes_apply(&n, d->syntax, d->element));
        }
        previous = d;
    }
    KL_TRY(notation_choose_top(&n));
    return t->top ? KL_OK : find_top(&n);
}
