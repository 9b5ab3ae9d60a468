/* prism: continuous-time Markov chains in the PRISM language. Its labels and reward structures are the parts of `label`
 * and `rewards` in the model's scope. */
#include "prism.h"

#include <string.h>

static const kl_code *translate_reward(const reader *r, const kl_syntax *item) {
    kl_arena *arena = r->arena;
    const kl_code *guard = kl_translate_value(r->translator, r->model->scope, item->items[0], NULL);
    const kl_code *value =
        kl_code_if(arena, item->span, guard, kl_translate_value(r->translator, r->model->scope, item->items[1], NULL),
                   kl_code_number(arena, item->span, 0));
    if (!item->name || !value) return value;
    const kl_symbol *event = kl_symbol_member(r->model->scope, KL_ACTIONS, item->name[0] ? item->name : "[]");
    if (event) return kl_code_binary(arena, item->span, KL_OP_MULTIPLY, value, event->code);
    kl_spelling spelling = {.wanted = item->name};
    kl_symbol_offer(r->model->scope, KL_ACTIONS, &spelling);
    kl_fail(r->context, item->span, "the system has no action `%s`", item->name);
    kl_spelling_suggest(r->context, &spelling);
    return NULL;
}

static bool define_part(const reader *r, const char *owner, const char *name, kl_span span, const kl_code *code) {
    kl_symbol *scope = r->model->scope, *symbol = kl_symbol_value(r->arena, code);
    if (!symbol || (!kl_symbol_member(scope, KL_VALUES, owner) &&
                    !kl_symbol_define(r->arena, scope, KL_VALUES, owner, kl_symbol_scope(r->arena, NULL))))
        return false;
    symbol->span = span;
    return kl_symbol_define(r->arena, kl_symbol_member(scope, KL_VALUES, owner), KL_VALUES, name, symbol);
}

/* A structure with no name is called by its position. */
static bool add_labels_and_rewards(const reader *r) {
    for (size_t i = 0, structures = 0; i < r->file->count; i++) {
        const kl_syntax *syntax = r->file->items[i];
        if (syntax->kind == PRISM_LABEL &&
            !define_part(r, "label", syntax->name, syntax->span,
                         kl_translate_value(r->translator, r->model->scope, syntax->items[0], NULL)))
            return false;
        if (syntax->kind != PRISM_REWARDS) continue;
        kl_codes terms = {0};
        structures++;
        for (size_t k = 0; k < syntax->count; k++)
            (void)KL_APPEND(r->arena, terms, translate_reward(r, syntax->items[k]));
        if (!define_part(r, "rewards", syntax->name ? syntax->name : kl_arena_format(r->arena, "%zu", structures),
                         syntax->span,
                         terms.count == 1 ? terms.items[0]
                                          : kl_code_apply(r->arena, syntax->span, KL_OP_SUM, terms.count, terms.items)))
            return false;
    }
    return true;
}

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    kl_arena *arena = reading->model->arena;
    reader *r = KL_NEW(arena, reader);
    if (!r) return kl_failure(context);
    *r = (reader){context,
                  arena,
                  reading->model,
                  reading->parameters,
                  kl_translator_create(arena),
                  .file = prism_parse(arena, reading->source)};
    return r->translator && r->file && prism_declare(r) && prism_add_actions(r) && add_labels_and_rewards(r)
               ? KL_OK
               : kl_failure(context);
}

static int recognise(kl_span text) { return strstr(kl_span_text(text), "endmodule") ? 80 : 0; }

static const kl_formalism formalism = {.size = sizeof formalism, .recognise = recognise, .read = read_model};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "prism",
    .version = KLEIN_VERSION,
    .summary = "continuous-time Markov chains in the PRISM language",
    .extensions = ".prism .sm .pm .nm",
    .table = &formalism,
};
