/* Bundles: runs of timed actions that use few variables between them, the instants that they can set off included. What
 * a bundle does in a stable state depends on those variables alone. */
#ifndef EXPLORE_BUNDLES_H
#define EXPLORE_BUNDLES_H

#include "stepper.h"

typedef struct {
    size_t first, end; /* in the stepper's `timed_actions` */
    kl_numbers slots;
    bool is_wide; /* it uses too many variables to list */
} bundle;

/* The first has no actions, and stands for the test whether to go on from a state at all. */
typedef KL_VECTOR(bundle) bundles;

/* They are in the chain's arena. */
bool find_bundles(const stepper *s, bundles *found);

#endif
