/* Rank 0: hands out jobs as ranks come free, does its share of them, and lends the ranks that are left over. */
#include "world.h"

#include <klein/journal.h>

#include <stdatomic.h>

enum { NOBODY = -1 };

typedef struct {
    bool is_busy, wants_help;
    size_t job;
    int lent_to;
    size_t helpers;
} seat;

typedef struct {
    const kl_jobs *jobs;
    kl_context *context; /* the postman's; a fault in it ends the batch */
    seat *seats;
    size_t next, busy;
    bool *is_done;
    atomic_bool has_failed; /* which stops the job of rank 0 */
} batch;

static const unsigned *rank_threads;
static batch *now;

void broker_open(const unsigned *threads) { rank_threads = threads; }

bool broker_is_dealing(void) { return now != NULL; }

static bool has_jobs(void) { return now->next < now->jobs->count && kl_fault_status(now->context) == KL_OK; }

static size_t occupy(int rank) {
    now->seats[rank] = (seat){.is_busy = true, .job = now->next, .lent_to = NOBODY};
    now->busy++;
    return now->next++;
}

static void send_job(int rank) {
    kl_buffer letter = mail_paper();
    world_put_inputs(&letter, now->context);
    now->jobs->order(now->jobs, occupy(rank), &letter);
    world_send(rank, JOB, &letter);
}

static void lend(int helper, int to) {
    now->seats[helper].lent_to = to;
    now->seats[to].helpers++;
    if (to == 0) {
        errands_add_helper(helper, rank_threads[helper]);
        return;
    }
    kl_buffer letter = mail_paper();
    kl_parcel_put_count(&letter, (unsigned)helper);
    kl_parcel_put_count(&letter, rank_threads[helper]);
    world_send(to, LEND, &letter);
}

/* No job gets more than an even share, since the others may yet ask for theirs. */
static void lend_the_free(void) {
    if (now->next < now->jobs->count || !now->busy) return;
    size_t share = ((size_t)the.here.size - 1) / now->busy;
    for (int helper = 0; helper < the.here.size; helper++) {
        if (now->seats[helper].is_busy || now->seats[helper].lent_to != NOBODY) continue;
        const seat *neediest = NULL;
        for (const seat *s = now->seats; s < now->seats + the.here.size; s++)
            if (s->wants_help && s->helpers < (neediest ? neediest->helpers : share)) neediest = s;
        if (!neediest) return;
        lend(helper, (int)(neediest - now->seats));
    }
}

static void vacate(int rank) {
    for (int i = 0; now->seats[rank].helpers && i < the.here.size; i++)
        if (now->seats[i].lent_to == rank) now->seats[i].lent_to = NOBODY;
    now->seats[rank] = (seat){.lent_to = NOBODY};
    now->busy--;
}

void broker_hear_want(int from) {
    now->seats[from].wants_help = true;
    lend_the_free();
}

/* A job whose reply finds no room, because rank 0's own job has taken it all, is done again at the end. */
void broker_hear_done(int from, kl_parcel letter) {
    size_t job = now->seats[from].job;
    kl_context *context = now->context;
    vacate(from);
    if (kl_fault_status(context) != KL_OK) return;
    if (result_get(context, from, &letter) == KL_OK && kl_inputs_check(context, kl_parcel_get_parcel(&letter)) == KL_OK)
        now->is_done[job] = now->jobs->deliver(now->jobs, context, job, letter) == KL_OK;
    if (kl_fault_status(context) == KL_EXHAUSTED) kl_fault_clear(context);
    if (has_jobs()) send_job(from);
    now->has_failed = kl_fault_status(context) != KL_OK;
    lend_the_free();
}

static kl_status work(const kl_jobs *jobs, kl_context *context, size_t job) {
    KL_TRY(kl_poll(context, "job %zu of %zu", job + 1, jobs->count));
    return jobs->work(jobs, context, job);
}

static bool has_failed(void *data) { return atomic_load((atomic_bool *)data); }

static void work_here(kl_context *own, size_t job) {
    errands_forget_helpers();
    lend_the_free();
    pthread_mutex_unlock(&the.lock);
    bool is_done = work(now->jobs, own, job) == KL_OK;
    pthread_mutex_lock(&the.lock);
    now->is_done[job] = is_done;
    pass_fault(own, now->context);
    vacate(0);
}

/* The first job stays here, because a lone job shows its messages as they come. */
static void deal(kl_context *context, kl_context *own) {
    for (int rank = 0; rank < the.here.size; rank++) now->seats[rank].lent_to = NOBODY;
    size_t first = occupy(0);
    for (int rank = 1; rank < the.here.size && has_jobs(); rank++) send_job(rank);
    work_here(own, first);
    while (has_jobs()) work_here(own, occupy(0));
    lend_the_free();
    while (now->busy && world_goes_on(now->context, now->busy)) service_step(context);
    for (int rank = 1; rank < the.here.size; rank++)
        if (now->seats[rank].is_busy) world_send(rank, STOP, NULL);
    while (now->busy) service_step(context);
    service_rest();
}

static kl_status run_on_ranks(kl_context *context, batch *b) {
    kl_context *own = kl_context_fork(context);
    b->context = kl_context_fork(context);
    b->seats = kl_alloc(context, (size_t)the.here.size, sizeof *b->seats);
    if (own && b->context && b->seats) {
        kl_context_stop_when(own, has_failed, &b->has_failed);
        pthread_mutex_lock(&the.lock);
        now = b;
        deal(context, own);
        now = NULL;
        pthread_mutex_unlock(&the.lock);
        pass_fault(b->context, context);
    }
    kl_free(b->seats);
    kl_context_destroy(b->context);
    kl_context_destroy(own);
    return kl_fault_status(context);
}

kl_status broker_run(kl_context *context, const kl_jobs *jobs) {
    batch b = {.jobs = jobs, .is_done = kl_alloc(context, jobs->count, sizeof(bool))};
    if (!b.is_done) return kl_failure(context);
    kl_status status = the.here.size > 1 && jobs->count ? run_on_ranks(context, &b) : KL_OK;
    for (size_t i = 0; status == KL_OK && i < jobs->count; i++)
        if (!b.is_done[i]) status = work(jobs, context, i);
    kl_free(b.is_done);
    return status;
}
