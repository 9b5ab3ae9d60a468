/* The direct method: each stationary distribution by elimination. */
#include <klein/elimination.h>
#include <klein/methods.h>

#include <math.h>

typedef struct {
    double most_work, most_ratio;
    size_t fill;
} settings;

/* Merely to order a large chain costs some hundreds of sweeps. In a chain that is not like a tree, elimination takes
 * some 20 multiplications a state for each state in a level, as on a grid, and the longest jumps tell how many those
 * are. */
static bool is_plainly_wide(const kl_matrix *matrix, double most_ratio) {
    enum { SAMPLES = 256, LARGE = 1 << 19 };
    double level = 0;
    if (matrix->entries < LARGE || matrix->entries < 3 * matrix->states) return false;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        size_t i = sample * matrix->states / SAMPLES, furthest = i;
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++)
            furthest = matrix->column[k] > furthest ? matrix->column[k] : furthest;
        level += (double)(furthest - i) / SAMPLES;
    }
    return 20 * level * (double)matrix->states > most_ratio * (double)matrix->entries;
}

static kl_status balance(kl_context *context, void *data, const kl_matrix *matrix, double *distribution,
                         double *error) {
    const double trifling_work = 2e6;
    settings *chosen = data;
    double most_work = fmin(chosen->most_work, fmax(chosen->most_ratio * (double)matrix->entries, trifling_work));
    int *order = kl_elimination_order(context, matrix, most_work);
    kl_factors *factors = kl_factors_create(context, matrix, order, NULL, NULL);
    kl_free(order);
    if (!factors) return kl_failure(context);
    kl_status status = kl_factors_balance(context, factors, distribution);
    chosen->fill += kl_factors_entries(factors);
    *error = kl_factors_error(factors);
    kl_factors_destroy(factors);
    return status;
}

kl_status kl_direct_solve(kl_context *context, kl_stage *stage, double most_work, double most_ratio) {
    settings chosen = {most_work, most_ratio, 0};
    if (is_plainly_wide(((const kl_chain *)stage->input)->matrix, most_ratio))
        return kl_decline(context, "elimination would take more than %g multiplications for each transition",
                          most_ratio);
    KL_TRY(kl_linear_solve(context, stage,
                           &(kl_linear_method){.size = sizeof(kl_linear_method), .data = &chosen, .balance = balance}));
    return kl_facts_number(stage->arena, stage->facts, "factor_entries", (double)chosen.fill) ? KL_OK
                                                                                              : kl_failure(context);
}
