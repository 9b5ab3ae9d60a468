/* One trial's iteration of a cycle x = g(x): the arithmetic, apart from the solving. */
#ifndef FIXED_POINT_ORBIT_H
#define FIXED_POINT_ORBIT_H

#include <klein/memory.h>

/* A vector has an entry for each of the cycle's feeds, and a matrix is stored by rows. */
typedef struct {
    size_t size;
    double *x, *image, *step; /* x, g(x) and g(x) - x */
    double *noise;            /* the error of g(x) */
    double *largest;          /* the greatest magnitude that each value has had */
    bool is_sampled;

    /* The damping. */
    double *last_step;
    double share, ceiling; /* of the step that is taken */
    double best;           /* the shortest step so far */
    size_t stalled;        /* rounds since then */
    bool has_turned;       /* in those rounds */

    /* The response, once it has been measured: the slopes J of g, their errors, and the inverse of I - J. */
    double *slopes, *doubts, *gains;
    bool is_singular;
} orbit;

/* damping.c: moves x. `damping` is the part of the old value that is kept, or NaN to adapt. */
void orbit_advance(orbit *o, double damping);

/* distance.c */
bool orbit_is_near(const orbit *o, double tolerance, size_t round);
bool orbit_is_at_zero(const orbit *o, size_t i); /* too close to 0 for a relative tolerance */
double orbit_relative_distance(const orbit *o);

/* How far to move a value to measure the slopes. */
double orbit_shift(const orbit *o, size_t i);

/* Sets the gains from the slopes. */
kl_status orbit_invert(orbit *o, kl_arena *scratch);

/* Writes how far each value may be from the fixed point. False where the slopes do not tell. `spare` is a vector. */
bool orbit_errors(const orbit *o, double *errors, double *spare);

#endif
