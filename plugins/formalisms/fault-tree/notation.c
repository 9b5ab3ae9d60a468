/* Words, parameters, definitions and numbers, for Galileo and for block diagrams. */
#include "notation.h"

#include <math.h>
#include <string.h>

kl_status notation_start(notation *n, tree *t) {
    const kl_dialect dialect = {.size = sizeof dialect, .loose_points = true};
    *n = (notation){.tree = t,
                    .context = t->context,
                    .arena = t->arena,
                    .parser = kl_parser_create(t->arena, kl_source_span(t->reading->source), &dialect),
                    .translator = kl_translator_create(t->arena),
                    .scope = kl_symbol_scope(t->arena, NULL)};
    return n->parser && n->translator && n->scope ? kl_fault_status(t->context) : kl_failure(t->context);
}

typedef struct {
    notation *notation;
    const char *name;
    kl_span span;
    const kl_syntax *expression;
    double fallback; /* where it has no expression */
} parameter;

static kl_symbol *resolve(void *data) {
    const parameter *p = data;
    notation *n = p->notation;
    double value = p->fallback;
    if (p->expression && !kl_translate_constant(n->translator, n->scope, p->expression, &value)) return NULL;
    if (!tree_parameter(n->tree, p->name, p->span, &value)) return NULL;
    return kl_symbol_value(n->arena, kl_code_real(n->arena, p->span, value));
}

static kl_status declare(notation *n, parameter p) {
    parameter *kept = kl_arena_copy(n->arena, &p, 1, sizeof p);
    kl_symbol *symbol = kept ? kl_symbol_pending(n->arena, p.span, resolve, kept) : NULL;
    bool declared = symbol && kl_symbol_define(n->arena, n->scope, KL_VALUES, p.name, symbol) &&
                    KL_APPEND(n->arena, n->parameters, symbol);
    return declared ? KL_OK : kl_failure(n->context);
}

kl_status notation_parameter(notation *n) {
    const kl_syntax *name = kl_parse_name(n->parser, "the name of a parameter");
    const kl_syntax *expression = kl_parser_accept(n->parser, "=") ? kl_parse_expression(n->parser) : NULL;
    if (!name || kl_parser_failed(n->parser)) return kl_failure(n->context);
    return declare(n, (parameter){n, name->name, name->span, expression, NAN});
}

kl_status notation_settle(notation *n) {
    KL_TRY(kl_fault_status(n->context));
    if (!kl_symbol_member(n->scope, KL_VALUES, "mission_time"))
        KL_TRY(declare(n, (parameter){n, "mission_time", KL_NOWHERE, NULL, 1}));
    for (size_t i = 0; i < n->parameters.count; i++)
        if (!kl_symbol_force(n->context, n->parameters.items[i])) return kl_failure(n->context);
    return KL_OK;
}

static bool is_in_word(kl_token token) {
    return token.kind != KL_TOKEN_END && token.kind != KL_TOKEN_QUOTED && !kl_token_is(token, ";") &&
           !kl_token_is(token, "=") && !kl_token_is(token, ",");
}

kl_syntax *notation_word(notation *n, const char *what) {
    kl_token token = kl_parser_peek(n->parser, 0);
    if (!is_in_word(token)) return kl_parse_name(n->parser, what);
    kl_span span = token.span;
    do {
        span = kl_span_join(span, kl_parser_next(n->parser).span);
        token = kl_parser_peek(n->parser, 0);
    } while (is_in_word(token) && token.span.offset == span.offset + span.length);
    kl_syntax *word = kl_syntax_create(n->parser, KL_SYNTAX_NAME, span);
    if (word) word->name = kl_span_copy(n->arena, span);
    return word && word->name ? word : NULL;
}

bool notation_breaks_line(kl_span before, kl_span after) {
    return memchr(kl_span_text(before), '\n', after.offset - before.offset) != NULL;
}

element *notation_define(notation *n, const kl_syntax *name, element_kind kind, const kl_syntax *syntax) {
    if (!name || !syntax) return NULL;
    const definition *earlier = kl_map_get(&n->definitions, name->name);
    if (earlier) {
        kl_fail(n->context, name->span, "`%s` is defined twice, first on line %zu", name->name,
                kl_span_locate(earlier->element->span).line);
        return NULL;
    }
    element *e = tree_add(n->tree, name->name, name->span, kind);
    definition *d = e ? kl_arena_copy(n->arena, &(definition){e, syntax, NULL}, 1, sizeof *d) : NULL;
    return d && kl_map_put(n->arena, &n->definitions, name->name, d) ? e : NULL;
}

definition *notation_find(notation *n, const char *name, kl_span span) {
    definition *d = kl_map_get(&n->definitions, name);
    if (d) return d;
    kl_spelling spelling = {.wanted = name};
    for (size_t i = 0; i < n->definitions.count; i++) kl_spelling_offer(&spelling, n->definitions.items[i].name);
    kl_fail(n->context, span, "`%s` is not defined", name);
    kl_spelling_suggest(n->context, &spelling);
    return NULL;
}

kl_status notation_link(notation *n, element *gate, const kl_syntax *name, bool once) {
    definition *d = notation_find(n, name->name, name->span);
    if (!d) return kl_failure(n->context);
    if (once && d->last_user == gate)
        return kl_fail(
            n->context, name->span,
            "`%s` is listed twice, which is ambiguous here: list it once, or give a second part its own name",
            name->name);
    d->last_user = gate;
    return tree_link(n->tree, gate, d->element, name->span) ? KL_OK : kl_failure(n->context);
}

kl_status notation_choose_top(notation *n) {
    const kl_setting *given = kl_options_given(n->tree->reading->options, "top", 0);
    if (!given) return KL_OK;
    const definition *d = notation_find(n, kl_options_text(n->tree->reading->options, "top"), given->text);
    if (!d) return kl_failure(n->context);
    n->tree->top = d->element;
    return KL_OK;
}

kl_status notation_number(notation *n, const kl_syntax *syntax, const char *what, number_range range, double *value) {
    static const char *const demands[] = {"finite", "finite and not negative", "finite and above 0", "from 0 to 1"};
    if (!kl_translate_constant(n->translator, n->scope, syntax, value)) return kl_failure(n->context);
    double x = *value;
    if (isfinite(x) && (range == FINITE || x >= 0) && (range != POSITIVE || x > 0) && (range != PROBABILITY || x <= 1))
        return KL_OK;
    return kl_fail(n->context, syntax->span, "`%s` is %s, but must be %s", what, kl_number_text(x).text,
                   demands[range]);
}

kl_status notation_whole(notation *n, const kl_syntax *syntax, const char *what, size_t least, size_t most,
                         uint32_t *value) {
    double x;
    if (!kl_translate_constant(n->translator, n->scope, syntax, &x)) return kl_failure(n->context);
    if (!(x >= (double)least && x <= (double)most) || x != floor(x))
        return kl_fail(n->context, syntax->span, "%s is %s, but must be a whole number from %zu to %zu", what,
                       kl_number_text(x).text, least, most);
    *value = (uint32_t)x;
    return KL_OK;
}
