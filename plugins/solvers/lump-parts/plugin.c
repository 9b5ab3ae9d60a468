/* lump-parts: lumps each component before the joint states are explored (Dei Rossi, 2013, chapters 6 and 7). */
#include "lumping.h"

#include <klein/partition.h>
#include <klein/solver.h>

#include <math.h>
#include <string.h>

/* Reversed rates are ratios of computed probabilities. This is how alike they must be, and the relative error that the
 * results are given for that. */
static const double REVERSED_TOLERANCE = 1e-12, REVERSED_ERROR = 1e-10;

typedef struct {
    const char *name, *note;
    size_t states, clusters;
    bool is_conditional;
} outcome;

/* The problem as it stands, and its components. */
typedef struct {
    const kl_problem *problem;
    const kl_cooperation *cooperation;
} standing;

static kl_status lump_one(kl_arena *arena, kl_stage *stage, standing *now, uint32_t component, bool reverses,
                          outcome *o) {
    kl_context *context = kl_arena_context(arena);
    if (component >= now->cooperation->components.count) return KL_OK;
    kl_reduction *r = kl_reduction_create(arena, now->problem, now->cooperation, component,
                                          (size_t)kl_options_number(stage->options, "max-states"), reverses);
    uint32_t *clusters = r ? KL_ARRAY(arena, uint32_t, r->automaton->expanded) : NULL;
    const kl_flow *flows = !clusters ? NULL : reverses ? kl_reduction_reversed(r) : r->flows.items;
    size_t count = clusters && (flows || r->flows.count == 0)
                       ? find_clusters(arena, r, flows, reverses ? REVERSED_TOLERANCE : KL_ROUNDING, clusters)
                       : 0;
    if (!r || count == 0) return kl_failure(context);
    if (!o->states) o->states = o->clusters = r->automaton->expanded;
    if (count == r->automaton->expanded) return KL_OK;
    if (reverses) KL_TRY(check_ergodic(arena, r));
    const kl_problem *smaller = kl_reduction_apply(r, clusters, count, reverses ? REVERSED_ERROR : 0);
    const kl_cooperation *parts = smaller ? kl_cooperation_find(smaller->arena, smaller->model, 0) : NULL;
    if (!parts) return kl_failure(context);
    *now = (standing){smaller, parts};
    o->clusters = count;
    o->is_conditional = reverses;
    return KL_OK;
}

static kl_status report(kl_stage *stage, const outcome *outcomes, size_t count) {
    kl_arena *arena = stage->arena;
    kl_table *table = kl_tables_add(arena, stage->tables, "lumped components",
                                    (const char *[]){"component", "states", "clusters", "lumping", NULL});
    double states = 0, clusters = 0;
    for (const outcome *o = outcomes; table && o < outcomes + count; o++) {
        states += (double)o->states, clusters += (double)o->clusters;
        (void)(kl_table_text(arena, table, o->name) &&
               kl_table_number(arena, table, o->states ? (double)o->states : NAN) &&
               kl_table_number(arena, table, o->states ? (double)o->clusters : NAN) &&
               kl_table_text(arena, table,
                             o->is_conditional         ? "conditional"
                             : o->clusters < o->states ? "ordinary"
                             : o->note                 ? o->note
                                                       : "none"));
    }
    kl_facts_number(arena, stage->facts, "local_states", states);
    kl_facts_number(arena, stage->facts, "clusters", clusters);
    return kl_fault_status(kl_arena_context(arena));
}

/* A component that cannot be lumped stays as it is. */
static kl_status lump_all(kl_arena *arena, kl_stage *stage) {
    kl_context *context = kl_arena_context(arena);
    const kl_cooperation *c = kl_cooperation_find(stage->problem->arena, stage->problem->model, 0);
    standing now = {stage->problem, c};
    outcome *outcomes = c ? KL_ARRAY(arena, outcome, c->components.count) : NULL;
    if (!outcomes) return kl_failure(context);
    for (int reverses = 0; reverses <= (kl_options_number(stage->options, "conditional") != 0); reverses++)
        for (uint32_t i = 0; i < c->components.count; i++) {
            outcome *o = &outcomes[i];
            if (reverses && o->clusters <= 1) continue;
            kl_arena *scratch = kl_arena_create(context);
            kl_status status = scratch ? lump_one(scratch, stage, &now, i, reverses, o) : kl_failure(context);
            kl_arena_destroy(scratch);
            o->name = c->components.items[i]->name;
            if (status != KL_DECLINED) KL_TRY(status);
            else if (!reverses) o->note = kl_arena_format(arena, "none: %s", kl_fault_reason(context));
            kl_fault_clear(context);
        }
    memcpy(&stage->output, &now.problem, sizeof stage->output);
    return report(stage, outcomes, c->components.count);
}

static kl_status run(kl_context *context, kl_stage *stage) {
    kl_arena *arena = kl_arena_create(context);
    kl_status status = arena ? lump_all(arena, stage) : kl_failure(context);
    kl_arena_destroy(arena);
    return status;
}

static const kl_solver solver = {
    .size = sizeof solver, .takes = KL_MODEL, .gives = KL_MODEL, .needs = "markov components", .run = run};

static const kl_option options[] = {
    {"conditional", KL_OPTION_FLAG, "on",
     "whether the reversed components are lumped too, where all measures are long-run means", 0, 0, NULL},
    {"max-states", KL_OPTION_WHOLE, "200000", "a component with more states than this stays as it is", 1, 1e9, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "lump-parts",
    .version = KLEIN_VERSION,
    .summary = "lumps each component exactly, before the joint states are explored",
    .table = &solver,
    KL_OPTIONS(options),
};
