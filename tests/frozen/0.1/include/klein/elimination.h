/* Sparse elimination without subtraction, so that every entry of a solution has a small relative error. */
#ifndef KLEIN_ELIMINATION_H
#define KLEIN_ELIMINATION_H

#include <klein/chain.h>

KL_BEGIN_API

/* The states in an order that keeps the factors sparse, in a block for the caller to free. Declines where eliminating
 * would take more than `most_work` multiplications. */
int *kl_elimination_order(kl_context *context, const kl_matrix *matrix, double most_work);

/* The factors of the equations (leaving[i] + loss[i]) * x[i] = b[i] + sum over j of rate(i, j) * x[j].
 *
 * The states that `stop` (which may be NULL) marks have no rates. Every state must lead to one with a loss above 0,
 * unless `loss` is NULL: then the chain must be irreducible, and only kl_factors_balance applies. */
typedef struct kl_factors kl_factors;

kl_factors *kl_factors_create(kl_context *context, const kl_matrix *matrix, const int *order, const bool *stop,
                              const double *loss);
void kl_factors_destroy(kl_factors *factors);
size_t kl_factors_entries(const kl_factors *factors);

/* An estimate of each entry's relative error in one solution, where b is nowhere negative. */
double kl_factors_error(const kl_factors *factors);

/* Replaces b by x. The second solves the transposed equations: it turns a distribution into the time in each state. */
void kl_factors_solve(kl_factors *factors, double *vector);
void kl_factors_solve_left(kl_factors *factors, double *vector);

/* The stationary distribution, scaled so that its greatest entry is near 1. */
kl_status kl_factors_balance(kl_context *context, const kl_factors *factors, double *distribution);

KL_END_API

#endif
