/* old-runner: runs experiments from the last to the first, and says how long each took.
 *
 * A sweep's largest model tends to come last, so one that is too large shows itself at once. The report keeps the
 * study's order whatever the runner does. */
#include <klein/runner.h>

/* A runner calls `work` once for each index, and stops at the first status other than KL_OK. An
 * experiment that merely fails still gives KL_OK, and says so in its record. */
static kl_status run(kl_context *context, const kl_jobs *jobs) {
    for (size_t left = jobs->count; left > 0; left--) {
        KL_TRY(kl_poll(context, "%zu of %zu experiments left", left, jobs->count));
        double start = kl_seconds();
        KL_TRY(jobs->work(jobs, context, left - 1));

        /* A plugin never prints. The host shows a note unless the user says --quiet. */
        kl_say(context, KL_NOTE, KL_NOWHERE, "experiment %zu of %zu took %.3f s", left, jobs->count,
               kl_seconds() - start);
    }
    return KL_OK;
}

static const kl_runner runner = {.size = sizeof runner, .run = run};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_RUNNER,
    .name = "old-runner",
    .version = "0.1.0",
    .summary = "runs experiments from the last to the first, and times each",
    .table = &runner,
};
