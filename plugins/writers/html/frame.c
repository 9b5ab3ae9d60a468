/* Decides what a chart's axes show. */
#include "frame.h"

#include <math.h>

typedef KL_VECTOR(double) numbers;

static void widen(kl_interval *range, double value) {
    if (isfinite(value)) *range = (kl_interval){fmin(range->lower, value), fmax(range->upper, value)};
}

/* Histories get a log axis where one is far longer than another, or where they start late. */
static axis fit_x(kl_arena *arena, const chart *c) {
    numbers values = {0};
    kl_interval all = {INFINITY, -INFINITY}, ends = all;
    bool whole = true;
    for (size_t k = 0; k < c->count; k++)
        for (size_t i = 0; i < c->curves[k]->points.count; i++) {
            double x = c->curves[k]->points.items[i].x;
            whole = whole && kl_number_is_whole(x);
            widen(&all, x);
            if (i + 1 == c->curves[k]->points.count) widen(&ends, fmax(x, 1));
            (void)KL_APPEND(arena, values, x);
        }
    if (!c->is_history)
        return axis_create(all.lower, all.upper, axis_wants_log(values.items, values.count), whole, true);
    bool is_log = ends.upper > 30 * ends.lower || all.lower > 100;
    return axis_create(is_log ? fmax(all.lower, 1) : 0, fmax(all.upper, 1), is_log, whole, is_log);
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
