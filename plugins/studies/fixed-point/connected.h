/* What the parts of the study share. A feed gives a measure's value to a parameter. A trial is one point of the sweep.
 * Trials with the same measures and dependencies form a cohort, and go in lockstep. */
#ifndef FIXED_POINT_CONNECTED_H
#define FIXED_POINT_CONNECTED_H

#include <klein/study.h>

typedef struct {
    kl_span parameter, measure;
    size_t axis;
} feed;

typedef struct {
    const kl_laboratory *lab;
    kl_context *context;
    kl_arena *arena; /* for what the report does not need */
    KL_VECTOR(feed) feeds;
    double damping; /* NaN to adapt */
    double tolerance;
    size_t rounds;
} connection;

typedef struct {
    double *point;      /* fed parameters have their latest values */
    kl_answer *answers; /* for each topic, with all of its error */
    kl_run_record *run; /* what is reported */
    double rounds;
    bool has_stopped;
} trial;

typedef KL_VECTOR(size_t) indices;

/* What is solved together: a cycle, or measures whose inputs are all known. */
typedef struct {
    indices topics, feeds;
    bool is_cycle;
} part;

typedef struct {
    const connection *whole;
    const kl_survey *survey;
    size_t *sources; /* for each feed, its topic */
    KL_VECTOR(part) parts;
    KL_VECTOR(trial *) trials;
} cohort;

static inline bool indices_have(const indices *list, size_t index) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == index) return true;
    return false;
}

static inline bool topic_reads(const cohort *c, size_t topic, size_t input) {
    return c->survey->topics.items[topic]->reads[c->whole->feeds.items[input].axis];
}

static inline const kl_answer *answer_in(const cohort *c, const kl_run_record *run, size_t topic) {
    return kl_run_answer(run, c->survey->topics.items[topic]);
}

/* cohort.c: fills the trials' runs. */
kl_status cohorts_solve(const connection *whole, trial *trials, size_t count);

/* order.c: finds the sources, and the parts that the measures asked for need, in the order of their solution. */
kl_status order_parts(cohort *c);

/* probe.c. Each call is one batch, and the runs are in `arena`. NULL after a fault. */
kl_run_record **probe_trials(const cohort *c, kl_arena *arena, const indices *topics, trial *const *trials,
                             size_t count);

/* Solves those of the topics that read a feed, with its parameter at each of two values for each trial. */
kl_run_record **probe_ends(const cohort *c, kl_arena *arena, const indices *topics, size_t input, trial *const *trials,
                           const double *ends, size_t count);

/* carry.c: adds to the trials' answers for a part what the errors of earlier parts do to them. */
kl_status carry_errors(const cohort *c, const part *p, trial *const *trials, size_t count);

/* Lets an answer claim no more than one that it rests on. */
void carry_claim(kl_answer *answer, const kl_answer *input);

/* cycle.c: iterates until each trial has its answers for the part or has stopped. */
kl_status cycle_settle(const cohort *c, const part *p, trial *const *trials, size_t count);

/* record.c: takes the steps, tables and answers of a run into the trial's own. */
kl_status record_run(const cohort *c, const part *p, trial *t, const kl_run_record *run);

/* Stops the trial, with the cause shown, unless the run has a finite value for each of the part's feeds. */
kl_status record_check(const cohort *c, const part *p, trial *t, const kl_run_record *run);
kl_status record_stop(const connection *whole, trial *t, kl_span where, const char *reason);

/* Gives the trial's run its results, and shows its messages. */
kl_status record_finish(const cohort *c, trial *t);

#endif
