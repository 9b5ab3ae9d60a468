/* old-study: which parameter matters most? It moves each in turn a little down and up from its value, and tabulates
 * each measure's elasticity: the percentage by which it changes for one per cent of the parameter. */
#include <klein/study.h>

#include <math.h>

static double value_in(const kl_run_record *run, const kl_result *like) {
    const kl_result *result = kl_run_find(run, like);
    return result && result->answer.kind != KL_UNANSWERED ? result->answer.value : NAN;
}

/* Central differences, for which no error is claimed. A NaN is an empty cell. */
static kl_status tabulate(kl_context *context, const kl_laboratory *laboratory, kl_run_record *const *runs,
                          double step) {
    kl_arena *arena = laboratory->report->arena;
    kl_table *table = kl_tables_add(arena, &laboratory->report->tables, "elasticities",
                                    (const char *[]){"measure", "parameter", "elasticity", NULL});
    for (size_t m = 0; table && m < runs[0]->results.count; m++) {
        KL_TRY(kl_poll(context, "working out elasticities"));
        const kl_result *base = runs[0]->results.items[m];
        for (size_t a = 0; a < laboratory->axis_count; a++) {
            double change = value_in(runs[2 * a + 2], base) - value_in(runs[2 * a + 1], base);
            double elasticity = change / (2 * step * value_in(runs[0], base));
            kl_table_text(arena, table, base->measure);
            kl_table_text(arena, table, laboratory->axes[a]->name);
            kl_table_number(arena, table, isfinite(elasticity) ? elasticity : NAN);
        }
    }
    return kl_fault_status(context);
}

static kl_status conduct(kl_context *context, const kl_laboratory *laboratory) {
    kl_report *report = laboratory->report;
    double step = kl_options_number(laboratory->options, "step");
    size_t axes = laboratory->axis_count, count = 1 + 2 * axes;
    double *points = KL_ARRAY(report->arena, double, (count * axes));
    kl_run_record **runs = KL_ARRAY(report->arena, kl_run_record *, count);
    if (!points || !runs) return kl_failure(context);

    /* Experiment 0 has the user's values. Experiments 2a + 1 and 2a + 2 move parameter a. */
    for (size_t a = 0; a < axes; a++) {
        const kl_axis *axis = laboratory->axes[a];
        if (axis->count != 1)
            return kl_fail(context, KL_NOWHERE, "this study takes one value of `%s`, and not %zu", axis->name,
                           axis->count);
        for (size_t i = 0; i < count; i++) points[i * axes + a] = axis->values[0];
        points[(2 * a + 1) * axes + a] *= 1 - step;
        points[(2 * a + 2) * axes + a] *= 1 + step;
    }

    /* One call for all of them leaves the order to the runner. An experiment that fails says so in its record. */
    KL_TRY(laboratory->solve(laboratory, points, count, runs));
    for (size_t i = 0; i < count; i++)
        if (!KL_APPEND(report->arena, report->runs, runs[i])) return kl_failure(context);
    return tabulate(context, laboratory, runs, step);
}

static const kl_study study = {.size = sizeof study, .conduct = conduct};

/* These are keys of a project's [study] section. */
static const kl_option options[] = {
    {.name = "step",
     .type = KL_OPTION_NUMBER,
     .fallback = "0.01",
     .help = "the share of its value by which a parameter is moved",
     .least = 1e-6,
     .most = 0.5},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_STUDY,
    .name = "old-study",
    .version = "0.1.0",
    .summary = "the elasticity of each measure in each parameter",
    .table = &study,
    KL_OPTIONS(options),
};
