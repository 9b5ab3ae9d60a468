/* A trust-region search. Each round fits quadratics, and tries their best steps for three sizes of region. A step that
 * breaks a constraint is tried again with that constraint tightened by what its model missed, which is how the search
 * follows a curved boundary. */
#include "optimise.h"

#include <math.h>
#include <string.h>

enum { REACHES = 3, ATTEMPTS = 3 };
static const double REACH[REACHES] = {0.5, 2, 8}, LARGEST_RADIUS = 0.25, MARGIN = 1e-12;

static vector step_between(const task *t, const vector *from, const vector *to) {
    vector step = {{0}};
    for (size_t i = 0; i < t->variables.count; i++)
        step.of[i] = position_of(&t->variables.items[i], to->of[i]) - position_of(&t->variables.items[i], from->of[i]);
    return step;
}

static double distance(const task *t, const vector *from, const vector *to) {
    vector step = step_between(t, from, to);
    double longest = 0;
    for (size_t i = 0; i < t->variables.count; i++) longest = fmax(longest, fabs(step.of[i]));
    return longest;
}

/* Fixes the variables that came to a side of the box, or else the first free whole one at its nearest value. */
static bool fix_some(const task *t, const vector *centre, const vector *step, programme *p) {
    bool fixed = false;
    for (size_t i = 0; i < p->size; i++) {
        double *lower = &p->lower.of[i], *upper = &p->upper.of[i], near = 1e-6 * (*upper - *lower);
        if (step->of[i] - *lower < near) *upper = *lower, fixed = true;
        else if (*upper - step->of[i] < near) *lower = *upper, fixed = true;
    }
    for (size_t i = 0; i < p->size; i++) {
        const variable *v = &t->variables.items[i];
        double position = position_of(v, centre->of[i]),
               whole = position_of(v, value_at(v, position + step->of[i])) - position;
        if (!v->is_whole || (p->lower.of[i] == whole && p->upper.of[i] == whole)) continue;
        p->lower.of[i] = p->upper.of[i] = whole;
        return true;
    }
    return fixed;
}

/* `tightening` has a number for each goal. */
static vector propose(const task *t, const region *r, double reach, const double *tightening) {
    programme p = r->model;
    vector values = r->centre->values, step;
    for (size_t i = 0; i < p.size; i++) {
        p.lower.of[i] = fmax(p.lower.of[i], -reach);
        p.upper.of[i] = fmin(p.upper.of[i], reach);
    }
    for (size_t k = 1; k < p.count; k++)
        p.functions[k].constant = r->centre->levels[k] + tightening[k] + (t->goals.items[k].limit == 0 ? 0 : MARGIN);
    do step = programme_solve(&p);
    while (fix_some(t, &values, &step, &p));
    for (size_t i = 0; i < p.size; i++)
        if (step.of[i] != 0)
            values.of[i] =
                value_at(&t->variables.items[i], position_of(&t->variables.items[i], values.of[i]) + step.of[i]);
    return values;
}

/* Returns whether another attempt may help. */
static bool tighten(const task *t, const region *r, const trial *tried, double *tightening) {
    if (tried->standing == FEASIBLE || !is_finite(t, tried)) return false;
    vector step = step_between(t, &r->centre->values, &tried->values);
    for (size_t k = 1; k < t->goals.count; k++) {
        r->model.functions[k].constant = r->centre->levels[k];
        double missed = tried->levels[k] - quadratic_at(&r->model.functions[k], r->model.size, &step);
        if (tried->levels[k] > 0) tightening[k] = fmax(missed, tightening[k]) + tried->levels[k] / 2;
    }
    return true;
}

static kl_status try_steps(search *s, region *r, double radius, double *tightening) {
    const task *t = s->task;
    bool is_open[REACHES] = {true, true, true};
    memset(tightening, 0, REACHES * t->goals.count * sizeof *tightening);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        vector points[REACHES];
        const trial *trials[REACHES];
        size_t reaches[REACHES], count = 0;
        for (size_t i = 0; i < REACHES; i++) {
            if (!is_open[i]) continue;
            KL_TRY(kl_poll(t->context, "optimising, after %zu experiments", s->trials.count));
            points[count] = propose(t, r, REACH[i] * radius, tightening + i * t->goals.count);
            is_open[i] = count == 0 || distance(t, &points[count - 1], &points[count]) > 1e-3 * radius;
            if (is_open[i]) reaches[count++] = i;
        }
        KL_TRY(try_points(s, points, count, trials));
        for (size_t i = 0; i < count; i++) {
            if (is_better(trials[i], r->best)) r->best = trials[i];
            is_open[reaches[i]] = tighten(t, r, trials[i], tightening + reaches[i] * t->goals.count);
        }
    }
    return KL_OK;
}

kl_status descend(search *s, const trial **centre, bool moves_whole, double radius, double tolerance) {
    const task *t = s->task;
    region r = {.best = *centre, .model = {.size = t->variables.count, .count = t->goals.count}};
    double *tightening = KL_ARRAY(t->arena, double, REACHES * t->goals.count);
    if (!tightening || !(r.model.functions = KL_ARRAY(t->arena, quadratic, t->goals.count)))
        return kl_failure(t->context);
    while (radius >= tolerance && !r.is_flat && !s->is_cut_short) {
        r.centre = r.best;
        KL_TRY(fit_around(s, moves_whole, radius, &r));
        if (is_finite(t, r.centre)) KL_TRY(try_steps(s, &r, radius, tightening));
        double length = distance(t, &r.centre->values, &r.best->values);
        if (r.best == r.centre || is_tied(r.best, r.centre))
            radius = fmin(length, radius / 4) > radius / 8 ? radius / 4 : radius / 8;
        else radius = fmin(fmax(length, radius / 8), fmin(2 * radius, LARGEST_RADIUS));
    }
    *centre = r.best;
    return KL_OK;
}
