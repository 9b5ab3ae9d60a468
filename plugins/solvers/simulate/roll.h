/* The roll: who has taken which jobs of a task, and what they cost. A crew's threads and its helpers share it. */
#ifndef SIMULATE_ROLL_H
#define SIMULATE_ROLL_H

#include "crew.h"

typedef struct {
    double events, starts;
    bool is_done;
} bill;

typedef struct {
    kl_errands errands;
    crew *crew;
    const task *task;
    bill *bills;
    double began;
    _Atomic size_t next, finished;
    _Atomic uint64_t events; /* of the finished jobs */
} roll;

/* crew.c: the same as crew_work, and it keeps the bills. There is a zeroed one for each job. */
kl_status crew_work_billed(crew *c, const task *t, bill *bills, shift *done);

/* errands.c: lets helpers take jobs, until their `finish` is called. Returns whether it did. */
bool errands_offer(roll *all);

/* In a helper: does the jobs of an errand. The task has been read from its start, and lacks a count and values. */
kl_status errands_perform(crew *c, task *t, kl_parcel errand, kl_buffer *reply);

#endif
