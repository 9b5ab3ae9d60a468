/* local: runs jobs on the threads of this process. With fewer jobs than threads, each job gets several. Once jobs run
 * out of memory side by side, all that are left run one after another. */
#include <klein/runner.h>

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    const kl_jobs *jobs;
    atomic_size_t next;
    atomic_bool stop;
    bool *done;
} queue;

typedef struct {
    queue *queue;
    kl_context *context;
    pthread_t thread;
    bool has_thread;
} worker;

static kl_status do_job(const kl_jobs *jobs, kl_context *context, size_t index) {
    KL_TRY(kl_poll(context, "job %zu of %zu", index + 1, jobs->count));
    return jobs->work(jobs, context, index);
}

static void *serve(void *data) {
    worker *w = data;
    queue *q = w->queue;
    for (size_t i; !q->stop && (i = q->next++) < q->jobs->count;)
        if (!(q->done[i] = do_job(q->jobs, w->context, i) == KL_OK)) q->stop = true;
    return NULL;
}

static kl_status run_side_by_side(kl_context *context, queue *q, unsigned count) {
    unsigned threads = kl_context_threads(context);
    worker *workers = kl_alloc(context, count, sizeof *workers);
    if (!workers) return kl_failure(context);
    for (unsigned i = count; i-- > 0;) {
        worker *w = &workers[i];
        if (!(w->context = kl_context_fork(context))) break;
        w->queue = q;
        kl_context_crowd(w->context);
        kl_context_set_threads(w->context, (threads + i) / count);
        if (i > 0) w->has_thread = pthread_create(&w->thread, NULL, serve, w) == 0; /* fewer will do */
        else serve(w);
    }
    for (worker *w = workers; w < workers + count; w++) {
        if (w->has_thread) pthread_join(w->thread, NULL);
        if (w->context && kl_fault_status(w->context) != KL_OK && !kl_context_is_starved(w->context))
            kl_raise(context, kl_fault_status(w->context), kl_fault_span(w->context), "%s",
                     kl_fault_reason(w->context));
        kl_context_destroy(w->context);
    }
    kl_free(workers);
    return kl_fault_status(context);
}

static kl_status run(kl_context *context, const kl_jobs *jobs) {
    queue q = {.jobs = jobs, .done = kl_alloc(context, jobs->count, sizeof(bool))};
    unsigned count = jobs->count < kl_context_threads(context) ? (unsigned)jobs->count : kl_context_threads(context);
    kl_status status = !q.done ? kl_failure(context) : count > 1 ? run_side_by_side(context, &q, count) : KL_OK;
    for (size_t i = 0; status == KL_OK && i < jobs->count; i++)
        if (!q.done[i]) status = do_job(jobs, context, i);
    kl_free(q.done);
    return status;
}

static int join(kl_context *context, const kl_peer *peer) {
    kl_launch launch = kl_launch_find();
    if (launch.count > 1 && launch.index == 0)
        kl_say(context, KL_WARNING, KL_NOWHERE,
               "%zu processes were started, and each does all the work; `--runner mpi` shares it out", launch.count);
    return peer->lead(peer);
}

static const kl_runner runner = {.size = sizeof runner, .run = run, .join = join};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_RUNNER,
    .name = "local",
    .version = KLEIN_VERSION,
    .summary = "runs experiments on the threads of this process",
    .table = &runner,
};
