/* Finds a model's timers, and builds the marked model. */
#include "marking.h"

#include <klein/delay.h>
#include <klein/execution.h>

#include <math.h>

/* Why an action that is not exponential is no plain timer, or NULL if it is one. */
static const char *objection(const kl_action *action) {
    const kl_code *delay = action->delay;
    if (!(kl_delay_families(delay) & 1U << KL_DETERMINISTIC))
        return "is not deterministic, and its policy, effort or delay keeps it from being exponential";
    if (delay->reads) return "has a delay that depends on the state";
    if (delay->op != KL_OP_DELAY || delay->operands[0]->op != KL_OP_NUMBER) return "has a delay that has no value";
    if (delay->operands[0]->number == 0) return "has a delay of 0, and is not an instant";
    if (!(delay->operands[0]->number > 0 && isfinite(delay->operands[0]->number)))
        return "has a delay that is negative or infinite";
    if (action->policy && !kl_code_is(action->policy, 0)) return "has a policy other than `prd`";
    if (action->effort) return "has an effort function";
    if (action->speed && !kl_code_is(action->speed, 1)) return "has a speed";
    return action->interrupt && !kl_code_is(action->interrupt, 0) ? "can be interrupted" : NULL;
}

static bool is_timer(const kl_action *action) { return action->delay && !action->rate; }

static kl_status find_timers(kl_arena *arena, marking *m) {
    kl_context *context = kl_arena_context(arena);
    for (size_t i = 0; i < m->original->actions.count; i++) {
        const kl_action *action = m->original->actions.items[i];
        if (!is_timer(action)) continue;
        const char *why = objection(action);
        if (why) return kl_raise(context, KL_DECLINED, action->span, "`%s` %s", action->name, why);
        const kl_code *enabled = action->enabled ? action->enabled : kl_code_number(arena, action->span, 1);
        if (!enabled || !KL_APPEND(arena, m->timers, (timer){action, enabled, action->delay->operands[0]->number}))
            return kl_failure(context);
    }
    return KL_OK;
}

static const kl_code *on_clock(const marking *m, kl_op op, size_t value) {
    kl_arena *arena = m->model->arena;
    return kl_code_binary(arena, KL_NOWHERE, op, m->clock, kl_code_number(arena, KL_NOWHERE, (double)value));
}

static const kl_code *both(const marking *m, const kl_code *first, const kl_code *second) {
    return kl_code_binary(m->model->arena, KL_NOWHERE, KL_OP_AND, first, second);
}

/* Its name and values show in messages about a state. */
static bool add_clock(marking *m) {
    kl_arena *arena = m->model->arena;
    const char **names = KL_ARRAY(arena, const char *, RUNNING + m->timers.count);
    if (!names) return false;
    names[FRESH] = "reset";
    names[DUE] = "due";
    names[IDLE] = "idle";
    for (size_t t = 0; t < m->timers.count; t++) names[RUNNING + t] = m->timers.items[t].action->name;
    const kl_type *type = kl_type_enumeration(arena, RUNNING + m->timers.count, names);
    const kl_variable *clock = kl_model_add_variable(m->model, "(clock)", KL_NOWHERE, type, FRESH);
    m->clock = clock ? kl_code_variable(arena, clock) : NULL;
    return m->clock != NULL;
}

/* The statement that ends every completion: it resets the clock unless that is running and its timer is enabled. */
static const kl_code *reset_code(const marking *m) {
    kl_arena *arena = m->model->arena;
    const kl_code **goes_on = KL_ARRAY(arena, const kl_code *, RUNNING + m->timers.count);
    if (!goes_on) return NULL;
    for (size_t value = 0; value < RUNNING + m->timers.count; value++)
        goes_on[value] =
            value < RUNNING ? kl_code_number(arena, KL_NOWHERE, 0) : m->timers.items[value - RUNNING].enabled;
    const kl_code *list = kl_code_apply(arena, KL_NOWHERE, KL_OP_LIST, RUNNING + m->timers.count, goes_on);
    return kl_code_if(arena, KL_NOWHERE, kl_code_pick(arena, KL_NOWHERE, m->clock, list, 0),
                      kl_code_apply(arena, KL_NOWHERE, KL_OP_BLOCK, 0, goes_on), on_clock(m, KL_OP_ASSIGN, FRESH));
}

static bool give_unit_rate(kl_arena *arena, kl_action *action) {
    const kl_code *one = kl_code_number(arena, action->span, 1);
    action->delay = one ? kl_code_delay(arena, action->span, KL_EXPONENTIAL, &one) : NULL;
    return action->delay != NULL;
}

static bool copy_action(const marking *m, const kl_action *from, const kl_code *reset) {
    kl_arena *arena = m->model->arena;
    kl_action *action = kl_model_add_action(m->model, from->name, from->span);
    if (!action) return false;
    action->enabled = from->enabled;
    action->delay = from->delay;
    action->rate = from->rate;
    action->speed = from->speed;
    action->rank = from->rank;
    action->weight = from->weight;
    action->group = from->group;
    if (from->delay) {
        const kl_code *gate = is_timer(from) ? on_clock(m, KL_OP_EQUAL, DUE) : on_clock(m, KL_OP_GREATER_EQUAL, IDLE);
        action->enabled = from->enabled ? both(m, gate, from->enabled) : gate;
        if (!action->enabled || (is_timer(from) && !give_unit_rate(arena, action))) return false;
    }
    for (size_t c = 0; c < from->cases.count; c++) {
        const kl_case *old = from->cases.items[c];
        kl_case *item = kl_action_add_case(arena, action, old->span);
        if (!item) return false;
        item->name = old->name;
        item->probability = old->probability;
        item->labels = old->labels;
        item->effect = old->effect ? kl_code_binary(arena, old->span, KL_OP_BLOCK, old->effect, reset) : reset;
        if (!item->effect) return false;
    }
    return true;
}

/* Adds an action that only sets the clock. */
static bool add_marker(const marking *m, const kl_code *enabled, size_t value) {
    kl_action *action = kl_model_add_action(m->model, "(clock)", KL_NOWHERE);
    kl_case *item = kl_action_add_case(m->model->arena, action, KL_NOWHERE);
    if (!item || !enabled) return false;
    action->enabled = enabled;
    item->effect = on_clock(m, KL_OP_ASSIGN, value);
    return item->effect && give_unit_rate(m->model->arena, action);
}

static bool add_markers(const marking *m) {
    kl_arena *arena = m->model->arena;
    const kl_code *fresh = on_clock(m, KL_OP_EQUAL, FRESH),
                  **guards = KL_ARRAY(arena, const kl_code *, m->timers.count);
    if (!guards) return false;
    for (size_t t = 0; t < m->timers.count; t++) {
        guards[t] = m->timers.items[t].enabled;
        if (!add_marker(m, both(m, fresh, guards[t]), RUNNING + t)) return false;
    }
    const kl_code *any = kl_code_apply(arena, KL_NOWHERE, KL_OP_OR, m->timers.count, guards);
    return add_marker(m, both(m, fresh, kl_code_unary(arena, KL_NOWHERE, KL_OP_NOT, any)), IDLE) &&
           add_marker(m, on_clock(m, KL_OP_GREATER_EQUAL, RUNNING), DUE);
}

kl_status mark_model(kl_arena *arena, const kl_model *original, marking *m) {
    kl_context *context = kl_arena_context(arena);
    m->original = original;
    KL_TRY(find_timers(arena, m));
    m->model = kl_model_derive(arena, original);
    const kl_code *reset = m->model && add_clock(m) ? reset_code(m) : NULL;
    if (!reset) return kl_failure(context);
    m->model->actions.count = 0;
    for (size_t i = 0; i < original->actions.count; i++)
        if (!copy_action(m, original->actions.items[i], reset)) return kl_failure(context);
    return add_markers(m) ? kl_model_seal(m->model) : kl_failure(context);
}

kl_status check_one_timer(kl_context *context, const marking *m, kl_machine *machine) {
    const kl_action *found = NULL;
    for (size_t t = 0; t < m->timers.count; t++) {
        const kl_action *action = m->timers.items[t].action;
        bool enabled = kl_code_run(m->timers.items[t].enabled, machine) != 0;
        if (machine->fault) return kl_execution_fail(context, m->original, action, machine);
        if (enabled && found) {
            kl_raise(context, KL_DECLINED, action->span, "the deterministic actions `%s` and `%s` are enabled together",
                     found->name, action->name);
            return kl_execution_fail(context, m->original, NULL, machine);
        }
        if (enabled) found = action;
    }
    return KL_OK;
}
