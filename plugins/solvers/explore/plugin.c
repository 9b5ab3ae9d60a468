/* explore: builds the Markov chain of a model's stable states. */
#include <klein/explore.h>
#include <klein/focus.h>
#include <klein/solver.h>

static void release(void *chain) { kl_chain_destroy(chain); }

static kl_status run(kl_context *context, kl_stage *stage) {
    const kl_problem *problem = stage->problem;
    const kl_model *model = problem->model;
    if (kl_options_number(stage->options, "focus") != 0)
        model = kl_model_focus(problem->arena, model, problem->rewards.items, problem->rewards.count);
    kl_chain *chain = model ? kl_chain_create(context, model, problem->rewards.items, problem->rewards.count) : NULL;
    if (!chain) return kl_failure(context);
    stage->output = chain;
    stage->release = release;
    kl_symmetry *symmetry = NULL;
    if (kl_options_number(stage->options, "symmetry") != 0 &&
        !(symmetry = kl_symmetry_find(chain->arena, model, problem->rewards.items, problem->rewards.count)))
        return kl_failure(context);
    if (symmetry && kl_symmetry_is_trivial(symmetry)) symmetry = NULL;
    kl_exploration exploration = {.size = sizeof exploration,
                                  .rewards = problem->rewards.items,
                                  .count = problem->rewards.count,
                                  .solver = "explore",
                                  .cap = kl_options_number(stage->options, "cap"),
                                  .symmetry = symmetry,
                                  .never_recalls = kl_options_number(stage->options, "recall") == 0};
    KL_TRY(kl_explore(context, chain, &exploration));
    bool noted =
        kl_facts_number(stage->arena, stage->facts, "states", (double)chain->matrix->states) &&
        kl_facts_number(stage->arena, stage->facts, "transitions", (double)chain->matrix->entries) &&
        kl_facts_number(stage->arena, stage->facts, "bits_per_state", (double)kl_packing_bits(chain->packing)) &&
        (!symmetry || kl_facts_text(stage->arena, stage->facts, "symmetries", kl_symmetry_order(symmetry).text));
    return noted ? KL_OK : kl_failure(context);
}

static const kl_solver solver = {
    .size = sizeof solver, .takes = KL_MODEL, .gives = KL_CHAIN, .needs = "markov", .run = run};

static const kl_option options[] = {
    {"cap", KL_OPTION_WHOLE, "1000000",
     "the furthest from 0 that a variable with no declared range may go, and the most values of a real one", 1,
     KL_WHOLE_LIMIT, NULL},
    {"symmetry", KL_OPTION_FLAG, "on", "whether one state stands for all rearrangements of parts that are alike", 0, 0,
     NULL},
    {"recall", KL_OPTION_FLAG, "on",
     "whether what actions do is looked up, where their variables had the same values before", 0, 0, NULL},
    {"focus", KL_OPTION_FLAG, "on",
     "whether a model may drop from its states what can no longer matter to the measures", 0, 0, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "explore",
    .version = KLEIN_VERSION,
    .summary = "builds the Markov chain of a model's stable states",
    .table = &solver,
    KL_OPTIONS(options),
};
