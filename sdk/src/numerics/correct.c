/* Drives a method that solves equations, and proves bounds from the residual of the Poisson equation.
 *
 * For any vector x, the reward r + Q x has the same long-run mean as r, which so lies between its least and its
 * greatest entry. Each round asks the method for an x that flattens the reward further. Only the sum r + Q x has to be
 * right: it is taken in long double, and its rounding is bounded. That bound is absolute, so a tiny mean is left to the
 * sweeps. */
#include "ratios.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_IN_A_ROUND = 600, PATIENCE = 4 /* rounds that do not halve the bounds */ };

/* With P the preconditioner, the equations are -P Q x + mean(x) w = P b, where w is P 1 scaled to the mean 1. The
 * second term takes up the mean of b, and makes them regular. */
typedef struct {
    kl_equations equations;
    kl_driver *driver;
    kl_system system;
    double *border, *right, *x, *b;
    long double *reward;
} corrector;

static double mean_of(const double *x, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += x[i];
    return sum / (double)count;
}

static kl_status apply(kl_equations *self, const double *x, double *image) {
    corrector *c = (corrector *)self;
    double mean = mean_of(x, self->count);
    c->driver->method.precondition(c->driver->method.data, &c->system, NULL, memcpy(image, x, self->count * sizeof *x));
    for (size_t i = 0; i < self->count; i++) image[i] = x[i] - image[i] + mean * c->border[i];
    self->left -= self->left > 0;
    return kl_poll(c->driver->context, "iterating: step %zu", ++c->driver->iterations);
}

static void precondition(const corrector *c, double *image) {
    memset(image, 0, c->equations.count * sizeof *image);
    c->driver->method.precondition(c->driver->method.data, &c->system, c->b, image);
}

/* Adds Q x to the reward, and returns a bound on the rounding of any entry. */
static long double flatten(const corrector *c, long double scale) {
    const kl_matrix *matrix = c->system.matrix;
    long double rounding = 0;
    for (size_t i = 0; i < matrix->states; i++) {
        long double sum = 0, size = 0;
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++) {
            long double term = kl_matrix_rate(matrix, k) * ((long double)c->x[matrix->column[k]] - c->x[i]);
            sum += term;
            size += fabsl(term);
        }
        c->reward[i] += scale * sum;
        rounding = fmaxl(rounding, (long double)(matrix->first[i + 1] - matrix->first[i] + 4) * scale * size +
                                       fabsl(c->reward[i]));
    }
    return rounding * LDBL_EPSILON / 2;
}

static kl_status bound_mean(corrector *c, double tolerance, kl_interval *best) {
    size_t states = c->equations.count;
    double budget = (double)c->driver->iterations + c->driver->method.iterations;
    long double rounding = 0;
    *best = (kl_interval){0, INFINITY};
    for (int idle = 0;;) {
        long double least = INFINITY, most = -INFINITY;
        double earlier = best->upper - best->lower;
        for (size_t i = 0; i < states; i++) least = fminl(least, c->reward[i]), most = fmaxl(most, c->reward[i]);
        best->lower = fmax(best->lower, nextafter((double)(least - rounding), -INFINITY));
        best->upper = fmin(best->upper, nextafter((double)(most + rounding), INFINITY));
        double width = best->upper - best->lower, left = budget - (double)c->driver->iterations;
        kl_history_note(&c->driver->history, (double)c->driver->iterations, fabs(width) / (best->upper + best->lower));
        idle = width <= earlier / 2 ? 0 : idle + 1;
        if (width <= 2 * tolerance * best->lower || most - least <= rounding / 4 || idle == PATIENCE || left < 1)
            return KL_OK;
        for (size_t i = 0; i < states; i++) c->b[i] = (double)((c->reward[i] - best->lower) / (most - least));
        precondition(c, c->right);
        memset(c->x, 0, states * sizeof *c->x);
        c->equations.left = (size_t)fmin(left, MOST_IN_A_ROUND);
        c->equations.reduction = fmin(1e-3, fmax(1e-9, tolerance * best->lower / (double)(most - least) / 100));
        KL_TRY(c->driver->method.solve(c->driver->context, c->driver->method.data, &c->equations, c->x));
        for (size_t i = 0; i < states; i++)
            if (!(fabs(c->x[i]) < 1e300)) return KL_OK;
        rounding += flatten(c, most - least);
    }
}

static kl_status bound_ratios(corrector *c, bool per_visit, double tolerance, kl_ratio *const *ratios, size_t count) {
    const kl_linear_method *method = &c->driver->method;
    size_t states = c->equations.count;
    kl_interval below = {1, 1}, above;
    if (method->prepare) KL_TRY(method->prepare(c->driver->context, method->data, &c->system));
    for (size_t i = 0; i < states; i++) c->b[i] = 1, c->reward[i] = i == 0;
    precondition(c, c->border);
    double mean = mean_of(c->border, states), own = tolerance * (per_visit ? 0.45 : 0.95);
    for (size_t i = 0; i < states; i++) c->border[i] /= mean;
    if (per_visit) KL_TRY(bound_mean(c, own, &below));
    for (size_t r = 0; r < count && below.lower > 0; r++) {
        for (size_t i = 0; i < states; i++) c->reward[i] = ratios[r]->numerator[i];
        KL_TRY(bound_mean(c, own, &above));
        kl_ratio_set(ratios[r], above, below, tolerance);
    }
    return KL_OK;
}

kl_status kl_ratios_correct(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance,
                            kl_ratio *const *ratios, size_t count) {
    size_t n = matrix->states;
    double *room = kl_alloc(driver->context, n, 6 * sizeof *room);
    long double *reward = kl_alloc(driver->context, n, sizeof *reward);
    kl_status status = kl_fault_status(driver->context);
    for (size_t r = 0; r < count; r++) ratios[r]->error = INFINITY, ratios[r]->is_short = true;
    if (room && reward) {
        corrector c = {{.count = n, .right = room, .apply = apply},
                       driver,
                       {.matrix = matrix, .stay = room + n, .width = 1, .spare = room + 2 * n},
                       room + 3 * n,
                       room,
                       room + 4 * n,
                       room + 5 * n,
                       reward};
        kl_find_stays(matrix, room + n);
        status = bound_ratios(&c, per_visit, tolerance, ratios, count);
    }
    kl_free(room);
    kl_free(reward);
    return status;
}
