/* The multilevel method: a cycle over the hierarchy preconditions GMRES on the Poisson equation. */
#include "hierarchy.h"

#include <klein/methods.h>

#include <math.h>
#include <string.h>

/* Rare rates magnify the rounding in the equations, so the driver soon gets to take an exact residual. */
enum { RESTART = 20, MOST_STEPS = 2 * RESTART + 1 };

typedef struct {
    double most_ratio;
    kl_hierarchy hierarchy;
    kl_factors *factors; /* of the last level, with a loss in its likeliest state */
    size_t likeliest, levels;
} method;

static kl_status prepare(kl_context *context, void *data, const kl_system *system) {
    method *m = data;
    kl_factors_destroy(m->factors);
    m->factors = NULL;
    KL_TRY(kl_hierarchy_build(context, &m->hierarchy, system->matrix,
                              fmax(m->most_ratio * (double)system->matrix->entries, 20)));
    const kl_level *last = &m->hierarchy.levels[m->hierarchy.last];
    m->likeliest = 0;
    for (size_t i = 0; i < last->matrix->states; i++)
        if (last->mass[i] > last->mass[m->likeliest]) m->likeliest = i;
    memset(last->b, 0, last->matrix->states * sizeof *last->b);
    last->b[m->likeliest] = 1 / last->stay[m->likeliest];
    if (m->hierarchy.last >= m->levels) m->levels = m->hierarchy.last + 1;
    m->factors = kl_factors_create(context, last->matrix, m->hierarchy.order, NULL, last->b);
    return m->factors ? KL_OK : kl_failure(context);
}

/* By differences, so that what a nearly closed group's values have in common costs no digits. */
static inline double residual(const kl_matrix *matrix, const double *b, const double *x, size_t i) {
    double sum = b ? b[i] : 0;
    for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++)
        sum += kl_matrix_rate(matrix, k) * (x[matrix->column[k]] - x[i]);
    return sum;
}

/* No x removes the residual's mean, so that becomes a constant. */
static void eliminate(const method *m, const kl_level *l, const double *b, double *x) {
    double mean = 0, *left = l->share;
    for (size_t i = 0; i < l->matrix->states; i++) mean += l->mass[i] * (left[i] = residual(l->matrix, b, x, i));
    for (size_t i = 0; i < l->matrix->states; i++) left[i] -= mean;
    kl_factors_solve(m->factors, left);
    for (size_t i = 0; i < l->matrix->states; i++) x[i] += left[i] + mean * l->stay[m->likeliest];
}

static void cycle(const method *m, size_t depth, const double *b, double *x) {
    const kl_level *l = &m->hierarchy.levels[depth], *next = l + 1;
    kl_system system = {.matrix = l->matrix, .stay = l->stay, .width = 1};
    if (depth == m->hierarchy.last) {
        eliminate(m, l, b, x);
        return;
    }
    kl_precondition_both_ways(NULL, &system, b, x);
    memset(next->b, 0, l->groups * sizeof *x);
    memset(next->x, 0, l->groups * sizeof *x);
    for (size_t i = 0; i < l->matrix->states; i++)
        next->b[l->group_of[i]] += l->share[i] * residual(l->matrix, b, x, i);
    cycle(m, depth + 1, next->b, next->x);
    if (depth + 1 < m->hierarchy.last && 5 * next->matrix->entries < 2 * l->matrix->entries)
        cycle(m, depth + 1, next->b, next->x);
    for (size_t i = 0; i < l->matrix->states; i++) x[i] += next->x[l->group_of[i]];
    kl_precondition_both_ways(NULL, &system, b, x);
}

static void precondition(void *data, const kl_system *system, const double *b, double *x) {
    (void)system;
    cycle(data, 0, b, x);
}

static kl_status solve(kl_context *context, void *data, kl_equations *equations, double *x) {
    if (equations->left > MOST_STEPS) equations->left = MOST_STEPS;
    if (((const method *)data)->hierarchy.last > 0) return kl_gmres(context, equations, RESTART, x);
    memcpy(x, equations->right, equations->count * sizeof *x);
    return KL_OK;
}

kl_status kl_multilevel_solve(kl_context *context, kl_stage *stage, double most_ratio, double tolerance,
                              double iterations) {
    method m = {.most_ratio = most_ratio};
    kl_status status = kl_linear_solve(context, stage,
                                       &(kl_linear_method){.size = sizeof(kl_linear_method),
                                                           .data = &m,
                                                           .prepare = prepare,
                                                           .has_gauss_seidel = true,
                                                           .tolerance = tolerance,
                                                           .iterations = iterations,
                                                           .precondition = precondition,
                                                           .solve = solve});
    kl_factors_destroy(m.factors);
    kl_hierarchy_free(&m.hierarchy);
    KL_TRY(status);
    return kl_facts_number(stage->arena, stage->facts, "levels", (double)m.levels) ? KL_OK : kl_failure(context);
}
