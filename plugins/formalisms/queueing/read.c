/* Declares a file's names. Values are worked out when they are first needed, so declarations may come in any order. */
#include "network.h"

typedef struct {
    kl_translator *translator;
    const kl_syntax *block;
    visitor *visit;
    void *data;
} walk;

static bool is_local_value(const kl_syntax *item) {
    return item->kind == KL_SYNTAX_PARAMETER || (item->kind == QN_LET && item->items[0]->count == 0);
}

static bool take_turn(void *data, kl_symbol *scope) {
    const walk *w = data;
    return unroll(w->translator, scope, w->block, w->visit, w->data);
}

static bool unroll_item(walk w, kl_symbol *scope, const kl_syntax *item) {
    double holds;
    if (item->kind != KL_SYNTAX_FOR && item->kind != KL_SYNTAX_IF) return w.visit(w.data, scope, item);
    w.block = item->items[1];
    if (item->kind == KL_SYNTAX_FOR) return kl_translate_for(w.translator, scope, item, take_turn, &w);
    if (!kl_translate_constant(w.translator, scope, item->items[0], &holds)) return false;
    if (holds == 0) w.block = item->count > 2 ? item->items[2] : kl_syntax_nothing();
    return take_turn(&w, scope);
}

/* Values go first, since bounds and conditions may use them. */
bool unroll(kl_translator *translator, kl_symbol *scope, const kl_syntax *block, visitor *visit, void *data) {
    for (int values = 1; values >= 0; values--)
        for (size_t i = 0; i < block->count; i++)
            if (is_local_value(block->items[i]) == values &&
                !unroll_item((walk){translator, block, visit, data}, scope, block->items[i]))
                return false;
    return true;
}

/* A `param` or a `let`, in one turn of the loops around it. */
typedef struct {
    kl_translator *translator;
    kl_parameters *parameters;
    kl_symbol *scope;
    const kl_syntax *syntax;
} definition;

typedef struct {
    network *network;
    kl_parameters *parameters;
    KL_VECTOR(kl_symbol *) values;
} reader;

static kl_symbol *resolve(void *data) {
    const definition *d = data;
    if (d->syntax->kind == QN_LET) return kl_translate(d->translator, d->scope, d->syntax->items[1], NULL);
    return kl_translate_parameter(d->translator, d->scope, d->syntax, d->parameters, d->syntax->name, NULL);
}

static bool declare_value(reader *r, kl_declaration *d) {
    network *n = r->network;
    if (d->named->kind == KL_SYNTAX_PARAMETER && d->scope != d->home)
        return kl_fail(n->context, d->named->span,
                       "a parameter cannot be declared in a loop: declare an array outside it") == KL_OK;
    if (is_local_value(d->named)) d->home = d->scope, d->indices = kl_syntax_nothing();
    definition own = {n->translator, r->parameters, d->scope, d->named};
    kl_symbol *symbol =
        kl_symbol_pending(n->arena, d->named->span, resolve, kl_arena_copy(n->arena, &own, 1, sizeof own));
    return symbol && kl_declaration_define(n->translator, d, symbol) && KL_APPEND(n->arena, r->values, symbol);
}

static bool declare_class(network *n, const kl_declaration *d) {
    job_class *own = KL_NEW(n->arena, job_class);
    kl_symbol *symbol = kl_symbol_create(n->arena, KL_SYMBOL_OTHER, d->named->span);
    if (!own || !symbol) return false;
    symbol->data = own;
    *own = (job_class){kl_declaration_define(n->translator, d, symbol), *d, .number = (uint32_t)n->classes.count};
    return own->name && KL_APPEND(n->arena, n->classes, own);
}

static bool declare_node(network *n, const kl_declaration *d) {
    node *own = KL_NEW(n->arena, node);
    kl_symbol *symbol = kl_symbol_create(n->arena, KL_SYMBOL_SCOPE, d->named->span);
    if (!own || !symbol) return false;
    symbol->data = own;
    *own = (node){.name = kl_declaration_define(n->translator, d, symbol),
                  .span = d->named->span,
                  .body = d->named->items[1],
                  .outer = d->scope,
                  .scope = symbol,
                  .number = (uint32_t)n->nodes.count,
                  .is_source = d->named->kind == QN_SOURCE};
    return own->name && KL_APPEND(n->arena, n->nodes, own) && reserve_names(n, own);
}

static bool declare(void *data, kl_symbol *scope, const kl_syntax *item) {
    reader *r = data;
    network *n = r->network;
    kl_declaration d = {.named = item,
                        .indices = item->items[0],
                        .scope = scope,
                        .home = n->model->scope,
                        .space = KL_VALUES,
                        .prefix = ""};
    if (item->kind == QN_CLASS) return declare_class(n, &d);
    if (item->kind == QN_STATION || item->kind == QN_SOURCE) return declare_node(n, &d);
    if (item->kind != QN_MEASURE) return declare_value(r, &d);
    return kl_model_add_measure(n->model, kl_declaration_define(n->translator, &d, NULL), item->span,
                                item->items[1]->span, scope);
}

kl_status read_network(network *n, const kl_reading *reading) {
    reader r = {.network = n, .parameters = reading->parameters};
    const kl_syntax *file = parse_network(n->arena, reading->source);
    if (!file || !unroll(n->translator, n->model->scope, file, declare, &r)) return kl_failure(n->context);
    if (n->classes.count == 0) {
        job_class *only = KL_NEW(n->arena, job_class);
        if (!only || !KL_APPEND(n->arena, n->classes, only)) return kl_failure(n->context);
    }
    size_t stations = 0;
    for (size_t i = 0; i < n->nodes.count; i++) {
        KL_TRY(read_clauses(n, n->nodes.items[i]));
        stations += !n->nodes.items[i]->is_source;
    }
    if (stations == 0)
        return kl_fail(n->context, kl_span_part(kl_source_span(reading->source), 0, 0), "this network has no station");
    KL_TRY(trace_flow(n));
    KL_TRY(add_state(n));
    for (size_t i = 0; i < r.values.count; i++)
        if (!kl_symbol_force(n->context, r.values.items[i])) return kl_failure(n->context);
    return KL_OK;
}
