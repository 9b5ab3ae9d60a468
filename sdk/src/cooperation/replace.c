/* Applies a reduction. The component gains a variable for its cluster, and its own are written no more. Each channel
 * becomes a few actions that look their rates and targets up in tables. */
#include "reduction.h"

#include <klein/delay.h>

#include <math.h>
#include <stdlib.h>

typedef struct {
    reduction *reduction;
    kl_context *context;
    kl_arena *arena, *scratch; /* the first is the new problem's */
    kl_automaton *automaton;
    kl_model *model;
    const uint32_t *clusters;
    size_t count;
    double *shares; /* of each state in its cluster */
    const kl_code *cluster;
} replacer;

static const kl_code *look_up(const replacer *r, kl_span span, const kl_code *const *entries) {
    size_t same = 1;
    while (same < r->count && kl_code_equal(entries[0], entries[same])) same++;
    return same == r->count ? entries[0]
                            : kl_code_pick(r->arena, span, r->cluster,
                                           kl_code_apply(r->arena, span, KL_OP_LIST, r->count, entries), 0);
}

static const kl_code *table_of(const replacer *r, kl_span span, const double *values, bool is_whole) {
    const kl_code **entries = KL_ARRAY(r->scratch, const kl_code *, r->count);
    for (size_t i = 0; entries && i < r->count; i++)
        entries[i] = (is_whole ? kl_code_number : kl_code_real)(r->arena, span, values[i]);
    return entries ? look_up(r, span, entries) : NULL;
}

/* Where the code has a fault, the table has it too. */
static const kl_code *recode_view(const replacer *r, const kl_code *view) {
    size_t states = r->automaton->expanded;
    double *values = KL_ARRAY(r->scratch, double, states), *sums = KL_ARRAY(r->scratch, double, r->count);
    const kl_code **entries = KL_ARRAY(r->scratch, const kl_code *, r->count);
    if (!values || !sums || !entries || kl_automaton_evaluate(r->automaton, view, states, values) != KL_OK) return NULL;
    for (uint32_t i = 0; i < states; i++) {
        if (r->shares[i] == 0) continue;
        sums[r->clusters[i]] += r->shares[i] * values[i];
        if (isnan(values[i])) entries[r->clusters[i]] = kl_automaton_fix(r->arena, r->automaton, i, view);
    }
    for (size_t i = 0; i < r->count; i++)
        if (!isnan(sums[i]))
            entries[i] = (view->sort == KL_SORT_WHOLE ? kl_code_number : kl_code_real)(r->arena, view->span, sums[i]);
    return look_up(r, view->span, entries);
}

/* The mean, in each cluster, of code that reads other components too. */
static const kl_code *recode_mixture(const replacer *r, const kl_code *code, const kl_codes *views) {
    size_t states = r->automaton->expanded;
    uint32_t *classes = KL_ARRAY(r->scratch, uint32_t, states);
    size_t count = classes ? kl_automaton_classify(r->automaton, views, states, classes) : 0;
    if ((double)count * ((double)r->count + code->size) > 2e6)
        return kl_raise(r->context, KL_DECLINED, code->span, "this reads too much of it to be averaged"), NULL;
    double *weights = count ? KL_ARRAY(r->scratch, double, count * r->count) : NULL;
    const kl_code **terms = weights ? KL_ARRAY(r->scratch, const kl_code *, count) : NULL;
    for (uint32_t i = 0; terms && i < states; i++) {
        weights[classes[i] * r->count + r->clusters[i]] += r->shares[i];
        if (!terms[classes[i]]) terms[classes[i]] = kl_automaton_fix(r->arena, r->automaton, i, code);
    }
    for (size_t k = 0; terms && k < count; k++) {
        const kl_code *weight = table_of(r, code->span, weights + k * r->count, false);
        terms[k] = kl_code_if(r->arena, code->span, weight,
                              kl_code_binary(r->arena, code->span, KL_OP_MULTIPLY, weight, terms[k]),
                              kl_code_number(r->arena, code->span, 0));
    }
    return terms ? kl_code_apply(r->arena, code->span, KL_OP_SUM, count, terms) : NULL;
}

static const kl_code *recode(const replacer *r, const kl_code *code) {
    const kl_reduction *shown = &r->reduction->shown;
    kl_codes views = {0};
    if (!kl_cooperation_views(r->scratch, shown->cooperation, r->reduction->component, code, &views)) return NULL;
    if (views.count == 0) return code;
    if (views.items[0] == code) return recode_view(r, code);
    if (code->op == KL_OP_CALLBACK) return kl_decline(r->context, "a callback reads it and another component"), NULL;
    if (shown->chance && code->op != KL_OP_SUM && code->op != KL_OP_NEGATE) return recode_mixture(r, code, &views);
    const kl_code **operands = KL_ARRAY(r->scratch, const kl_code *, code->count);
    for (uint32_t i = 0; operands && i < code->count; i++) operands[i] = recode(r, code->operands[i]);
    return kl_code_rebuild(r->arena, code, operands);
}

/* An action at a rate, with a step of the cluster (or NULL) and what the other components do in a term (or NULL). */
static bool add_action(const replacer *r, const kl_joint_move *term, kl_labels labels, const kl_code *rate,
                       const kl_code *step) {
    const kl_component *own = r->automaton->component;
    kl_codes factors = {0}, steps = {0};
    kl_span span = term ? term->action->span : r->cluster->span;
    kl_action *action = kl_model_add_action(r->model, term ? term->action->name : r->cluster->variable->name, span);
    kl_case *only = kl_action_add_case(r->arena, action, span);
    if (!only || !rate || !KL_APPEND(r->scratch, factors, rate) || (step && !KL_APPEND(r->scratch, steps, step)))
        return false;
    for (size_t i = 0; term && i < term->roles.count; i++) {
        kl_role role = term->roles.items[i];
        kl_local_move move = r->automaton->cooperation->components.items[role.component]->moves.items[role.move];
        if (role.component != own->number &&
            !(KL_APPEND(r->scratch, factors, move.factor) && KL_APPEND(r->scratch, steps, move.effect)))
            return false;
    }
    const kl_code *coupling = term ? recode(r, term->coupling) : NULL;
    if (coupling && !KL_APPEND(r->scratch, factors, coupling)) return false;
    rate = kl_product_code(r->arena, span, &factors);
    action->delay = kl_code_delay(r->arena, span, KL_EXPONENTIAL, &rate);
    only->effect = kl_code_apply(r->arena, span, KL_OP_BLOCK, steps.count, steps.items);
    only->labels = (kl_labels){kl_arena_copy(r->arena, labels.items, labels.count, sizeof *labels.items), labels.count};
    return kl_fault_status(r->context) == KL_OK;
}

static int compare_flows(const void *left, const void *right) {
    const kl_flow *a = left, *b = right;
    if (a->channel != b->channel) return a->channel < b->channel ? -1 : 1;
    if (a->from != b->from) return a->from < b->from ? -1 : 1;
    if (a->to != b->to) return a->to < b->to ? -1 : 1;
    return (a->rate > b->rate) - (a->rate < b->rate);
}

/* Each action takes the next flow of every cluster that has one left. Those that are taken get the rate 0. */
static bool add_channel(const replacer *r, kl_flow *flows, size_t count, double *rates, double *targets) {
    channel own = r->reduction->channels.items[flows->channel];
    for (size_t left = count; left > 0;) {
        for (size_t i = 0; i < r->count; i++) rates[i] = 0, targets[i] = (double)i;
        bool moves = false;
        for (kl_flow *f = flows; f < flows + count; f++) {
            if (f->rate == 0 || rates[f->from] > 0) continue;
            rates[f->from] = f->rate, targets[f->from] = f->to;
            moves |= f->to != f->from;
            f->rate = 0, left--;
        }
        kl_span span = r->cluster->span;
        if (kl_poll(r->context, "writing out `%s`", r->automaton->component->name) != KL_OK ||
            !add_action(r, own.term, own.labels, table_of(r, span, rates, false),
                        moves
                            ? kl_code_binary(r->arena, span, KL_OP_ASSIGN, r->cluster, table_of(r, span, targets, true))
                            : NULL))
            return false;
    }
    return true;
}

static bool add_channels(const replacer *r) {
    const kl_reduction *shown = &r->reduction->shown;
    kl_flow *flows = KL_ARRAY(r->scratch, kl_flow, shown->flows.count);
    double *tables = KL_ARRAY(r->scratch, double, 2 * r->count);
    size_t count = 0, kept = 0;
    if (!flows || !tables) return false;
    for (const kl_flow *f = shown->flows.items; f != KL_END(shown->flows); f++)
        if (f->rate * r->shares[f->from] > 0 && (f->channel || r->clusters[f->from] != r->clusters[f->to]))
            flows[count++] =
                (kl_flow){r->clusters[f->from], r->clusters[f->to], f->channel, f->rate * r->shares[f->from]};
    qsort(flows, count, sizeof *flows, compare_flows);
    for (size_t i = 0; i < count; i++) {
        kl_flow *last = kept ? &flows[kept - 1] : NULL;
        if (last && last->channel == flows[i].channel && last->from == flows[i].from && last->to == flows[i].to)
            last->rate += flows[i].rate;
        else flows[kept++] = flows[i];
    }
    for (size_t first = 0, end = 0; first < kept; first = end) {
        while (end < kept && flows[end].channel == flows[first].channel) end++;
        if (!add_channel(r, flows + first, end - first, tables, tables + r->count)) return false;
    }
    return true;
}

/* The terms and the instants come in the order of the model's actions. */
static bool keep_other_actions(const replacer *r) {
    const kl_cooperation *c = r->automaton->cooperation;
    const kl_component *own = r->automaton->component;
    r->model->actions.count = r->model->choices.count = 0;
    for (size_t i = 0, next = 0; i < c->model->choices.count; i++)
        if (next < own->choices.count && own->choices.items[next] == c->model->choices.items[i]) next++;
        else r->model->choices.items[r->model->choices.count++] = c->model->choices.items[i];
    for (size_t i = 0, end = 0, instant = 0; i < c->model->actions.count; i++) {
        kl_action *action = c->model->actions.items[i];
        size_t first = end;
        bool is_touched = instant < own->instants.count && own->instants.items[instant] == action;
        instant += is_touched;
        for (; end < c->terms.count && c->terms.items[end]->action == action; end++)
            is_touched |= role_in(c->terms.items[end], own->number) != NULL;
        if (!is_touched && !KL_APPEND(r->arena, r->model->actions, action)) return false;
        for (kl_joint_move **t = c->terms.items + first; is_touched && t < c->terms.items + end; t++)
            if (!role_in(*t, own->number) &&
                !add_action(r, *t, (*t)->item->labels, kl_code_real(r->arena, action->span, (*t)->rate), NULL))
                return false;
    }
    return true;
}

static bool add_cluster(replacer *r) {
    const kl_automaton *a = r->automaton;
    const kl_cooperation *c = a->cooperation;
    const char **names = KL_ARRAY(r->scratch, const char *, c->components.count);
    for (size_t i = 0; names && i < c->components.count; i++)
        names[i] = kl_arena_format(r->arena, "%s", c->components.items[i]->name);
    for (size_t i = 0; names && i < c->model->variables.count; i++) {
        kl_variable **variable = &r->model->variables.items[i];
        if (!(*variable = kl_arena_copy(r->arena, *variable, 1, sizeof **variable))) return false;
        (*variable)->component = names[c->component_of[i]];
    }
    kl_span span = a->model->variables.items[0]->span;
    kl_variable *cluster =
        names
            ? kl_model_add_variable(r->model, kl_arena_format(r->arena, "the cluster of %s", a->component->name), span,
                                    kl_type_range(r->arena, 0, (double)r->count - 1), r->clusters[a->starts[0].state])
            : NULL;
    if (!cluster || !(r->cluster = kl_code_variable(r->arena, cluster)) || !keep_other_actions(r)) return false;
    cluster->component = names[a->component->number];
    kl_action *choice = a->start_count > 1 ? kl_model_add_choice(r->model, span) : NULL;
    for (size_t i = 0; choice && i < a->start_count; i++) {
        kl_case *item = kl_action_add_case(r->arena, choice, span);
        if (!item) return false;
        item->probability = kl_code_real(r->arena, span, a->starts[i].probability);
        item->effect = kl_code_binary(r->arena, span, KL_OP_ASSIGN, r->cluster,
                                      kl_code_number(r->arena, span, r->clusters[a->starts[i].state]));
    }
    return kl_fault_status(r->context) == KL_OK;
}

static const kl_reward *recode_reward(const replacer *r, const kl_reward *old) {
    kl_reward *reward = kl_arena_copy(r->arena, old, 1, sizeof *old);
    if (!reward) return NULL;
    reward->impulses = (kl_impulses){0};
    if (r->reduction->shown.chance) reward->rate = kl_reward_flow(r->arena, r->automaton->cooperation->model, old);
    for (size_t i = 0; !r->reduction->shown.chance && i < old->impulses.count; i++)
        (void)KL_APPEND(r->arena, reward->impulses,
                        (kl_impulse){old->impulses.items[i].event, recode(r, old->impulses.items[i].amount)});
    const kl_code **codes[] = {&reward->rate, &reward->goal, &reward->stay, &reward->from.condition,
                               &reward->to.condition};
    for (size_t i = 0; i < KL_COUNT(codes); i++) *codes[i] = recode(r, *codes[i]);
    return kl_fault_status(r->context) == KL_OK ? reward : NULL;
}

const kl_problem *kl_reduction_apply(kl_reduction *self, const uint32_t *clusters, size_t count, double error) {
    reduction *own = (reduction *)self;
    kl_arena *arena = self->problem->arena;
    replacer r = {own,        own->context,    arena,
                  own->arena, self->automaton, kl_model_derive(arena, self->cooperation->model),
                  clusters,   count,           KL_ARRAY(own->arena, double, self->automaton->expanded),
                  NULL};
    double *masses = KL_ARRAY(own->arena, double, count);
    kl_problem *problem = KL_NEW(arena, kl_problem);
    if (!r.model || !r.shares || !masses || !problem) return NULL;
    for (size_t i = 0; i < self->automaton->expanded; i++)
        masses[clusters[i]] += r.shares[i] = self->chance ? self->chance[i] : masses[clusters[i]] == 0;
    for (size_t i = 0; i < self->automaton->expanded; i++) r.shares[i] /= masses[clusters[i]];
    r.model->facets = r.model->lacking = (kl_map){0};
    r.model->properties = (kl_properties){0};
    *problem = (kl_problem){.arena = arena,
                            .model = r.model,
                            .parameters = self->problem->parameters,
                            .error = self->problem->error + error};
    bool done = add_cluster(&r) && add_channels(&r) && kl_model_seal(r.model) == KL_OK;
    for (size_t i = 0; done && i < self->problem->rewards.count; i++) {
        const kl_reward *reward = recode_reward(&r, self->problem->rewards.items[i]);
        done = reward && KL_APPEND(arena, problem->rewards, reward);
    }
    return done ? problem : NULL;
}
