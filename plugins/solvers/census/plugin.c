/* census: counts a chain's deadlocks and recurrent classes. */
#include <klein/chain.h>
#include <klein/execution.h>
#include <klein/solver.h>

static kl_status list_deadlocks(kl_context *context, kl_stage *stage, const bool *dead) {
    const kl_chain *chain = stage->input;
    double *state = KL_ARRAY(stage->arena, double, chain->model->variables.count),
           shown = kl_options_number(stage->options, "shown");
    kl_table *table = NULL;
    size_t count = 0;
    for (size_t i = 0; state && i < chain->matrix->states; i++) {
        if (!dead[i] || (double)++count > shown) continue;
        kl_buffer text = {.context = context};
        kl_state_unpack(chain->packing, chain->states + i * kl_packing_words(chain->packing), state);
        kl_state_print(&text, chain->model, state);
        if (!table) table = kl_tables_add(stage->arena, stage->tables, "deadlocks", (const char *[]){"state", NULL});
        bool added = !text.failed && kl_table_text(stage->arena, table, kl_buffer_text(&text));
        kl_buffer_free(&text);
        if (!added) return kl_failure(context);
    }
    return state && kl_facts_number(stage->arena, stage->facts, "deadlocks", (double)count) ? KL_OK
                                                                                            : kl_failure(context);
}

static kl_status run(kl_context *context, kl_stage *stage) {
    const kl_chain *chain = stage->input;
    const kl_code *deadlock = kl_model_deadlock(stage->problem->arena, chain->model);
    bool *dead = deadlock ? kl_chain_mark(context, chain, deadlock) : NULL;
    kl_status status = dead ? list_deadlocks(context, stage, dead) : kl_failure(context);
    kl_free(dead);
    KL_TRY(status);
    kl_classes *classes = kl_classes_find(context, chain, NULL);
    bool noted = classes && kl_facts_number(stage->arena, stage->facts, "recurrent_classes", (double)classes->count) &&
                 kl_facts_number(stage->arena, stage->facts, "transient_states", (double)classes->transient);
    kl_classes_destroy(classes);
    return noted ? KL_OK : kl_failure(context);
}

static const kl_solver solver = {.size = sizeof solver, .takes = KL_CHAIN, .run = run};

static const kl_option options[] = {
    {"shown", KL_OPTION_WHOLE, "5", "how many deadlocked states to list", 0, 1e6, NULL}};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "census",
    .version = KLEIN_VERSION,
    .summary = "counts a chain's deadlocks, recurrent classes and transient states",
    .table = &solver,
    KL_OPTIONS(options),
};
