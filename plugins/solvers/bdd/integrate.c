/* Integrates a subject's chance over time, by adaptive Gauss-Legendre quadrature on panels that double in length.
 *
 * GSL's own integrators ask for one point at a time, but a chain gives many in one pass, so this works in rounds. A
 * panel's error is estimated as the difference between two rules. */
#include "subject.h"

#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdlib.h>

enum { COARSE = 7, FINE = 12, POINTS = COARSE + FINE, MOST_ROUNDS = 60, MOST_PANELS = 1000000, STRIDE = 4 };

typedef struct {
    double from, to, value, doubt, error; /* of the rules, and of the chances */
    bool is_done;
} panel;

typedef struct {
    subject *subject;
    kl_arena *arena;
    bool yes;
    gsl_integration_glfixed_table *rules[2];
    KL_VECTOR(panel) panels;
    times corners; /* in rising order */
    double scale, horizon;
} integral;

static int compare_times(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* A chain that can be repaired has no bound on its time to absorption short of solving for it. */
static kl_status survey(integral *x, double end) {
    double rate = 0;
    for (const source *leaf = x->subject->sources.items; leaf != KL_END(x->subject->sources); leaf++) {
        if (!leaf->used) continue;
        kl_interval scales = leaf->process ? process_scales(leaf->process) : (kl_interval){life_scale(leaf->life), 0};
        rate += 1 / scales.lower;
        x->horizon = fmax(x->horizon,
                          leaf->process ? scales.upper * (x->subject->latches ? 1e30 : 1e4) : life_horizon(leaf->life));
        if (leaf->life) KL_TRY(life_corners(x->arena, leaf->life, end, &x->corners));
    }
    x->scale = fmax(fmin(1 / rate, end / 8), 1e-300);
    if (isinf(x->scale)) x->scale = 1; /* nothing ever changes */
    x->horizon = fmin(x->horizon, 1e300);
    if (x->corners.count) qsort(x->corners.items, x->corners.count, sizeof(double), compare_times);
    return KL_OK;
}

static kl_status cover(integral *x, double from, double to) {
    for (size_t next = 0; from < to;) {
        while (next < x->corners.count && x->corners.items[next] <= from) next++;
        double end = fmin(fmin(fmax(2 * from, x->scale), to), next < x->corners.count ? x->corners.items[next] : to);
        if (!KL_APPEND(x->arena, x->panels, (panel){.from = from, .to = end}))
            return kl_failure(x->subject->desk->context);
        from = end;
    }
    return KL_OK;
}

static double point_of(const integral *x, const panel *p, size_t k, double *weight) {
    double time;
    gsl_integration_glfixed_point(p->from, p->to, k < COARSE ? k : k - COARSE, &time, weight, x->rules[k >= COARSE]);
    return time;
}

static kl_status measure_panels(integral *x) {
    kl_context *context = x->subject->desk->context;
    panel *end = KL_END(x->panels);
    size_t count = 0;
    double weight;
    for (const panel *p = x->panels.items; p < end; p++) count += p->is_done ? 0 : POINTS;
    double *at = KL_ARRAY(x->arena, double, count), *next = at;
    finding *found = KL_ARRAY(x->arena, finding, count);
    if (!at || !found) return kl_failure(context);
    for (const panel *p = x->panels.items; p < end; p++)
        for (size_t k = 0; !p->is_done && k < POINTS; k++) *next++ = point_of(x, p, k, &weight);
    KL_TRY(subject_chances(x->subject, at, count, found));
    for (panel *p = x->panels.items; p < end; p++) {
        double sums[2] = {0};
        for (size_t k = 0; !p->is_done && k < POINTS; k++, found++) {
            point_of(x, p, k, &weight);
            sums[k >= COARSE] += weight * (x->yes ? found->value.yes : found->value.no);
            if (k >= COARSE) p->error += weight * (x->yes ? found->error.yes : found->error.no);
        }
        if (!p->is_done) p->value = sums[1], p->doubt = fabs(sums[1] - sums[0]), p->is_done = true;
    }
    return KL_OK;
}

static panel add_up(const integral *x) {
    panel sum = {0};
    for (const panel *p = x->panels.items; p != KL_END(x->panels); p++)
        sum.value += p->value, sum.doubt += p->doubt, sum.error += p->error;
    return sum;
}

/* The chance only falls, and nothing changes past the horizon, so its value at a time bounds all that follows. */
static kl_status cover_all_time(integral *x, double *tail) {
    double least = 0; /* of the integral */
    double at[STRIDE] = {0};
    while (true) {
        finding found[STRIDE];
        for (size_t i = 0; i < STRIDE; i++) at[i] = fmax(2 * at[(i + STRIDE - 1) % STRIDE], x->scale);
        KL_TRY(subject_chances(x->subject, at, STRIDE, found));
        for (size_t i = 0; i < STRIDE; i++) {
            double rest = x->yes ? found[i].value.yes : found[i].value.no;
            least = fmax(least, at[i] * rest);
            *tail = rest * x->horizon;
            if (*tail <= least * x->subject->desk->tolerance / 1000 || at[i] >= x->horizon) return cover(x, 0, at[i]);
        }
    }
}

static kl_status refine(integral *x, double from, double to, kl_answer *answer) {
    double tail = 0, tolerance = x->subject->desk->tolerance;
    KL_TRY(survey(x, to));
    KL_TRY(isinf(to) ? cover_all_time(x, &tail) : cover(x, from, to));
    panel sum = {0};
    for (size_t round = 0; x->panels.count; round++) {
        KL_TRY(measure_panels(x));
        sum = add_up(x);
        double allowed = tolerance / 2 * sum.value;
        if (sum.doubt <= fmax(allowed, 2 * sum.error) || round == MOST_ROUNDS || x->panels.count > MOST_PANELS) break;
        for (size_t i = 0, count = x->panels.count; i < count; i++) {
            panel whole = x->panels.items[i];
            if (whole.doubt <= allowed / (double)count) continue;
            x->panels.items[i] = (panel){.from = whole.from, .to = (whole.from + whole.to) / 2};
            if (!KL_APPEND(x->arena, x->panels, (panel){.from = x->panels.items[i].to, .to = whole.to}))
                return kl_failure(x->subject->desk->context);
        }
    }
    kl_answer_set(answer, sum.value, sum.doubt + sum.error + tail + 1e-14 * sum.value, KL_ESTIMATE);
    return KL_OK;
}

kl_status subject_integrate(subject *s, bool yes, double from, double to, kl_answer *answer) {
    kl_context *context = s->desk->context;
    integral x = {s, kl_arena_create(context), yes,
                  .rules = {gsl_integration_glfixed_table_alloc(COARSE), gsl_integration_glfixed_table_alloc(FINE)}};
    kl_status status = x.arena && x.rules[0] && x.rules[1]
                           ? refine(&x, from, to, answer)
                           : kl_raise(context, KL_EXHAUSTED, KL_NOWHERE, "out of memory");
    for (size_t i = 0; i < 2; i++)
        if (x.rules[i]) gsl_integration_glfixed_table_free(x.rules[i]);
    kl_arena_destroy(x.arena);
    return status;
}
