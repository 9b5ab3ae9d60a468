/* The suites for studies and runners. Both solve a unit that is up for repair / (failure + repair) of the time. */
#include "verify.h"

#include <klein/solver.h>

#include <math.h>
#include <stdatomic.h>
#include <string.h>

enum { JOBS = 24 };

static kl_request project(const char *repair, const char *study) {
    scratch_file("unit.san", "param failure = 1;\nparam repair = 6;\nplace up: 0..1 = 1;\n"
                             "timed fail: exponential(failure) { take up; }\n"
                             "timed mend: exponential(repair) { when up == 0; put up; }\n"
                             "measure available = steady(up);\n");
    const char *text = TEXT("[parameters]\nfailure = 1\nrepair = %s\n[model unit]\nfile = unit.san\n%s", repair,
                            study ? TEXT("[study]\nplugin = %s\n[defaults]\ncompare = %s\n", study, study) : "");
    return (kl_request){.file = scratch_file("project.ini", text), .runner = study ? NULL : tested.name};
}

static const kl_report *solve(session s) { return s.host ? kl_host_solve(s.host) : NULL; }

static double parameter(const kl_run_record *run, const char *name) {
    for (size_t i = 0; i < run->parameters.count; i++)
        if (strcmp(run->parameters.items[i].name, name) == 0) return run->parameters.items[i].value.number;
    conclude(FAILED, "a run has lost its parameter `%s`", name);
}

/* Each run must have the answer for its own parameters, or have failed for a rate below 0. */
static void judge_runs(const kl_report *report) {
    for (size_t i = 0; i < report->runs.count; i++) {
        const kl_run_record *run = report->runs.items[i];
        double failure = parameter(run, "failure"), repair = parameter(run, "repair");
        bool failed = run->outcome == KL_RUN_FAILED;
        if (failed != (failure < 0 || repair < 0) || (failed && !run->reason) || (!failed && !run->results.count))
            conclude(FAILED, "the run with repair = %g has the wrong outcome: %s", repair,
                     run->reason ? run->reason : kl_outcome_name(run->outcome));
        if (!failed)
            judge(TEXT("available, with repair = %g", repair), &run->results.items[0]->answer,
                  failure == 0 ? 1 : repair / (failure + repair), 1e-14);
    }
}

static void expect_same(const kl_report *a, const kl_report *b, const char *other) {
    if (a->runs.count != b->runs.count)
        conclude(FAILED, "it gave %zu runs, and %s %zu", a->runs.count, other, b->runs.count);
    for (size_t i = 0; i < a->runs.count; i++) {
        const kl_run_record *x = a->runs.items[i], *y = b->runs.items[i];
        bool same = x->outcome == y->outcome && x->results.count == y->results.count &&
                    parameter(x, "repair") == parameter(y, "repair");
        for (size_t k = 0; same && k < x->results.count; k++) {
            const kl_answer *p = &x->results.items[k]->answer, *q = &y->results.items[k]->answer;
            same = p->kind == q->kind &&
                   (p->kind == KL_UNANSWERED || (p->value == q->value && p->below == q->below && p->above == q->above));
        }
        if (!same) conclude(FAILED, "run %zu differs from that of %s", i + 1, other);
    }
}

/* A study that `klein solve` cannot run may be one for `klein compare`. */
static const kl_report *conduct(const char *repair, session *s) {
    const kl_report *report = solve(*s = watch_open(project(repair, tested.name)));
    if (report || watched.status == KL_CANCELLED) return report;
    observations first = watched;
    static const char *const pipelines[] = {"direct", "gauss-seidel", NULL};
    kl_request request = project(repair, tested.name);
    request.pipelines = pipelines;
    session other = watch_open(request);
    if (other.host) report = kl_host_compare(other.host);
    if (!report && watched.status != KL_CANCELLED) watched = first;
    return report;
}

static void check_study(const void *repair) {
    session s;
    const kl_report *report = conduct(repair, &s);
    if (!report) conclude(SKIPPED, "it declines: %s", session_complaint(s));
    if (!report->runs.count && !report->tables.count && !report->facts.count) conclude(FAILED, "its report is empty");
    judge_runs(report);
    const kl_report *again = conduct(repair, &s);
    if (!again) conclude(FAILED, "a second time it fails: %s", session_complaint(s));
    expect_same(report, again, "a second time with the same seed");
    conclude(PASSED, "its %zu runs are right for their parameters, and the same a second time", report->runs.count);
}

static void check_cancellation(const void *data) {
    (void)data;
    session s;
    watched.patience = 0;
    if (tested.kind == KL_RUNNER) solve(watch_open(project("1..24", NULL)));
    else conduct("6", &s);
    if (tested.kind == KL_STUDY && watched.status != KL_CANCELLED) conduct("1..24", &s);
    conclude_cancellation();
}

void verify_study(void) {
    check("known answers, one value", check_study, "6");
    check("known answers, several values", check_study, "2, 6, 9");
    check("an experiment that fails", check_study, "-1");
    check("cancellation", check_cancellation, NULL);
    verify_samples();
}

/* A stage that counts how often each job is done, in whichever process. */
static atomic_uint *visits;
static bool stops;

static kl_status visit(kl_context *context, kl_stage *stage) {
    double repair;
    if (stage->problem->parameters->find(stage->problem->parameters, "repair", &repair)) visits[(size_t)repair - 1]++;
    if (stops) stop_after(0);
    return kl_poll(context, "counting");
}

static session open_counted(void) {
    static const kl_solver counter = {.size = sizeof counter, .takes = KL_MODEL, .run = visit};
    visits = shared_memory(JOBS * sizeof *visits);
    kl_request request = project(TEXT("1..%d", JOBS), NULL);
    request.pipeline = "verify-count";
    const char *alone = TEXT("%s/alone", tested.folder);
    texts_add(&tested.plugin_folders,
              stand_in(&(kl_plugin){KL_PLUGIN_HEAD, .kind = KL_SOLVER, .name = request.pipeline, .table = &counter}));
    plugin_loaded();
    return session_open(request, alone);
}

static void check_each_once(const void *data) {
    (void)data;
    session s = open_counted();
    const kl_report *report = solve(s);
    if (!report) conclude(FAILED, "%s", session_complaint(s));
    for (size_t i = 0; i < JOBS; i++)
        if (visits[i] != 1) conclude(FAILED, "job %zu of %d was done %u times", i + 1, JOBS, (unsigned)visits[i]);
    judge_runs(report);
    conclude(PASSED, "each of %d jobs was done once, and has the right answer", JOBS);
}

static void check_stopping(const void *data) {
    (void)data;
    stops = true;
    session s = open_counted();
    if (solve(s) || kl_fault_status(s.context) != KL_CANCELLED)
        conclude(FAILED, "a job was cancelled, and it did not return KL_CANCELLED");
    conclude(SOUND, "it stopped with the job that was cancelled");
}

/* The reference is the installation's own runner. */
static void check_like_local(const void *repair) {
    session s = watch_open(project(repair, NULL));
    const kl_report *report = solve(s);
    if (!report) conclude(FAILED, "%s", session_complaint(s));
    judge_runs(report);
    kl_request request = project(repair, NULL);
    request.runner = "local";
    tested.plugin_folders.count = 0;
    s = session_open(request, NULL);
    const kl_report *reference = solve(s);
    if (!reference) conclude(SKIPPED, "%s", session_complaint(s));
    expect_same(report, reference, "`local`");
    conclude(PASSED, "the same results as `local`, in the same order");
}

void verify_runner(void) {
    check("each job once", check_each_once, NULL);
    check("one job", check_like_local, "6");
    check("several jobs, of which one fails", check_like_local, "9, -1, 2, 6, 2");
    check("cancellation, at the start", check_cancellation, NULL);
    check("cancellation, in a job", check_stopping, NULL);
}
