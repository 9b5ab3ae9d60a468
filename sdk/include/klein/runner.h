/* Runner plugins: they decide where and when independent jobs run. */
#ifndef KLEIN_RUNNER_H
#define KLEIN_RUNNER_H

#include <klein/parcel.h>
#include <klein/plugin.h>

KL_BEGIN_API

/* Valid during the call. Do each job once, in any order, until one does not return KL_OK. An experiment that merely
 * fails still gives KL_OK. */
typedef struct kl_jobs kl_jobs;
struct kl_jobs {
    size_t count;

    /* Does one job in this process. Calls may run side by side, each with a fork of the context: see also
     * kl_context_crowd. */
    kl_status (*work)(const kl_jobs *self, kl_context *context, size_t index);

    /* The way to have a job done by another process: write its order, and deliver the reply that comes back. These may
     * be called from any thread. */
    void (*order)(const kl_jobs *self, size_t index, kl_buffer *out);
    kl_status (*deliver)(const kl_jobs *self, kl_context *context, size_t index, kl_parcel reply);
};

typedef struct kl_runner {
    size_t size;
    kl_status (*run)(kl_context *context, const kl_jobs *jobs);
} kl_runner;

KL_END_API

#endif
