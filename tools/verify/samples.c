/* The checks on a plugin's own samples: they solve, they give what their `expect` comments say, and they can be
 * stopped. */
#include "verify.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const double DIGITS = 1e-6; /* how far, relatively, an expected value may have been rounded */

const char *own_extension(void) {
    const char *all = plugin_loaded()->extensions;
    return all ? TEXT("%.*s", (int)strcspn(all, " "), all) : "";
}

static bool has_own_extension(const char *path) {
    const char *all = plugin_loaded()->extensions, *extension = path + strlen(stem_of(path));
    return all && *extension && strcasestr(TEXT("%s ", all), TEXT("%s ", extension));
}

/* A file of measures is for the model beside it that has the same stem. */
kl_request sample_request(const char *path) {
    if (tested.kind != KL_MEASURES || !has_own_extension(path)) return (kl_request){.file = path};
    texts beside = files_in(folder_of(path)), own = {0};
    texts_add(&own, path);
    texts_add(&own, NULL);
    for (size_t i = 0; i < beside.count; i++)
        if (strcmp(base_of(stem_of(beside.items[i])), base_of(stem_of(path))) == 0 &&
            !has_own_extension(beside.items[i]))
            return (kl_request){.file = beside.items[i], .measure_files = own.items};
    conclude(SKIPPED, "no model beside it has the stem `%s`", base_of(stem_of(path)));
}

static const kl_result *find_result(const kl_report *report, const char *measure) {
    for (size_t r = 0; r < report->runs.count; r++)
        for (size_t i = 0; i < report->runs.items[r]->results.count; i++)
            if (strcmp(report->runs.items[r]->results.items[i]->measure, measure) == 0)
                return report->runs.items[r]->results.items[i];
    return NULL;
}

/* What follows `expect` where that is the first word of a comment, in any language's way of starting one. */
static const char *expectation_in(const char *line) {
    for (const char *at = line; (at = strstr(at, "expect ")); at++) {
        const char *before = at;
        while (before > line && isblank((unsigned char)before[-1])) before--;
        if (before > line && strchr("/#;%*-!", before[-1]) && strchr(at, '=')) return at + strlen("expect ");
    }
    return NULL;
}

/* A measure that is no name of the sample's is asked as on the command line. */
static const kl_result *result_for(const kl_report *report, const char *path, const char *measure, const char *place) {
    const kl_result *result = find_result(report, measure);
    if (result) return result;
    kl_request request = sample_request(path);
    request.measures = (const char *[]){measure, NULL};
    session s = watch_open(request);
    report = s.host ? kl_host_solve(s.host) : NULL;
    const kl_run_record *run = report && report->runs.count ? report->runs.items[0] : NULL;
    if (!run || run->outcome == KL_RUN_FAILED || !run->results.count)
        conclude(FAILED, "%s: %s", place, session_complaint(s));
    return run->results.items[0];
}

static void hold_to(const kl_report *report, const char *path, const char *text, const char *place) {
    const char *sign = strrchr(text, '='), *value = sign + 1 + strspn(sign + 1, " \t");
    while (sign > text && isblank((unsigned char)sign[-1])) sign--;
    const char *measure = TEXT("%.*s", (int)(sign - text), text);
    size_t length = strcspn(value, " \t;");
    double truth = INFINITY;
    if (!(length == 3 && strncasecmp(value, "inf", 3) == 0) && !kl_number_read(value, length, &truth))
        conclude(FAILED, "%s: expected a number after `expect %s =`", place, measure);
    judge(measure, &result_for(report, path, measure, place)->answer, truth, DIGITS);
}

static size_t hold_to_expectations(const kl_report *report, const char *path) {
    size_t count = 0, number = 1;
    for (const char *at = file_text(path); *at; number++) {
        size_t length = strcspn(at, "\n");
        const char *text = expectation_in(TEXT("%.*s", (int)length, at));
        if (text) hold_to(report, path, text, TEXT("%s:%zu", base_of(path), number));
        count += text != NULL;
        at += length + (at[length] != 0);
    }
    return count;
}

/* Building a sample shows whether it is for this plugin, at less cost than solving it. Only solving calls a study. */
static void skip_unless_used(const char *path) {
    session s = watch_open(sample_request(path));
    bool is_built = s.host && kl_host_check(s.host, false);
    if (watched.calls || (tested.kind == KL_STUDY && is_built)) return;
    if (is_built) conclude(SKIPPED, "it does not use this plugin");
    conclude(SKIPPED, "it does not get as far as this plugin: %s", session_complaint(s));
}

static void check_answers(const void *path) {
    doing("building it");
    skip_unless_used(path);
    doing("solving it");
    session s = watch_open(sample_request(path));
    const kl_report *report = s.host ? kl_host_solve(s.host) : NULL;
    if (!watched.calls) conclude(SKIPPED, "it does not use this plugin");

    /* The host solves no model that has no measure. */
    bool only_builds = !report && watched.status == KL_OK && tested.kind != KL_STUDY;
    if (only_builds && (s = watch_open(sample_request(path))).host) report = kl_host_check(s.host, false);
    if (!report) conclude(FAILED, "%s", session_complaint(s));
    for (size_t i = 0; i < report->runs.count; i++)
        if (report->runs.items[i]->outcome == KL_RUN_FAILED) conclude(FAILED, "%s", session_complaint(s));
    size_t count = hold_to_expectations(report, path);
    session_close(s);
    if (count) conclude(PASSED, "%zu as expected", count);
    if (only_builds) conclude(SOUND, "it builds, and has no measure to solve");
    conclude(PASSED, "it solves, and has no `expect MEASURE = VALUE` to compare with");
}

static void check_cancellation(const void *path) {
    watched.patience = 0;
    session s = watch_open(sample_request(path));
    if (s.host) (void)(tested.kind == KL_STUDY ? kl_host_solve(s.host) : kl_host_check(s.host, false));
    conclude_cancellation();
}

static void say_none(const void *data) {
    (void)data;
    conclude(SKIPPED, "there is no sample: put some in a folder `samples` beside the plugin, or give --sample FILE");
}

void verify_samples(void) {
    if (!tested.samples.count) check("known answers", say_none, NULL);
    for (size_t i = 0; i < tested.samples.count; i++) {
        const char *path = tested.samples.items[i], *name = base_of(path);
        if (check(TEXT("known answers, %s", name), check_answers, path) == SKIPPED) continue;
        if (tested.kind == KL_FORMALISM || tested.kind == KL_COMPOSER)
            check(TEXT("reads and writes, %s", name), check_callbacks, path);
        if (tested.kind != KL_STUDY) check(TEXT("malformed input, %s", name), check_mutations, path);
        check(TEXT("cancellation, %s", name), check_cancellation, path);
    }
}
