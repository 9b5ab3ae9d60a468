/* Delays: the families of distributions, as code, and the execution policies. */
#ifndef KLEIN_DELAY_H
#define KLEIN_DELAY_H

#include <klein/code.h>

KL_BEGIN_API

typedef enum kl_family {
    KL_PASSIVE,         /* () it takes its timing from a partner, and alone it never completes */
    KL_EXPONENTIAL,     /* (rate) */
    KL_DETERMINISTIC,   /* (time) */
    KL_UNIFORM,         /* (a, b) */
    KL_ERLANG,          /* (k, rate) */
    KL_GAMMA,           /* (shape, scale) */
    KL_WEIBULL,         /* (shape, scale) */
    KL_LOGNORMAL,       /* (mu, sigma) */
    KL_NORMAL,          /* (mean, sd), given that it is not below 0 */
    KL_BETA,            /* (a, b) */
    KL_TRIANGULAR,      /* (a, mode, b) */
    KL_GEOMETRIC,       /* (p): the trials up to and including the first success */
    KL_BINOMIAL,        /* (n, p) */
    KL_HYPEREXPONENTIAL /* (p, rate1, rate2) */
} kl_family;

const char *kl_family_name(kl_family family); /* NULL past the last family */
size_t kl_family_parameters(kl_family family);

/* A delay is one of these, or a KL_OP_IF between delays. */
const kl_code *kl_code_delay(kl_arena *arena, kl_span span, kl_family family, const kl_code *const *parameters);

/* The families that a delay may take, as the bits 1 << family. */
unsigned kl_delay_families(const kl_code *delay);

/* The rate of a delay whose families are exponential or passive. Where it is passive, that is 0. */
const kl_code *kl_delay_rate(kl_arena *arena, const kl_code *delay);

/* A policy is a sum of what it preserves when its action is disabled or interrupted. */
enum {
    KL_KEEP_DELAY = 1, /* the delay and effort functions */
    KL_KEEP_TASK = 2,  /* the minimum task effort */
    KL_KEEP_WORK = 4   /* the worker effort */
};

/* The enumeration DDD, DDP, DPD, ... PPP, whose values are those sums. */
const kl_type *kl_type_policy(void);

KL_END_API

#endif
