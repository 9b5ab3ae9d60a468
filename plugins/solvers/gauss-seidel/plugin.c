/* gauss-seidel: sweeps over the states, using each new value at once. The SDK's driver does the rest. */
#include <klein/methods.h>

#include <math.h>

/* Over-relaxation proves nothing by itself, so it solves equations whose residual the driver then checks. */
static kl_status repeat(kl_context *context, void *data, kl_equations *equations, double *x) {
    (void)data;
    double *image = kl_alloc(context, equations->count, sizeof *image), first = 0, size = 0;
    kl_status status = image ? KL_OK : kl_failure(context);
    while (image && equations->left && (status = equations->apply(equations, x, image)) == KL_OK) {
        size = 0;
        for (size_t i = 0; i < equations->count; i++) {
            size = fmax(size, fabs(equations->right[i] - image[i]));
            x[i] += equations->right[i] - image[i];
        }
        if (first == 0) first = size;
        if (size <= equations->reduction * first || size > 100 * first) break;
    }
    for (size_t i = 0; size > 100 * first && i < equations->count; i++) x[i] = 0;
    kl_free(image);
    return status;
}

static kl_status run(kl_context *context, kl_stage *stage) {
    kl_gauss_seidel chosen = {(kl_direction)kl_options_number(stage->options, "direction"),
                              kl_options_number(stage->options, "relaxation"), false};
    kl_linear_method method = {.size = sizeof method,
                               .data = &chosen,
                               .prepare = kl_gauss_seidel_prepare,
                               .sweep = kl_gauss_seidel_sweep,
                               .precondition = kl_gauss_seidel_sweep,
                               .solve = chosen.relaxation > 1 ? repeat : NULL,
                               .has_gauss_seidel = chosen.relaxation >= 1,
                               .accelerates = kl_options_number(stage->options, "acceleration") != 0,
                               .direction = chosen.direction};
    return kl_linear_iterate(context, stage, &method);
}

static const kl_solver solver = {.size = sizeof solver, .takes = KL_CHAIN, .declines = kl_linear_declines, .run = run};

static const kl_option options[] = {
    KL_ITERATION_OPTIONS,
    {"relaxation", KL_OPTION_NUMBER, "1", "the share of each change that is made", 0.01, 1.99, NULL},
    {"acceleration", KL_OPTION_FLAG, "off", "whether BiCGSTAB over the sweeps is tried first, in single precision", 0,
     0, NULL},
    {"direction", KL_OPTION_CHOICE, "auto",
     "whether a sweep carries probability with the order of exploration or against it", 0, 0, "auto|forward|backward"},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "gauss-seidel",
    .version = KLEIN_VERSION,
    .summary = "long-run and first-passage means by iteration, with proved bounds",
    .table = &solver,
    KL_OPTIONS(options),
};
