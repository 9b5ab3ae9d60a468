/* Fits a quadratic to each goal around a point, from one batch: two points along each variable, and one for each pair.
 */
#include "optimise.h"

#include <math.h>

enum { MOST_POINTS = MOST_VARIABLES * (MOST_VARIABLES + 3) / 2 };

/* Points 2i and 2i + 1 lie along variable i. Those for the pairs follow. */
typedef struct {
    vector points[MOST_POINTS];
    const trial **trials;
    double offsets[2 * MOST_VARIABLES]; /* in positions; 0 for a point that is of no use */
    size_t count;
} stencil;

/* A whole variable moves by at least `least`. */
static double moved(const variable *v, double value, double offset, double least) {
    double to = value_at(v, position_of(v, value) + offset);
    if (v->is_whole && fabs(to - value) < least) to = value + copysign(least, offset);
    return fmin(fmax(to, v->range.lower), v->range.upper);
}

/* Near a bound both points lie on the other side. */
static void lay_out(const task *t, const vector *centre, bool moves_whole, double radius, stencil *s) {
    for (size_t i = 0; i < t->variables.count; i++) {
        const variable *v = &t->variables.items[i];
        double value = centre->of[i], position = position_of(v, value), inward = position < 0.5 ? radius : -radius;
        bool has_room = fmin(position, 1 - position) >= radius / 2;
        vector *pair = &s->points[2 * i];
        pair[0] = pair[1] = *centre;
        if (v->is_whole && !moves_whole) continue;
        pair[0].of[i] = moved(v, value, inward, 1);
        pair[1].of[i] =
            has_room ? moved(v, value, -inward, 1) : moved(v, value, 2 * inward, fabs(pair[0].of[i] - value) + 1);
    }
    s->count = 2 * t->variables.count;
    for (size_t i = 0; i < t->variables.count; i++)
        for (size_t j = 0; j < i; j++) {
            vector *point = &s->points[s->count++];
            *point = s->points[2 * i];
            point->of[j] = s->points[2 * j].of[j];
        }
}

bool is_finite(const task *t, const trial *one) {
    for (size_t k = 0; k < t->goals.count; k++)
        if (one->standing == UNSOLVED || !isfinite(one->levels[k])) return false;
    return true;
}

/* The box ends halfway to a point that failed, and at the centre for a variable of which nothing is known. */
static void find_offsets(const task *t, const trial *centre, stencil *s, programme *p) {
    for (size_t i = 0; i < p->size; i++) {
        const variable *v = &t->variables.items[i];
        double position = position_of(v, centre->values.of[i]), *offsets = &s->offsets[2 * i];
        p->lower.of[i] = -position;
        p->upper.of[i] = 1 - position;
        for (size_t k = 0; k < 2; k++) {
            offsets[k] = position_of(v, s->points[2 * i + k].of[i]) - position;
            if (is_finite(t, s->trials[2 * i + k])) continue;
            if (offsets[k] > 0) p->upper.of[i] = fmin(p->upper.of[i], offsets[k] / 2);
            if (offsets[k] < 0) p->lower.of[i] = fmax(p->lower.of[i], offsets[k] / 2);
            offsets[k] = 0;
        }
        if (offsets[0] == offsets[1]) offsets[1] = 0;
        if (offsets[0] == 0 && offsets[1] == 0) p->lower.of[i] = p->upper.of[i] = 0;
    }
}

static quadratic fit_goal(const task *t, const trial *centre, const stencil *s, size_t k) {
    double level = centre->levels[k];
    quadratic q = {.constant = k ? level : 0};
    const trial *const *pair = s->trials + 2 * t->variables.count;
    for (size_t i = 0; i < t->variables.count; i++) {
        double a = s->offsets[2 * i], b = s->offsets[2 * i + 1];
        double to_a = a == 0 ? 0 : (s->trials[2 * i]->levels[k] - level) / a,
               to_b = b == 0 ? 0 : (s->trials[2 * i + 1]->levels[k] - level) / b;
        q.curve[i].of[i] = a == 0 || b == 0 ? 0 : 2 * (to_a - to_b) / (a - b);
        q.slope.of[i] = a == 0 ? to_b : to_a - q.curve[i].of[i] * a / 2;
        for (size_t j = 0; j < i; j++, pair++)
            if (a != 0 && s->offsets[2 * j] != 0 && is_finite(t, *pair))
                q.curve[i].of[j] = q.curve[j].of[i] =
                    (((*pair)->levels[k] - s->trials[2 * i]->levels[k]) - (s->trials[2 * j]->levels[k] - level)) /
                    (a * s->offsets[2 * j]);
    }
    return q;
}

kl_status fit_around(search *s, bool moves_whole, double radius, region *r) {
    const task *t = s->task;
    const trial *trials[MOST_POINTS];
    stencil points = {.trials = trials};
    lay_out(t, &r->centre->values, moves_whole, radius, &points);
    KL_TRY(try_points(s, points.points, points.count, trials));
    r->best = r->centre;
    r->is_flat = true;
    for (size_t i = 0; i < points.count; i++) {
        if (is_better(points.trials[i], r->best)) r->best = points.trials[i];
        r->is_flat &= is_tied(points.trials[i], r->centre) || points.trials[i] == r->centre;
    }
    if (!is_finite(t, r->centre)) return KL_OK;
    find_offsets(t, r->centre, &points, &r->model);
    for (size_t k = 0; k < t->goals.count; k++) r->model.functions[k] = fit_goal(t, r->centre, &points, k);
    return KL_OK;
}
