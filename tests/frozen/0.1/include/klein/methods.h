/* Pieces that several linear methods are made of. Each fits an entry of kl_linear_method, with its record as `data`. */
#ifndef KLEIN_METHODS_H
#define KLEIN_METHODS_H

#include <klein/linear.h>

KL_BEGIN_API

typedef struct kl_gauss_seidel {
    kl_direction direction;
    double relaxation; /* 0 stands for 1. Above 1 the splitting is not regular */
    bool falling;      /* set by preparing: whether the states are taken from the last to the first */
} kl_gauss_seidel;

kl_status kl_gauss_seidel_prepare(kl_context *context, void *data, const kl_system *system);
void kl_gauss_seidel_sweep(void *data, const kl_system *system, const double *b, double *x);

/* For a Krylov method's `precondition`: a sweep each way, or one that divides by the diagonal. `data` is not used. */
void kl_precondition_both_ways(void *data, const kl_system *system, const double *b, double *x);
void kl_precondition_diagonal(void *data, const kl_system *system, const double *b, double *x);

/* GMRES (Saad and Schultz, 1986), started afresh after so many steps. */
kl_status kl_gmres(kl_context *context, kl_equations *equations, size_t restart, double *x);

/* Answers a stage's rewards by elimination. Declines a class of states that would take more multiplications than
 * `most_work` or, unless it is small, than `most_ratio` for each transition. */
kl_status kl_direct_solve(kl_context *context, kl_stage *stage, double most_work, double most_ratio);

/* Answers a stage's rewards by GMRES over a hierarchy of aggregated chains. The coarsest is eliminated, and is the
 * first for which that takes at most `most_ratio` multiplications for each transition of the whole chain. */
kl_status kl_multilevel_solve(kl_context *context, kl_stage *stage, double most_ratio, double tolerance,
                              double iterations);

KL_END_API

#endif
