/* Does the job or the errand that another rank has sent, on the main thread, and answers it. */
#include "world.h"

#include <klein/journal.h>

#include <stdatomic.h>
#include <string.h>

/* A rank is sent nothing more until it has answered. */
static struct {
    kl_buffer letter;
    int from, subject;
    bool is_waiting;
    atomic_bool is_stopped;
} request;

/* What was built for the last errand. */
static struct {
    kl_context *context;
    kl_arena *arena;
    kl_parcel address;
    kl_assistant *assistant;
} kept;

/* The loans for an earlier job have all arrived before the next job does. */
void service_hear(int from, int subject, kl_buffer *letter) {
    if (subject == JOB) errands_forget_helpers();
    request.letter = *letter;
    request.from = from;
    request.subject = subject;
    request.is_waiting = true;
    request.is_stopped = false;
}

void service_hear_stop(int from) {
    if (from == request.from) request.is_stopped = true;
}

static bool is_stopped(void *data) { return (void)data, request.is_stopped; }

/* What is worth saying is in a job's reply, or is said by the rank that an errand comes from. */
static bool drop(void *data, kl_severity severity, kl_span where, const char *text) {
    (void)data, (void)severity, (void)where, (void)text;
    return false;
}

void service_rest(void) {
    kl_arena_destroy(kept.arena);
    kl_context_destroy(kept.context);
    memset(&kept, 0, sizeof kept);
}

static kl_status begin_afresh(kl_context *parent, kl_parcel inputs) {
    service_rest();
    if (!(kept.context = kl_context_fork(parent))) return kl_failure(parent);
    kl_context_stop_when(kept.context, is_stopped, NULL);
    kl_context_divert(kept.context, drop, NULL);
    return kl_inputs_check(kept.context, inputs);
}

static kl_status do_job(kl_context *parent, kl_parcel letter, kl_buffer *reply) {
    KL_TRY(begin_afresh(parent, kl_parcel_get_parcel(&letter)));
    return the.peer->fulfil(the.peer, kept.context, letter, reply);
}

static kl_status do_errand(kl_context *parent, kl_parcel letter, kl_buffer *reply) {
    kl_parcel inputs = kl_parcel_get_parcel(&letter), address = kl_parcel_get_parcel(&letter);
    if (!kept.assistant || address.length != kept.address.length ||
        memcmp(address.bytes, kept.address.bytes, address.length) != 0) {
        KL_TRY(begin_afresh(parent, inputs));
        kept.arena = kl_arena_create(kept.context);
        kept.address = address;
        kept.address.bytes = kept.arena ? kl_arena_text(kept.arena, address.bytes, address.length) : NULL;
        if (!kept.address.bytes || !(kept.assistant = the.peer->assist(the.peer, kept.arena, kept.address)))
            return kl_fail(kept.context, KL_NOWHERE, "its solver takes no errands");
    }
    return kept.assistant->perform(kept.assistant, letter, reply);
}

static kl_buffer answer(kl_context *parent, int subject, kl_parcel letter) {
    kl_buffer reply = mail_paper(), result = mail_paper();
    kl_status status = subject == JOB ? do_job(parent, letter, &reply) : do_errand(parent, letter, &reply);
    kl_context *context = kept.context ? kept.context : parent;
    if (status != KL_OK) kl_raise(context, status, KL_NOWHERE, "it gave no reason");
    if (reply.failed || reply.length > LETTER_LIMIT)
        kl_raise(context, KL_EXHAUSTED, KL_NOWHERE, "the results are too large to be sent");
    if (result_put(&result, context)) {
        if (subject == JOB) world_put_inputs(&result, context);
        if (reply.length) kl_buffer_add(&result, reply.bytes, reply.length);
    } else {
        service_rest();
    }
    kl_buffer_free(&reply);
    return result;
}

void service_step(kl_context *context) {
    if (!request.is_waiting) {
        world_wait();
        return;
    }
    kl_buffer letter = request.letter;
    int from = request.from, subject = request.subject;
    request.is_waiting = false;
    pthread_mutex_unlock(&the.lock);
    kl_buffer result = answer(context, subject, kl_parcel_of(&letter));
    kl_buffer_free(&letter);
    pthread_mutex_lock(&the.lock);
    world_send(from, subject == JOB ? JOB_DONE : ERRAND_DONE, &result);
}
