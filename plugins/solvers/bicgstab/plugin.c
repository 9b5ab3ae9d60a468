/* bicgstab: stabilised biconjugate gradients (van der Vorst, 1992). */
#include <klein/methods.h>

#include <math.h>
#include <string.h>

static double dot(size_t count, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

/* Ends early where the recurrence breaks down. The driver starts it again on what is left. */
static kl_status iterate(kl_equations *e, double *x, double *room) {
    size_t n = e->count;
    double *r = memcpy(room, e->right, n * sizeof *r), *p = memcpy(room + n, r, n * sizeof *r), *v = p + n, *t = v + n;
    double rho = dot(n, r, r), enough = rho * e->reduction * e->reduction;
    while (e->left >= 2) {
        KL_TRY(e->apply(e, p, v));
        double alpha = rho / dot(n, e->right, v);
        if (!isfinite(alpha)) break;
        for (size_t i = 0; i < n; i++) x[i] += alpha * p[i], r[i] -= alpha * v[i];
        if (dot(n, r, r) <= enough) break;
        KL_TRY(e->apply(e, r, t));
        double omega = dot(n, t, r) / dot(n, t, t), earlier = rho;
        if (!isfinite(omega)) break;
        for (size_t i = 0; i < n; i++) x[i] += omega * r[i], r[i] -= omega * t[i];
        rho = dot(n, e->right, r);
        double beta = rho / earlier * alpha / omega;
        if (dot(n, r, r) <= enough || !isfinite(beta) || rho == 0) break;
        for (size_t i = 0; i < n; i++) p[i] = r[i] + beta * (p[i] - omega * v[i]);
    }
    return KL_OK;
}

static kl_status solve(kl_context *context, void *data, kl_equations *equations, double *x) {
    (void)data;
    double *room = kl_alloc(context, equations->count, 4 * sizeof *room);
    kl_status status = room ? iterate(equations, x, room) : kl_failure(context);
    kl_free(room);
    return status;
}

static kl_status run(kl_context *context, kl_stage *stage) {
    bool is_diagonal = kl_options_number(stage->options, "preconditioner") == 1;
    kl_linear_method method = {.size = sizeof method,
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
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "bicgstab",
    .version = KLEIN_VERSION,
    .summary = "long-run and first-passage means by preconditioned BiCGSTAB, with proved bounds",
    .table = &solver,
    KL_OPTIONS(options),
};
