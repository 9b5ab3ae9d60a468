/* Decides what a chart's axes show. */
#include "frame.h"

#include <math.h>

typedef KL_VECTOR(double) numbers;

static void widen(kl_interval *range, double value) {
    if (isfinite(value)) *range = (kl_interval){fmin(range->lower, value), fmax(range->upper, value)};
}

static axis fit_x(kl_arena *arena, const chart *c) {
    numbers values = {0};
    kl_interval all = {INFINITY, -INFINITY}, counted = all, ends = all;
    bool whole = true;
    for (size_t k = 0; k < c->count; k++)
        for (size_t i = 0; i < c->curves[k]->points.count; i++) {
            double x = c->curves[k]->points.items[i].x;
            whole = whole && kl_is_whole(x);
            widen(&all, x);
            if (c->is_history && x <= 0) continue;
            widen(&counted, x);
            if (i + 1 == c->curves[k]->points.count) widen(&ends, x);
            (void)KL_APPEND(arena, values, x);
        }
    bool is_log = c->is_history ? ends.upper > 100 * ends.lower || (all.lower > 100 && all.upper > 10 * all.lower)
                                : axis_wants_log(values.items, values.count);
    if (is_log) return axis_create(counted.lower, counted.upper, true, whole, true);
    return axis_create(c->is_history ? 0 : all.lower, all.upper, false, whole, !c->is_history);
}

bool fit_axes(kl_arena *arena, const chart *c, axis *x, axis *y) {
    numbers values = {0};
    kl_interval range = {INFINITY, -INFINITY}, banded = range, common = {-INFINITY, INFINITY};
    bool any = false;
    for (size_t k = 0; k < c->count; k++)
        for (size_t i = 0; i < c->curves[k]->points.count; i++) {
            point at = c->curves[k]->points.items[i];
            any = any || !isnan(at.y);
            if (!isfinite(at.y) || (c->is_history && at.y <= 0)) continue;
            (void)KL_APPEND(arena, values, at.y);
            widen(&range, at.y), widen(&banded, at.y), widen(&banded, at.lower), widen(&banded, at.upper);
            common = (kl_interval){fmax(common.lower, at.lower), fmin(common.upper, at.upper)};
        }
    if (!any) return false;
    *x = fit_x(arena, c);
    bool is_log = values.count && (c->is_history || axis_wants_log(values.items, values.count));
    if (values.count == 0) banded = (kl_interval){0, 0};
    if (is_log) banded.lower = fmax(banded.lower, range.lower / 10 > 0 ? range.lower / 10 : range.lower);

    /* Precise values that one constant fits are drawn as that constant, and their noise is not magnified. */
    else if (common.lower <= common.upper && banded.upper - banded.lower < 1e-6 * fabs(banded.upper))
        banded.lower = banded.upper;
    *y = axis_create(banded.lower, banded.upper, is_log, false, false);
    return true;
}
