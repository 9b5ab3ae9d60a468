/* The one problem that linear methods solve: ratios of long-run rates on an irreducible chain. Private to the SDK. */
#ifndef KLEIN_RATIOS_H
#define KLEIN_RATIOS_H

#include "wave.h"

#include <klein/history.h>
#include <klein/linear.h>

/* One call of the driver. */
typedef struct kl_driver {
    kl_context *context;
    kl_linear_method method;
    kl_team *team;
    size_t iterations;
    kl_history history; /* of the bounds' half-width over their middle, for one system after another */
} kl_driver;

typedef struct kl_ratio {
    const double *numerator; /* a rate for each state, none negative */
    double value, error;
    bool is_short;
} kl_ratio;

/* The denominator is the time spent in state 0 if `per_visit` is set, and otherwise all time. */
kl_status kl_ratios_solve(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance,
                          kl_ratio *ratios, size_t count);

/* With an `order`, the matrix is from kl_order_homeward, and the numerators are still the old one's. */
kl_status kl_ratios_iterate(kl_driver *driver, const kl_matrix *matrix, const uint32_t *order, bool per_visit,
                            double tolerance, kl_ratio *const *ratios, size_t count);

/* These leave an infinite error where they prove nothing. */
kl_status kl_ratios_correct(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance,
                            kl_ratio *const *ratios, size_t count);
kl_status kl_ratios_accelerate(kl_driver *driver, const kl_matrix *matrix, bool per_visit, double tolerance,
                               kl_ratio *const *ratios, size_t count);

/* Sets a ratio from bounds on its two means, if they give it any. */
void kl_ratio_set(kl_ratio *ratio, kl_interval above, kl_interval below, double tolerance);

void kl_sweep_pairs(kl_wave *wave, const kl_system *system, const double *b, double *x); /* `b` may be NULL for 0 */
void kl_find_stays(const kl_matrix *matrix, double *stay);

enum { KL_RATIOS_AT_ONCE = KL_WIDTH_LIMIT - 1 }; /* the most for one call of kl_ratios_iterate */

#endif
