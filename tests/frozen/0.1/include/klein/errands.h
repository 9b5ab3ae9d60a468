/* Errands: parts of one stage's work, which idle processes do for it. The solver says what they are, the runner carries
 * them, and the host builds the stage's problem again at the other end. */
#ifndef KLEIN_ERRANDS_H
#define KLEIN_ERRANDS_H

#include <klein/parcel.h>

KL_BEGIN_API

/* What a solver has to give away. The functions are called from another thread, one call at a time, while the solver
 * works on. */
typedef struct kl_errands kl_errands;
struct kl_errands {
    /* The stage's address, and then whatever the solver's `assist` needs. */
    kl_parcel address;

    /* Writes an errand for a helper that has come free and has so many threads, or returns false if none is left.
     * `processes` counts all that share the work, with this one. */
    bool (*take)(kl_errands *self, unsigned threads, size_t processes, kl_buffer *errand);

    /* Returns false for a reply that is damaged. */
    bool (*deliver)(kl_errands *self, kl_parcel reply);

    void *reserved[4];
};

/* What a runner gives. Errands may be taken from `offer` until `finish`, which waits for those that are out. None need
 * be taken, and one that is may get no reply: the solver must be able to do everything itself. */
typedef struct kl_helpers {
    void (*offer)(kl_context *context, kl_errands *errands);
    kl_status (*finish)(kl_context *context);
    void *reserved[4];
} kl_helpers;

/* The solver's side in a helper. It reports faults to the context of the arena that it was made in. */
typedef struct kl_assistant kl_assistant;
struct kl_assistant {
    kl_status (*perform)(kl_assistant *self, kl_parcel errand, kl_buffer *reply);
    void *reserved[4];
};

KL_END_API

#endif
