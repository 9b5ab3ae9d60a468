/* The solve command: lets the study choose experiments, and the runner run them. */
#include "session.h"

typedef struct {
    kl_laboratory table;
    kl_host *host;
    pipeline line;
    plugin *runner;
} laboratory;

typedef struct {
    kl_jobs table;
    const laboratory *lab;
    const double *points;
    kl_run_record **runs;
} batch;

static kl_status work(const kl_jobs *self, kl_context *context, size_t index) {
    const batch *jobs = (const batch *)self;
    kl_host *host = jobs->lab->host;
    jobs->runs[index] = experiment_run(host, &jobs->lab->line, jobs->points + index * host->axes.count, false);
    return jobs->runs[index] ? KL_OK : kl_failure(context);
}

static kl_status solve_points(const kl_laboratory *self, const double *points, size_t count, kl_run_record **runs) {
    const laboratory *lab = (const laboratory *)self;
    batch jobs = {{count, work}, lab, points, runs};
    KL_TRY(lab->runner->runner.run(lab->host->context, &jobs.table));
    for (size_t i = 0; i < count; i++)
        if (!runs[i])
            return kl_fail(lab->host->context, KL_NOWHERE, "the runner `%s` left an experiment out", lab->runner->name);
    return KL_OK;
}

kl_status laboratory_open(kl_host *host, const plugin *study, const ini_section *section, kl_laboratory *table) {
    const kl_axis **axes = study ? KL_ARRAY(host->arena, const kl_axis *, host->axes.count) : NULL;
    if (!axes) return kl_failure(host->context);
    for (size_t i = 0; i < host->axes.count; i++) axes[i] = &host->axes.items[i]->values;
    table->options = options_from_section(host->arena, study, section, (const char *[]){"plugin", NULL});
    table->axes = axes;
    table->axis_count = host->axes.count;
    table->report = report_create(host);
    return table->options && table->report ? KL_OK : kl_failure(host->context);
}

const kl_report *kl_host_solve(kl_host *host) {
    const ini_section *section = settings_section(host, "study", NULL);
    kl_span name = ini_value(section, "plugin");
    laboratory lab = {.table = {.solve = solve_points}, .host = host};
    if (!has_file(host) ||
        pipeline_read(host, settings_value(host, "--pipeline", host->request.pipeline, "run", "pipeline"), &lab.line) !=
            KL_OK)
        return NULL;
    const plugin *study = catalog_get(&host->catalog, KL_STUDY,
                                      name.source ? name : settings_value(host, NULL, NULL, "defaults", "study"));
    lab.runner = study ? catalog_get(&host->catalog, KL_RUNNER,
                                     settings_value(host, "--runner", host->request.runner, "run", "runner"))
                       : NULL;
    if (!lab.runner || laboratory_open(host, study, section, &lab.table) != KL_OK) return NULL;
    return study->study.conduct(host->context, &lab.table) == KL_OK ? lab.table.report : NULL;
}
