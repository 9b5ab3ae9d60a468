/* Bounds ratios by the residual of the Poisson equation, as correct.c does, but for speed on large chains: the rounds
 * are solved in single precision, and the flattened reward is kept in double. It stops as soon as that stops paying,
 * and leaves the rest to the sweeps. */
#include "bicgstab.h"
#include "ratios.h"

#include <float.h>
#include <math.h>

enum { PIECE = 4096 /* states */, PATIENCE = 3 /* rounds that do not halve the bounds */ };
static const double ROUND_REDUCTION = 1e-3; /* well within what single precision can give */

typedef struct {
    double least, most, sum, rounding;
} summary;

typedef struct {
    kl_driver *driver;
    const kl_matrix *matrix;
    kl_bicgstab *solver;
    double *reward;
    const double *first_reward; /* NULL for the time in state 0 */
    const float *x;             /* NULL before the first round */
    double scale;
    summary *summaries; /* of each piece */
} accelerator;

/* Adds Q x to the reward, and bounds the rounding of any entry. */
static void flatten_piece(void *data, size_t piece) {
    const accelerator *a = data;
    const kl_matrix matrix = *a->matrix;
    const float *x = a->x;
    summary s = {INFINITY, -INFINITY, 0, 0};
    for (size_t i = piece * PIECE; i < (piece + 1) * PIECE && i < matrix.states; i++) {
        double sum = 0, size = 0;
        for (size_t k = matrix.first[i]; x && k < matrix.first[i + 1]; k++) {
            double term = kl_matrix_rate(&matrix, k) * ((double)x[matrix.column[k]] - (double)x[i]);
            sum += term;
            size += fabs(term);
        }
        double value = a->reward[i] = x                 ? a->reward[i] + a->scale * sum
                                      : a->first_reward ? a->first_reward[i]
                                                        : i == 0,
               rounding = (double)(matrix.first[i + 1] - matrix.first[i] + 4) * a->scale * size + fabs(value);
        s.least = value < s.least ? value : s.least;
        s.most = value > s.most ? value : s.most;
        s.rounding = rounding > s.rounding ? rounding : s.rounding;
        s.sum += value;
    }
    a->summaries[piece] = s;
}

static summary flatten(accelerator *a) {
    size_t pieces = (a->matrix->states + PIECE - 1) / PIECE;
    summary all = {INFINITY, -INFINITY, 0, 0};
    kl_team_run(a->driver->team, pieces, flatten_piece, a);
    for (const summary *s = a->summaries; s < a->summaries + pieces; s++)
        all = (summary){fmin(all.least, s->least), fmax(all.most, s->most), all.sum + s->sum,
                        fmax(all.rounding, s->rounding)};
    all.rounding = a->x ? all.rounding * DBL_EPSILON / 2 + DBL_MIN : 0;
    return all;
}

static kl_status bound_mean(accelerator *a, const double *reward, double tolerance, kl_interval *best) {
    kl_driver *driver = a->driver;
    double budget = (double)driver->iterations + driver->method.iterations, rounding = 0;
    a->first_reward = reward;
    a->x = NULL;
    *best = (kl_interval){0, INFINITY};
    for (int idle = 0;;) {
        summary s = flatten(a);
        double earlier = best->upper - best->lower, mean = s.sum / (double)a->matrix->states;
        if (!isfinite(s.sum)) return KL_OK;
        rounding += s.rounding;
        best->lower = fmax(best->lower, nextafter(s.least - rounding, -INFINITY));
        best->upper = fmin(best->upper, nextafter(s.most + rounding, INFINITY));
        double width = best->upper - best->lower, left = budget - (double)driver->iterations;
        kl_history_note(&driver->history, (double)driver->iterations, fabs(width) / (best->upper + best->lower));
        idle = width <= earlier / 2 ? 0 : idle + 1;
        if (width <= 2 * tolerance * best->lower || rounding > tolerance * best->upper / 2 || idle == PATIENCE ||
            left < 3)
            return KL_OK;

        if (!a->x) kl_bicgstab_begin(a->solver, mean, a->scale = s.most - s.least);
        double needed = 1.5 * tolerance * best->lower / (s.most - s.least);
        KL_TRY(kl_bicgstab_round(a->solver, a->reward, fmin(0.3, fmax(needed, ROUND_REDUCTION)),
                                 (size_t)fmin(left, 1e9), &driver->iterations, &a->x));
        if (!a->x) return KL_OK;
    }
}

/* One ratio that is left short shows that the others would be too. */
static kl_status bound_ratios(accelerator *a, bool per_visit, double tolerance, kl_ratio *const *ratios, size_t count) {
    kl_interval below = {1, 1}, above;
    double own = tolerance * (per_visit ? 0.45 : 0.95);
    if (per_visit) KL_TRY(bound_mean(a, NULL, own, &below));
    bool goes_well = below.upper - below.lower <= 2 * own * below.lower;
    for (size_t r = 0; r < count && goes_well; r++) {
        KL_TRY(bound_mean(a, ratios[r]->numerator, own, &above));
        kl_ratio_set(ratios[r], above, below, tolerance);
        goes_well = !ratios[r]->is_short;
    }
    return KL_OK;
}

kl_status kl_ratios_accelerate(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance,
                               kl_ratio *const *ratios, size_t count) {
    for (size_t r = 0; r < count; r++) ratios[r]->error = INFINITY, ratios[r]->is_short = true;
    accelerator a = {.driver = driver, .matrix = matrix};
    a.solver = kl_bicgstab_create(driver->context, driver->team, matrix, driver->method.direction);
    a.reward = a.solver ? kl_alloc(driver->context, matrix->states, sizeof *a.reward) : NULL;
    a.summaries = a.reward ? kl_alloc(driver->context, matrix->states / PIECE + 1, sizeof *a.summaries) : NULL;
    kl_status status =
        a.summaries ? bound_ratios(&a, per_visit, tolerance, ratios, count) : kl_failure(driver->context);
    kl_bicgstab_destroy(a.solver);
    kl_free(a.reward);
    kl_free(a.summaries);
    return status;
}
