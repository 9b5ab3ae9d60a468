/* The solve command: gives the study its laboratory. */
#include "session.h"

#include <string.h>

typedef struct {
    kl_laboratory table;
    kl_laboratory *own; /* the table, to be changed */
    kl_host *host;
    pipeline line;
    plugin *runner;
} laboratory;

static kl_status solve_points(const kl_laboratory *self, const double *points, size_t count, kl_run_record **runs) {
    const laboratory *lab = (const laboratory *)self;
    return batch_run(lab->host, lab->runner, &(assignment){&lab->line, NULL, 0, points, count}, false, runs);
}

static kl_status ask(const kl_laboratory *self, const kl_topic *const *topics, size_t topic_count, const double *points,
                     size_t count, kl_run_record **runs) {
    const laboratory *lab = (const laboratory *)self;
    return batch_run(lab->host, lab->runner, &(assignment){&lab->line, topics, topic_count, points, count}, true, runs);
}

static void tell(const kl_laboratory *self, const kl_run_record *run) {
    const kl_host *host = ((const laboratory *)self)->host;
    batch_tell(host, host->context, run);
}

static kl_status list_axes(const kl_host *host, kl_laboratory *table) {
    const kl_axis **axes = KL_ARRAY(host->arena, const kl_axis *, host->axes.count);
    if (!axes) return kl_failure(host->context);
    for (size_t i = 0; i < host->axes.count; i++) axes[i] = &host->axes.items[i]->values;
    table->axes = axes;
    table->axis_count = host->axes.count;
    return KL_OK;
}

static kl_status vary(const kl_laboratory *self, kl_span name, size_t *index) {
    const laboratory *lab = (const laboratory *)self;
    axis *found = axes_add(lab->host, name, index);
    if (found) found->is_varied = true;
    return found ? list_axes(lab->host, lab->own) : kl_failure(lab->host->context);
}

static const kl_survey *survey(const kl_laboratory *self, const double *point) {
    return survey_take(((const laboratory *)self)->host, point);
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
    return table->report ? list_axes(host, table) : kl_failure(host->context);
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

kl_status solve_read_pipeline(kl_host *host, pipeline *line) {
    if (!has_file(host)) return kl_failure(host->context);
    return pipeline_read(host, settings_value(host, "--pipeline", host->request.pipeline, "run", "pipeline"), line);
}

plugin *solve_find_runner(kl_host *host) {
    return catalog_get(&host->catalog, KL_RUNNER,
                       settings_value(host, "--runner", host->request.runner, "run", "runner"));
}

const kl_report *kl_host_solve(kl_host *host) {
    const ini_section *section = settings_section(host, "study", NULL);
    kl_span name = ini_value(section, "plugin");
    laboratory lab = {.table = {.solve = solve_points, .ask = ask, .tell = tell, .vary = vary, .survey = survey},
                      .own = &lab.table,
                      .host = host};
    if (solve_read_pipeline(host, &lab.line) != KL_OK) return NULL;
    const plugin *study = catalog_get(&host->catalog, KL_STUDY,
                                      name.source ? name : settings_value(host, NULL, NULL, "defaults", "study"));
    lab.runner = study ? solve_find_runner(host) : NULL;
    if (!lab.runner || laboratory_open(host, study, section, &lab.table) != KL_OK) return NULL;
    if (host->request.output && !host->journal &&
        !(host->journal = kl_journal_open(host->arena, kl_arena_format(host->arena, "%s.journal", host->request.output),
                                          describe_request(host, true), own_settings(host), host->request.resume)))
        return NULL;
    return study->study.conduct(host->context, &lab.table) == KL_OK ? laboratory_close(host, lab.table.report) : NULL;
}

void kl_host_forget(kl_host *host) { kl_journal_discard(host->journal); }
