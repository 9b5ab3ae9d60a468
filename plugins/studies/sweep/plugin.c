/* sweep: solves at every combination of the parameters' values, or at the rows of a CSV file. */
#include <klein/study.h>

static kl_status conduct(kl_context *context, const kl_laboratory *laboratory) {
    kl_report *report = laboratory->report;
    size_t count;
    const double *points = kl_laboratory_points(laboratory, &count);
    kl_run_record **runs = points ? KL_ARRAY(report->arena, kl_run_record *, count) : NULL;
    if (!runs) return kl_failure(context);
    KL_TRY(laboratory->solve(laboratory, points, count, runs));
    for (size_t i = 0; i < count; i++)
        if (!KL_APPEND(report->arena, report->runs, runs[i])) return kl_failure(context);
    return KL_OK;
}

static const kl_option options[] = {KL_EXPERIMENTS_OPTION};

static const kl_study study = {sizeof study, conduct};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_STUDY,
    .name = "sweep",
    .version = KLEIN_VERSION,
    .summary = "solves at every combination of the parameters' values, or at the rows of a CSV file",
    .table = &study,
    KL_OPTIONS(options),
};
