/* Finds successors: timed completions here, and the instants after them through the closure. */
#include "stepper.h"

#include <internal/reward.h>
#include <internal/symmetry.h>

#include <string.h>

void stepper_load(const stepper *s, bench *b, const uint64_t *key) {
    kl_state_unpack_changes(s->chain->packing, b->held, key, b->machine->state);
    for (size_t i = 0; i < s->words; i++) b->held[i] = key[i];
}

kl_status stepper_widen(stepper *s, uint32_t slot, double value) {
    if (s->is_guest) return KL_DECLINED;
    if (kl_packing_widen(s->chain->packing, slot, value, s->cap) != KL_OK)
        return kl_fault_append(s->context, "; bound it, or raise the cap with %s(cap=N)", s->solver);
    s->outgrown = kl_packing_words(s->chain->packing) > s->words;
    return s->outgrown ? KL_DECLINED : KL_OK;
}

kl_status stepper_complete(stepper *s, bench *b, const kl_action *action, const kl_case *item, size_t made) {
    if (item->effect) kl_code_run(item->effect, b->machine);
    if (b->machine->fault) return kl_execution_fail(s->context, s->model, action, b->machine);
    if (s->symmetry)
        KL_TRY(made ? kl_symmetry_reduce_start(s->symmetry, b->machine, made)
                    : kl_symmetry_reduce(s->symmetry, b->machine));
    for (size_t i = 0; i < s->words; i++) b->next[i] = b->held[i];
    for (uint32_t slot; (slot = kl_state_pack_changes(s->chain->packing, b->machine, b->next)) != KL_FITS;)
        KL_TRY(stepper_widen(s, slot, b->machine->state[slot]));
    return KL_OK;
}

static inline kl_status find_cases(stepper *s, bench *b, const kl_action *action) {
    b->probabilities[0] = 1;
    if (action->cases.count == 1 && !action->cases.items[0]->probability) return KL_OK;
    return kl_action_cases(s->context, s->model, action, b->machine, b->probabilities);
}

/* The impulses of a case, or NULL if it has none. */
static inline const double *find_impulses(const stepper *s, bench *b, uint32_t action, size_t item) {
    if (!s->columns) return NULL;
    memset(b->impulses, 0, s->columns * sizeof *b->impulses);
    return kl_ledger_earn(s->chain->ledger, action, item, b->machine, b->impulses) ? b->impulses : NULL;
}

static kl_status add_arcs(stepper *s, kl_closure *closure, const kl_contender *contender) {
    bench *b = &s->instant;
    const kl_action *action = s->model->actions.items[contender->action];
    KL_TRY(find_cases(s, b, action));
    for (size_t c = 0; c < action->cases.count; c++) {
        if (b->probabilities[c] == 0) continue;
        const double *impulses = find_impulses(s, b, contender->action, c);
        KL_TRY(stepper_complete(s, b, action, action->cases.items[c], 0));
        kl_machine_undo(b->machine);
        KL_TRY(kl_closure_arc(closure, contender->group, contender->action,
                              contender->probability * b->probabilities[c], impulses, b->next));
    }
    return KL_OK;
}

/* Keeps the contenders that stand for all. Those that one stands for are in its group, or each in its own. */
static size_t drop_alike(stepper *s, size_t count) {
    const kl_multiple *standing = s->instant.standing;
    size_t listed = kl_symmetry_actions(s->symmetry, s->instant.machine->state, s->instant.standing), kept = 0;
    for (size_t i = 0; i < listed; i++) s->multiplicities[standing[i].action] = standing[i].count;
    for (size_t i = 0; i < count; i++) {
        kl_contender contender = s->contenders[i];
        if (s->model->actions.items[contender.action]->group)
            contender.probability *= s->multiplicities[contender.action];
        if (s->multiplicities[contender.action] > 0) s->contenders[kept++] = contender;
    }
    for (size_t i = 0; i < listed; i++) s->multiplicities[standing[i].action] = 0;
    return kept;
}

static kl_status expand(void *data, kl_closure *closure, const uint64_t *key) {
    stepper *s = data;
    kl_machine *machine = s->instant.machine;
    size_t count = 0;
    stepper_load(s, &s->instant, key);
    for (size_t i = 0; i < s->instant_actions.count; i++) {
        const kl_action *action = s->model->actions.items[s->instant_actions.items[i]];
        if (!action->enabled || kl_code_run(action->enabled, machine) != 0)
            s->contenders[count++].action = s->instant_actions.items[i];
        if (machine->fault) return kl_execution_fail(s->context, s->model, action, machine);
    }
    KL_TRY(kl_contenders_choose(s->context, s->model, machine, s->contenders, &count));
    if (s->symmetry && count > 1) count = drop_alike(s, count);
    for (size_t i = 0; i < count; i++) KL_TRY(add_arcs(s, closure, &s->contenders[i]));
    return KL_OK;
}

static const double *state_of(void *data, const uint64_t *key) {
    stepper *s = data;
    stepper_load(s, &s->instant, key);
    return s->instant.machine->state;
}

static inline kl_status add_successor(stepper *s, const uint64_t *key, double rate) {
    if (rate == 0) return KL_OK;
    if (!KL_RESERVE(s->context, s->keys, s->keys.count + s->words) || !KL_PUSH(s->context, s->rates, rate))
        return kl_failure(s->context);
    for (size_t i = 0; i < s->words; i++) s->keys.items[s->keys.count++] = key[i];
    return KL_OK;
}

static kl_status settle(stepper *s, const uint64_t *key, double weight, double *impulses) {
    size_t count;
    KL_TRY(kl_closure_solve(s->closure, key, &count));
    for (size_t i = 0; i < count; i++) {
        kl_ending ending = kl_closure_ending(s->closure, i);
        KL_TRY(add_successor(s, ending.key, weight * ending.probability));
        for (size_t c = 0; c < s->columns; c++) impulses[c] += weight * ending.impulses[c];
    }
    return KL_OK;
}

/* The state was stable before this completion, so only an instant that reads a changed variable can be enabled now.
 * One whose enabling has a fault counts as enabled, and the closure reports it. */
static inline bool wakes_instant(const stepper *s, kl_machine *machine) {
    for (size_t i = 0; s->instant_actions.count && i < machine->changed_count; i++)
        for (size_t k = s->woken->first[machine->changed[i]]; k < s->woken->first[machine->changed[i] + 1]; k++) {
            const kl_action *action = s->model->actions.items[s->instant_actions.items[s->woken->items[k]]];
            if (kl_code_run(action->enabled, machine) == 0 && !machine->fault) continue;
            machine->fault = NULL;
            return true;
        }
    return false;
}

static kl_status add_completions(stepper *s, uint32_t index, double multiplicity, double *impulses) {
    bench *b = &s->timed;
    const kl_action *action = s->model->actions.items[index];
    double rate;
    KL_TRY(kl_action_rate(s->context, s->model, action, b->machine, &rate));
    if (rate == 0) return KL_OK;
    KL_TRY(find_cases(s, b, action));
    for (size_t c = 0; c < action->cases.count; c++) {
        double flow = rate * multiplicity * b->probabilities[c];
        if (flow == 0) continue;
        const double *earned = find_impulses(s, b, index, c);
        for (size_t k = 0; earned && k < s->columns; k++) impulses[k] += flow * earned[k];
        KL_TRY(stepper_complete(s, b, action, action->cases.items[c], 0));
        bool unstable = wakes_instant(s, b->machine);
        kl_machine_undo(b->machine);
        KL_TRY(unstable ? settle(s, b->next, flow, impulses) : add_successor(s, b->next, flow));
    }
    return KL_OK;
}

kl_status stepper_halts(stepper *s, const uint64_t *key, bool *halts) {
    kl_machine *machine = s->timed.machine;
    stepper_load(s, &s->timed, key);
    if (s->admit) KL_TRY(s->admit(s->data, machine));
    size_t holding = 0;
    while (holding < s->stops.count && kl_code_run(s->stops.items[holding], machine) != 0) holding++;
    *halts = holding && holding == s->stops.count;
    return machine->fault ? kl_execution_fail(s->context, s->model, NULL, machine) : KL_OK;
}

kl_status stepper_act(stepper *s, const uint64_t *key, size_t first, size_t end, double *impulses) {
    kl_machine *machine = s->timed.machine;
    stepper_load(s, &s->timed, key);
    if (s->symmetry) end = kl_symmetry_actions(s->symmetry, machine->state, s->timed.standing);
    const kl_multiple *standing = s->symmetry ? s->timed.standing : s->timed_actions.items;
    for (size_t i = first; i < end; i++) {
        const kl_action *action = s->model->actions.items[standing[i].action];
        if (s->symmetry && (!action->delay || kl_code_is(action->rate, 0))) continue;
        bool enabled = !action->enabled || kl_code_run(action->enabled, machine) != 0;
        if (machine->fault) return kl_execution_fail(s->context, s->model, action, machine);
        if (enabled) KL_TRY(add_completions(s, standing[i].action, standing[i].count, impulses));
    }
    return KL_OK;
}

kl_status stepper_step(stepper *s, const uint64_t *key, double *impulses) {
    bool halts;
    KL_TRY(stepper_halts(s, key, &halts));
    return halts ? KL_OK : stepper_act(s, key, 0, s->timed_actions.count, impulses);
}

kl_status stepper_try(stepper *s, const uint64_t *key, uint32_t index) {
    const kl_action *action = s->model->actions.items[index];
    stepper_load(s, &s->timed, key);
    bool enabled = !action->enabled || kl_code_run(action->enabled, s->timed.machine) != 0;
    if (s->timed.machine->fault) return kl_execution_fail(s->context, s->model, action, s->timed.machine);
    return enabled ? add_completions(s, index, 1, &(double){0}) : KL_OK;
}

static bool set_up_bench(kl_arena *arena, const stepper *s, bench *b) {
    size_t most_words = s->model->variables.count + 1;
    *b = (bench){kl_machine_create(arena, s->model->variables.count),
                 KL_ARRAY(arena, uint64_t, most_words),
                 KL_ARRAY(arena, uint64_t, most_words),
                 KL_ARRAY(arena, double, s->model->most_cases),
                 KL_ARRAY(arena, double, s->columns),
                 KL_ARRAY(arena, kl_multiple, s->symmetry ? s->model->actions.count : 0)};
    if (!b->machine || !b->held || !b->next || !b->probabilities || !b->impulses || !b->standing) return false;
    kl_state_unpack(s->chain->packing, b->held, b->machine->state);
    return true;
}

static bool sort_actions(stepper *s) {
    kl_arena *arena = s->chain->arena;
    kl_codes guards = {0};
    for (uint32_t i = 0; i < s->model->actions.count; i++) {
        const kl_action *action = s->model->actions.items[i];
        if (action->delay ? !kl_code_is(action->rate, 0) && !KL_APPEND(arena, s->timed_actions, (kl_multiple){i, 1})
                          : !KL_APPEND(arena, s->instant_actions, i) || !KL_APPEND(arena, guards, action->enabled))
            return false;
    }
    s->woken = kl_index_uses(arena, KL_USE_READ, s->model->variables.count, guards.items, guards.count, 1);
    return s->woken;
}

static kl_status make_room(kl_arena *arena, stepper *s) {
    kl_configurations graph = {sizeof graph, s, s->model, s->columns, expand, state_of};
    s->closure = kl_closure_create(s->context, &graph, s->words);
    s->contenders = KL_ARRAY(arena, kl_contender, s->instant_actions.count);
    s->multiplicities = KL_ARRAY(arena, double, s->symmetry ? s->model->actions.count : 0);
    bool is_made = s->closure && s->contenders && s->multiplicities && set_up_bench(arena, s, &s->timed) &&
                   set_up_bench(arena, s, &s->instant);
    return is_made ? KL_OK : kl_failure(s->context);
}

kl_status stepper_start(stepper *s, kl_context *context, kl_chain *chain, const kl_exploration *asked) {
    *s = (stepper){.context = context,
                   .model = chain->model,
                   .chain = chain,
                   .solver = asked->solver,
                   .cap = asked->cap,
                   .admit = asked->admit,
                   .data = asked->data,
                   .symmetry = asked->symmetry,
                   .words = kl_packing_words(chain->packing),
                   .columns = kl_ledger_columns(chain->ledger)};
    for (size_t i = 0; i < asked->count; i++) {
        const kl_code *stop = kl_reward_stop(chain->arena, asked->rewards[i]);
        if (!stop) s->stops.count = 0;
        if (!stop) break;
        if (!KL_APPEND(chain->arena, s->stops, stop)) return kl_failure(context);
    }
    return sort_actions(s) ? make_room(chain->arena, s) : kl_failure(context);
}

kl_status stepper_start_guest(stepper *s, kl_arena *arena, const stepper *lead) {
    *s = *lead;
    s->context = kl_arena_context(arena);
    s->is_guest = true;
    s->closure = NULL;
    memset(&s->keys, 0, sizeof s->keys);
    memset(&s->rates, 0, sizeof s->rates);
    if (s->symmetry && !(s->symmetry = kl_symmetry_copy(arena, s->symmetry))) return kl_failure(s->context);
    return make_room(arena, s);
}

kl_status stepper_regroup(stepper *s) {
    kl_machine_undo(s->timed.machine);
    kl_machine_undo(s->instant.machine);
    s->keys.count = s->rates.count = 0;
    s->outgrown = false;
    s->words = kl_packing_words(s->chain->packing);
    return kl_closure_reset(s->closure, s->words);
}

void stepper_free(stepper *s) {
    kl_closure_destroy(s->closure);
    kl_free(s->keys.items);
    kl_free(s->rates.items);
}
