/* A run: one sample path of a plan, on one thread. It can be started again any number of times. */
#ifndef SIMULATE_RUN_H
#define SIMULATE_RUN_H

#include "agenda.h"
#include "lookahead.h"
#include "plan.h"
#include "progress.h"
#include "tree.h"

/* Follows the value of some code through the stable states. */
typedef struct {
    double value; /* 0 where it is `broken` */
    double area;  /* up to `since` */
    moment since;
    uint32_t users; /* while it has any, a fault in its code is an error */
    bool broken;
    bool armed; /* the first value that is not 0 disarms it, and triggers the run */
} meter;

/* What a timed action that is not exponential remembers. */
typedef struct {
    progress progress; /* as of `since` */
    moment length, since;
    double speed;
    uint64_t turn; /* when it last reacted */
    bool restless; /* an event that it does not name would interrupt it */
} timer;

/* A set of actions that are ready, by circle. */
typedef struct {
    uint32_t *actions, *counts; /* each circle's actions start where they do in the plan */
    uint32_t *place;            /* for each action, plus one */
    uint32_t *busy, *busy_place;
    size_t busy_count; /* of circles that have any */
} roster;

typedef struct checker checker;
typedef struct run run;

struct run {
    const plan *plan;
    kl_context *context;
    kl_arena *arena;
    kl_machine *machine;
    stream random;

    moment now, next; /* `next` is NEVER in a deadlock */
    bool next_is_due; /* it is a timer's, and not an exponential action's */
    uint64_t events;  /* since the start */
    uint64_t turn;    /* counts events and starts, and never goes back */
    bool triggered;

    /* Called when `events` reaches `pause`, which it must raise. Any status but KL_OK ends the run. */
    uint64_t pause;
    kl_status (*checkpoint)(run *r);

    /* Optional: called after each completion while the machine still knows its changes. Actions from different circles
     * then complete in the order of their ranks and weights too. */
    kl_status (*witness)(run *r, const kl_action *action, const kl_case *item);
    void *data;

    tree race; /* the rate of each action that is in no pool, and then of each pool */
    lookahead ahead;
    tree *pools;
    double *pool_factors;
    uint64_t *woken; /* for each rule, the turn */
    double *probabilities;

    timer *timers;
    agenda agenda;
    uint32_t *restless;
    size_t restless_count;

    roster instants, due;
    kl_contender *contenders;
    uint64_t instant;   /* counts those in which anything was ready */
    uint64_t *verified; /* for each circle, the last instant in which all its orders were checked */
    checker *checker;
    const kl_action *unchecked; /* one of some actions that had too many orders to check */

    meter *meters;
    tree *sums;
    size_t broken_sums;
    uint32_t *stale, *next_stale; /* for each level, a list of gauges; each link is a gauge plus two, or 1 at the end */
    uint32_t *stale_sums;
    bool *is_stale_sum, any_stale;
    double *impulses; /* for each column of the ledger, earned so far */

    /* For each outcome, over all starts: how often it happened, and whether it was seen to be possible. */
    uint32_t *happened;
    bool *possible;
};

/* run.c */
run *run_create(kl_arena *arena, const plan *p);

/* Goes to the first stable state. Open the stream first, and set the meters' users and arms. */
kl_status run_start(run *r);

/* Does all that happens up to a time and at it, but stops in a stable state that triggers it. */
kl_status run_until(run *r, moment limit);
kl_status run_complete(run *r, uint32_t action);

/* The rate of an exponential action, in a stable state. */
double run_rate(const run *r, uint32_t action);

/* timers.c */
kl_status timer_react(run *r, uint32_t index, bool enabled);
void timer_reset(run *r, uint32_t index);
progress timer_progress(const run *r, uint32_t index); /* as of now */
void timers_fall_due(run *r);

/* ties.c */
bool roster_create(kl_arena *arena, roster *set, const plan *p);
void roster_set(roster *set, const plan *p, uint32_t action, bool ready);
void roster_clear(roster *set, const plan *p);

/* Completes what is ready, until nothing is. */
kl_status ties_settle(run *r);

/* orders.c: the well-specified check on one circle, from the present state. It also finds timeless traps. */
kl_status orders_check(run *r, uint32_t circle, const kl_action *competitor);

/* meters.c */
bool meters_create(run *r);
void meters_clear(run *r);
kl_status meters_update(run *r);
kl_status meter_check(run *r, uint32_t index); /* fails, with the cause, where it is broken */

static inline double meter_area(const meter *m, const moment *time) {
    return m->area + m->value * moment_gap(&m->since, time);
}

static inline void gauge_wake(run *r, uint32_t index) {
    if (r->next_stale[index]) return;
    uint32_t *head = &r->stale[r->plan->gauges.items[index].level];
    r->next_stale[index] = *head;
    *head = index + 2;
    r->any_stale = true;
}

static inline bool test_passes(const test *t, const double *state) {
    return (state[t->slot] >= t->least) & (state[t->slot] <= t->most);
}

/* A fault in its code is left in the machine. */
static inline double rule_value(const plan *p, const rule *u, kl_machine *machine) {
    bool passes = test_passes(&u->first, machine->state);
    if (!u->detail) return u->factor * passes;
    const detail *more = &p->details.items[u->detail];
    for (size_t i = 0; i < more->count; i++) passes &= test_passes(&more->tests[i], machine->state);
    return more->code && passes ? u->factor * kl_code_run(more->code, machine) : u->factor * passes;
}

#endif
