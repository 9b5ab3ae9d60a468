/* Turns a component's activities into moves. One copy is a variable for its local state, and an array is a count for
 * each local state. */
#include "pepa.h"

#include <klein/delay.h>

#include <math.h>
#include <string.h>

static const char *action_name(const activity *a) { return strcmp(a->prefix->name, "tau") == 0 ? "" : a->prefix->name; }

/* One with no name is called after its first action. */
static const char *state_name(kl_arena *arena, const kl_syntax *state, size_t index) {
    if (state->kind == PEPA_DEFINITION) return state->name;
    while (state->kind == PEPA_CHOICE || state->kind == PEPA_GUARD) state = state->items[state->kind == PEPA_GUARD];
    return kl_arena_format(arena, "(%s)%zu", state->name, index);
}

/* The second component that starts as P is P#2. */
static const char *own_name(reader *r, const component *c) {
    size_t *count = kl_map_get(&r->named, c->name);
    if (!count && (!(count = KL_NEW(r->arena, size_t)) || !kl_map_put(r->arena, &r->named, c->name, count)))
        return NULL;
    return ++*count == 1 ? c->name : kl_arena_format(r->arena, "%s#%zu", c->name, *count);
}

static void own_variables(const reader *r, const component *c, const char *name) {
    for (size_t i = c->first_slot; i < r->model->variables.count; i++) r->model->variables.items[i]->component = name;
}

static bool count_in(reader *r, const kl_syntax *state, const kl_code *count) {
    return count && (state->kind != PEPA_DEFINITION || pepa_list_under(r->arena, &r->populations, state->name, count));
}

static bool add_move(reader *r, const activity *a, const kl_codes *conditions, const kl_code *pace,
                     const kl_codes *steps, kl_process *process) {
    kl_span span = a->prefix->span;
    kl_action *action = KL_NEW(r->arena, kl_action);
    kl_case *only = kl_action_add_case(r->arena, action, span);
    if (!only || !pace) return false;
    action->span = span;
    if (conditions->count)
        action->enabled = kl_code_apply(r->arena, span, KL_OP_AND, conditions->count, conditions->items);
    action->delay = kl_code_delay(r->arena, span, a->is_passive ? KL_PASSIVE : KL_EXPONENTIAL, &pace);
    action->weight = a->is_passive ? pace : NULL;
    only->effect = kl_code_apply(r->arena, span, KL_OP_BLOCK, steps->count, steps->items);
    return kl_fault_status(r->context) == KL_OK &&
           kl_process_add(r->arena, process, action_name(a), (kl_move){action, a->message});
}

/* Notes the actions that one state offers in both ways or, in an array, that any two states do. */
static bool note_mixtures(reader *r, const component *c, bool is_array) {
    kl_map last[2] = {{0}, {0}};
    for (size_t i = 0; i < c->activities.count; i++) {
        activity *a = &c->activities.items[i];
        const activity *other = kl_map_get(&last[!a->is_passive], a->prefix->name);
        if (other && (is_array || (other->from == a->from && !a->guard && !other->guard)) &&
            !kl_map_put(r->arena, &r->mixed, a->prefix->name, a))
            return false;
        if (!kl_map_put(r->arena, &last[a->is_passive], a->prefix->name, a)) return false;
    }
    return true;
}

static bool add_single_move(reader *r, const activity *a, const kl_code *where, kl_process *process) {
    kl_arena *arena = r->arena;
    kl_span span = a->prefix->span;
    kl_codes conditions = {0}, steps = {0};
    if (where) {
        const kl_code *from = kl_code_enumerator(arena, span, where->type, a->from),
                      *to = kl_code_enumerator(arena, span, where->type, a->to);
        (void)KL_APPEND(arena, conditions, kl_code_binary(arena, span, KL_OP_EQUAL, where, from));
        if (a->to != a->from) (void)KL_APPEND(arena, steps, kl_code_binary(arena, span, KL_OP_ASSIGN, where, to));
    }
    if (a->guard) (void)KL_APPEND(arena, conditions, a->guard);
    for (size_t i = 0; i < a->changes.count; i++)
        (void)KL_APPEND(arena, steps,
                        kl_code_update(arena, span, a->changes.items[i].variable, a->changes.items[i].value));
    return add_move(r, a, &conditions, a->pace, &steps, process);
}

bool pepa_add_single(reader *r, const component *c, kl_process *process) {
    kl_arena *arena = r->arena;
    kl_span span = c->states.items[0]->span;
    const char **names = KL_ARRAY(arena, const char *, c->states.count);
    for (size_t i = 0; names && i < c->states.count; i++) names[i] = state_name(arena, c->states.items[i], i);
    const kl_code *where = NULL;
    const char *name = own_name(r, c);
    if (kl_fault_status(r->context) != KL_OK) return false;
    if (c->states.count > 1 &&
        !(where =
              kl_code_variable(arena, kl_model_add_variable(r->model, name, span,
                                                            kl_type_enumeration(arena, c->states.count, names), 0))))
        return false;
    for (size_t i = 0; i < c->states.count; i++)
        if (!count_in(
                r, c->states.items[i],
                where ? kl_code_binary(arena, span, KL_OP_EQUAL, where, kl_code_enumerator(arena, span, where->type, i))
                      : kl_code_number(arena, span, 1)))
            return false;
    for (size_t i = 0; i < c->activities.count; i++)
        if (!add_single_move(r, &c->activities.items[i], where, process)) return false;
    own_variables(r, c, name);
    return note_mixtures(r, c, false);
}

/* All members can move at once as counts if each state leaves them no choice, and all are active or all passive. */
bool pepa_can_count(const component *c, const kl_map *together) {
    for (size_t k = 0; k < together->count; k++) {
        const activity *last = NULL;
        for (const activity *a = c->activities.items; a != KL_END(c->activities); a++) {
            if (strcmp(a->prefix->name, together->items[k].name) != 0) continue;
            if (a->guard || a->message || (last && (last->from == a->from || last->is_passive != a->is_passive)))
                return false;
            last = a;
        }
    }
    return !c->has_parameters;
}

static bool add_one_of_many(reader *r, const activity *a, const kl_code *const *counts, kl_process *process) {
    kl_arena *arena = r->arena;
    kl_span span = a->prefix->span;
    kl_codes conditions = {0}, steps = {0};
    (void)KL_APPEND(arena, conditions,
                    kl_code_binary(arena, span, KL_OP_GREATER, counts[a->from], kl_code_number(arena, span, 0)));
    if (a->guard) (void)KL_APPEND(arena, conditions, a->guard);
    if (a->from != a->to) {
        (void)KL_APPEND(arena, steps,
                        kl_code_binary(arena, span, KL_OP_INCREASE, counts[a->from], kl_code_number(arena, span, -1)));
        (void)KL_APPEND(arena, steps,
                        kl_code_binary(arena, span, KL_OP_INCREASE, counts[a->to], kl_code_number(arena, span, 1)));
    }
    return add_move(r, a, &conditions, kl_code_binary(arena, span, KL_OP_MULTIPLY, a->pace, counts[a->from]), &steps,
                    process);
}

/* Every member must be in a state that has the action, and the slowest of those sets the pace. */
static bool add_all_at_once(reader *r, const component *c, const char *name, const kl_code *const *counts,
                            double copies, kl_process *process) {
    kl_arena *arena = r->arena;
    kl_codes able = {0}, paces = {0}, conditions = {0}, steps = {0};
    const activity *last = NULL;
    for (int arriving = 0; arriving < 2; arriving++)
        for (const activity *a = c->activities.items; a != KL_END(c->activities); a++) {
            if (strcmp(a->prefix->name, name) != 0) continue;
            kl_span span = (last = a)->prefix->span;
            const kl_code *count = counts[a->from];
            (void)KL_APPEND(arena, steps,
                            arriving
                                ? kl_code_binary(arena, span, KL_OP_INCREASE, counts[a->to],
                                                 kl_code_unary(arena, span, KL_OP_BEFORE, count))
                                : kl_code_binary(arena, span, KL_OP_ASSIGN, count, kl_code_number(arena, span, 0)));
            if (arriving) continue;
            (void)KL_APPEND(arena, able, count);
            (void)KL_APPEND(arena, paces, kl_code_if(arena, span, count, a->pace, kl_code_real(arena, span, 1e300)));
        }
    if (!last) return true;
    kl_span span = last->prefix->span;
    (void)KL_APPEND(arena, conditions,
                    kl_code_binary(arena, span, KL_OP_EQUAL,
                                   kl_code_apply(arena, span, KL_OP_SUM, able.count, able.items),
                                   kl_code_number(arena, span, copies)));
    return add_move(r, last, &conditions, kl_code_apply(arena, span, KL_OP_MIN, paces.count, paces.items), &steps,
                    process);
}

bool pepa_add_array(reader *r, const component *c, double copies, const kl_map *together, kl_process *process) {
    kl_arena *arena = r->arena;
    const kl_code **counts = KL_ARRAY(arena, const kl_code *, c->states.count);
    const char *name = own_name(r, c);
    if (!counts || !name) return false;
    for (size_t i = 0; i < c->states.count; i++) {
        const kl_syntax *state = c->states.items[i];
        const char *own = state_name(arena, state, i);
        counts[i] = kl_code_variable(
            arena, kl_model_add_variable(r->model, own ? kl_arena_format(arena, "%s[].%s", name, own) : NULL,
                                         state->span, kl_type_range(arena, 0, copies), i == 0 ? copies : 0));
        if (!count_in(r, state, counts[i])) return false;
    }
    for (const activity *a = c->activities.items; a != KL_END(c->activities); a++)
        if (!kl_map_get(together, a->prefix->name) && !add_one_of_many(r, a, counts, process)) return false;
    for (size_t i = 0; i < together->count && copies > 0; i++)
        if (!add_all_at_once(r, c, together->items[i].name, counts, copies, process)) return false;
    own_variables(r, c, name);
    return note_mixtures(r, c, copies > 1);
}
