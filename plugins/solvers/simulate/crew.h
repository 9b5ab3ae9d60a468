/* The crew: threads that share out numbered jobs on one plan, within the limits on events and time.
 *
 * Only a first stretch of the jobs counts, and where that ends depends on the jobs alone unless time runs out. So the
 * number of threads changes no result. */
#ifndef SIMULATE_CREW_H
#define SIMULATE_CREW_H

#include "run.h"

#include <klein/errands.h>
#include <klein/team.h>

/* Shared by all the crews of one simulation. */
typedef struct {
    double most_events, most_seconds; /* in all */
    double longest;                   /* events in one run */
    bool chosen;                      /* whether the user set either limit */
    double began, events;
    double work;      /* the events, and an allowance for each start */
    double elsewhere; /* the events that other processes have reported */
} budget;

bool budget_is_spent(const budget *b);

/* Whether enough has been done to give up on what shows no sign of an answer. Never, where the user set a limit. */
bool budget_is_weary(const budget *b);

/* How many jobs of `events` and `seconds` each are still to be had. */
double budget_room(const budget *b, double events, double seconds);

typedef struct crew crew;

typedef struct {
    crew *crew;
    run *run;
    void *scratch; /* for the jobs' own use; allocate it in the run's arena */
    size_t job;
    double events, starts; /* in the present job, before the present run */
    double run_began;      /* 0 until the run has lasted a while */
    uint64_t longest;      /* events in the present run */
    bool halted;           /* by a limit */
    bool overlong;         /* by the limit on one run */
    kl_status status;
} worker;

struct crew {
    kl_context *context;
    budget *budget;
    const plan *plan;
    kl_team *team;
    worker **workers; /* an entry is NULL until its thread has worked */
    size_t size;
    _Atomic size_t first_unfinished;
    bool is_steady; /* its runs are expected to be long */

    /* Other processes that may take jobs, or NULL; and what their runs have seen, as in a run. */
    const kl_helpers *helpers;
    kl_parcel address;
    uint32_t *happened;
    bool *possible;
    const kl_action *unchecked;
};

crew *crew_create(const plan *p, budget *b, bool is_steady);

/* A job starts each of its runs with this. */
kl_status worker_start(worker *w, uint64_t purpose, uint64_t number);

typedef struct {
    size_t finished;
    const worker *overlong; /* where the next job was halted in one run that was too long, its worker */
    double events, seconds; /* for each job */
} shift;

/* Numbered jobs, each of which sets `stride` of the values. */
typedef struct {
    kl_status (*job)(const void *data, worker *w, double *values);
    const void *data;
    size_t count, stride;
    double *values;

    /* Optional: writes what another process needs to do the jobs from `first` on as its jobs from 0. */
    void (*describe)(const void *data, size_t first, kl_buffer *out);
} task;

kl_status crew_work(crew *c, const task *t, shift *done);

/* One of some actions whose orders were too many to check, or NULL. */
const kl_action *crew_unchecked(const crew *c);

#endif
