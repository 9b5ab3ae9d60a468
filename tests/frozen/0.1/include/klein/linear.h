/* The driver for linear methods: long-run and first-passage means on any chain, with their errors.
 *
 * The driver finds the recurrent classes, and turns absorption into a long-run problem by restarting the chain each
 * time that it stops. So a method only ever sees an irreducible chain, and supplies a distribution, a sweep, or
 * a solver of equations.
 */
#ifndef KLEIN_LINEAR_H
#define KLEIN_LINEAR_H

#include <klein/chain.h>
#include <klein/solver.h>

KL_BEGIN_API

enum { KL_WIDTH_LIMIT = 8 };

/* The equations leaving[i] * x[i] = b[i] + sum over j of rate(i, j) * x[j], for `width` vectors at once.
 * Vector k has its entry i at [i * width + k]. */
typedef struct kl_system {
    const kl_matrix *matrix;
    const double *stay; /* 1 / leaving[i], where leaving[i] is the sum of row i */
    size_t width;       /* 1 for `precondition`; otherwise even, and at most KL_WIDTH_LIMIT */
    double *spare;      /* room like x's, for `precondition` or where the method asks for it */
    void *reserved[4];
} kl_system;

/* Regular equations A x = right, with the method's preconditioner in them. */
typedef struct kl_equations kl_equations;
struct kl_equations {
    size_t count;
    const double *right;
    double reduction; /* of the residual, at which to stop */
    size_t left;      /* how many more times A may be applied */
    kl_status (*apply)(kl_equations *self, const double *x, double *image);
    void *reserved[4];
};

/* Whether a sweep carries probability with the order of exploration or against it. */
typedef enum kl_direction { KL_EITHER_WAY, KL_FORWARD, KL_BACKWARD } kl_direction;

typedef struct kl_linear_method {
    size_t size;
    void *data;

    /* A direct method writes the stationary distribution, at any scale near 1, and an estimate of each entry's relative
     * error. */
    kl_status (*balance)(kl_context *context, void *data, const kl_matrix *matrix, double *distribution, double *error);

    /* An iterative method makes one sweep over the equations, in place, where `b` is NULL for 0.
     * It must be a regular splitting, the same at each call: the new x
     * is a sum of multiples, none negative, of the old x and b. The driver proves its bounds from that, and for their
     * rounding it assumes that the states are taken in rising or in falling order. `prepare` is
     * optional, and is called before the first sweep over each system. */
    kl_status (*prepare)(kl_context *context, void *data, const kl_system *system);
    void (*sweep)(void *data, const kl_system *system, const double *b, double *x);

    double tolerance;  /* relative, on each reward */
    double iterations; /* the most for one system */
    bool needs_spare;

    /* A Krylov method improves an x that starts at 0. It may stop at any point: the driver proves its bounds from the
     * residual, and asks again. `precondition` is a linear step of any sort towards the system's solution, and
     * `prepare` is called for it too. What this leaves short goes to the sweeps, if there are any. */
    void (*precondition)(void *data, const kl_system *system, const double *b, double *x);
    kl_status (*solve)(kl_context *context, void *data, kl_equations *equations, double *x);

    /* Instead of `sweep`, the driver can make Gauss-Seidel sweeps itself, on all threads. Where it `accelerates` them,
     * it first tries BiCGSTAB over them in single precision, for as long as that gains. */
    bool has_gauss_seidel, accelerates;
    kl_direction direction;
} kl_linear_method;

/* For a solver's table. */
const char *kl_linear_declines(const kl_reward *reward);

/* Answers the stage's rewards on its chain. */
kl_status kl_linear_solve(kl_context *context, kl_stage *stage, const kl_linear_method *method);

/* The same, with the tolerance and the limit from these options. */
kl_status kl_linear_iterate(kl_context *context, kl_stage *stage, const kl_linear_method *method);

// clang-format off
#define KL_ITERATION_OPTIONS                                                                                 \
    {"tolerance", KL_OPTION_NUMBER, "1e-7", "the relative error to reach on each measure", 1e-16, 0.1, NULL}, \
    {"max-iterations", KL_OPTION_WHOLE, "100000", "the most sweeps over one class of states", 1, 1e15, NULL}
// clang-format on

KL_END_API

#endif
