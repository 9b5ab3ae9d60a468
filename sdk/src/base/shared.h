/* What all the forks of a context share. Private to the SDK. */
#ifndef KLEIN_SHARED_H
#define KLEIN_SHARED_H

#include <klein/context.h>

#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>

typedef struct kl_shared {
    kl_listener listener;
    pthread_mutex_t lock; /* guards the listener's calls, `reported` and the sources */
    double reported;      /* when progress was last shown */
    kl_source *files;
    kl_source **texts; /* the other sources, in chains by their hash */
    uint64_t seed;
    size_t budget;
    atomic_size_t used;
} kl_shared;

kl_shared *kl_context_shared(const kl_context *context);
void kl_context_starve(kl_context *context);
void kl_sources_free(kl_shared *shared);

/* vsnprintf in the C locale. */
int kl_format_plainly(char *room, size_t size, const char *format, va_list arguments) KL_PRINTF(3, 0);

/* What this process may use. */
unsigned kl_machine_cores(void);
size_t kl_machine_memory(void);

#endif
