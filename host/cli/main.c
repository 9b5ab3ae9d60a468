/* The klein command: a thin layer over the host's library. */
#include "cli.h"

#include <signal.h>
#include <stdlib.h>

static const kl_report *make_report(kl_host *host, const arguments *given) {
    switch (given->command) {
    case SOLVE: return kl_host_solve(host);
    case COMPARE: return kl_host_compare(host);
    case CHECK: return kl_host_check(host, given->explore);
    case TRACE: return kl_host_trace(host);
    default: return kl_host_plugins(host, given->operand);
    }
}

static bool has_failed_run(const kl_report *report) {
    for (size_t i = 0; i < report->runs.count; i++)
        if (report->runs.items[i]->outcome == KL_RUN_FAILED) return true;
    return false;
}

static bool has_answer(const kl_report *report) {
    for (size_t i = 0; i < report->runs.count; i++)
        for (size_t k = 0; k < report->runs.items[i]->results.count; k++)
            if (report->runs.items[i]->results.items[k]->answer.kind != KL_UNANSWERED) return true;
    return report->runs.count == 0;
}

static int run_export(kl_context *context, kl_host *host, const arguments *given) {
    if (kl_host_choose_exporter(host, given->to, given->output) != KL_OK) return EXIT_USAGE;
    kl_buffer text = {.context = context};
    kl_status status = output_check(context, given->output);
    if (status == KL_OK) status = kl_host_export(host, given->explore, &text);
    terminal_clear();
    if (status == KL_OK) status = output_write(context, given->output, &text);
    kl_buffer_free(&text);
    return status == KL_OK ? EXIT_DONE : EXIT_FAULT;
}

static int run(kl_context *context, kl_host *host, const arguments *given) {
    if (given->command == EXPORT) return run_export(context, host, given);
    if (kl_host_choose_writer(host, given->format, given->output) != KL_OK)
        return given->format ? EXIT_USAGE : EXIT_FAULT;
    const kl_report *report = output_check(context, given->output) == KL_OK ? make_report(host, given) : NULL;
    terminal_clear();

    /* A run that answered nothing does not replace an earlier run's file. */
    if (!report || (given->output && !has_answer(report))) return EXIT_FAULT;
    kl_buffer text = {.context = context};
    kl_status status = kl_host_write(host, report, &text);
    if (status == KL_OK) status = output_write(context, given->output, &text);
    kl_buffer_free(&text);
    if (status == KL_OK) kl_host_discard_journal(host);
    if (status == KL_OK && report->disagrees) return EXIT_DISAGREEMENT;
    bool failed = report->is_incomplete || (given->command != COMPARE && has_failed_run(report));
    return status != KL_OK || failed ? EXIT_FAULT : EXIT_DONE;
}

typedef struct {
    kl_context *context;
    const arguments *given;
} invocation;

/* The host is NULL after a fault. */
static int lead(kl_host *host, const void *data) {
    kl_context *context = ((const invocation *)data)->context;
    int status = host ? run(context, host, ((const invocation *)data)->given) : EXIT_FAULT;
    if (kl_fault_status(context) != KL_OK) terminal_say(KL_ERROR, kl_fault_span(context), kl_fault_reason(context));
    return kl_fault_status(context) == KL_CANCELLED ? EXIT_INTERRUPTED : status;
}

static int run_in_context(const arguments *given) {
    kl_listener listener = terminal_open(given->quiet);
    invocation call = {kl_context_create(&listener), given};
    if (!call.context) {
        terminal_say(KL_ERROR, KL_NOWHERE, "out of memory");
        return EXIT_FAULT;
    }
    kl_host *host = given->command == SOLVE ? NULL : kl_host_open(call.context, &given->request);
    int status = given->command == SOLVE ? kl_host_join(call.context, &given->request, lead, &call) : lead(host, &call);
    kl_host_close(host);
    kl_context_destroy(call.context);
    return status;
}

int main(int count, char **words) {
    arguments given = {0};
    int status = tools_run(count, words);
    (void)signal(SIGPIPE, SIG_IGN); /* the write then fails, and is reported */
    (void)signal(SIGXFSZ, SIG_IGN);
    if (status < 0) status = arguments_read(count, words, &given);
    if (status < 0) status = run_in_context(&given);
    free((void *)given.lists);
    return status;
}
