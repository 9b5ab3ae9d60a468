/* Hands batches of experiments to the laboratory. */
#include "connected.h"

#include <string.h>

static kl_run_record **ask(const cohort *c, kl_arena *arena, const indices *topics, const double *points,
                           size_t count) {
    const kl_laboratory *lab = c->whole->lab;
    const kl_topic **chosen = KL_ARRAY(arena, const kl_topic *, topics->count);
    kl_run_record **runs = KL_ARRAY(arena, kl_run_record *, count);
    if (!points || !chosen || !runs) return NULL;
    for (size_t i = 0; i < topics->count; i++) chosen[i] = c->survey->topics.items[topics->items[i]];
    return count == 0 || lab->ask(lab, chosen, topics->count, points, count, runs) == KL_OK ? runs : NULL;
}

static double *copy_points(const cohort *c, kl_arena *arena, trial *const *trials, size_t count, size_t copies) {
    size_t width = c->whole->lab->axis_count;
    double *points = KL_ARRAY(arena, double, count *copies *width);
    for (size_t i = 0; points && i < count * copies; i++)
        memcpy(points + i * width, trials[i / copies]->point, width * sizeof *points);
    return points;
}

kl_run_record **probe_trials(const cohort *c, kl_arena *arena, const indices *topics, trial *const *trials,
                             size_t count) {
    return ask(c, arena, topics, copy_points(c, arena, trials, count, 1), count);
}

kl_run_record **probe_ends(const cohort *c, kl_arena *arena, const indices *topics, size_t input, trial *const *trials,
                           const double *ends, size_t count) {
    indices readers = {0};
    for (size_t i = 0; i < topics->count; i++)
        if (topic_reads(c, topics->items[i], input) && !KL_APPEND(arena, readers, topics->items[i])) return NULL;
    double *points = copy_points(c, arena, trials, count, 2);
    for (size_t i = 0; points && i < 2 * count; i++)
        points[i * c->whole->lab->axis_count + c->whole->feeds.items[input].axis] = ends[i];
    return ask(c, arena, &readers, points, 2 * count);
}
