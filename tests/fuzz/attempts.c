/* The ways in which an input reaches its reader. */
#include "targets.h"

#include <klein/formalism.h>
#include <klein/host.h>
#include <klein/measures.h>

#include <stdio.h>
#include <string.h>

enum { MOST_POLLS = 200 }; /* a study is then interrupted: its keys have long been read */

static const char *opened(const attempt *a) { return a->reader->opened ? a->reader->opened : a->reader->file; }

/* The user has set `N`, and nothing else. */
static bool find_parameter(kl_parameters *self, const char *name, double *value) {
    (void)self;
    return strcmp(name, "N") == 0 && (*value = 3, true);
}

static void offer_parameters(kl_parameters *self, kl_spelling *spelling) {
    (void)self, kl_spelling_offer(spelling, "N");
}
static void note_parameter(kl_parameters *self, const char *name, double value) { (void)self, (void)name, (void)value; }

static kl_parameters parameters = {sizeof parameters, find_parameter, offer_parameters, note_parameter};

static const kl_measures *choose_language(void *data, kl_span text) {
    const kl_measures *csl = readers_plugin("csl")->table, *rewards = readers_plugin("rewards")->table;
    int by_csl = csl->recognise(text), by_rewards = rewards->recognise(text);
    (void)data;
    return by_rewards > by_csl ? rewards : by_csl > 0 ? csl : NULL;
}

static kl_problem *read_problem(attempt *a) {
    const kl_plugin *plugin = readers_plugin(a->reader->plugin);
    const kl_formalism *formalism = plugin->table;
    kl_context_set_budget(a->context, a->room);
    kl_reading reading = {.source = kl_source_read(a->context, opened(a), KL_NOWHERE),
                          .parameters = &parameters,
                          .options = kl_options_create(a->arena, plugin),
                          .model = kl_model_create(a->arena, "input")};
    if (!reading.source || !reading.options || !reading.model) return NULL;
    if (formalism->recognise) (void)formalism->recognise(kl_source_span(reading.source));
    if (formalism->read(a->context, &reading) != KL_OK || kl_fault_status(a->context) != KL_OK ||
        kl_model_seal(reading.model) != KL_OK)
        return NULL;
    kl_problem *problem = kl_problem_create(a->arena, reading.model, &parameters);
    if (problem) problem->choose = choose_language;
    return problem;
}

static kl_status translate_measures(attempt *a, kl_problem *problem) {
    for (size_t i = 0; i < problem->measures.count; i++) {
        if (kl_problem_translate(problem, problem->measures.items[i].value)) continue;
        if (kl_fault_status(a->context) != KL_DECLINED) return kl_failure(a->context);
        kl_fault_clear(a->context);
    }
    return kl_problem_seal(problem);
}

kl_status attempt_model(attempt *a) {
    kl_problem *problem = read_problem(a);
    return problem ? translate_measures(a, problem) : kl_failure(a->context);
}

kl_status attempt_measures(attempt *a) {
    const kl_measures *language = readers_plugin(strstr(a->reader->file, ".csl") ? "csl" : "rewards")->table;
    kl_problem *problem = read_problem(a);
    const kl_source *source = problem ? kl_source_read(a->context, a->reader->file, KL_NOWHERE) : NULL;
    if (!source) return kl_failure(a->context);
    (void)choose_language(NULL, kl_source_span(source));
    KL_TRY(language->read(a->context, problem, source));
    return translate_measures(a, problem);
}

/* Opens a host, makes a report with it and writes that. */
static kl_status with_host(attempt *a, kl_request request, const kl_report *(*act)(kl_host *host)) {
    request.size = sizeof request;
    request.file = opened(a);
    request.threads = "1";
    kl_context_set_budget(a->context, 64 << 20);
    kl_host *host = kl_host_open(a->context, &request);
    size_t before = kl_context_used(a->context);
    kl_context_set_budget(a->context, before + a->room);
    const kl_report *report = host ? act(host) : NULL;
    a->used = kl_context_used(a->context) - before + (64 << 10); /* and some for what it has already freed */
    kl_buffer out = {.context = a->context};
    kl_status status = report ? kl_host_choose_writer(host, "json", NULL) : kl_failure(a->context);
    if (status == KL_OK) status = kl_host_write(host, report, &out);
    kl_buffer_free(&out);
    kl_host_close(host);
    return status;
}

static const kl_report *check(kl_host *host) { return kl_host_check(host, false); }

static bool is_enough(void *polls) { return ++*(int *)polls > MOST_POLLS; }

static kl_status solve(attempt *a, kl_request request) {
    int polls = 0;
    request.pipeline = "direct";
    request.runner = "local";
    kl_context_stop_when(a->context, is_enough, &polls);
    kl_status status = with_host(a, request, kl_host_solve);
    kl_context_stop_when(a->context, NULL, NULL);
    if (polls <= MOST_POLLS || kl_fault_status(a->context) != KL_CANCELLED) return status;
    kl_fault_clear(a->context);
    return KL_OK;
}

kl_status attempt_sheet(attempt *a) { return solve(a, (kl_request){0}); }

/* Checking reads all of a project but the keys of its study. */
kl_status attempt_project(attempt *a) {
    const kl_source *source = kl_source_read(a->context, a->reader->file, KL_NOWHERE);
    if (!source) return kl_failure(a->context);
    bool has_study = strstr(kl_span_text(kl_source_span(source)), "[study]") != NULL;
    return has_study ? solve(a, (kl_request){0}) : with_host(a, (kl_request){0}, check);
}

static const kl_report *list_plugins(kl_host *host) { return kl_host_plugins(host, NULL); }

kl_status attempt_manifest(attempt *a) {
    return with_host(a, (kl_request){.plugin_folders = (const char *[]){"plugins", NULL}}, list_plugins);
}

/* Seven bits to a byte, the lowest first. */
static bool write_count(FILE *file, uint64_t count) {
    while (count > 127 && fputc((int)(count & 127) | 128, file) != EOF) count >>= 7;
    return fputc((int)count, file) != EOF;
}

/* Wraps an input as the one entry of a journal, with the hash that no mutation would get right. One that starts as a
 * journal does is left as it is. */
static bool frame_entry(const char *path) {
    static const char head[] = "klein journal 1\n";
    char bytes[1 << 14];
    FILE *file = fopen(path, "r+e");
    if (!file) return false;
    size_t length = fread(bytes, 1, sizeof bytes, file);
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < length; i++) hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001b3);
    bool done = (length && bytes[0] == head[0]) ||
                (fseek(file, 0, SEEK_SET) == 0 && fputs(head, file) != EOF && write_count(file, length) &&
                 fwrite(bytes, 1, length, file) == length && write_count(file, hash));
    return fclose(file) == 0 && done;
}

kl_status attempt_journal(attempt *a) {
    return frame_entry(a->reader->file) ? solve(a, (kl_request){.output = "input", .resume = true}) : KL_FAILED;
}
