/* bdd: solves a fault tree by binary decision diagrams, with a Markov chain only for each dynamic module. */
#include "subject.h"

#include <gsl/gsl_errno.h>
#include <math.h>

static bool add_facts(const desk *d, kl_stage *stage) {
    size_t nodes = 0, modules = 0, processes = 0, states = 0;
    for (size_t i = 0; i < d->subjects.count; i++) {
        const subject *s = d->subjects.items[i];
        nodes += structure_nodes(s->structure);
        modules += structure_modules(s->structure);
        processes += s->processes;
        for (size_t k = 0; k < s->sources.count; k++)
            if (s->sources.items[k].process) states += process_states(s->sources.items[k].process);
    }
    return kl_facts_number(stage->arena, stage->facts, "static_modules", (double)modules) &&
           kl_facts_number(stage->arena, stage->facts, "nodes", (double)nodes) &&
           (!processes || (kl_facts_number(stage->arena, stage->facts, "dynamic_modules", (double)processes) &&
                           kl_facts_number(stage->arena, stage->facts, "states", (double)states)));
}

/* A reward that it cannot answer is left to other solvers, with the reason. */
static kl_status answer_all(desk *d, kl_stage *stage) {
    uint32_t *term_of = KL_ARRAY(d->arena, uint32_t, d->model->variables.count);
    if (!(d->term_of = term_of)) return kl_failure(d->context);
    for (uint32_t i = 0; i < d->logic->terms.count; i++)
        if (d->logic->terms.items[i]->code) term_of[d->logic->terms.items[i]->code->slot] = i + 1;
    for (size_t i = 0; i < stage->count; i++) {
        const kl_reward *reward = stage->rewards[i];
        kl_status status = reward->kind == KL_REWARD_CUT_SETS ? answer_cut_sets(d, stage, reward, stage->answers[i])
                                                              : answer_reward(d, reward, stage->answers[i]);
        if (status == KL_OK) continue;
        if (status != KL_DECLINED && status != KL_EXHAUSTED) return status;
        *stage->answers[i] =
            (kl_answer){.reason = kl_arena_format(stage->arena, "bdd: %s", kl_fault_reason(d->context))};
        kl_fault_clear(d->context);
    }
    return add_facts(d, stage) ? KL_OK : kl_failure(d->context);
}

static kl_status run(kl_context *context, kl_stage *stage) {
    gsl_set_error_handler_off(); /* or an underflow in a tail would abort the process */
    desk d = {.context = context,
              .arena = kl_arena_create(context),
              .model = stage->problem->model,
              .logic = kl_map_get(&stage->problem->model->facets, KL_FACET_LOGIC),
              .tolerance = kl_options_number(stage->options, "tolerance"),
              .most_nodes = (size_t)kl_options_number(stage->options, "max-nodes")};
    kl_status status = d.arena ? answer_all(&d, stage) : kl_failure(context);
    kl_arena_destroy(d.arena);
    return status;
}

static const kl_solver solver = {.size = sizeof solver,
                                 .takes = KL_MODEL,
                                 .needs = KL_FACET_LOGIC,
                                 .knows = KL_FEATURE_CURVES,
                                 .declines = answer_declines,
                                 .run = run};

static const kl_option options[] = {
    {"cut-sets", KL_OPTION_WHOLE, "10", "how many of the most probable cut sets a cut_sets() measure lists", 0, 1e7,
     NULL},
    {"events", KL_OPTION_NUMBER, "20", "how many of the most important events it lists; inf for all", 0, INFINITY,
     NULL},
    {"max-nodes", KL_OPTION_WHOLE, "20000000", "the most nodes in one diagram", 1, 1e9, NULL},
    {"tolerance", KL_OPTION_NUMBER, "1e-7", "the relative error to reach with dynamic modules and integrals over time",
     1e-11, 0.1, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "bdd",
    .version = KLEIN_VERSION,
    .summary = "fault trees by decision diagrams: probabilities, mean times, cut sets and importance",
    .table = &solver,
    KL_OPTIONS(options),
};
