/* Hands ratios to a direct or an iterative method, after settling those that need neither. */
#include "ratios.h"
#include "stroll.h"

#include <float.h>
#include <math.h>

enum { MOST_ACCELERATED = 4 };

static bool is_constant(const double *values, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (values[i] != values[0]) return false;
    return true;
}

static kl_status read_off(kl_context *context, const double *distribution, size_t states, double error, bool per_visit,
                          kl_ratio *ratio) {
    long double above = 0, below = per_visit ? distribution[0] : 0;
    double greatest = 0;
    for (size_t i = 0; i < states; i++) {
        above += (long double)distribution[i] * ratio->numerator[i];
        if (!per_visit) below += distribution[i];
        greatest = fmax(greatest, ratio->numerator[i]);
    }
    if (below < 1e-300 || above / below > 1e300)
        return kl_decline(context, "the result, or the time that it takes to come about, is beyond 1e300");
    ratio->value = (double)(above / below);
    ratio->error =
        ratio->value * (2 * error + DBL_EPSILON) + (double)((long double)states * DBL_MIN * greatest / below);
    return KL_OK;
}

static kl_status balance(kl_driver *driver, const kl_matrix *matrix, bool per_visit, kl_ratio *const *ratios,
                         size_t count) {
    double *distribution = kl_alloc(driver->context, matrix->states, sizeof *distribution), error = 0;
    if (!distribution) return kl_failure(driver->context);
    kl_status status = driver->method.balance(driver->context, driver->method.data, matrix, distribution, &error);
    for (size_t i = 0; status == KL_OK && i < count; i++)
        status = read_off(driver->context, distribution, matrix->states, error, per_visit, ratios[i]);
    kl_free(distribution);
    return status;
}

void kl_ratio_set(kl_ratio *ratio, kl_interval above, kl_interval below, double tolerance) {
    double lower = above.lower / below.upper, upper = above.upper / below.lower;
    if (!isfinite(upper)) return;
    ratio->value = lower / 2 + upper / 2;
    ratio->error = (upper - lower) / 2 + 2 * DBL_EPSILON * upper;
    ratio->is_short = ratio->error > fmax(tolerance, 8 * DBL_EPSILON) * lower;
}

/* Keeps in the list the ratios that the sweeps must finish. */
static kl_status correct(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance, kl_ratio **open,
                         size_t *count) {
    size_t all = *count;
    bool sweeps = driver->method.sweep || driver->method.has_gauss_seidel;
    kl_status status = (driver->method.solve ? kl_ratios_correct : kl_ratios_accelerate)(driver, matrix, per_visit,
                                                                                         tolerance, open, all);
    if (sweeps && (status == KL_DECLINED || (status == KL_EXHAUSTED && !driver->method.solve)))
        kl_fault_clear(driver->context);
    else KL_TRY(status);
    *count = 0;
    for (size_t i = 0; i < all; i++) {
        if (!sweeps && isinf(open[i]->error))
            return kl_decline(driver->context, "the iteration found no bound; try `direct`");
        if (sweeps && open[i]->is_short) open[(*count)++] = open[i];
    }
    return KL_OK;
}

static kl_status iterate_in(kl_driver *driver, const kl_matrix *matrix, const uint32_t *order, bool per_visit,
                            double tolerance, kl_ratio **open, size_t count) {
    for (size_t done = 0; done < count; done += KL_RATIOS_AT_ONCE)
        KL_TRY(kl_ratios_iterate(driver, matrix, order, per_visit, tolerance, open + done,
                                 count - done < KL_RATIOS_AT_ONCE ? count - done : KL_RATIOS_AT_ONCE));
    return KL_OK;
}

/* The homeward order takes a copy of the matrix, so where there is no room for that the old order serves. */
static kl_status iterate(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance, kl_ratio **open,
                         size_t count) {
    if (driver->method.accelerates && driver->method.direction == KL_EITHER_WAY) {
        kl_matrix *ordered = NULL;
        uint32_t *order = NULL;
        kl_status status = kl_order_homeward(driver->context, matrix, &ordered, &order);
        bool has_home = status != KL_DECLINED;
        if (status == KL_OK) status = iterate_in(driver, ordered, order, per_visit, tolerance, open, count);
        kl_matrix_destroy(ordered);
        kl_free(order);
        if (has_home && status != KL_EXHAUSTED) return status;
        kl_fault_clear(driver->context);
    }
    return iterate_in(driver, matrix, NULL, per_visit, tolerance, open, count);
}

kl_status kl_ratios_solve(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance,
                          kl_ratio *ratios, size_t count) {
    kl_ratio **open = kl_alloc(driver->context, count, sizeof(kl_ratio *));
    if (!open) return kl_failure(driver->context);
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        const double *numerator = ratios[i].numerator;
        ratios[i] = (kl_ratio){numerator, numerator[0], 0, false};
        if (!is_constant(numerator, matrix->states) || (per_visit && numerator[0] != 0)) open[left++] = &ratios[i];
    }
    kl_status status = left && driver->method.balance ? balance(driver, matrix, per_visit, open, left) : KL_OK;

    /* Acceleration takes the ratios one by one, and the sweeps several at once for little more. */
    bool accelerates = driver->method.accelerates && left + per_visit <= MOST_ACCELERATED;
    if (left && (driver->method.solve || accelerates))
        status = correct(driver, matrix, per_visit, tolerance, open, &left);
    if (status == KL_OK && left && !driver->method.balance)
        status = iterate(driver, matrix, per_visit, tolerance, open, left);
    kl_free(open);
    return status;
}
