/* san: stochastic activity networks, with extended places and macros. */
#include "san.h"

#include <string.h>

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    kl_model *model = reading->model;
    reader *r = KL_NEW(model->arena, reader);
    unit *top = KL_NEW(model->arena, unit);
    if (!r || !top) return kl_failure(context);
    *r = (reader){.context = context,
                  .arena = model->arena,
                  .model = model,
                  .parameters = reading->parameters,
                  .translator = kl_translator_create(model->arena)};
    *top = (unit){.prefix = "", .scope = model->scope, .items = KL_NEW(model->arena, item_list)};
    if (!r->translator || !top->items || !KL_APPEND(r->arena, r->imported, reading->source) ||
        !san_declare(r, top, top->scope, san_parse(r->arena, reading->source)) || !san_check_macros(r, top->scope))
        return kl_failure(context);

    /* First all that has a value, which adds the items of each macro that is used, and then what acts. */
    for (size_t i = 0; i < r->items.count; i++)
        if (r->items.items[i]->symbol && !kl_symbol_force(context, r->items.items[i]->symbol))
            return kl_failure(context);
    for (size_t i = 0; i < r->items.count; i++) {
        item *it = r->items.items[i];
        bool done = it->action
                        ? san_translate_activity(it)
                        : it->syntax->kind != KL_SYNTAX_OBSERVER ||
                              kl_translate_observer(r->translator, it->scope, it->syntax, model, it->name, it->symbol);
        if (!done) return kl_failure(context);
    }
    if (model->variables.count + model->actions.count == 0)
        return kl_fail(context, kl_span_part(kl_source_span(reading->source), 0, 0),
                       "this file declares no place and no activity");
    return san_declare_twins(r, top) ? KL_OK : kl_failure(context);
}

static int recognise(kl_span text) {
    const char *bytes = kl_span_text(text);
    return *kl_span_text(kl_span_trim(text)) != '<' && strstr(bytes, "place ") &&
                   (strstr(bytes, "timed ") || strstr(bytes, "instant "))
               ? 60
               : 0;
}

static const kl_formalism formalism = {.size = sizeof formalism, .recognise = recognise, .read = read_model};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "san",
    .version = KLEIN_VERSION,
    .summary = "stochastic activity networks, with extended places and macros",
    .extensions = ".san",
    .table = &formalism,
};
