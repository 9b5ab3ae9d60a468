/* Reads the keys of a composition: lists of names, and their loops. */
#include "assembly.h"

kl_parser *kl_assembly_key(const kl_assembly *a, const char *key) {
    const kl_setting *given = kl_options_given(a->composition->options, key, 0);
    if (given) return kl_parser_create(a->arena, given->text, NULL);
    kl_fail(a->context, a->composition->span, "the composition `%s` needs the key `%s`", a->model->name, key);
    return NULL;
}

const kl_syntax *kl_parse_paths(kl_parser *parser) {
    kl_syntax *list = parser ? kl_syntax_create(parser, KL_SYNTAX_ARRAY, kl_parser_peek(parser, 0).span) : NULL;
    for (bool more = list; more; more = list && kl_parser_accept(parser, ","))
        list = kl_syntax_add(parser, list, kl_parse_path(parser));
    return list;
}

bool kl_assembly_add_listed(kl_assembly *a, const char *key) {
    const kl_setting *given;
    if (!kl_assembly_key(a, key)) return false;
    for (size_t i = 0; (given = kl_options_given(a->composition->options, key, i)); i++) {
        kl_parser *parser = kl_parser_create(a->arena, given->text, NULL);
        for (bool more = parser; more; more = kl_parser_accept(parser, ",")) {
            const kl_syntax *name = kl_parse_name(parser, "the name of a model");
            if (!name || !kl_assembly_add(a, name, a->composition->part(a->composition, name->span), NULL, 0))
                return false;
        }
        if (!parser || !kl_parser_expect_end(parser)) return false;
    }
    return true;
}

typedef struct {
    kl_translator *translator;
    const kl_syntax *const *clauses; /* those that are left, up to a NULL */
    bool (*turn)(void *data, kl_symbol *scope);
    void *data;
} repetition;

static bool repeat(void *data, kl_symbol *scope) {
    repetition inner = *(const repetition *)data;
    const kl_syntax *clause = *inner.clauses++;
    double holds;
    if (!clause) return inner.turn(inner.data, scope);
    if (clause->kind == KL_SYNTAX_OVER) return kl_translate_loop(inner.translator, scope, clause, repeat, &inner);
    return kl_translate_constant(inner.translator, scope, clause, &holds) && (holds == 0 || repeat(&inner, scope));
}

bool kl_assembly_repeat(const kl_assembly *a, kl_parser *parser, kl_symbol *scope,
                        bool (*turn)(void *data, kl_symbol *scope), void *data) {
    enum { MOST_CLAUSES = 16 };
    const kl_syntax *clauses[MOST_CLAUSES + 1] = {0};
    for (size_t count = 0; count < MOST_CLAUSES; count++) {
        bool goes_on = count && clauses[count - 1] && clauses[count - 1]->kind == KL_SYNTAX_OVER;
        if (kl_parser_accept_word(parser, "for") || (goes_on && kl_parser_accept(parser, ",")))
            clauses[count] = kl_parse_over(parser);
        else if (kl_parser_accept_word(parser, "if")) clauses[count] = kl_parse_expression(parser);
    }
    kl_symbol *own = kl_symbol_scope(a->arena, scope);
    return own && kl_parser_expect_end(parser) && !kl_parser_failed(parser) &&
           kl_translator_foresee_loops(a->translator, own, clauses, MOST_CLAUSES) &&
           repeat(&(repetition){a->translator, clauses, turn, data}, own);
}
