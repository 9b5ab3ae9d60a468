/* Reads the Galileo format, as Storm and DFTCalc write it. */
#include "gates.h"

#include <string.h>

typedef struct {
    notation notation;
    KL_VECTOR(gate) gates;
    const kl_syntax *top;
} reader;

static kl_status parse_gate(reader *r, const kl_syntax *name) {
    notation *n = &r->notation;
    kl_parser *p = n->parser;
    const char *what = "a gate such as `and`, or an attribute such as `lambda=0.1`";
    kl_syntax *word =
        kl_parser_peek(p, 0).kind == KL_TOKEN_QUOTED ? kl_parser_unexpected(p, what) : notation_word(n, what);
    if (!word) return kl_failure(n->context);
    gate g = {.word = word};
    if (!gate_identify(&g)) return gate_fail_unknown(n, word);
    if ((g.type->variety == CHANCE || g.type->variety == CARDINALITY) && kl_parser_expect(p, "="))
        g.arguments[0] = kl_parse_expression(p);
    if (g.type->variety == CARDINALITY && kl_parser_expect(p, "..")) g.arguments[1] = kl_parse_expression(p);
    do {
        if (!kl_syntax_attach(p, word, notation_word(n, "the name of an input"))) return kl_failure(n->context);
    } while (!kl_parser_at(p, ";") && !kl_parser_at(p, "=") && !kl_parser_at_end(p));
    if (kl_parser_at(p, "=") && word->count > 2)
        return kl_fail(n->context, kl_span_part(word->items[word->count - 3]->span, SIZE_MAX, 0),
                       "expected `;`, since a gate has no attribute such as `%s`", word->items[word->count - 1]->name);
    g.element = notation_define(n, name, g.type->kind, word);
    return g.element && KL_APPEND(n->arena, r->gates, g) ? KL_OK : kl_failure(n->context);
}

static kl_status parse_statement(reader *r) {
    notation *n = &r->notation;
    const kl_syntax *name = notation_word(n, "`toplevel`, `param` or the name of a gate or an event");
    if (!name) return kl_failure(n->context);
    if (kl_span_is(name->span, "param")) return notation_parameter(n);
    if (kl_span_is(name->span, "toplevel")) {
        if (r->top)
            return kl_fail(n->context, name->span, "`toplevel` is given twice, first on line %zu",
                           kl_span_locate(r->top->span).line);
        r->top = notation_word(n, "the name of the top event");
        return kl_fault_status(n->context);
    }
    kl_token next = kl_parser_peek(n->parser, 0);
    if (next.kind != KL_TOKEN_NAME || !kl_token_is(kl_parser_peek(n->parser, 1), "=") ||
        kl_span_is(next.span, "pdep") || kl_span_is(next.span, "cardinality"))
        return parse_gate(r, name);
    return notation_define(n, name, EVENT, attributes_parse(n)) ? KL_OK : kl_failure(n->context);
}

/* A gate that lacks its semicolon has taken the next gate's name and word for inputs. */
static kl_status check_end(notation *n, const gate *g) {
    const kl_syntax *const *names = g->word->items;
    for (size_t i = 2; i < g->word->count; i++)
        if (!kl_map_get(&n->definitions, names[i]->name) && gate_identify(&(gate){.word = names[i]}) &&
            *kl_span_text(names[i]->span) != '"' && notation_breaks_line(names[i - 2]->span, names[i - 1]->span))
            return kl_fail(n->context, kl_span_part(names[i - 2]->span, SIZE_MAX, 0),
                           "expected `;` before the gate `%s`", names[i - 1]->name);
    return KL_OK;
}

static kl_status link_inputs(notation *n, const gate *g) {
    bool once = g->type->kind != COUNT || g->type->variety == VOTE || g->type->variety == CARDINALITY;
    for (size_t i = 0; i < g->word->count; i++) KL_TRY(notation_link(n, g->element, g->word->items[i], once));
    return KL_OK;
}

kl_status galileo_read(tree *t) {
    reader r = {0};
    notation *n = &r.notation;
    KL_TRY(notation_start(n, t));
    while (!kl_parser_at_end(n->parser)) {
        KL_TRY(parse_statement(&r));
        kl_parser_expect(n->parser, ";");
    }
    KL_TRY(kl_fault_status(n->context));
    for (size_t i = 0; i < r.gates.count; i++) KL_TRY(check_end(n, &r.gates.items[i]));
    for (size_t i = 0; i < r.gates.count; i++) KL_TRY(link_inputs(n, &r.gates.items[i]));
    KL_TRY(notation_settle(n));
    for (size_t i = 0; i < n->definitions.count; i++) {
        const definition *d = n->definitions.items[i].value;
        if (d->element->kind == EVENT) KL_TRY(attributes_apply(n, d->syntax, d->element));
    }
    for (size_t i = 0; i < r.gates.count; i++) KL_TRY(gate_complete(n, &r.gates.items[i]));
    if (r.top) {
        const definition *top = notation_find(n, r.top->name, r.top->span);
        if (!top) return kl_failure(n->context);
        t->top = top->element;
    }
    KL_TRY(notation_choose_top(n));
    if (t->top) return KL_OK;
    return kl_fail(n->context, kl_span_part(kl_source_span(t->reading->source), 0, 0),
                   "the tree has no top event: name it with `toplevel NAME;`");
}

static bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/* Looks for `toplevel` and a name at the start of a statement. */
int galileo_recognise(kl_span text) {
    const char *at = kl_span_text(text), *end = at + text.length;
    for (bool at_start = true; at < end; at++) {
        if (at[0] == '/' && at[1] == '/') {
            at += strcspn(at, "\n");
        } else if (at[0] == '/' && at[1] == '*') {
            const char *close = strstr(at + 2, "*/");
            if (!close) break;
            at = close + 1;
        } else if (!is_blank(*at)) {
            if (at_start && kl_text_starts(at, "toplevel") && (at[8] == '"' || is_blank(at[8])) &&
                !strchr("=:,", at[8 + strspn(at + 8, " \t\n")]))
                return 90;
            at_start = *at == ';';
        }
    }
    return 0;
}
