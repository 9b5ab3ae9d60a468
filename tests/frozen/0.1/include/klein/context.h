/* The context: how faults, warnings, progress, cancellation and resources pass between the host and a plugin. */
#ifndef KLEIN_CONTEXT_H
#define KLEIN_CONTEXT_H

#include <klein/api.h>

KL_BEGIN_API

typedef struct kl_context kl_context;
typedef struct kl_source kl_source;

/* A stretch of a source's text, in bytes. With no source it stands for nowhere. */
typedef struct kl_span {
    const kl_source *source;
    uint32_t offset, length;
} kl_span;

static const kl_span KL_NOWHERE = {NULL, 0, 0};

typedef enum kl_severity { KL_NOTE, KL_WARNING, KL_ERROR } kl_severity;

/* What the host supplies. Any function may be NULL. `cancelled` is called from any thread, the others from one at a
 * time. */
typedef struct kl_listener {
    size_t size;
    void *data;
    void (*message)(void *data, kl_severity severity, kl_span where, const char *text);
    void (*progress)(void *data, const char *text);
    bool (*cancelled)(void *data);
} kl_listener;

/* The listener is copied, and may be NULL. Returns NULL when out of memory. */
kl_context *kl_context_create(const kl_listener *listener);

/* A context for another thread. It has a fault and a number of threads of its own, and shares the rest. Destroy it
 * before its parent. */
kl_context *kl_context_fork(kl_context *parent);

/* Destroying the first context also frees every source. Free what was allocated through it before that. */
void kl_context_destroy(kl_context *context);

/* Faults. A context keeps the first one until it is cleared, and these return the status of that one. Nothing is
 * shown until the host decides to, because it may try another method instead. */
kl_status kl_raise(kl_context *context, kl_status status, kl_span where, const char *format, ...) KL_PRINTF(4, 5);
#define kl_fail(context, where, ...) kl_raise(context, KL_FAILED, where, __VA_ARGS__)
#define kl_decline(context, ...) kl_raise(context, KL_DECLINED, KL_NOWHERE, __VA_ARGS__)

/* Adds text to the end of the recorded fault. */
kl_status kl_fault_append(kl_context *context, const char *format, ...) KL_PRINTF(2, 3);

/* Gives the recorded fault a place, if it has none. */
kl_status kl_fault_locate(kl_context *context, kl_span where);

kl_status kl_fault_status(const kl_context *context);
const char *kl_fault_reason(const kl_context *context); /* valid until the fault is cleared */
kl_span kl_fault_span(const kl_context *context);
void kl_fault_clear(kl_context *context);

/* The status to return after a call gave NULL or false. It is never KL_OK. */
static inline kl_status kl_failure(const kl_context *context) {
    kl_status status = kl_fault_status(context);
    return status == KL_OK ? KL_FAILED : status;
}

/* Shows a message at once. */
void kl_say(kl_context *context, kl_severity severity, kl_span where, const char *format, ...) KL_PRINTF(4, 5);

/* From now on the messages of this context and of its new forks go to `keep`, from one thread at a time. Only those for
 * which it returns true are shown. NULL ends that. */
void kl_context_divert(kl_context *context,
                       bool (*keep)(void *data, kl_severity severity, kl_span where, const char *text), void *data);

/* For work that shares the memory budget with other work. Once this context or a new fork of it is refused memory, it
 * is starved: it counts as cancelled, so that the work can be done again alone and does not turn to a lesser method. */
void kl_context_crowd(kl_context *context);
bool kl_context_is_starved(const kl_context *context);

/* From now on this context and its new forks also count as cancelled while `stopped` says so. Any thread may call that.
 * NULL ends it. */
void kl_context_stop_when(kl_context *context, bool (*stopped)(void *data), void *data);

/* Long work calls this at least ten times a second. It reports progress, and returns KL_CANCELLED, with the fault
 * recorded, once the user has asked to stop. A call costs about as much as reading the clock. */
kl_status kl_poll(kl_context *context, const char *format, ...) KL_PRINTF(2, 3);

/* Seconds on a clock that never goes back. */
double kl_seconds(void);

/* Resources. The defaults are every core, seed 1, and four fifths of the machine's memory. */
unsigned kl_context_threads(const kl_context *context);
uint64_t kl_context_seed(const kl_context *context);
size_t kl_context_budget(const kl_context *context);
size_t kl_context_used(const kl_context *context);
void kl_context_set_threads(kl_context *context, unsigned threads);
void kl_context_set_seed(kl_context *context, uint64_t seed);
void kl_context_set_budget(kl_context *context, size_t bytes);

KL_END_API

#endif
