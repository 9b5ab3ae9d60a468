/* Stands in for the plugin under its own name. So the verifier knows which work is the plugin's and which the host's,
 * sees the status that it returns, and can ask it to stop while it runs. */
#include "verify.h"

#include <klein/composer.h>
#include <klein/formalism.h>
#include <klein/measures.h>
#include <klein/runner.h>
#include <klein/solver.h>
#include <klein/study.h>
#include <klein/writer.h>

#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The seconds of each thread's work that may pass after the user has asked to stop. The SDK asks for a tenth of one. */
static const double GRACE = 2;

typedef union {
    size_t size;
    kl_formalism formalism;
    kl_composer composer;
    kl_measures measures;
    kl_solver solver;
    kl_study study;
    kl_runner runner;
    kl_writer writer;
} table;

observations watched = {.patience = INFINITY};
static table real;

static void *descriptor_in(const char *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL), *symbol = library ? dlsym(library, "klein_plugin") : NULL;
    if (!symbol) conclude(FAILED, "%s", dlerror());
    return symbol;
}

const kl_plugin *plugin_loaded(void) {
    static kl_plugin copy;
    const kl_plugin *exported = descriptor_in(tested.path);
    memcpy(&copy, exported, exported->size < sizeof copy ? exported->size : sizeof copy);
    copy.size = sizeof copy;
    return &copy;
}

const char *stand_in(const kl_plugin *as) {
    char own[PATH_MAX];
    if (!realpath("/proc/self/exe", own)) conclude(FAILED, "the verifier cannot find its own folder");
    const char *folder = TEXT("%s/verify", folder_of(own));
    memcpy(descriptor_in(TEXT("%s/blank.so", folder)), as, sizeof *as);
    return folder;
}

static double work_done(void) { return (double)clock() / CLOCKS_PER_SEC; }

static double enter(void) {
    watched.calls++;
    if (isfinite(watched.patience)) stop_after(watched.patience);
    return work_done();
}

static kl_status leave(kl_context *context, double start, kl_status status) {
    double spent = (work_done() - start) / kl_context_threads(context);
    if (status != KL_OK && (kl_fault_status(context) == KL_OK || !kl_fault_reason(context)[0]))
        conclude(FAILED, "it gave up and recorded no reason: use kl_fail or kl_decline");
    if (stop_was_seen() && status != KL_CANCELLED)
        conclude(FAILED, "kl_poll told it to stop, and it did not return KL_CANCELLED");
    if (spent > watched.patience + GRACE)
        conclude(FAILED, "it worked on for %.1f s after it was asked to stop: call kl_poll", spent - watched.patience);
    if (status != KL_CANCELLED) stop_after(watched.is_last ? 0 : INFINITY);
    return watched.status = status;
}

/* The host takes a recorded fault for the status of one that builds a model. */
static kl_status built(kl_context *context, double start, kl_status status, kl_model *model) {
    KL_TRY(leave(context, start, status == KL_OK ? kl_fault_status(context) : status));
    if (watched.look) watched.look(model);
    return KL_OK;
}

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    double start = enter();
    return built(context, start, real.formalism.read(context, reading), reading->model);
}

static kl_status compose(kl_context *context, const kl_composition *composition) {
    double start = enter();
    return built(context, start, real.composer.compose(context, composition), composition->model);
}

static kl_status read_measures(kl_context *context, kl_problem *target, const kl_source *source) {
    double start = enter();
    return leave(context, start, real.measures.read(context, target, source));
}

static const kl_code *translate(kl_context *context, kl_problem *target, const kl_measure *measure) {
    double start = enter();
    const kl_code *formula = real.measures.translate(context, target, measure);
    leave(context, start, formula ? KL_OK : kl_failure(context));
    return formula;
}

static kl_status run_stage(kl_context *context, kl_stage *stage) {
    double start = enter();
    kl_status status = leave(context, start, real.solver.run(context, stage));
    for (size_t i = 0; i < stage->count; i++) watched.answers += stage->answers[i]->kind != KL_UNANSWERED;
    return status;
}

static kl_status conduct(kl_context *context, const kl_laboratory *laboratory) {
    double start = enter();
    return leave(context, start, real.study.conduct(context, laboratory));
}

static kl_status run_jobs(kl_context *context, const kl_jobs *jobs) {
    double start = enter();
    return leave(context, start, real.runner.run(context, jobs));
}

static kl_status write_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    double start = enter();
    return leave(context, start, real.writer.write(context, report, out));
}

static kl_status write_object(kl_context *context, const char *type, const void *object, kl_buffer *out) {
    double start = enter();
    return leave(context, start, real.writer.write_object(context, type, object, out));
}

session watch_open(kl_request request) {
    static table own;
    kl_plugin as = *plugin_loaded();
    kl_sized_copy(&real, sizeof real, as.table);
    own = real;
    as.table = &own;
    switch (as.kind) {
    case KL_FORMALISM: own.formalism.read = read_model; break;
    case KL_COMPOSER: own.composer.compose = compose; break;
    case KL_MEASURES: own.measures.read = read_measures, own.measures.translate = translate; break;
    case KL_SOLVER: own.solver.run = run_stage; break;
    case KL_STUDY: own.study.conduct = conduct; break;
    case KL_RUNNER: own.runner.run = run_jobs; break;
    case KL_WRITER:
        own.writer.write = real.writer.write ? write_report : NULL;
        own.writer.write_object = real.writer.write_object ? write_object : NULL;
    }
    watched.calls = watched.answers = 0;
    watched.status = KL_OK;
    return session_open(request, stand_in(&as));
}

void conclude_cancellation(void) {
    if (watched.status == KL_CANCELLED) conclude(SOUND, "it stopped when it was asked to");
    conclude(SKIPPED, watched.calls ? "its work was too short to need kl_poll" : "nothing here makes it run");
}
