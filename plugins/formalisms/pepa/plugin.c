/* pepa: Hillston's process algebra, with the parameters, guards and value passing of the Möbius tool. */
#include "pepa.h"

#include <string.h>

const kl_syntax *pepa_definition(const reader *r, const kl_syntax *call) {
    const kl_syntax *definition = kl_map_get(&r->file.processes, call->name);
    if (definition || kl_fault_status(r->context) != KL_OK) return definition;
    kl_spelling spelling = {.wanted = call->name};
    for (size_t i = 0; i < r->file.processes.count; i++) kl_spelling_offer(&spelling, r->file.processes.items[i].name);
    kl_fail(r->context, call->span,
            kl_map_get(&r->file.rates, call->name) ? "`%s` is a rate, where a process is needed"
                                                   : "the process `%s` is not defined",
            call->name);
    kl_spelling_suggest(r->context, &spelling);
    return NULL;
}

bool pepa_list_under(kl_arena *arena, kl_map *lists, const char *name, const kl_code *code) {
    kl_codes *list = kl_map_get(lists, name);
    return (list || ((list = KL_NEW(arena, kl_codes)) && kl_map_put(arena, lists, name, list))) &&
           KL_APPEND(arena, *list, code);
}

typedef struct {
    reader *reader;
    const kl_syntax *syntax;
} rate;

static kl_symbol *resolve_rate(void *data) {
    const rate *own = data;
    const reader *r = own->reader;
    return kl_translate_parameter(r->translator, r->rates, own->syntax, r->parameters, own->syntax->name, NULL);
}

static kl_symbol *declare_rate(reader *r, const kl_syntax *syntax) {
    if (!syntax) return NULL;
    kl_symbol *symbol = kl_symbol_pending(r->arena, syntax->span, resolve_rate,
                                          kl_arena_copy(r->arena, &(rate){r, syntax}, 1, sizeof(rate)));
    return kl_symbol_define(r->arena, r->rates, KL_VALUES, syntax->name, symbol) ? symbol : NULL;
}

/* A rate that the file does not define may stand behind `% `, or come from the user. */
static kl_symbol *unknown(kl_translator *translator, const kl_syntax *name, kl_spelling *spelling) {
    reader *r = translator->data;
    const kl_span *weak = kl_map_get(&r->file.weak_rates, name->name);
    double value;
    (void)spelling;
    if (name->kind == KL_SYNTAX_CALL) return NULL;
    if (weak) return kl_symbol_force(r->context, declare_rate(r, pepa_parse_rate(r->arena, *weak)));
    if (strcmp(name->name, "infty") == 0 || strcmp(name->name, "T") == 0 || strcmp(name->name, "_") == 0)
        kl_fail(r->context, name->span,
                "a passive rate can only be an activity's rate, alone or times a weight, as in 2 * %s", name->name);
    else if (r->parameters->find(r->parameters, name->name, &value))
        return kl_symbol_value(r->arena, kl_code_real(r->arena, name->span, value));
    return NULL;
}

static bool name_value(const reader *r, const char *name, kl_symbol *symbol) {
    return symbol && (kl_symbol_member(r->model->scope, KL_VALUES, name) ||
                      kl_symbol_define(r->arena, r->model->scope, KL_VALUES, name, symbol));
}

/* A parameter that several components have is an array, in the order of the system equation. */
static kl_symbol *parameter_symbol(const reader *r, const char *name, const kl_codes *variables) {
    if (variables->count == 1) return kl_symbol_value(r->arena, variables->items[0]);
    kl_symbol *array = kl_symbol_create(r->arena, KL_SYMBOL_ARRAY, variables->items[0]->span);
    for (size_t i = 0; array && i < variables->count; i++) {
        r->model->variables.items[variables->items[i]->slot]->name = kl_arena_format(r->arena, "%s[%zu]", name, i);
        if (!kl_symbol_put(r->arena, array, (int64_t)i, kl_symbol_value(r->arena, variables->items[i]))) return NULL;
    }
    return array;
}

/* A process that no component comes to counts 0. */
static bool give_names(const reader *r) {
    static const kl_codes none = {0};
    for (size_t i = 0; i < r->variables.count; i++)
        if (!name_value(r, r->variables.items[i].name,
                        parameter_symbol(r, r->variables.items[i].name, r->variables.items[i].value)))
            return false;
    for (size_t i = 0; i < r->file.processes.count; i++) {
        const kl_syntax *definition = r->file.processes.items[i].value;
        const kl_codes *terms = kl_map_get(&r->populations, definition->name);
        if (!terms && definition->items[1]->kind >= PEPA_CALL) continue;
        if (!terms) terms = &none;
        const kl_code *count = terms->count == 1
                                   ? terms->items[0]
                                   : kl_code_apply(r->arena, definition->span, KL_OP_SUM, terms->count, terms->items);
        if (!name_value(r, definition->name, kl_symbol_value(r->arena, count))) return false;
    }
    const kl_map *rates = r->rates->members[KL_VALUES];
    for (size_t i = 0; rates && i < rates->count; i++)
        if (!name_value(r, rates->items[i].name, rates->items[i].value)) return false;
    return kl_fault_status(r->context) == KL_OK;
}

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    kl_arena *arena = reading->model->arena;
    kl_variable *stand_in = KL_NEW(arena, kl_variable);
    reader *r = KL_NEW(arena, reader);
    if (!r || !stand_in) return kl_failure(context);
    *stand_in = (kl_variable){.name = "received", .type = kl_type_real(), .slot = UINT32_MAX};
    *r = (reader){context,
                  arena,
                  reading->model,
                  reading->parameters,
                  kl_translator_create(arena),
                  .rates = kl_symbol_scope(arena, NULL),
                  .received = kl_code_variable(arena, stand_in)};
    if (!r->translator || !r->rates || !r->received || !pepa_parse(arena, reading->source, &r->file))
        return kl_failure(context);
    r->translator->data = r;
    r->translator->unknown = unknown;
    for (size_t i = 0; i < r->file.rates.count; i++)
        if (!declare_rate(r, r->file.rates.items[i].value)) return kl_failure(context);
    for (size_t i = 0; i < r->file.rates.count; i++)
        if (!kl_symbol_force(context, kl_symbol_member(r->rates, KL_VALUES, r->file.rates.items[i].name)))
            return kl_failure(context);
    return pepa_build(r) && give_names(r) ? KL_OK : kl_failure(context);
}

static int recognise(kl_span text) {
    const char *bytes = kl_span_text(kl_span_trim(text));
    return *bytes != '<' && strstr(bytes, ").") && (strstr(bytes, "= (") || strstr(bytes, "=(")) &&
                   !strstr(bytes, "endmodule")
               ? 55
               : 0;
}

static const kl_formalism formalism = {.size = sizeof formalism, .recognise = recognise, .read = read_model};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "pepa",
    .version = KLEIN_VERSION,
    .summary = "the process algebra PEPA, with arrays, parameters, guards and value passing",
    .extensions = ".pepa",
    .table = &formalism,
};
