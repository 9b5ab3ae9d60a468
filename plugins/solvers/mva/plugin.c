/* mva: the long-run means of a closed product-form network, with no state space. */
#include "mva.h"

#include <float.h>

static kl_status solve(network *n, kl_stage *stage) {
    double most_work = kl_options_number(stage->options, "max-work");
    tally *sums = KL_ARRAY(n->arena, tally, stage->count);
    if (!sums || !(n->machine = kl_machine_create(n->arena, n->model->variables.count))) return kl_failure(n->context);
    KL_TRY(find_demands(n, kl_map_get(&n->model->facets, KL_FACET_QUEUES),
                        kl_options_number(stage->options, "max-vectors"), most_work));
    for (size_t i = 0; i < stage->count; i++) {
        KL_TRY(kl_poll(n->context, "splitting rewards: %zu", i));
        KL_TRY(split_reward(n, stage->rewards[i], &sums[i]));
    }
    KL_TRY(weigh_stations(n, most_work));
    double relative = n->error + (double)n->vectors * DBL_EPSILON; /* the second is for a sum over the vectors */
    for (size_t i = 0; i < stage->count; i++) {
        const tally *sum = &sums[i];
        double error = relative * sum->size + sum->underflow;
        if (sum->reason) stage->answers[i]->reason = sum->reason;
        else if (!isfinite(sum->size)) stage->answers[i]->reason = "mva: the reward is not finite";
        else kl_answer_set(stage->answers[i], sum->value, error, KL_ESTIMATE);
    }
    kl_facts_number(stage->arena, stage->facts, "stations", (double)n->count);
    kl_facts_number(stage->arena, stage->facts, "population_vectors", (double)n->vectors);
    return kl_fault_status(n->context);
}

static kl_status run(kl_context *context, kl_stage *stage) {
    network n = {.context = context, .arena = kl_arena_create(context), .model = stage->problem->model};
    kl_status status = n.arena ? solve(&n, stage) : kl_failure(context);
    kl_arena_destroy(n.arena);
    return status;
}

static const char *declines(const kl_reward *reward) {
    return reward->kind == KL_REWARD_STEADY && reward->statistic == KL_MEAN ? NULL : "only long-run means";
}

static const kl_solver solver = {
    .size = sizeof solver, .takes = KL_MODEL, .needs = KL_FACET_QUEUES, .declines = declines, .run = run};

static const kl_option options[] = {
    {"max-vectors", KL_OPTION_WHOLE, "10000000", "the most population vectors: the product of each population plus 1",
     1, 4e9, NULL},
    {"max-work", KL_OPTION_NUMBER, "1e10", "the most multiplications", 0, INFINITY, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "mva",
    .version = KLEIN_VERSION,
    .summary = "long-run means of closed product-form queueing networks, with several classes",
    .table = &solver,
    KL_OPTIONS(options),
};
