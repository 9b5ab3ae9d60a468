/* The course of a search: all of a small whole domain, or else a spread of points, a descent from the best, and moves
 * to neighbouring whole values. */
#include "optimise.h"

#include <math.h>

enum { SAMPLES_EACH = 10 };
static const double FIRST_RADIUS = 0.125, NEIGHBOUR_RADIUS = 0.03, NEIGHBOUR_TOLERANCE = 1e-3;

typedef KL_VECTOR(vector) vectors;

static double option(const task *t, const char *name) { return kl_options_number(t->laboratory->options, name); }

static const trial **try_all(search *s, const vectors *points) {
    const trial **trials = KL_ARRAY(s->task->arena, const trial *, points->count);
    return trials && try_points(s, points->items, points->count, trials) == KL_OK ? trials : NULL;
}

static double domain_size(const task *t) {
    double size = t->whole_count == t->variables.count ? 1 : INFINITY;
    for (size_t i = 0; i < t->variables.count; i++)
        size *= t->variables.items[i].range.upper - t->variables.items[i].range.lower + 1;
    return size;
}

static kl_status enumerate(search *s, size_t count) {
    const task *t = s->task;
    vectors points = {KL_ARRAY(t->arena, vector, count), count, count};
    for (size_t k = 0; points.items && k < count; k++)
        for (size_t i = t->variables.count, rest = k; i-- > 0;) {
            kl_interval range = t->variables.items[i].range;
            size_t values = (size_t)(range.upper - range.lower) + 1;
            points.items[k].of[i] = range.lower + (double)(rest % values);
            rest /= values;
        }
    s->is_exhaustive = true;
    return points.items && try_all(s, &points) ? KL_OK : kl_failure(t->context);
}

/* An additive sequence from the middle, whose steps are the powers of 1 / r, where r^(n + 1) = r + 1. The first point
 * takes the values that the user has set. */
static kl_status spread(search *s, size_t first, size_t count) {
    const task *t = s->task;
    vectors points = {KL_ARRAY(t->arena, vector, count), count, count};
    double root = 2;
    for (int i = 0; i < 60; i++) root = pow(1 + root, 1 / ((double)t->variables.count + 1));
    for (size_t k = 0; points.items && k < count; k++)
        for (size_t i = 0; i < t->variables.count; i++) {
            const variable *v = &t->variables.items[i];
            double set = s->point[v->axis], position = fmod(0.5 + (double)(first + k) / pow(root, (double)i + 1), 1);
            if (v->is_whole && !v->is_logarithmic)
                position += (position - 0.5) / (v->range.upper - v->range.lower); /* the ends get their share */
            bool is_start =
                first + k == 0 && set >= v->range.lower && set <= v->range.upper && (!v->is_whole || set == round(set));
            points.items[k].of[i] = is_start ? set : value_at(v, position);
        }
    return points.items && try_all(s, &points) ? KL_OK : kl_failure(t->context);
}

/* Adds the points that differ from `point` in at most `changes` whole variables from `first` on, each by at most
 * `reach`. */
static bool add_neighbours(const task *t, vector point, size_t first, int changes, int reach, vectors *out) {
    for (size_t i = first; changes > 0 && i < t->variables.count; i++) {
        const variable *v = &t->variables.items[i];
        for (int step = -reach; v->is_whole && step <= reach; step++) {
            vector next = point;
            next.of[i] += step;
            if (step == 0 || next.of[i] < v->range.lower || next.of[i] > v->range.upper) continue;
            if (!KL_APPEND(t->arena, *out, next) || !add_neighbours(t, next, i + 1, changes - 1, reach, out))
                return false;
        }
    }
    return true;
}

/* Each set of whole values gets its own best real ones, once. */
static kl_status visit(search *s, const trial *start, kl_map *visited) {
    const task *t = s->task;
    const char *key = key_of(t, &start->values, true);
    if (key && kl_map_get(visited, key)) return KL_OK;
    if (!key || !kl_map_put(t->arena, visited, key, s)) return kl_failure(t->context);
    return start->standing == UNSOLVED ? KL_OK : descend(s, &start, false, NEIGHBOUR_RADIUS, NEIGHBOUR_TOLERANCE);
}

static kl_status walk(search *s) {
    const task *t = s->task;
    bool is_mixed = t->whole_count < t->variables.count;
    int reach = is_mixed || t->whole_count > 5 ? 1 : t->whole_count > 3 ? 2 : 3;
    kl_map visited = {0};
    if (is_mixed) KL_TRY(visit(s, s->best, &visited));
    for (const trial *centre = NULL; centre != s->best && !s->is_cut_short;) {
        vectors points = {0};
        centre = s->best;
        const trial **trials = add_neighbours(t, centre->values, 0, 2, reach, &points) ? try_all(s, &points) : NULL;
        if (!trials) return kl_failure(t->context);
        for (size_t i = 0; is_mixed && i < points.count; i++) KL_TRY(visit(s, trials[i], &visited));
    }
    return KL_OK;
}

kl_status search_run(search *s) {
    const task *t = s->task;
    double size = domain_size(t), samples = option(t, "samples"), tolerance = option(t, "tolerance");
    if (size <= fmin(option(t, "enumerate"), option(t, "max-experiments"))) return enumerate(s, (size_t)size);
    size_t count = isnan(samples) ? SAMPLES_EACH * t->variables.count : (size_t)samples;
    KL_TRY(spread(s, 0, count));
    if (s->best->standing != FEASIBLE) KL_TRY(spread(s, count, 2 * count));
    const trial *centre = s->best;
    if (centre->standing == UNSOLVED) return KL_OK;
    KL_TRY(descend(s, &centre, true, FIRST_RADIUS, tolerance));
    if (!t->whole_count) return KL_OK;
    KL_TRY(walk(s));
    if (s->best == centre || t->whole_count == t->variables.count) return KL_OK;
    centre = s->best;
    return descend(s, &centre, false, NEIGHBOUR_RADIUS, tolerance);
}
