/* The facet of a closed queueing network with a product form: jobs that keep their class, and move between stations
 * that never refuse them. Where a station has more jobs than servers, its jobs all slow down alike. The model's actions
 * do just that. */
#ifndef KLEIN_QUEUES_H
#define KLEIN_QUEUES_H

#include <klein/memory.h>

KL_BEGIN_API

#define KL_FACET_QUEUES "klein.queues/1" /* a kl_queues */

/* One class at one station. */
typedef struct kl_queue_stop {
    uint32_t station;
    uint32_t slot; /* of the variable that counts its jobs */

    /* Where a job that has a server to itself goes, among the stops of its class, and at what rates, each above 0. A
     * stop may be there twice, and so may this one. */
    KL_VECTOR(uint32_t) next;
    KL_VECTOR(double) rates;
} kl_queue_stop;

typedef struct kl_job_class {
    const char *name; /* NULL for the only class */
    double population;
    KL_VECTOR(kl_queue_stop) stops; /* each at another station */
} kl_job_class;

typedef struct kl_queues {
    KL_VECTOR(double) servers; /* by station; a delay station has infinitely many */
    KL_VECTOR(kl_job_class) classes;
} kl_queues;

KL_END_API

#endif
