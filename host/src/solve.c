/* The solve command: gives the study its laboratory. */
#include "session.h"

#include <string.h>

typedef struct laboratory {
    kl_laboratory table;
    struct laboratory *own; /* itself, to be changed */
    desk *desk;
    kl_status dispatched; /* how the last experiments ended */
} laboratory;

static kl_status dispatch(const kl_laboratory *self, kl_assignment a, bool is_quiet, kl_run_record **runs) {
    laboratory *lab = ((const laboratory *)self)->own;
    return lab->dispatched = kl_project_dispatch(lab->desk->host->arena, &lab->desk->project, &a, is_quiet, runs);
}

static kl_status solve_points(const kl_laboratory *self, const double *points, size_t count, kl_run_record **runs) {
    return dispatch(self, (kl_assignment){NULL, 0, points, count}, false, runs);
}

static kl_status ask(const kl_laboratory *self, const kl_topic *const *topics, size_t topic_count, const double *points,
                     size_t count, kl_run_record **runs) {
    return dispatch(self, (kl_assignment){topics, topic_count, points, count}, true, runs);
}

static void tell(const kl_laboratory *self, const kl_run_record *run) {
    const desk *d = ((const laboratory *)self)->desk;
    kl_project_tell(d->host->context, &d->project, run);
}

static kl_status vary(const kl_laboratory *self, kl_span name, size_t *index) {
    laboratory *lab = ((const laboratory *)self)->own;
    kl_project *project = &lab->desk->project;
    axis *found = axes_add(lab->desk->host, name, index);
    if (!found) return kl_failure(lab->desk->host->context);
    found->values.is_varied = true;
    project->is_checked &= *index < project->axis_count;
    KL_TRY(axes_list(lab->desk->host, &project->axes, &project->axis_count));
    lab->table.axes = project->axes;
    lab->table.axis_count = project->axis_count;
    return KL_OK;
}

static const kl_survey *survey(const kl_laboratory *self, const double *point) {
    desk *d = ((const laboratory *)self)->desk;
    const kl_survey *taken = survey_take(d->host, point, d->project.is_checked);
    d->project.is_checked |= taken != NULL;
    return taken;
}

static void add_words(kl_buffer *out, const char *flag, const char *const *words, size_t most) {
    for (size_t i = 0; words && i < most && words[i]; i++) kl_buffer_print(out, "%s %s\n", flag, words[i]);
}

/* The installation's settings belong to the version, and are no input. */
static const kl_source *own_settings(const kl_host *host) { return kl_source_next_file(host->context, NULL); }

/* What shapes the results and is in no file. Threads, memory and the runner do not. Journals store this text. */
const char *describe_request(const kl_host *host, bool with_paths) {
    const kl_request *r = &host->request;
    kl_buffer text = {.context = host->context};
    add_words(&text, "--set", r->sets, SIZE_MAX);
    add_words(&text, "--measure", r->measures, SIZE_MAX);
    add_words(&text, "--model", &r->model, 1);
    add_words(&text, "--pipeline", &r->pipeline, 1);
    if (with_paths) {
        add_words(&text, "", &r->file, 1);
        add_words(&text, "", r->further_files, SIZE_MAX);
        add_words(&text, "--measures", r->measure_files, SIZE_MAX);
        kl_buffer_print(&text, "%s %s", kl_number_text((double)kl_context_seed(host->context)).text,
                        kl_inputs_hash(host->context, "", own_settings(host)).text);
    }
    const char *kept = text.failed ? NULL : kl_arena_format(host->arena, "%s", kl_buffer_text(&text));
    kl_buffer_free(&text);
    return kept;
}

kl_status laboratory_open(kl_host *host, const plugin *study, const ini_section *section, kl_laboratory *table) {
    table->options = options_from_section(host->arena, study, section, (const char *[]){"plugin", NULL});
    table->report = table->options ? report_create(host) : NULL;
    return table->report ? axes_list(host, &table->axes, &table->axis_count) : kl_failure(host->context);
}

const kl_report *laboratory_close(const kl_host *host, kl_report *report) {
    const char *request = describe_request(host, false);
    report->is_filed = host->request.output != NULL;
    bool noted = request && kl_facts_text(host->arena, &report->origin, "klein", kl_version()) &&
                 kl_facts_number(host->arena, &report->origin, "seed", (double)kl_context_seed(host->context)) &&
                 kl_facts_text(host->arena, &report->origin, "inputs",
                               kl_inputs_hash(host->context, request, own_settings(host)).text);
    return noted ? report : NULL;
}

kl_status solve_open_desk(desk *d, kl_host *host) {
    return desk_open(d, host, settings_value(host, "--pipeline", host->request.pipeline, "run", "pipeline"));
}

plugin *solve_find_runner(kl_host *host) {
    return catalog_get(&host->catalog, KL_RUNNER,
                       settings_value(host, "--runner", host->request.runner, "run", "runner"));
}

const kl_report *kl_host_solve(kl_host *host) {
    const ini_section *section = settings_section(host, "study", NULL);
    kl_span name = ini_value(section, "plugin");
    desk d;
    laboratory lab = {.table = {.solve = solve_points, .ask = ask, .tell = tell, .vary = vary, .survey = survey},
                      .own = &lab,
                      .desk = &d};
    if (solve_open_desk(&d, host) != KL_OK) return NULL;
    const plugin *study = catalog_get(&host->catalog, KL_STUDY,
                                      name.source ? name : settings_value(host, NULL, NULL, "defaults", "study"));
    const plugin *runner = study ? solve_find_runner(host) : NULL;
    if (!runner || laboratory_open(host, study, section, &lab.table) != KL_OK) return NULL;
    if (host->request.output && !host->journal &&
        !(host->journal = kl_journal_open(host->arena, kl_arena_format(host->arena, "%s.journal", host->request.output),
                                          describe_request(host, true), own_settings(host), host->request.resume)))
        return NULL;
    d.project.runner = &runner->runner;
    d.project.runner_name = runner->name;
    d.project.journal = host->journal;
    d.project.has_helpers = host->helpers != NULL;
    kl_status status = study->study.conduct(host->context, &lab.table);
    if (status == KL_OK) return laboratory_close(host, lab.table.report);

    /* What a study finds missing has no place of its own. The faults of a runner or a journal are not the study's. */
    if (status == KL_FAILED && lab.dispatched == KL_OK) kl_fault_locate(host->context, name);
    return NULL;
}

void kl_host_discard_journal(kl_host *host) { kl_journal_discard(host->journal); }
