/* Prepares a reduction: explores the component, and sorts its transitions by what the rest of the problem sees of them.
 */
#include "reduction.h"

#include <klein/execution.h>

typedef struct {
    uint32_t channel;
    double rate;
} outlet;

typedef struct {
    reduction *reduction;
    bool *is_counted; /* by label */
    kl_map keys, couplings;
    KL_VECTOR(outlet) *outlets; /* by move */
} sorter;

static void note_label(void *data, kl_use how, uint32_t index) {
    if (how == KL_USE_LABEL) ((bool *)data)[index] = true;
}

static kl_labels counted_labels(const sorter *s, const kl_labels *labels) {
    KL_VECTOR(uint32_t) kept = {0};
    for (size_t i = 0; i < labels->count; i++)
        if (s->is_counted[labels->items[i]]) (void)KL_APPEND(s->reduction->arena, kept, labels->items[i]);
    return (kl_labels){kept.items, kept.count};
}

static kl_status sort_term(sorter *s, const kl_joint_move *term, uint32_t move) {
    reduction *r = s->reduction;
    kl_labels labels = counted_labels(s, &term->item->labels);
    kl_buffer key = {.context = r->context};
    for (const kl_role *role = term->roles.items; role != KL_END(term->roles); role++)
        if (role->component != r->component) kl_buffer_print(&key, "%u:%u ", role->component, role->move);
    for (size_t i = 0; i < labels.count; i++) kl_buffer_print(&key, "%u ", labels.items[i]);
    if (term->coupling) kl_buffer_print(&key, "*%zu", kl_code_intern(r->arena, &s->couplings, term->coupling));
    size_t *number = key.length ? kl_map_get(&s->keys, key.bytes) : &(size_t){0};
    if (!number) {
        const char *kept = kl_arena_format(r->arena, "%s", key.bytes);
        number = kl_arena_copy(r->arena, &r->channels.count, 1, sizeof *number);
        (void)(kept && number && kl_map_put(r->arena, &s->keys, kept, number) &&
               KL_APPEND(r->arena, r->channels, (channel){term, labels}));
    }
    kl_buffer_free(&key);
    (void)(number && KL_APPEND(r->arena, s->outlets[move], (outlet){(uint32_t)*number, term->rate}) &&
           kl_cooperation_views(r->arena, r->shown.cooperation, r->component, term->coupling, &r->shown.views));
    for (size_t i = 0; i < term->action->cases.count; i++) {
        uint32_t owner = kl_cooperation_owner(r->shown.cooperation, term->action->cases.items[i]->probability);
        if (owner != KL_NO_COMPONENT && owner != r->component)
            return kl_decline(r->context, "the cases of `%s` depend on another component", term->action->name);
    }
    return kl_fault_status(r->context);
}

static kl_status read_rewards(const sorter *s) {
    reduction *r = s->reduction;
    const kl_component *own = r->shown.automaton->component;
    for (size_t i = 0; i < r->shown.problem->rewards.count; i++) {
        const kl_reward *reward = r->shown.problem->rewards.items[i];
        const kl_code *codes[] = {reward->rate, reward->goal, reward->stay, reward->from.condition,
                                  reward->to.condition};
        kl_reward_uses(reward, note_label, s->is_counted);
        for (size_t k = 0; k < KL_COUNT(codes) + reward->impulses.count; k++)
            kl_cooperation_views(r->arena, r->shown.cooperation, r->component,
                                 k < KL_COUNT(codes) ? codes[k] : reward->impulses.items[k - KL_COUNT(codes)].amount,
                                 &r->shown.views);
    }
    for (size_t i = 0; i < own->instants.count; i++)
        for (size_t k = 0; k < own->instants.items[i]->cases.count; k++)
            if (counted_labels(s, &own->instants.items[i]->cases.items[k]->labels).count)
                return kl_decline(r->context, "a reward counts its instant `%s`", own->instants.items[i]->name);
    return kl_fault_status(r->context);
}

static kl_status find_flows(reduction *r, bool averages) {
    const kl_cooperation *c = r->shown.cooperation;
    const kl_automaton *a = r->shown.automaton;
    sorter s = {.reduction = r, .is_counted = KL_ARRAY(r->arena, bool, c->model->label_count)};
    s.outlets = kl_arena_alloc(r->arena, a->component->moves.count, sizeof *s.outlets);
    if (!s.is_counted || !s.outlets || !KL_APPEND(r->arena, r->channels, (channel){0})) return kl_failure(r->context);
    if (!averages) KL_TRY(read_rewards(&s));
    for (size_t i = 0; i < c->terms.count; i++) {
        const kl_role *role = role_in(c->terms.items[i], r->component);
        if (role) KL_TRY(sort_term(&s, c->terms.items[i], role->move));
    }
    r->shown.channels = r->channels.count;
    for (uint32_t i = 0; i < a->expanded; i++)
        for (const kl_arc *arc = a->arcs + a->first[i]; arc < a->arcs + a->first[i + 1]; arc++)
            for (size_t k = 0; k < s.outlets[arc->move].count; k++) {
                outlet o = s.outlets[arc->move].items[k];
                if ((o.channel || arc->to != i) &&
                    !KL_APPEND(r->arena, r->shown.flows, (kl_flow){i, arc->to, o.channel, o.rate * arc->weight}))
                    return kl_failure(r->context);
            }
    return KL_OK;
}

static kl_status prepare(reduction *r, bool averages) {
    for (size_t i = 0; averages && i < r->shown.problem->rewards.count; i++) {
        const kl_reward *reward = r->shown.problem->rewards.items[i];
        if (reward->kind != KL_REWARD_STEADY || reward->statistic != KL_MEAN)
            return kl_raise(r->context, KL_DECLINED, reward->span, "this is no long-run mean");
    }
    kl_automaton *a = r->shown.automaton = kl_automaton_create(r->arena, r->shown.cooperation, r->component);
    if (!a) return kl_failure(r->context);
    KL_TRY(kl_automaton_grow(a, r->most_states));
    if (a->expanded < a->found) return kl_decline(r->context, "it has more than %zu states", r->most_states);
    if (a->fault) return kl_decline(r->context, "when it is alone, %s", a->fault);
    KL_TRY(find_flows(r, averages));
    return averages ? solve_alone(r) : KL_OK;
}

kl_reduction *kl_reduction_create(kl_arena *arena, const kl_problem *problem, const kl_cooperation *cooperation,
                                  uint32_t component, size_t most_states, bool averages) {
    reduction *r = KL_NEW(arena, reduction);
    if (!r) return NULL;
    *r = (reduction){.shown = {.problem = problem, .cooperation = cooperation},
                     .context = kl_arena_context(arena),
                     .arena = arena,
                     .component = component,
                     .most_states = most_states,
                     .partners = KL_ARRAY(arena, kl_automaton *, cooperation->components.count)};
    return r->partners && prepare(r, averages) == KL_OK ? &r->shown : NULL;
}
