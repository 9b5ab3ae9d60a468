/* Uniformisation: the mean of a reward at a time or over an interval, with a proved error. */
#ifndef KLEIN_TRANSIENT_H
#define KLEIN_TRANSIENT_H

#include <klein/chain.h>
#include <klein/solver.h>

KL_BEGIN_API

/* An interval, or an instant where `total` is false and the time is `to`. */
typedef struct kl_window {
    const double *reward; /* a value for each state; windows that have the same one share work */
    bool total;
    double from, to;
    double value, error; /* set by kl_transient_means */
    double rounding;     /* likewise: the relative error that rounding may have added, which `error` includes */
} kl_window;

/* Whether to try Chebyshev polynomials, which take fewer products but prove only an absolute error. */
typedef enum kl_leaps { KL_LEAP_WHERE_LONG, KL_LEAP_NEVER, KL_LEAP_ALWAYS } kl_leaps;

typedef struct kl_transient {
    size_t size;
    const kl_chain *chain;
    const bool *stop; /* states that are never left; may be NULL */
    double tolerance; /* relative to the mean of the reward's absolute value */
    double steps;     /* the most to take; where more are needed the result is KL_DECLINED */
    size_t taken;     /* counts the steps */
    kl_leaps leaps;

    /* Above 0, kl_transient_means takes implicit steps instead, of at most so many multiplications for each window. Its
     * errors are then estimates. */
    double implicit_work;
} kl_transient;

/* The mean of each window's reward, from the chain's initial distribution. */
kl_status kl_transient_means(kl_context *context, kl_transient *transient, kl_window *windows, size_t count);

/* Replaces a reward, which must be nowhere negative, by its mean in one window from each state. Sets the window's
 * error to a bound on the relative error of every entry. */
kl_status kl_transient_apply(kl_context *context, kl_transient *transient, double *reward, kl_window *window);

/* Sets the distribution at a time, with a bound on the relative error of each entry. Up to 1e-100 of it may be missing.
 */
kl_status kl_transient_distribution(kl_context *context, kl_transient *transient, double time, double *distribution,
                                    double *error);

/* For a solver: what it declines, and the answers for the stage's rewards on its chain. */
const char *kl_transient_declines(const kl_reward *reward);
kl_status kl_transient_solve(kl_context *context, kl_stage *stage, const kl_transient *settings);

KL_END_API

#endif
