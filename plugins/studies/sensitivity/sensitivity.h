/* What the parts of the sensitivity study share. */
#ifndef SENSITIVITY_H
#define SENSITIVITY_H

#include <klein/study.h>

enum { ROUND = 3, MOST_RUNGS = 36 }; /* rungs are added three at a time */
enum { BELOW, ABOVE };

/* The experiments on both sides of a base point, along one parameter. Each rung has half the step of the one before. A
 * whole parameter has one rung, with a step of one. */
typedef struct {
    size_t axis;
    double value, first_step;
    bool is_whole, is_settled;
    size_t count;
    struct {
        double at[2];
        const kl_run_record *runs[2];
    } rungs[MOST_RUNGS];
} ladder;

typedef enum { SMOOTH, FROM_BELOW, FROM_ABOVE, KINK, JUMP, STAIRCASE, UNSOLVED } shape;

typedef struct {
    shape shape;
    kl_answer derivative; /* at a kink, an interval that holds both slopes */
    double sides[2];      /* those slopes */
    bool wants_more;      /* smaller steps may improve it */
} slope;

/* One base point. `point` has a value for every axis. */
typedef struct {
    kl_context *context;
    const kl_laboratory *laboratory;
    kl_arena *arena;
    kl_run_record *run;
    const double *point;
    KL_VECTOR(const kl_topic *) topics;
    KL_VECTOR(ladder) ladders;
} base;

/* The measure's answer in a run, if that is a finite number with a finite error. */
const kl_answer *usable_answer(const kl_run_record *run, const kl_topic *topic);

/* The error to reckon with: the stated one and rounding, or a guess for an approximation. */
double noise_of(const kl_answer *answer);

/* `centre` is the measure's usable answer at the base point. */
slope slope_along(const ladder *l, const kl_topic *topic, const kl_answer *centre);

kl_status climb_ladders(const base *b);
kl_status rank_elasticities(const base *b);

#endif
