/* If one step multiplies the mass of every live state by a factor between a and b, then so does each later step, since
 * the matrix has no negative entry. Mass that breaks this is carried along as an absolute error, which no step makes
 * larger. So this holds in the long run, and also while a reliable system slowly leaks into failure. */
#include "coast.h"

#include <float.h>
#include <math.h>

bool kl_coast_find(const kl_spread *s, double slack, kl_coast *coast) {
    const double *before = s->next, *after = s->now;
    long double was = 0, is = 0;
    if (slack < 4 * s->step_error) return false;
    for (size_t i = 0; i < s->count; i++)
        if (s->leaving[i] > 0) was += before[i], is += after[i];
    double factor = was > 0 ? (double)(is / was) : 0, sure = slack - s->step_error - 2 * DBL_EPSILON, stray = 0;
    for (size_t i = 0; i < s->count; i++) {
        double excess = fabs(after[i] - factor * before[i]) - sure * factor * before[i];
        if (s->leaving[i] > 0 && excess > 0) stray += excess * (1 + s->step_error) + s->step_error * after[i];
    }
    for (size_t i = 0; i < s->leaks.count; i++)
        stray += before[s->leaks.items[i].state] * s->leaks.items[i].probability;
    *coast = (kl_coast){{factor * (1 - slack), factor * (1 + slack)}, 1.001 * stray + 1e-300 * (double)s->count};
    return stray <= 16 * s->allowance;
}

kl_coasting_mean kl_coast_mean(const kl_spread *s, const double *reward) {
    long double live = 0, inflow = 0, dead = 0;
    double flow[KL_SLICE];
    for (size_t i = 0; i < s->count; i++) {
        if (i % KL_SLICE == 0) kl_spread_inflow(s, i / KL_SLICE, s->next, flow);
        *(s->leaving[i] > 0 ? &live : &dead) += reward[i] * s->next[i];
        if (s->leaving[i] == 0) inflow += reward[i] * flow[i % KL_SLICE] / s->rate;
    }
    return (kl_coasting_mean){
        {(double)live, (double)live}, {(double)inflow, (double)inflow}, {(double)dead, (double)dead}};
}

static kl_interval times(kl_interval a, kl_interval b) {
    kl_interval product = {a.lower * b.lower, a.upper * b.upper};
    return product.upper < 1e-300 ? (kl_interval){0, 0} : product; /* `stray` allows for that */
}

void kl_coast_step(const kl_coast *coast, kl_coasting_mean *mean) {
    mean->dead = (kl_interval){mean->dead.lower + mean->inflow.lower, mean->dead.upper + mean->inflow.upper};
    mean->inflow = times(mean->inflow, coast->factor);
    mean->live = times(mean->live, coast->factor);
}
