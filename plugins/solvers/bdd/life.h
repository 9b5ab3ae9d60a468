/* The probability that an independent event holds, in closed form. */
#ifndef BDD_LIFE_H
#define BDD_LIFE_H

#include "structure.h"

#include <klein/logic.h>

typedef KL_VECTOR(double) times;

/* At a time, which may be infinite. Adds the relative error of either side to `error`. NaN where it has no value. */
chance life_chance(const kl_life *life, double time, double *error);

/* Whether that error is proved, and not taken from a library or a curve. */
bool life_is_elementary(const kl_life *life);

/* The time over which it first changes noticeably, and one after which it no longer does. */
double life_scale(const kl_life *life);
double life_horizon(const kl_life *life);

/* Adds the times up to `end` around which it changes too suddenly for quadrature to notice. */
kl_status life_corners(kl_arena *arena, const kl_life *life, double end, times *corners);

#endif
