/* The memo: what each bundle did for each setting of its variables, so that most states need no code to be run. It is
 * filled by the stepper, and so gives exactly the stepper's results. Each thread has its own. */
#ifndef EXPLORE_MEMO_H
#define EXPLORE_MEMO_H

#include "bundles.h"

typedef struct shelf shelf;

typedef struct {
    stepper step;
    const bundles *bundles;
    shelf *shelves;      /* one for each bundle, once recalling has begun */
    size_t bits, steps;  /* of the packing that they are for, and the states seen */
    size_t most_records; /* on one shelf */
    double *impulses;

    /* The successors of the last state: for each its words, and then the bits of its rate. They may repeat, but none is
     * the state itself. */
    KL_VECTOR(uint64_t) found;
} memo;

/* The memo must start zeroed, but for its stepper and its bundles. Free it even after a fault. */
kl_status memo_start(memo *m);
void memo_free(memo *m);

/* Call this before some states that were all packed before the call. From the first call on, results are kept. */
kl_status memo_prepare(memo *m);

/* Fills `found`, and adds the rates at which the state earns impulses to `impulses`. */
kl_status memo_step(memo *m, const uint64_t *key, double *impulses);

#endif
