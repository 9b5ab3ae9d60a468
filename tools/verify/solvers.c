/* The suite for solvers: known answers, honest errors, and cancellation. */
#include "verify.h"

#include <klein/solver.h>

#include <math.h>
#include <string.h>

static const double PATIENCE = 2;     /* seconds for one answer, after which it is not waited for */
static const double ROUNDING = 1e-14; /* of a closed form */

typedef struct {
    size_t judged, approximate, declined, slow;
    const char *reason; /* of the first that was declined */
} counts;

/* A stage that answers nothing itself is judged by what the usual solvers make of its output. */
static bool only_transforms(void) {
    kl_solver solver;
    kl_sized_copy(&solver, sizeof solver, plugin_loaded()->table);
    return !solver.declines;
}

/* A solver that can limit its own time then gives an answer to judge, where it would otherwise be stopped. */
static const char *pipeline(void) {
    const kl_plugin *plugin = plugin_loaded();
    for (size_t i = 0; i < plugin->option_count; i++) {
        const kl_option *option = kl_plugin_option(plugin, i);
        if (strcmp(option->name, "max-seconds") == 0 && option->type == KL_OPTION_NUMBER && option->least <= 0.2 &&
            option->most >= 0.2)
            return TEXT("%s(max-seconds=0.2)", tested.name);
    }
    return tested.name;
}

/* Returns whether the solver answered them all. Without `seen` it judges nothing. The session is closed, since a fault
 * may lie in releasing things. */
static bool ask(const problem *p, const question *const *questions, size_t count, counts *seen) {
    const char *measures[KL_COUNT(p->questions) + 1] = {0};
    for (size_t i = 0; i < count; i++) measures[i] = TEXT("m%zu = %s", i, questions[i]->measure);
    doing("solving `%s`%s", questions[0]->measure, count > 1 ? " with other measures" : "");
    session s =
        watch_open((kl_request){.file = scratch_file(p->file, p->text), .pipeline = pipeline(), .measures = measures});
    if (!s.host) conclude(FAILED, "%s", session_complaint(s));
    const kl_report *report = kl_host_solve(s.host);
    const kl_run_record *run = report && report->runs.count ? report->runs.items[0] : NULL;
    bool has_results = run && run->results.count == count,
         is_own = watched.calls && (watched.answers || only_transforms());
    bool is_lost = watched.calls && watched.status == KL_OK &&
                   (!has_results || (only_transforms() && run->outcome == KL_RUN_FAILED));
    if (seen && (watched.status == KL_FAILED || is_lost))
        conclude(FAILED, "`%s` is sound, and ended in a fault: %s", questions[0]->measure, session_complaint(s));
    size_t answered = 0;
    for (size_t i = 0; has_results && is_own && i < count; i++) {
        const kl_answer *answer = &run->results.items[i]->answer;
        if (answer->kind == KL_UNANSWERED) continue;
        if (seen) judge(questions[i]->measure, answer, questions[i]->truth, ROUNDING);
        if (seen) ++*(answer->kind == KL_APPROXIMATION ? &seen->approximate : &seen->judged);
        answered++;
    }
    if (seen && answered < count) ++*(watched.status == KL_CANCELLED ? &seen->slow : &seen->declined);
    if (seen && seen->declined && !seen->reason) seen->reason = session_complaint(s);
    session_close(s);
    return answered == count;
}

/* Each measure alone, and then those that it answered all at once. */
static void check_answers(const void *data) {
    const problem *p = data;
    const question *taken[KL_COUNT(p->questions)];
    size_t count = 0;
    counts seen = {0};
    watched.patience = PATIENCE;
    for (const question *q = p->questions; q->measure; q++)
        if (ask(p, &q, 1, &seen)) taken[count++] = q;
    if (count > 1) ask(p, taken, count, &(counts){0});
    if (!count && seen.slow) conclude(SKIPPED, "it had no answer after %g s", PATIENCE);
    if (!count) conclude(SKIPPED, "%s", seen.reason);
    conclude(PASSED, "%zu within the stated error%s%s%s", seen.judged,
             seen.approximate ? TEXT(", %zu approximate and not judged", seen.approximate) : "",
             seen.declined ? TEXT(", %zu declined", seen.declined) : "",
             seen.slow ? TEXT(", %zu stopped after %g s", seen.slow, PATIENCE) : "");
}

static void interrupt(const problem *problems, double patience) {
    watched.patience = patience;
    watched.is_last = true;
    for (const problem *p = problems; p->title; p++)
        for (const question *q = p->questions; q->measure; q++) {
            ask(p, &q, 1, NULL);
            if (watched.status == KL_CANCELLED) conclude_cancellation();
        }
}

/* In the middle of long work if it has any, and otherwise at its start. */
static void check_cancellation(const void *data) {
    (void)data;
    interrupt(long_problems(), 0.02);
    interrupt(known_problems(), 0);
    conclude(SKIPPED, "no work here was long enough to need kl_poll");
}

void verify_solver(void) {
    for (const problem *p = known_problems(); p->title; p++)
        check(TEXT("known answers, %s", p->title), check_answers, p);
    check("cancellation", check_cancellation, NULL);
}
