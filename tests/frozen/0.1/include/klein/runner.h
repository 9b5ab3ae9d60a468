/* Runner plugins: they decide where and when independent jobs run. */
#ifndef KLEIN_RUNNER_H
#define KLEIN_RUNNER_H

#include <klein/errands.h>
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

    void *reserved[8];
};

/* This process, as one of several that were started with the same command. Valid during `join`. */
typedef struct kl_peer kl_peer;
struct kl_peer {
    /* The same wherever the command line, the configuration and the project file are. NULL where the context holds a
     * fault. Other files are read later: see kl_inputs_put. */
    const char *identity;
    bool has_threads, has_memory; /* the user chose them */

    /* Conducts the study, which calls `run`, and writes the results. If the context holds a fault it tells that
     * instead. Returns the exit status. */
    int (*lead)(const kl_peer *self);

    /* Does the job of an order from another process, and shows nothing. */
    kl_status (*fulfil)(const kl_peer *self, kl_context *context, kl_parcel order, kl_buffer *reply);

    /* Prepares for the errands that come from an address. The assistant lives in the arena. NULL after a fault. */
    kl_assistant *(*assist)(const kl_peer *self, kl_arena *arena, kl_parcel address);

    void *reserved[8];
};

typedef struct kl_runner {
    size_t size;
    kl_status (*run)(kl_context *context, const kl_jobs *jobs);

    /* Optional. It calls `lead` in one process, and serves that in the others, which must show nothing. In each it
     * returns what `lead` did. A program that embeds Klein may call `run` without it. */
    int (*join)(kl_context *context, const kl_peer *peer);

    /* Optional, and used only within `join`: lends idle processes to a stage. */
    const kl_helpers *helpers;
} kl_runner;

/* Which of how many copies this process is, if mpirun or srun started it. Otherwise the count is 0. */
typedef struct kl_launch {
    size_t index, count;
} kl_launch;

kl_launch kl_launch_find(void);

KL_END_API

#endif
