/* gmres: the least residual over a Krylov space. */
#include <klein/methods.h>

typedef struct {
    size_t restart;
} settings;

static kl_status solve(kl_context *context, void *data, kl_equations *equations, double *x) {
    return kl_gmres(context, equations, ((const settings *)data)->restart, x);
}

static kl_status run(kl_context *context, kl_stage *stage) {
    bool is_diagonal = kl_options_number(stage->options, "preconditioner") == 1;
    settings chosen = {.restart = (size_t)kl_options_number(stage->options, "restart")};
    kl_linear_method method = {.size = sizeof method,
                               .data = &chosen,
                               .has_gauss_seidel = true,
                               .precondition = is_diagonal ? kl_precondition_diagonal : kl_precondition_both_ways,
                               .solve = solve};
    return kl_linear_iterate(context, stage, &method);
}

static const kl_solver solver = {.size = sizeof solver, .takes = KL_CHAIN, .declines = kl_linear_declines, .run = run};

static const kl_option options[] = {
    KL_ITERATION_OPTIONS,
    {"preconditioner", KL_OPTION_CHOICE, "gauss-seidel", "a sweep each way, or the diagonal alone", 0, 0,
     "gauss-seidel|jacobi"},
    {"restart", KL_OPTION_WHOLE, "30", "the most vectors to keep", 1, 1000, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "gmres",
    .version = KLEIN_VERSION,
    .summary = "long-run and first-passage means by preconditioned GMRES, with proved bounds",
    .table = &solver,
    KL_OPTIONS(options),
};
