/* Joins the job: shares out the node, checks that all ranks agree, and keeps the postman going until rank 0 ends. */
#include "world.h"

#include <klein/journal.h>
#include <klein/source.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

world the = {.lock = PTHREAD_MUTEX_INITIALIZER, .news = PTHREAD_COND_INITIALIZER, .nudge = PTHREAD_COND_INITIALIZER};

static bool has_ended;
static int exit_status;

static void doze(pthread_cond_t *until, double seconds) {
    double whole, part = modf(kl_seconds() + seconds, &whole);
    pthread_cond_clockwait(until, &the.lock, CLOCK_MONOTONIC, &(struct timespec){(time_t)whole, (long)(part * 1e9)});
}

void world_wait(void) { doze(&the.news, 0.05); }

/* MPI cannot wake a thread. So the postman sleeps for a small part of the time for which all has been quiet. */
static void nap(void) { doze(&the.nudge, fmin(fmax((kl_seconds() - the.last_letter) / 32, 5e-5), 4e-3)); }

void world_send(int to, int subject, kl_buffer *letter) {
    mail_send(to, subject, letter);
    the.last_letter = kl_seconds();
    pthread_cond_signal(&the.nudge);
}

void world_put_inputs(kl_buffer *letter, kl_context *context) {
    kl_buffer list = mail_paper();
    kl_inputs_put(&list, context, the.last_common);
    kl_parcel_put_parcel(letter, kl_parcel_of(&list));
    kl_buffer_free(&list);
}

bool world_goes_on(kl_context *context, size_t awaited) {
    return kl_poll(context, "waiting for %zu ranks", awaited) == KL_OK && kl_fault_status(context) == KL_OK;
}

void pass_fault(kl_context *from, kl_context *to) {
    if (kl_fault_status(from) != KL_OK)
        kl_raise(to, kl_fault_status(from), kl_fault_span(from), "%s", kl_fault_reason(from));
}

bool result_put(kl_buffer *letter, kl_context *context) {
    kl_status status = kl_fault_status(context);
    kl_parcel_put_count(letter, status);
    if (status == KL_OK) return true;
    kl_buffer text = mail_paper();
    if (kl_fault_span(context).source) {
        kl_location at = kl_span_locate(kl_fault_span(context));
        kl_buffer_print(&text, "%s:%zu:%zu: ", at.name, at.line, at.column);
    }
    kl_buffer_print(&text, "%s", kl_fault_reason(context));
    kl_parcel_put_parcel(letter, kl_parcel_of(&text));
    kl_buffer_free(&text);
    kl_fault_clear(context);
    return false;
}

kl_status result_get(kl_context *context, int from, kl_parcel *letter) {
    kl_status status = (kl_status)kl_parcel_get_count(letter);
    if (status == KL_OK) return KL_OK;
    kl_parcel text = kl_parcel_get_parcel(letter);
    return kl_raise(context, status, KL_NOWHERE, "on rank %d: %.*s", from, (int)text.length, text.bytes);
}

static void hear(int from, int subject, kl_buffer *letter) {
    kl_parcel in = kl_parcel_of(letter);
    switch (subject) {
    case JOB:
    case ERRAND: service_hear(from, subject, letter); return;
    case JOB_DONE: broker_hear_done(from, in); break;
    case WANT: broker_hear_want(from); break;
    case ERRAND_DONE: errands_hear_done(from, in); break;
    case STOP: service_hear_stop(from); break;
    case LEND: {
        int rank = (int)kl_parcel_get_count(&in);
        errands_add_helper(rank, (unsigned)kl_parcel_get_count(&in));
        break;
    }
    default: exit_status = (int)kl_parcel_get_count(&in), has_ended = true;
    }
    kl_buffer_free(letter);
}

/* It lets go of the lock after each letter, so that a stream of them does not shut out the main thread. */
static void *postman(void *data) {
    for (bool goes_on = true; goes_on;) {
        int from, subject;
        kl_buffer letter;
        pthread_mutex_lock(&the.lock);
        if (mail_receive(&from, &subject, &letter)) {
            hear(from, subject, &letter);
            the.last_letter = kl_seconds();
            pthread_cond_signal(&the.news);
        } else {
            nap();
        }
        goes_on = !has_ended;
        pthread_mutex_unlock(&the.lock);
    }
    return data;
}

static void say_hello(kl_context *context) {
    kl_buffer letter = mail_paper();
    if (result_put(&letter, context)) {
        kl_parcel_put_count(&letter, kl_context_threads(context));
        kl_parcel_put_parcel(&letter, (kl_parcel){the.peer->identity, strlen(the.peer->identity), false});
    }
    world_send(0, HELLO, &letter);
}

/* A fault of rank 0's own comes first, and so is the one that is told. */
static void hear_hellos(kl_context *context, unsigned *threads) {
    for (int heard = 1; heard < the.here.size; heard++) {
        int from, subject;
        kl_buffer letter;
        while (!mail_receive(&from, &subject, &letter)) nap();
        kl_parcel in = kl_parcel_of(&letter);
        if (threads && kl_fault_status(context) == KL_OK && result_get(context, from, &in) == KL_OK) {
            threads[from] = (unsigned)kl_parcel_get_count(&in);
            kl_parcel identity = kl_parcel_get_parcel(&in);
            if (identity.length != strlen(the.peer->identity) ||
                memcmp(identity.bytes, the.peer->identity, identity.length) != 0)
                kl_fail(context, KL_NOWHERE,
                        "rank %d has another project file, configuration or command line than rank 0", from);
        }
        kl_buffer_free(&letter);
    }
}

static void start_postman(kl_context *context, pthread_t *thread, bool *has_started) {
    *has_started = pthread_create(thread, NULL, postman, NULL) == 0;
    if (!*has_started) kl_fail(context, KL_NOWHERE, "the runner `mpi` cannot start a thread");
}

static void lead(kl_context *context) {
    pthread_t thread;
    bool has_postman = false;
    unsigned *threads = kl_alloc(context, (size_t)the.here.size, sizeof *threads);
    if (threads) threads[0] = kl_context_threads(context);
    hear_hellos(context, threads);
    broker_open(threads);
    start_postman(context, &thread, &has_postman);
    pthread_mutex_unlock(&the.lock);
    int status = the.peer->lead(the.peer);
    pthread_mutex_lock(&the.lock);
    for (int rank = 1; rank < the.here.size; rank++) {
        kl_buffer letter = mail_paper();
        kl_parcel_put_count(&letter, (unsigned)status);
        world_send(rank, END, &letter);
    }
    exit_status = status;
    has_ended = true;
    pthread_mutex_unlock(&the.lock);
    if (has_postman) pthread_join(thread, NULL);
    kl_free(threads);
}

/* With no thread for the postman, rank 0 has been told so, and sends nothing but the end. */
static void follow(kl_context *context) {
    pthread_t thread;
    bool has_postman = false;
    start_postman(context, &thread, &has_postman);
    say_hello(context);
    while (has_postman && !has_ended) service_step(context);
    service_rest();
    pthread_mutex_unlock(&the.lock);
    if (has_postman) pthread_join(thread, NULL);
    else postman(NULL);
}

static void share_the_node(kl_context *context) {
    if (!the.peer->has_threads) kl_context_set_threads(context, kl_context_threads(context) / the.here.rivals);
    if (!the.peer->has_memory) kl_context_set_budget(context, kl_context_budget(context) / the.here.neighbours);
}

/* With no launcher MPI is left alone: starting it would take a daemon and a third of a second. */
int world_join(kl_context *context, const kl_peer *peer) {
    kl_launch launch = kl_launch_find();
    bool is_alone = launch.count ? launch.count == 1 : !secure_getenv("PMIX_RANK") && !secure_getenv("PMI_RANK");
    if (is_alone || mail_open(context, &the.here) != KL_OK) return peer->lead(peer);
    if (the.here.size == 1 && launch.count > 1)
        kl_fail(context, KL_NOWHERE,
                "%zu processes were started, but MPI does not connect them: use the launcher of the MPI that Klein was "
                "built with",
                launch.count);
    pthread_mutex_lock(&the.lock);
    the.peer = peer;
    the.last_letter = kl_seconds();
    for (const kl_source *file; (file = kl_source_next_file(context, the.last_common));) the.last_common = file;
    share_the_node(context);
    if (the.here.rank == 0) lead(context);
    else follow(context);
    errands_forget_helpers();
    mail_close();
    the.here.size = 0;
    return exit_status;
}
