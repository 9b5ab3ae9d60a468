/* A campaign: rounds of runs, until every measure is precise enough or a limit comes first. Transient rewards and
 * long-run ones each have runs of their own. */
#ifndef SIMULATE_CAMPAIGN_H
#define SIMULATE_CAMPAIGN_H

#include "crew.h"
#include "estimate.h"

#include <klein/solver.h>

typedef struct {
    kl_context *context;
    kl_arena *arena; /* ends with the campaign */
    kl_stage *stage;
    budget budget;
    double precision, risk;
    double replications; /* NaN unless the user fixed them */
    estimate *estimates; /* for each of the stage's rewards */
    kl_parcel address;   /* of its errands */
} campaign;

/* What a stream is for. */
enum { FOR_REPLICATIONS, FOR_PILOTS, FOR_LONG_RUNS };

/* One sort of runs, with the estimates that it serves. */
typedef struct {
    campaign *campaign;
    KL_VECTOR(estimate *) estimates;
    KL_VECTOR(const kl_reward *) rewards;
    plan *plan;
    crew *crew;
    bool over;         /* it can do no more */
    const char *limit; /* set where a limit ended it before that was reached */
} series;

/* Gives it an open estimate for each of its stage's rewards. */
kl_status campaign_begin(campaign *c);

/* Gathers the estimates of one sort and creates the plan, unless there are none. */
kl_status series_begin(campaign *c, bool steady, series *s);

/* The greatest need of an open estimate, or 0 where none is open. */
double series_need(const series *s);

/* transient.c */
typedef struct transient transient;
transient *transient_create(const series *s);
kl_status transient_round(transient *t, series *s);
task transient_read_task(transient *t, kl_parcel *in);
bool transient_facts(const transient *t, kl_stage *stage);

/* steady.c */
typedef struct steady steady;
steady *steady_create(const series *s);
kl_status steady_round(steady *t, series *s);
task steady_read_task(steady *t, kl_parcel *in);
bool steady_facts(const steady *t, kl_stage *stage);

/* judge.c: looks at the measures, and says of each estimate whether it is open and what it needs. */
typedef struct judge judge;
judge *judge_create(campaign *c);
kl_status judge_review(judge *j);

/* The greatest relative half-width at the last review, among the measures that are not 0. NaN where there is none. */
double judge_widest(const judge *j);

/* Gives the answers. `limits` says, for transient and for long-run rewards, which limit came first. */
kl_status judge_conclude(judge *j, const char *const limits[2]);

/* campaign.c */
kl_status simulate(kl_context *context, kl_stage *stage);

/* assistant.c: the address of a campaign's errands, and the campaign in another process that does them. */
kl_status assistant_address(campaign *c);
kl_assistant *assistant_create(kl_arena *arena, const kl_problem *problem, kl_parcel brief);

/* trace.c */
kl_status trace(kl_context *context, kl_stage *stage);

#endif
