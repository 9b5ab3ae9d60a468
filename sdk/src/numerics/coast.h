/* Coasting: once a distribution keeps its shape, all its later means follow from one step. Private to the SDK. */
#ifndef KLEIN_COAST_H
#define KLEIN_COAST_H

#include "spread.h"

/* What holds of every step from the spread's last one on. Where no transition leaves a state, it is dead. */
typedef struct {
    kl_interval factor; /* by which the mass of each live state changes */
    double stray;       /* the mass that does not keep to that, or leaks */
} kl_coast;

/* Whether the last step shows a factor that is sure to within `slack`, with little more straying than the allowance. */
bool kl_coast_find(const kl_spread *s, double slack, kl_coast *coast);

/* Bounds on the mean of one reward, but for what strays. */
typedef struct {
    kl_interval live, inflow, dead; /* the second is what the next step adds to the third */
} kl_coasting_mean;

/* As it was before the spread's last step. The reward is laid out like the spread, and is nowhere negative. */
kl_coasting_mean kl_coast_mean(const kl_spread *s, const double *reward);
void kl_coast_step(const kl_coast *coast, kl_coasting_mean *mean);

#endif
