/* Minimises a quadratic under quadratic constraints in a box, by the ellipsoid method with central cuts. That is exact
 * where all are convex. Elsewhere the step is only a proposal, which an experiment then judges. */
#include "optimise.h"

#include <math.h>

/* The points centre + axes . z, for z in the unit ball. */
typedef struct {
    vector centre, axes[MOST_VARIABLES];
} ellipsoid;

static double dot(size_t size, const vector *a, const vector *b) {
    double sum = 0;
    for (size_t i = 0; i < size; i++) sum += a->of[i] * b->of[i];
    return sum;
}

double quadratic_at(const quadratic *q, size_t size, const vector *step) {
    double sum = q->constant;
    for (size_t i = 0; i < size; i++) sum += step->of[i] * (q->slope.of[i] + dot(size, &q->curve[i], step) / 2);
    return sum;
}

static vector gradient(const quadratic *q, size_t size, const vector *step) {
    vector g = q->slope;
    for (size_t i = 0; i < size; i++) g.of[i] += dot(size, &q->curve[i], step);
    return g;
}

/* Keeps the half that lies against `normal`. False where nothing is left to cut. */
static bool cut(ellipsoid *e, size_t size, double dimension, const vector *normal) {
    vector z = {{0}};
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++) z.of[j] += e->axes[i].of[j] * normal->of[i];
    double length = 0, grow = dimension / sqrt(dimension * dimension - 1),
           shrink = sqrt((dimension - 1) / (dimension + 1));
    for (size_t j = 0; j < size; j++) length = hypot(length, z.of[j]);
    if (!(length > 0) || isinf(length)) return false;
    for (size_t j = 0; j < size; j++) z.of[j] /= length;
    for (size_t i = 0; i < size; i++) {
        double along = dot(size, &e->axes[i], &z);
        e->centre.of[i] -= along / (dimension + 1);
        for (size_t j = 0; j < size; j++) e->axes[i].of[j] = grow * (e->axes[i].of[j] + (shrink - 1) * along * z.of[j]);
    }
    return true;
}

static bool leaves_box(const programme *p, const vector *step, vector *normal) {
    *normal = (vector){{0}};
    for (size_t i = 0; i < p->size; i++)
        if ((normal->of[i] = (step->of[i] > p->upper.of[i]) - (step->of[i] < p->lower.of[i])) != 0) return true;
    return false;
}

/* The constraint that is broken most and by how much, or the objective's index and 0. */
static size_t most_broken(const programme *p, const vector *step, double *violation) {
    size_t worst = 0;
    *violation = 0;
    for (size_t k = 1; k < p->count; k++) {
        double level = quadratic_at(&p->functions[k], p->size, step);
        if (level > *violation) *violation = level, worst = k;
    }
    return worst;
}

vector programme_solve(const programme *p) {
    ellipsoid e = {.centre = {{0}}};
    size_t free = 0;
    for (size_t i = 0; i < p->size; i++) free += p->lower.of[i] < p->upper.of[i];
    if (free < 2) free = 2;
    vector best = {{0}}, normal;
    for (size_t i = 0; i < p->size; i++) {
        e.centre.of[i] = (p->lower.of[i] + p->upper.of[i]) / 2;
        e.axes[i].of[i] = (p->upper.of[i] - p->lower.of[i]) / 2 * sqrt((double)free);
        best.of[i] = fmin(fmax(0, p->lower.of[i]), p->upper.of[i]);
    }
    double least = quadratic_at(p->functions, p->size, &best), least_violation, violation;
    most_broken(p, &best, &least_violation);

    /* So many cuts shrink the mean radius by e to the 25th. */
    for (size_t left = 50 * free * (free + 1); left > 0; left--) {
        if (!leaves_box(p, &e.centre, &normal)) {
            normal = gradient(&p->functions[most_broken(p, &e.centre, &violation)], p->size, &e.centre);
            double value = quadratic_at(p->functions, p->size, &e.centre);
            if (violation < least_violation || (violation == least_violation && value < least))
                best = e.centre, least = value, least_violation = violation;
        }
        if (!cut(&e, p->size, (double)free, &normal)) break;
    }
    return best;
}
