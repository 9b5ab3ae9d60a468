/* Chooses the steps and has them solved. Each round is one batch, for all parameters that still need smaller steps. */
#include "sensitivity.h"

#include <klein/type.h>

#include <math.h>
#include <string.h>

/* A parameter at 0 gives no hint of its scale, so its ladder may be longer. */
enum { USUAL_RUNGS = 12 };

/* Relative to the parameter. Their odd digits keep the steps of a large whole number fractional. */
static const double LEAST_STEP = 0.00197363, MOST_STEP = 0.394727;

/* Truncation goes with the fourth power of the step, and noise with its inverse. */
static double first_step(const base *b, const ladder *l) {
    double noise = 0;
    for (size_t t = 0; t < b->topics.count; t++) {
        const kl_answer *centre = usable_answer(b->run, b->topics.items[t]);
        if (!b->topics.items[t]->reads[l->axis]) continue;
        if (centre->kind == KL_CONFIDENCE) noise = 1;
        else if (centre->value != 0) noise = fmax(noise, noise_of(centre) / fabs(centre->value));
    }
    return fmin(fmax(pow(noise, 0.2), LEAST_STEP), MOST_STEP) * (l->value == 0 ? 1 : fabs(l->value));
}

static size_t rungs_due(const ladder *l) { return l->is_settled ? 0 : l->is_whole ? 1 : ROUND; }

static kl_status solve_round(const base *b, size_t count) {
    const kl_laboratory *lab = b->laboratory;
    double *points = KL_ARRAY(b->arena, double, count * lab->axis_count), *point = points;
    kl_run_record **runs = KL_ARRAY(b->arena, kl_run_record *, count);
    if (!points || !runs) return kl_failure(b->context);
    for (ladder *l = b->ladders.items; l != KL_END(b->ladders); l++)
        for (size_t k = l->count; k < l->count + rungs_due(l); k++)
            for (int side = BELOW; side <= ABOVE; side++, point += lab->axis_count) {
                double step = l->is_whole ? 1 : ldexp(l->first_step, -(int)k);
                memcpy(point, b->point, lab->axis_count * sizeof *point);
                point[l->axis] = l->rungs[k].at[side] = side == ABOVE ? l->value + step : l->value - step;
            }
    KL_TRY(lab->ask(lab, b->topics.items, b->topics.count, points, count, runs));
    for (ladder *l = b->ladders.items; l != KL_END(b->ladders); l++)
        for (size_t left = rungs_due(l); left > 0; left--, l->count++)
            for (int side = BELOW; side <= ABOVE; side++) l->rungs[l->count].runs[side] = *runs++;
    return KL_OK;
}

/* A parameter is whole if every fraction fails, or if a measure steps at its value and is level on both sides. */
static void review(const base *b, ladder *l) {
    bool wants_more = false, is_solved = false, steps = false;
    for (size_t t = 0; t < b->topics.count; t++) {
        const kl_topic *topic = b->topics.items[t];
        if (!topic->reads[l->axis]) continue;
        slope s = slope_along(l, topic, usable_answer(b->run, topic));
        wants_more |= s.wants_more;
        steps |= s.shape == STAIRCASE && l->value != 0;
        for (int side = BELOW; side <= ABOVE; side++)
            is_solved |= kl_run_answer(l->rungs[l->count - 1].runs[side], topic) != NULL;
    }
    if (!l->is_whole && kl_number_is_whole(l->value) && (steps || (l->count == ROUND && !is_solved))) {
        l->is_whole = true;
        l->count = 0;
    } else {
        l->is_settled = l->is_whole || !wants_more || l->count >= (l->value == 0 ? MOST_RUNGS : USUAL_RUNGS);
    }
}

kl_status climb_ladders(const base *b) {
    ladder *ladders = b->ladders.items;
    for (size_t i = 0; i < b->ladders.count; i++) ladders[i].first_step = first_step(b, &ladders[i]);
    for (size_t total = 1;;) {
        size_t count = 0;
        for (size_t i = 0; i < b->ladders.count; i++) count += 2 * rungs_due(&ladders[i]);
        if (!count)
            return kl_facts_number(b->arena, &b->run->facts, "experiments", (double)total) ? KL_OK
                                                                                           : kl_failure(b->context);
        KL_TRY(solve_round(b, count));
        total += count;
        for (size_t i = 0; i < b->ladders.count; i++)
            if (!ladders[i].is_settled) review(b, &ladders[i]);
    }
}
