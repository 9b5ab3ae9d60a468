/* The compare command: lists the pipelines, and hands them to the study that the configuration names for this. */
#include "session.h"

#include <string.h>

typedef struct {
    kl_laboratory table;
    kl_host *host;
    KL_VECTOR(desk *) desks;
    KL_VECTOR(const char *) names;
} laboratory;

static const kl_run_record *attempt(const kl_laboratory *self, const double *point, size_t index) {
    const laboratory *lab = (const laboratory *)self;
    kl_run_record *run = NULL;
    kl_assignment one = {NULL, 0, point, 1};
    return kl_project_solve(lab->host->arena, &lab->desks.items[index]->project, &one, &run) == KL_OK ? run : NULL;
}

static kl_status add_pipeline(laboratory *lab, kl_span text, bool is_alone) {
    kl_host *host = lab->host;
    desk *d = KL_NEW(host->arena, desk);
    if (!d || desk_open(d, host, text) != KL_OK) return kl_failure(host->context);
    d->project.is_alone = d->line.is_alone = is_alone;
    d->project.is_checked = true; /* by check_input */
    for (size_t i = 0; i < lab->names.count; i++)
        if (strcmp(lab->names.items[i], d->line.name) == 0)
            return is_alone ? KL_OK : kl_fail(host->context, text, "this pipeline is given twice");
    bool added = KL_APPEND(host->arena, lab->desks, d) && KL_APPEND(host->arena, lab->names, d->line.name);
    return added ? KL_OK : kl_failure(host->context);
}

/* The project's own pipelines, and each solver that answers measures by itself. */
static kl_status add_everything(laboratory *lab) {
    kl_host *host = lab->host;
    for (size_t i = host->first_project_section; i < host->sections.count; i++)
        if (kl_span_is(host->sections.items[i]->kind, "pipeline"))
            KL_TRY(add_pipeline(lab, host->sections.items[i]->name, false));
    for (size_t i = 0; i < host->catalog.plugins.count; i++) {
        plugin *p = host->catalog.plugins.items[i];
        if (p->kind != KL_SOLVER || !plugin_is_usable(p)) continue;
        plugin_load(host->arena, p);
        if (p->broken)
            kl_say(host->context, KL_WARNING, KL_NOWHERE, "the plugin `%s` (%s) cannot be used: %s", p->name, p->path,
                   p->broken);
        else if (p->solver.declines && !p->solver.reviews)
            KL_TRY(add_pipeline(lab, argument_span(host, "--pipeline", p->name), true));
    }
    return KL_OK;
}

/* A fault in the input is told once, and is not a failure of every pipeline. */
static kl_status check_input(kl_report *report, experiment *e, const void *data) {
    (void)report, (void)data;
    kl_questions all = {0};
    KL_TRY(questions_gather(e, &all));
    return request_check(&all);
}

const kl_report *kl_host_compare(kl_host *host) {
    const char *const *pipelines = host->request.pipelines;
    laboratory lab = {.table = {.attempt = attempt, .pipelines_are_named = pipelines && *pipelines}, .host = host};
    const plugin *study =
        catalog_get(&host->catalog, KL_STUDY, settings_value(host, NULL, NULL, "defaults", "compare"));
    kl_status status = laboratory_open(host, study, NULL, &lab.table);
    kl_options *options = status == KL_OK ? kl_options_create(host->arena, &study->descriptor) : NULL;
    if (!options || set_from_flag(host, options, "--repeat", "repeat", host->request.repeat) != KL_OK ||
        set_from_flag(host, options, "--timeout", "timeout", host->request.timeout) != KL_OK)
        return NULL;
    for (; status == KL_OK && pipelines && *pipelines; pipelines++)
        status = add_pipeline(&lab, argument_span(host, "--pipeline", *pipelines), false);
    if (!lab.table.pipelines_are_named) status = add_everything(&lab);
    if (status != KL_OK || !inspect(host, check_input, NULL)) return NULL;
    const ini_section *section = settings_section(host, "study", NULL);
    if (section) kl_say(host->context, KL_NOTE, section->heading, "a comparison runs no study: it sweeps [parameters]");
    lab.table.options = options;
    lab.table.pipelines = lab.names.items;
    lab.table.pipeline_count = lab.names.count;
    return study->study.conduct(host->context, &lab.table) == KL_OK ? laboratory_close(host, lab.table.report) : NULL;
}
