/* embed FILE [NAME=VALUES...]: loads a model or project through the host's library, solves it, and prints the results.
 */
#include <klein/host.h>
#include <klein/source.h>

#include <stdio.h>

static void show(void *data, kl_severity severity, kl_span where, const char *text) {
    (void)data;
    if (where.source) {
        kl_location place = kl_span_locate(where);
        (void)fprintf(stderr, "%s:%zu:%zu: ", place.name, place.line, place.column);
    }
    (void)fprintf(stderr, "%s%s\n", severity == KL_ERROR ? "error: " : "", text);
}

/* Returns whether the run answered all that was asked. */
static bool print_run(const kl_run_record *run) {
    for (size_t i = 0; i < run->results.count; i++) {
        const kl_result *result = run->results.items[i];
        const kl_answer *answer = &result->answer;
        if (answer->kind != KL_UNANSWERED)
            printf("%s = %.9g +- %.1g (%s)\n", result->measure, answer->value, kl_answer_error(answer),
                   kl_error_kind_name(answer->kind));
    }
    return run->outcome != KL_RUN_FAILED;
}

int main(int count, char **words) {
    if (count < 2) return fputs("usage: embed FILE [NAME=VALUES...]\n", stderr), 2;
    kl_context *context = kl_context_create(&(kl_listener){.size = sizeof(kl_listener), .message = show});
    if (!context) return 1;

    kl_request request = {.size = sizeof request, .file = words[1], .sets = (const char *const *)words + 2};
    kl_host *host = kl_host_open(context, &request);
    const kl_report *report = host ? kl_host_solve(host) : NULL;
    if (!report) show(NULL, KL_ERROR, kl_fault_span(context), kl_fault_reason(context));

    bool done = report != NULL;
    for (size_t i = 0; report && i < report->runs.count; i++) done &= print_run(report->runs.items[i]);
    kl_host_close(host); /* the report goes with it */
    kl_context_destroy(context);
    return done ? 0 : 1;
}
