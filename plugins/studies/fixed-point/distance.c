/* How far an iterate is from the fixed point. To first order that is (I - J)^-1 times the step, so a contraction of
 * 0.99 leaves 100 steps to go. The errors of g are magnified alike. */
#include "orbit.h"

#include <gsl/gsl_linalg.h>

#include <float.h>
#include <math.h>

/* The first-order distance is doubled, which covers a g that only touches the diagonal. */
static const double SAFETY = 2;
static const double ZERO = 1e-15; /* relative to the largest value that was seen */

static double gain(const orbit *o, size_t i, size_t j) { return o->gains ? o->gains[i * o->size + j] : i == j; }

static double distance(const orbit *o, size_t i) {
    double sum = 0;
    for (size_t j = 0; j < o->size; j++) sum += gain(o, i, j) * o->step[j];
    return (o->is_sampled ? 1 : SAFETY) * fmax(fabs(sum), fabs(o->step[i]));
}

static double magnified(const orbit *o, size_t i, const double *errors) {
    double sum = 0;
    for (size_t j = 0; j < o->size; j++) sum += fabs(gain(o, i, j)) * errors[j];
    return sum;
}

static double blur(const orbit *o, size_t i) { return fmax(magnified(o, i, o->noise), o->noise[i]); }

bool orbit_is_at_zero(const orbit *o, size_t i) {
    double left = distance(o, i);
    return left > 0 && left <= ZERO * o->largest[i] && fabs(o->x[i]) <= (o->gains ? left : ZERO * o->largest[i]);
}

/* Many noisy values are seldom all within their noise at once, so the allowance grows. The errors show what is left. */
bool orbit_is_near(const orbit *o, double tolerance, size_t round) {
    double allowance = o->is_sampled ? fmin(1 + (double)round / 20, 3) : SAFETY;
    for (size_t i = 0; i < o->size; i++) {
        double aim = o->is_singular ? 0 : tolerance * fabs(o->x[i]);
        if (!(distance(o, i) <= fmax(aim, allowance * blur(o, i))) && !orbit_is_at_zero(o, i)) return false;
    }
    return true;
}

double orbit_relative_distance(const orbit *o) {
    double most = 0;
    for (size_t i = 0; i < o->size; i++)
        if (o->step[i] != 0) most = fmax(most, distance(o, i) / fmax(fabs(o->x[i]), fabs(o->image[i])));
    return most;
}

/* The root of the relative noise balances the slope's error from noise against that from curvature. */
double orbit_shift(const orbit *o, size_t i) {
    double noise = 1e-12, size = fmax(fabs(o->x[i]), fabs(o->image[i]));
    for (size_t j = 0; j < o->size; j++)
        if (o->image[j] != 0) noise = fmax(noise, o->noise[j] / fabs(o->image[j]));
    if (size == 0) size = o->largest[i] > 0 ? o->largest[i] : 1;
    return fmax(fmax(fmin(sqrt(noise), 0.25) * size, fabs(o->step[i]) + o->noise[i]), DBL_MIN);
}

/* The matrix is scaled by the shifts, since the values may differ by many powers of ten. GSL is never handed a singular
 * one to invert, at which it would abort. */
kl_status orbit_invert(orbit *o, kl_arena *scratch) {
    size_t n = o->size;
    double *a = KL_ARRAY(scratch, double, n *n), *scale = KL_ARRAY(scratch, double, n);
    gsl_permutation order = {n, KL_ARRAY(scratch, size_t, n)};
    if (!a || !scale || !order.data) return kl_failure(kl_arena_context(scratch));
    for (size_t i = 0; i < n; i++) scale[i] = orbit_shift(o, i);
    for (size_t i = 0; i < n * n; i++) a[i] = (i / n == i % n) - o->slopes[i] * scale[i % n] / scale[i / n];
    gsl_matrix_view matrix = gsl_matrix_view_array(a, n, n), inverse = gsl_matrix_view_array(o->gains, n, n);
    int sign;
    gsl_linalg_LU_decomp(&matrix.matrix, &order, &sign);
    o->is_singular = false;
    for (size_t i = 0; i < n * n; i++) o->is_singular |= !isfinite(a[i]) || (i / n == i % n && a[i] == 0);
    if (!o->is_singular) gsl_linalg_LU_invert(&matrix.matrix, &order, &inverse.matrix);
    for (size_t i = 0; i < n * n; i++) {
        o->gains[i] *= scale[i / n] / scale[i % n];
        o->is_singular |= !isfinite(o->gains[i]);
    }
    if (o->is_singular) gsl_matrix_set_identity(&inverse.matrix);
    return KL_OK;
}

/* The slopes' own errors E add |(I - J)^-1| E e to the errors e. That is iterated, and diverges where a slope of 1
 * cannot be ruled out. */
bool orbit_errors(const orbit *o, double *errors, double *spare) {
    size_t n = o->size;
    bool has_grown = true;
    for (size_t i = 0; i < n; i++) errors[i] = distance(o, i) + blur(o, i);
    for (int pass = 0; has_grown && pass < 100; pass++) {
        has_grown = false;
        for (size_t i = 0; i < n; i++) {
            spare[i] = 0;
            for (size_t j = 0; j < n; j++) spare[i] += errors[j] > 0 ? o->doubts[i * n + j] * errors[j] : 0;
        }
        for (size_t i = 0; i < n; i++) {
            double error = distance(o, i) + blur(o, i) + magnified(o, i, spare);
            has_grown |= !isfinite(error) || error > errors[i] * 1.001;
            errors[i] = error;
        }
    }
    for (size_t i = 0; has_grown && i < n; i++) errors[i] = distance(o, i) + blur(o, i);
    return !has_grown && !o->is_singular;
}
