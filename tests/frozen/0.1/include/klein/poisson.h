/* Poisson weights for uniformisation. */
#ifndef KLEIN_POISSON_H
#define KLEIN_POISSON_H

#include <klein/context.h>

KL_BEGIN_API

/* Start one as `{.mean = ...}`. Its tables are made when a step first needs them, so a huge mean costs nothing if
 * the work ends long before it. */
typedef struct kl_poisson {
    double mean;
    size_t left, count;
    double *mass, *tail, *tail_sum;
} kl_poisson;

/* For a count N with this mean: P(N = k), P(N > k), and the sum of P(N > j) over j > k. What is below 1e-300 is 0. */
typedef struct kl_poisson_step {
    double mass, tail, tail_sum;
} kl_poisson_step;

kl_status kl_poisson_at(kl_context *context, kl_poisson *poisson, size_t k, kl_poisson_step *step);

/* A bound on the relative error of those three. */
double kl_poisson_error(const kl_poisson *poisson);
void kl_poisson_free(kl_poisson *poisson);

KL_END_API

#endif
