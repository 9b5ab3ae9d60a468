/* product-form: long-run measures of cooperating components, each solved alone. */
#include "answer.h"

#include <math.h>

/* A station that seems unstable is so only if the rates that reach it are true, which RCAT says of the stable ones. */
static kl_status report_unstable(network *n, const station *s, const kl_stage *stage) {
    bool holds;
    KL_TRY(check_rcat(n, &holds));
    for (size_t i = 0; i < n->labels.count; i++) {
        const label *l = n->labels.items[i];
        if (l->breaks_rcat || (l->is_live && l->inlet->can_block))
            return kl_raise(n->context, KL_DECLINED, l->span,
                            "no product form: `%s` breaks RCAT, and with its rate `%s` would be unstable", l->name,
                            s->name);
    }
    kl_span where = s->automaton->model->variables.items[0]->span;
    if (s->strikes < 2)
        return kl_raise(n->context, KL_EXHAUSTED, where,
                        "`%s` is unstable, or too nearly so for %zu states; `max-states` raises that limit", s->name,
                        s->automaton->expanded);

    /* Other methods are left to try where some reward is not for the long run, or none reads this station. */
    kl_codes views = {0};
    for (size_t i = 0; i < stage->count; i++)
        if (!kl_cooperation_views(n->arena, n->cooperation, s->automaton->component->number, stage->rewards[i]->rate,
                                  &views))
            return kl_failure(n->context);
    bool is_hopeless = views.count && stage->count == stage->problem->rewards.count;
    return kl_raise(n->context, is_hopeless ? KL_FAILED : KL_DECLINED, where,
                    "`%s` is unstable: it grows without bound, so the model has no long run", s->name);
}

static kl_status solve_open(network *n, kl_stage *stage) {
    bool holds = true;
    for (bool wants_more = true; wants_more;) {
        station *unstable = NULL;
        for (bool grew = true; grew;) {
            KL_TRY(network_settle(n));
            KL_TRY(network_deepen(n, &grew, &unstable));
        }
        if (unstable) return report_unstable(n, unstable, stage);
        KL_TRY(check_rcat(n, &holds));
        if (!holds) KL_TRY(check_marcat(n));
        KL_TRY(network_check_transients(n));
        KL_TRY(network_doubt(n));
        KL_TRY(answer_rewards(n, NULL, stage, &wants_more));
    }
    kl_facts_text(stage->arena, stage->facts, "conditions", holds ? "RCAT" : "MARCAT");
    return describe_network(n, stage);
}

static kl_status solve_bound(network *n, kl_stage *stage) {
    bool holds, wants_more;
    joint *states = joint_create(n, stage, kl_options_number(stage->options, "max-joint"));
    if (!states) return kl_failure(n->context);
    KL_TRY(network_settle(n));
    KL_TRY(check_rcat(n, &holds));
    KL_TRY(joint_weigh(states));
    KL_TRY(answer_rewards(n, states, stage, &wants_more));
    kl_facts_text(stage->arena, stage->facts, "conditions", holds ? "RCAT" : "MARCAT");
    kl_facts_number(stage->arena, stage->facts, "states", (double)joint_states(states));
    return describe_network(n, stage);
}

/* Where the conditions fail for some combination of states, that may be one which never comes about. */
static kl_status solve_network(network *n, kl_stage *stage) {
    KL_TRY(network_build(n));
    KL_TRY(network_enliven(n));
    KL_TRY(network_find_free(n));
    if (!n->is_open) return solve_bound(n, stage);
    kl_status status = solve_open(n, stage);
    double combinations = 1;
    for (const station *s = n->stations; s < n->stations + n->count; s++)
        combinations *= s->is_truncated ? INFINITY : (double)s->automaton->expanded;
    if (status != KL_DECLINED || combinations > kl_options_number(stage->options, "max-joint")) return status;
    kl_fault_clear(n->context);
    return solve_bound(n, stage);
}

/* One component alone is worth solving here only if it has no bound, and so perhaps no finite chain. */
static bool is_worthwhile(const kl_cooperation *c) {
    for (size_t i = 0; !c->weld && i < c->model->variables.count; i++)
        if (c->model->variables.items[i]->type->kind == KL_TYPE_RANGE &&
            isinf(c->model->variables.items[i]->type->upper))
            return true;
    return c->components.count > 1;
}

/* Sets `components` to their number, and tries only if that is below what it was. */
static kl_status attempt(kl_arena *arena, kl_stage *stage, unsigned flags, size_t *components) {
    network *n = KL_NEW(arena, network);
    kl_context *context = kl_arena_context(arena);
    const kl_cooperation *c = n ? kl_cooperation_find(arena, stage->problem->model, flags | KL_NO_COUPLING) : NULL;
    if (!c) return kl_failure(context);
    if (!is_worthwhile(c) || c->components.count >= *components)
        return c->weld ? kl_raise(
                             context, KL_DECLINED, c->weld->span,
                             "no product form: in `%s` the components do more than move together, so they count as one",
                             c->weld->name)
                       : kl_decline(context, "only one component has a state");
    *components = c->components.count;
    *n = (network){.context = context,
                   .arena = arena,
                   .cooperation = c,
                   .most_states = kl_options_number(stage->options, "max-states"),
                   .most_work = kl_options_number(stage->options, "max-work"),
                   .most_rounds = kl_options_number(stage->options, "max-iterations"),
                   .is_plain = kl_options_number(stage->options, "method") == 0};
    return solve_network(n, stage);
}

/* The finest components are tried first, and then the outermost parts. The first reason is the one that is told. */
static kl_status run(kl_context *context, kl_stage *stage) {
    size_t components = SIZE_MAX;
    kl_arena *arena = kl_arena_create(context);
    kl_status status = arena ? attempt(arena, stage, 0, &components) : kl_failure(context);
    kl_arena_destroy(arena);
    if (status != KL_DECLINED || components == SIZE_MAX || components <= 2) return status;
    kl_span where = kl_fault_span(context);
    const char *reason = kl_arena_format(stage->arena, "%s", kl_fault_reason(context));
    kl_fault_clear(context);
    arena = reason ? kl_arena_create(context) : NULL;
    status = arena ? attempt(arena, stage, KL_WHOLE_PARTS, &components) : kl_failure(context);
    kl_arena_destroy(arena);
    if (status != KL_DECLINED && status != KL_EXHAUSTED) return status;
    kl_fault_clear(context);
    return kl_raise(context, KL_DECLINED, where, "%s", reason ? reason : "out of memory");
}

static const char *declines(const kl_reward *reward) {
    bool is_known = reward->statistic == KL_MEAN || (reward->statistic <= KL_WITHIN && reward->impulses.count == 0);
    return reward->kind == KL_REWARD_STEADY && is_known ? NULL : "only long-run measures";
}

static const kl_solver solver = {
    .size = sizeof solver, .takes = KL_MODEL, .needs = "markov components", .declines = declines, .run = run};

static const kl_option options[] = {
    {"method", KL_OPTION_CHOICE, "inap+",
     "whether a label's reversed rates count alike, or by their states' probabilities", 0, 0, "inap|inap+"},
    {"tolerance", KL_OPTION_NUMBER, "1e-7", "the relative error to reach on each measure", 1e-16, 0.1, NULL},
    {"max-iterations", KL_OPTION_WHOLE, "200", "the most rounds for the reversed rates to settle in", 1, 1e9, NULL},
    {"max-states", KL_OPTION_WHOLE, "200000", "the most states of one component", 64, 1e9, NULL},
    {"max-work", KL_OPTION_NUMBER, "1e10", "the most multiplications to solve one component", 0, INFINITY, NULL},
    {"max-joint", KL_OPTION_WHOLE, "2000000", "the most joint states to list, where only some combinations come about",
     0, 2e9, NULL},
    {"tables", KL_OPTION_FLAG, "on", "whether the reversed rates and the components are listed", 0, 0, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "product-form",
    .version = KLEIN_VERSION,
    .summary = "long-run measures of cooperating components, each solved alone (INAP+, RCAT and MARCAT)",
    .table = &solver,
    KL_OPTIONS(options),
};
