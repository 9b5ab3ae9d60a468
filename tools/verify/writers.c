/* The suite for writers. Their formats are unknown, so it compares what they make of reports that differ in one way. */
#include "verify.h"

#include <klein/solver.h>
#include <klein/writer.h>

#include <math.h>
#include <string.h>

static const char ODD[] = "a,\"b\"\t<i>&'\\ %s%s%s%n |\n\xC3\xA9\xE2\x82\xAC";

static kl_writer table_of(void) {
    kl_writer writer;
    kl_sized_copy(&writer, sizeof writer, plugin_loaded()->table);
    return writer;
}

static kl_report *empty_report(void) {
    kl_report *report = need(KL_NEW(arena, kl_report));
    report->arena = arena;
    return report;
}

static kl_run_record *add_run(kl_report *report, const char *name) {
    kl_run_record *run = need(KL_NEW(arena, kl_run_record));
    run->pipeline = name;
    kl_facts_number(arena, &run->parameters, name, (double)report->runs.count);
    return need(KL_APPEND(arena, report->runs, run) ? run : NULL);
}

/* Runs with one result each, in which every text is `name`. */
static kl_report *report_of(const char *name, kl_answer answer, size_t runs) {
    kl_report *report = empty_report();
    for (size_t i = 0; i < runs; i++) {
        kl_run_record *run = add_run(report, name);
        kl_result *result = need(KL_NEW(arena, kl_result));
        kl_stage_record *step = need(KL_NEW(arena, kl_stage_record));
        *result = (kl_result){.measure = name, .model = name, .answer = answer};
        *step = (kl_stage_record){.plugin = name, .model = name, .seconds = 0.5};
        kl_facts_text(arena, &step->facts, name, name);
        if (answer.kind == KL_UNANSWERED) run->outcome = KL_RUN_FAILED, run->reason = name;
        need(KL_APPEND(arena, run->results, result) && KL_APPEND(arena, run->stages, step) ? run : NULL);
    }
    return report;
}

static kl_answer bound(double value) {
    return (kl_answer){.kind = KL_BOUND, .value = value, .below = 1e-9, .above = 1e-9};
}

static bool same(kl_buffer a, kl_buffer b) {
    return a.length == b.length && memcmp(kl_buffer_text(&a), kl_buffer_text(&b), a.length) == 0;
}

static kl_buffer written(const kl_report *report) {
    if (!table_of().write) conclude(SKIPPED, "it writes no reports");
    session s = watch_open((kl_request){0});
    kl_buffer out = {.context = s.context};
    bool done = s.host && kl_host_choose_writer(s.host, tested.name, NULL) == KL_OK &&
                kl_host_write(s.host, report, &out) == KL_OK;
    if (!done && watched.status != KL_CANCELLED) conclude(FAILED, "%s", session_complaint(s));
    if (memmem(kl_buffer_text(&out), out.length, "(null)", 6)) conclude(FAILED, "it printed a text that is NULL");
    return out;
}

static void check_values(const void *data) {
    (void)data;
    for (size_t runs = 1; runs <= 3; runs += 2) {
        kl_report *report = report_of("length", bound(0.25), runs);
        kl_buffer first = written(report);
        if (!same(first, written(report))) conclude(FAILED, "the same report gave two different texts");
        report->runs.items[runs - 1]->results.items[0]->answer.value = 0.75;
        if (same(first, written(report)))
            conclude(FAILED, "the value in run %zu of %zu makes no difference to its text", runs, runs);
    }
    conclude(PASSED, "its text follows the values, and is the same each time");
}

static void check_unanswered(const void *data) {
    (void)data;
    for (size_t runs = 1; runs <= 2; runs++) {
        if (!same(written(report_of("m", (kl_answer){.value = 0.25, .reason = "why"}, runs)),
                  written(report_of("m", (kl_answer){.value = 0.75, .reason = "why"}, runs))))
            conclude(FAILED, "it shows a value for a measure that has no answer");
        kl_report *report = report_of("m", bound(1), runs);
        kl_run_record *failed = add_run(report, "m");
        failed->outcome = KL_RUN_FAILED, failed->reason = "why";
        doing("writing a run that has no results");
        written(report);
    }
    conclude(SOUND, "it shows no value where there is none");
}

static void check_extremes(const void *data) {
    (void)data;
    static const double values[] = {INFINITY, -INFINITY, 0, 5e-324, -1.7e308}, errors[] = {0, 1e-300, INFINITY};
    for (size_t i = 0; i < KL_COUNT(values) * KL_COUNT(errors); i++) {
        kl_answer answer = {.kind = (kl_error_kind)(KL_BOUND + i % 4),
                            .value = values[i / KL_COUNT(errors)],
                            .above = errors[i % KL_COUNT(errors)],
                            .confidence = 0.95,
                            .shortfall = i % 2 ? "a limit" : NULL};
        doing("writing %g with an error of %g", answer.value, answer.above);
        written(report_of("m", answer, 1)), written(report_of("m", answer, 3));
    }
    conclude(SOUND, "it writes infinite, tiny and huge values and errors");
}

static void check_empty(const void *data) {
    (void)data;
    kl_report *report = empty_report();
    written(report);
    kl_tables_add(arena, &report->tables, "no rows", (const char *[]){"a", "b", NULL});
    kl_facts_number(arena, &report->facts, "nothing", NAN);
    written(report);
    add_run(report, "m");
    written(report);
    conclude(SOUND, "it writes a report with no runs, a table with no rows and a run with no results");
}

static void check_names(const void *data) {
    (void)data;
    const char *names[] = {ODD, "", TEXT("%05000d", 1)};
    for (size_t i = 0; i < 2 * KL_COUNT(names); i++) {
        const char *name = names[i / 2];
        doing("writing a name of %zu bytes", strlen(name));
        kl_report *report = report_of(name, bound(1), 1 + i % 2);
        kl_table *table = kl_tables_add(arena, &report->runs.items[0]->tables, name, (const char *[]){name, "n", NULL});
        kl_table_text(arena, table, name), kl_table_number(arena, table, NAN);
        kl_facts_text(arena, &report->facts, name, name);
        written(report);
    }
    conclude(SOUND, "it writes names that are empty, long, or full of marks");
}

static bool exported(const problem *p, bool explore, kl_buffer *out) {
    doing("exporting the model `%s`", p->title);
    session s = watch_open((kl_request){.file = scratch_file(TEXT("model%s", strrchr(p->file, '.')), p->text)});
    *out = (kl_buffer){.context = s.context};
    return s.host && kl_host_choose_exporter(s.host, tested.name, NULL) == KL_OK &&
           kl_host_export(s.host, explore, out) == KL_OK;
}

static void check_export(const void *type) {
    kl_writer writer = table_of();
    bool explore = strcmp(type, KL_CHAIN) == 0;
    const char *listed = writer.write_object ? strstr(writer.takes, type) : NULL;
    if (!listed || (!explore && listed != writer.takes)) conclude(SKIPPED, "it exports no %s", (const char *)type);
    size_t count = 0, different = 0;
    kl_buffer text, again, last = {0};
    for (const problem *p = known_problems(); p->title; p++) {
        if (!exported(p, explore, &text)) continue;
        if (!text.length) conclude(FAILED, "it wrote nothing for the model `%s`", p->title);
        if (!exported(p, explore, &again) || !same(text, again))
            conclude(FAILED, "the model `%s` gave two different texts", p->title);
        different += count++ && !same(text, last);
        last = text;
    }
    if (!count) conclude(SKIPPED, "it declines every model here");
    if (count > 1 && !different) conclude(FAILED, "it wrote the same text for %zu different models", count);
    conclude(PASSED, "it exports %zu models, each the same a second time", count);
}

static void check_cancellation(const void *data) {
    (void)data;
    watched.patience = 0;
    kl_writer writer = table_of();
    if (writer.write) written(report_of("m", bound(1), 2000));
    else exported(long_problems(), strstr(writer.takes, KL_CHAIN) != NULL, &(kl_buffer){0});
    conclude_cancellation();
}

void verify_writer(void) {
    check("values", check_values, NULL);
    check("unanswered measures", check_unanswered, NULL);
    check("extreme numbers", check_extremes, NULL);
    check("empty reports", check_empty, NULL);
    check("odd names", check_names, NULL);
    check("export of models", check_export, KL_MODEL);
    check("export of chains", check_export, KL_CHAIN);
    check("cancellation", check_cancellation, NULL);
}
