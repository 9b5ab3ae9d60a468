/* aggregate: replaces components by approximate lumpings (Dei Rossi, 2013, chapter 8). */
#include "clustering.h"

#include <klein/execution.h>
#include <klein/solver.h>

#include <math.h>
#include <string.h>

static clustering read_wishes(const kl_options *options) {
    enum { USUAL_CLUSTERS = 8 };
    double clusters = kl_options_number(options, "clusters"), epsilon = kl_options_number(options, "epsilon"),
           delta = kl_options_number(options, "delta");
    bool has_tolerance = !isnan(epsilon) || !isnan(delta);
    return (clustering){.most = !isnan(clusters) ? (size_t)clusters
                                : has_tolerance  ? SIZE_MAX
                                                 : USUAL_CLUSTERS,
                        .epsilon_wanted = isnan(epsilon) ? has_tolerance : epsilon,
                        .delta_wanted = isnan(delta) ? has_tolerance : delta};
}

/* A cluster is shown by its first and its last state, and they come in the order of the first. */
static kl_status describe(kl_arena *arena, kl_table *table, const kl_reduction *r, const clustering *c) {
    kl_automaton *a = r->automaton;
    bool *is_shown = KL_ARRAY(arena, bool, c->count);
    for (uint32_t first = 0; is_shown && first < a->expanded; first++) {
        uint32_t ends[2] = {0, 0}, k = c->clusters[first];
        double size = 0, mass = 0;
        if (is_shown[k]) continue;
        is_shown[k] = true;
        for (uint32_t i = first; i < a->expanded; i++)
            if (c->clusters[i] == k) ends[size++ > 0] = i, mass += r->chance[i];
        (void)(kl_table_text(arena, table, a->component->name) && kl_table_number(arena, table, size) &&
               kl_table_number(arena, table, mass));
        for (int end = 0; end < 2; end++) {
            kl_buffer text = {.context = kl_arena_context(arena)};
            kl_state_print(&text, a->model, kl_automaton_values(a, ends[end && size > 1]));
            kl_table_text(arena, table, kl_buffer_text(&text));
            kl_buffer_free(&text);
        }
    }
    return kl_fault_status(kl_arena_context(arena));
}

typedef struct {
    kl_stage *stage;
    const kl_problem *problem;
    const kl_cooperation *cooperation; /* of that problem */
    clustering wishes;
    kl_table *table;
    double states, clusters, epsilon, delta;
} progress;

static kl_status aggregate_one(kl_arena *arena, progress *p, uint32_t component) {
    const kl_options *options = p->stage->options;
    if (component >= p->cooperation->components.count) return kl_decline(kl_arena_context(arena), "it has gone");
    kl_reduction *r = kl_reduction_create(arena, p->problem, p->cooperation, component,
                                          (size_t)kl_options_number(options, "max-states"), true);
    const kl_flow *flows = !r                                             ? NULL
                           : kl_options_number(options, "direction") == 0 ? r->flows.items
                                                                          : kl_reduction_reversed(r);
    clustering found = p->wishes;
    if (!r || (!flows && r->flows.count)) return kl_failure(kl_arena_context(arena));
    KL_TRY(find_clustering(arena, r, flows, &found));
    const kl_problem *smaller = kl_reduction_apply(r, found.clusters, found.count, INFINITY);
    if (!smaller || !(p->cooperation = kl_cooperation_find(smaller->arena, smaller->model, 0)))
        return kl_failure(kl_arena_context(arena));
    p->problem = smaller;
    p->states += (double)r->automaton->expanded, p->clusters += (double)found.count;
    p->epsilon = fmax(p->epsilon, found.epsilon), p->delta = fmax(p->delta, found.delta);
    if (!p->table)
        p->table = kl_tables_add(p->stage->arena, p->stage->tables, "clusters",
                                 (const char *[]){"component", "states", "probability", "first", "last", NULL});
    return p->table ? describe(p->stage->arena, p->table, r, &found) : kl_failure(kl_arena_context(arena));
}

static kl_status refuse_name(kl_context *context, const kl_cooperation *c, const kl_stage *stage, const char *name) {
    kl_spelling spelling = {.wanted = name};
    for (size_t i = 0; i < c->components.count; i++) kl_spelling_offer(&spelling, c->components.items[i]->name);
    kl_fail(context, kl_options_given(stage->options, "component", 0)->text, "the model has no component `%s`", name);
    return kl_spelling_suggest(context, &spelling);
}

/* With no name, every component is taken that no other can hold back. */
static kl_status aggregate_all(kl_arena *arena, progress *p) {
    kl_context *context = kl_arena_context(arena);
    const char *name = kl_options_text(p->stage->options, "component"), *reasons = NULL;
    const kl_cooperation *c = p->cooperation = kl_cooperation_find(p->problem->arena, p->problem->model, 0);
    if (!c) return kl_failure(context);
    for (uint32_t i = 0; i < c->components.count; i++) {
        if (name && strcmp(name, c->components.items[i]->name) != 0) continue;
        kl_arena *scratch = kl_arena_create(context);
        kl_status status = scratch ? aggregate_one(scratch, p, i) : kl_failure(context);
        kl_arena_destroy(scratch);
        if (status != KL_OK && (status != KL_DECLINED || kl_fault_span(context).source)) return status;
        if (status == KL_DECLINED && (!reasons || i < 3))
            reasons = kl_arena_format(arena, "%s; in `%s`, %s", reasons ? reasons : "", c->components.items[i]->name,
                                      kl_fault_reason(context));
        kl_fault_clear(context);
    }
    if (p->table) return KL_OK;
    return name && !reasons ? refuse_name(context, c, p->stage, name)
                            : kl_decline(context, "it needs a finite component that no other can hold back%s",
                                         reasons ? reasons : "");
}

static kl_status run(kl_context *context, kl_stage *stage) {
    progress p = {.stage = stage, .problem = stage->problem, .wishes = read_wishes(stage->options)};
    kl_arena *arena = kl_arena_create(context);
    kl_status status = arena ? aggregate_all(arena, &p) : kl_failure(context);
    kl_arena_destroy(arena);
    KL_TRY(status);
    memcpy(&stage->output, &p.problem, sizeof stage->output);
    kl_facts_number(stage->arena, stage->facts, "local_states", p.states);
    kl_facts_number(stage->arena, stage->facts, "clusters", p.clusters);
    kl_facts_number(stage->arena, stage->facts, "epsilon", p.epsilon);
    kl_facts_number(stage->arena, stage->facts, "delta", p.delta);
    return kl_fault_status(context);
}

static const kl_solver solver = {
    .size = sizeof solver, .takes = KL_MODEL, .gives = KL_MODEL, .needs = "markov components", .run = run};

static const kl_option options[] = {
    {"clusters", KL_OPTION_WHOLE, NULL, "the most clusters for one component; 8 if no tolerance is set", 1, 1e9, NULL},
    {"epsilon", KL_OPTION_NUMBER, NULL, "how much a cluster's states may differ in the rates that others see", 0, 1,
     NULL},
    {"delta", KL_OPTION_NUMBER, NULL, "how much they may differ in their rates into each cluster", 0, 1, NULL},
    {"direction", KL_OPTION_CHOICE, "forward",
     "whether the clusters are those of the component, or of its time reversal", 0, 0, "forward|reversed"},
    {.name = "component",
     .type = KL_OPTION_TEXT,
     .help = "the one to replace; by default each that no other can hold back"},
    {"max-states", KL_OPTION_WHOLE, "200000", "a component with more states than this stays as it is", 1, 1e9, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "aggregate",
    .version = KLEIN_VERSION,
    .summary = "replaces components by approximate lumpings; the results carry no claim",
    .table = &solver,
    KL_OPTIONS(options),
};
