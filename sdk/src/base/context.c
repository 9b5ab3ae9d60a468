/* The context: faults, messages, progress and cancellation. */
#include "shared.h"

#include <klein/plugin.h>

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Messages have a fixed room, so that reporting a lack of memory needs none. */
enum { MESSAGE_ROOM = 4096 };

struct kl_context {
    kl_shared *shared;
    bool owns_shared;
    unsigned threads;
    kl_context *diverter, *crowded; /* the nearest of it and its ancestors for which that was asked, or NULL */
    bool (*keep)(void *data, kl_severity severity, kl_span where, const char *text);
    void *keep_data;
    bool (*stopped)(void *data);
    void *stopped_data;
    atomic_bool starved;
    kl_status status;
    kl_span where;
    char reason[MESSAGE_ROOM];
};

kl_context *kl_context_create(const kl_listener *listener) {
    kl_context *context = calloc(1, sizeof *context);
    kl_shared *shared = calloc(1, sizeof *shared);
    if (!context || !shared || pthread_mutex_init(&shared->lock, NULL) != 0) {
        free(context);
        free(shared);
        return NULL;
    }
    if (listener) kl_sized_copy(&shared->listener, sizeof shared->listener, listener);
    shared->reported = kl_seconds();
    context->threads = kl_machine_cores();
    shared->seed = 1;
    shared->budget = kl_machine_memory() / 5 * 4;
    context->shared = shared;
    context->owns_shared = true;
    return context;
}

kl_context *kl_context_fork(kl_context *parent) {
    kl_context *context = calloc(1, sizeof *context);
    if (!context) return kl_raise(parent, KL_EXHAUSTED, KL_NOWHERE, "out of memory"), NULL;
    context->shared = parent->shared;
    context->threads = parent->threads;
    context->diverter = parent->diverter;
    context->crowded = parent->crowded;
    kl_context_stop_when(context, parent->stopped, parent->stopped_data);
    return context;
}

void kl_context_destroy(kl_context *context) {
    if (context && context->owns_shared) {
        kl_sources_free(context->shared);
        pthread_mutex_destroy(&context->shared->lock);
        free(context->shared);
    }
    free(context);
}

kl_shared *kl_context_shared(const kl_context *context) { return context->shared; }

void kl_context_divert(kl_context *context,
                       bool (*keep)(void *data, kl_severity severity, kl_span where, const char *text), void *data) {
    context->diverter = keep ? context : NULL;
    context->keep = keep;
    context->keep_data = data;
}

void kl_context_stop_when(kl_context *context, bool (*stopped)(void *data), void *data) {
    context->stopped = stopped;
    context->stopped_data = data;
}

void kl_context_crowd(kl_context *context) { context->crowded = context; }
bool kl_context_is_starved(const kl_context *context) { return context->crowded && context->crowded->starved; }

void kl_context_starve(kl_context *context) {
    if (context->crowded) context->crowded->starved = true;
}

/* Where the text does not fit it is cut between characters. */
KL_PRINTF(3, 0) static void write_message(char *room, size_t size, const char *format, va_list arguments) {
    int length = kl_format_plainly(room, size, format, arguments);
    if (length < 0) room[0] = '\0';
    if (length < 0 || (size_t)length < size) return;
    size_t end = size - 1;
    while (end > 0 && (unsigned char)room[end - 1] >= 0x80) end--;
    room[end] = '\0';
}

kl_status kl_raise(kl_context *context, kl_status status, kl_span where, const char *format, ...) {
    if (context->status != KL_OK) return context->status;
    context->status = status == KL_OK ? KL_FAILED : status;
    context->where = where;
    va_list arguments;
    va_start(arguments, format);
    write_message(context->reason, sizeof context->reason, format, arguments);
    va_end(arguments);
    return context->status;
}

kl_status kl_fault_append(kl_context *context, const char *format, ...) {
    size_t used = strlen(context->reason);
    va_list arguments;
    va_start(arguments, format);
    write_message(context->reason + used, sizeof context->reason - used, format, arguments);
    va_end(arguments);
    return kl_failure(context);
}

kl_status kl_fault_locate(kl_context *context, kl_span where) {
    if (!context->where.source) context->where = where;
    return kl_failure(context);
}

kl_status kl_fault_status(const kl_context *context) { return context->status; }
const char *kl_fault_reason(const kl_context *context) { return context->reason; }
kl_span kl_fault_span(const kl_context *context) { return context->where; }

void kl_fault_clear(kl_context *context) {
    context->status = KL_OK;
    context->where = KL_NOWHERE;
    context->reason[0] = '\0';
}

void kl_say(kl_context *context, kl_severity severity, kl_span where, const char *format, ...) {
    kl_shared *shared = context->shared;
    const kl_context *diverter = context->diverter;
    char text[MESSAGE_ROOM];
    va_list arguments;
    va_start(arguments, format);
    write_message(text, sizeof text, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&shared->lock);
    if ((!diverter || diverter->keep(diverter->keep_data, severity, where, text)) && shared->listener.message)
        shared->listener.message(shared->listener.data, severity, where, text);
    pthread_mutex_unlock(&shared->lock);
}

kl_status kl_poll(kl_context *context, const char *format, ...) {
    kl_shared *shared = context->shared;
    if (kl_context_is_starved(context) || (context->stopped && context->stopped(context->stopped_data)) ||
        (shared->listener.cancelled && shared->listener.cancelled(shared->listener.data)))
        return kl_raise(context, KL_CANCELLED, KL_NOWHERE, "interrupted");
    if (!shared->listener.progress || pthread_mutex_trylock(&shared->lock) != 0) return KL_OK;
    double now = kl_seconds();
    if (now - shared->reported > 0.25) {
        char text[256];
        va_list arguments;
        va_start(arguments, format);
        write_message(text, sizeof text, format, arguments);
        va_end(arguments);
        shared->reported = now;
        shared->listener.progress(shared->listener.data, text);
    }
    pthread_mutex_unlock(&shared->lock);
    return KL_OK;
}

double kl_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

unsigned kl_context_threads(const kl_context *context) { return context->threads; }
uint64_t kl_context_seed(const kl_context *context) { return context->shared->seed; }
size_t kl_context_budget(const kl_context *context) { return context->shared->budget; }
size_t kl_context_used(const kl_context *context) { return atomic_load(&context->shared->used); }
void kl_context_set_threads(kl_context *context, unsigned threads) { context->threads = threads ? threads : 1; }
void kl_context_set_seed(kl_context *context, uint64_t seed) { context->shared->seed = seed; }
void kl_context_set_budget(kl_context *context, size_t bytes) { context->shared->budget = bytes; }
