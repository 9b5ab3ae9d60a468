/* The facet that gives a model's Boolean function, as a fault tree has one: which variables are functions of others,
 * and which are independent. With it a solver needs no state space for the independent ones. */
#ifndef KLEIN_LOGIC_H
#define KLEIN_LOGIC_H

#include <klein/delay.h>

KL_BEGIN_API

#define KL_FACET_LOGIC "klein.logic/1" /* a kl_logic */

/* A probability that is given as a function of time, with no process behind it. */
typedef struct kl_curve {
    const void *data;
    double (*at)(const void *data, double time); /* NaN where it has no value */

    /* The first time after this one at which the curve jumps or has a corner; infinite if none is known. Optional. */
    double (*next_corner)(const void *data, double time);
} kl_curve;

/* The feature of a model whose actions leave some event out, because that has a curve or no known probability. */
#define KL_FEATURE_CURVES "failure-curves"

/* How an event fails, and is repaired. */
typedef struct kl_life {
    double share;   /* the probability that any of the rest applies; otherwise it never fails */
    double initial; /* the probability that it has failed at time 0 */

    /* If it has not, the time to failure is `shift` and then this delay, with its parameters as in <klein/delay.h>:
     * KL_EXPONENTIAL, KL_ERLANG, KL_WEIBULL, KL_LOGNORMAL, or KL_PASSIVE for never. */
    kl_family family;
    double parameters[2], shift;
    double repair; /* a rate, or 0. After a repair it is as good as new */

    const kl_curve *curve; /* if set, it takes the place of all the above but `share` */
    bool unknown;          /* it has no probability at all */

    void *reserved[2];
} kl_life;

/* A solver declines a kind that it does not know. */
typedef enum kl_term_kind {
    KL_TERM_EVENT,  /* holds as `life` says, independently of every other term without inputs */
    KL_TERM_COUNT,  /* holds where from `least` to `most` of its inputs do: and, or, not, k-of-n, and the constants */
    KL_TERM_PARITY, /* holds where an odd number of its inputs do */
    KL_TERM_PROCESS /* only the model's actions say when; it depends on the terms of its `cluster`, and on no other */
} kl_term_kind;

typedef struct kl_term {
    const char *name;
    kl_span span;
    kl_term_kind kind;
    const kl_code *code; /* the variable that is 1 where it holds, in every stable state; NULL if there is none */

    const uint32_t *inputs; /* earlier terms; one may be there twice */
    uint32_t count, least, most;

    /* An event that has a repair, and is not exponential, is a process instead. */
    const kl_life *life;

    uint32_t cluster; /* from 0 */
    bool lasting;     /* of a process: once it holds, it always will */

    void *reserved[2];
} kl_term;

typedef struct kl_logic {
    KL_VECTOR(const kl_term *) terms;
    size_t clusters;
    void *reserved[2];
} kl_logic;

KL_END_API

#endif
