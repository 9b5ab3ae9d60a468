/* The state: a count for each class at each station that it reaches. And the names by which measures see it. */
#include "network.h"

#include <math.h>

enum { JOBS, BUSY, WAITING, UTILISATION, FULL, VALUES };
static const char *const VALUE_NAMES[VALUES] = {"jobs", "busy", "waiting", "utilisation", "full"};
static const char *const EVENT_NAMES[EVENTS] = {"done", "arrive", "again", "kill", "flush"};

static kl_symbol *fail_early(void *context) {
    kl_fail(context, KL_NOWHERE, "this depends on the state, and a network's rates, sizes and routes are constants");
    return NULL;
}

bool reserve_names(network *n, const node *station) {
    kl_symbol *early = kl_symbol_pending(n->arena, station->span, fail_early, n->context);
    for (size_t i = 0; i < VALUES && !station->is_source; i++)
        if (!kl_symbol_define(n->arena, station->scope, KL_VALUES, VALUE_NAMES[i], early)) return false;
    return true;
}

const kl_code *busy_servers(kl_arena *arena, const stop *s) {
    const node *station = s->node;
    kl_span span = station->span;
    if (station->servers >= fmin(station->most, station->capacity)) return s->jobs;
    const kl_code *servers = kl_code_number(arena, span, station->servers);
    if (station->classes == 1) return kl_code_binary(arena, span, KL_OP_MIN, s->jobs, servers);
    return kl_code_binary(arena, span, KL_OP_DIVIDE, kl_code_binary(arena, span, KL_OP_MULTIPLY, s->jobs, servers),
                          kl_code_binary(arena, span, KL_OP_MAX, station->jobs, servers));
}

static kl_status name_values(const network *n, const node *station, kl_symbol *scope, const kl_code *jobs,
                             const kl_code *busy) {
    kl_arena *arena = n->arena;
    kl_span span = station->span;
    const kl_code *values[VALUES] = {
        jobs, busy, kl_code_binary(arena, span, KL_OP_SUM, jobs, kl_code_unary(arena, span, KL_OP_NEGATE, busy)),
        isinf(station->servers)
            ? kl_code_number(arena, span, 0)
            : kl_code_binary(arena, span, KL_OP_DIVIDE, busy, kl_code_number(arena, span, station->servers)),
        isinf(station->capacity) ? kl_code_number(arena, span, 0)
                                 : kl_code_binary(arena, span, KL_OP_GREATER_EQUAL, station->jobs,
                                                  kl_code_number(arena, span, station->capacity))};
    for (size_t i = 0; i < VALUES; i++) {
        kl_symbol *value = kl_symbol_value(arena, values[i]);
        bool named =
            value && (scope == station->scope ? kl_map_put(arena, scope->members[KL_VALUES], VALUE_NAMES[i], value)
                                              : kl_symbol_define(arena, scope, KL_VALUES, VALUE_NAMES[i], value));
        if (!named) return kl_failure(n->context);
    }
    return KL_OK;
}

static kl_status name_events(const network *n, const node *own, kl_symbol *scope, size_t count, uint32_t *first) {
    *first = n->model->label_count;
    for (size_t i = 0; i < (own->is_source ? 1 : count); i++)
        if (!kl_symbol_define(n->arena, scope, KL_ACTIONS, EVENT_NAMES[i],
                              kl_symbol_event(n->arena, own->span, kl_model_add_label(n->model))))
            return kl_failure(n->context);
    return KL_OK;
}

static kl_status name_class(const network *n, stop *s) {
    kl_declaration d = s->group->declaration;
    d.home = s->node->scope;
    s->scope = kl_symbol_create(n->arena, KL_SYMBOL_SCOPE, d.named->span);
    if (!s->scope || !kl_declaration_define(n->translator, &d, s->scope)) return kl_failure(n->context);
    if (!s->node->is_source)
        KL_TRY(name_values(n, s->node, s->scope, s->jobs, s->is_reached ? busy_servers(n->arena, s) : s->jobs));
    return name_events(n, s->node, s->scope, CLASS_EVENTS, &s->first_label);
}

static const kl_code *add_count(const network *n, const stop *s) {
    const node *station = s->node;
    const char *name = s->group->name ? kl_arena_format(n->arena, "%s.%s.jobs", station->name, s->group->name)
                                      : kl_arena_format(n->arena, "%s.jobs", station->name);
    double most = fmin(station->capacity, s->group->is_open ? INFINITY : s->group->population);
    kl_variable *count =
        kl_model_add_variable(n->model, name, station->span, kl_type_range(n->arena, 0, most), s->service.population);
    if (count) count->component = station->name;
    return kl_code_variable(n->arena, count);
}

static kl_status add_station(const network *n, node *station) {
    kl_arena *arena = n->arena;
    kl_codes counts = {0};
    for (stop *s = station->stops; s < station->stops + n->classes.count; s++) {
        s->jobs = s->is_reached ? add_count(n, s) : kl_code_number(arena, station->span, 0);
        if (!s->jobs || (s->is_reached && !KL_APPEND(arena, counts, s->jobs))) return kl_failure(n->context);
    }
    station->jobs = counts.count == 1 ? counts.items[0]
                                      : kl_code_apply(arena, station->span, KL_OP_SUM, counts.count, counts.items);
    const kl_code *busy = isinf(station->servers)
                              ? station->jobs
                              : kl_code_binary(arena, station->span, KL_OP_MIN, station->jobs,
                                               kl_code_number(arena, station->span, station->servers));
    return name_values(n, station, station->scope, station->jobs, busy);
}

kl_status add_state(network *n) {
    for (size_t i = 0; i < n->nodes.count; i++) {
        node *own = n->nodes.items[i];
        if (i % 64 == 0) KL_TRY(kl_poll(n->context, "making stations: %zu", i));
        if (!own->is_source) KL_TRY(add_station(n, own));
        KL_TRY(name_events(n, own, own->scope, EVENTS, &own->first_label));
        for (stop *s = own->stops; s < own->stops + n->classes.count && s->group->name; s++) KL_TRY(name_class(n, s));
    }
    return KL_OK;
}
