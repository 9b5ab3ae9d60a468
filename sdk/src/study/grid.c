/* Every combination of the axes' values. */
#include <klein/study.h>

double *kl_axes_cross(kl_arena *arena, const kl_axis *const *axes, size_t axis_count, size_t *count) {
    double product = 1;
    kl_span last_straw = KL_NOWHERE;
    for (size_t a = 0; a < axis_count; a++) {
        if (product <= KL_EXPERIMENT_LIMIT) last_straw = axes[a]->key;
        product *= (double)axes[a]->count;
    }
    if (product > KL_EXPERIMENT_LIMIT) {
        kl_fail(kl_arena_context(arena), last_straw, "the sweep has %s experiments, past the limit of %d",
                kl_number_rounded(product, 12).text, KL_EXPERIMENT_LIMIT);
        return NULL;
    }
    *count = (size_t)product;
    double *points = KL_ARRAY(arena, double, *count *axis_count);
    for (size_t i = 0; points && i < *count; i++)
        for (size_t a = axis_count, rest = i; a-- > 0; rest /= axes[a]->count)
            points[i * axis_count + a] = axes[a]->values[rest % axes[a]->count];
    return points;
}
