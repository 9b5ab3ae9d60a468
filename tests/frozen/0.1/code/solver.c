/* old-solver: long-run and first-passage means by damped Gauss-Seidel sweeps.
 *
 * A linear method supplies only its sweep. The driver in <klein/linear.h> finds the recurrent classes, repeats the
 * sweep, proves the error, records the convergence history, and polls for cancellation between sweeps. */
#include <klein/linear.h>

/* One pass over leaving[i] * x[i] = b[i] + sum over j of rate(i, j) * x[j], for `width` vectors side by side.
 * The driver's proof needs each new x to be a sum of multiples, none negative, of the old x and b. That is why
 * `relaxation` stops at 1. */
static void sweep(void *data, const kl_system *system, const double *b, double *x) {
    const kl_matrix *matrix = system->matrix;
    double relaxation = *(const double *)data;
    size_t width = system->width;
    for (size_t i = 0; i < matrix->states; i++)
        for (size_t c = 0, at = i * width; c < width; c++, at++) {
            double sum = b ? b[at] : 0;
            for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++)
                sum += kl_matrix_rate(matrix, k) * x[matrix->column[k] * width + c];
            x[at] = (1 - relaxation) * x[at] + relaxation * sum * system->stay[i];
        }
}

static kl_status run(kl_context *context, kl_stage *stage) {
    double relaxation = kl_options_number(stage->options, "relaxation");
    kl_linear_method method = {.size = sizeof method, .data = &relaxation, .sweep = sweep};
    return kl_linear_iterate(context, stage, &method);
}

/* It takes a chain, so the host puts `explore` before it. The measures that it declines go to other solvers. */
static const kl_solver solver = {.size = sizeof solver, .takes = KL_CHAIN, .declines = kl_linear_declines, .run = run};

/* The host checks these, and points at a wrong value: --pipeline 'old-solver(relaxation=0.8)'. */
static const kl_option options[] = {
    KL_ITERATION_OPTIONS,
    {.name = "relaxation",
     .type = KL_OPTION_NUMBER,
     .fallback = "0.95",
     .help = "the share of each change that is made",
     .least = 0.01,
     .most = 1},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "old-solver",
    .version = "0.1.0",
    .summary = "long-run and first-passage means by damped Gauss-Seidel sweeps",
    .table = &solver,
    KL_OPTIONS(options),
};
