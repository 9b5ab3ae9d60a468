/* What the parts of the optimiser share. */
#ifndef OPTIMISE_H
#define OPTIMISE_H

#include <klein/study.h>

enum { MOST_VARIABLES = 16 };

/* A number for each variable, and 0 beyond them. */
typedef struct {
    double of[MOST_VARIABLES];
} vector;

typedef struct {
    kl_span key;
    size_t axis;
    kl_interval range;
    bool is_whole, is_logarithmic;
} variable;

/* The objective, or a constraint. `sign` times the measure is to be small, or at most `sign` times the limit. */
typedef struct {
    kl_span text, name;
    double sign, limit;
} goal;

/* What the keys ask for. The first goal is the objective. */
typedef struct {
    kl_context *context;
    const kl_laboratory *laboratory;
    kl_arena *arena;
    KL_VECTOR(variable) variables;
    KL_VECTOR(goal) goals;
    size_t whole_count;
} task;

kl_status task_read(task *t);

/* A variable's position goes from 0 to 1 over its range. `value_at` gives the nearest value that it may take. */
double position_of(const variable *v, double value);
double value_at(const variable *v, double position);

/* From best to worst. A doubtful constraint has its limit within the measure's error. */
typedef enum { FEASIBLE, DOUBTFUL, INFEASIBLE, UNSOLVED } standing;

typedef struct {
    vector values;
    const kl_run_record *run;
    standing standing;
    double error;     /* of the objective */
    double violation; /* the largest of the constraints' levels */

    /* For each goal, a number to be made small: the objective, or how far a constraint may be over its limit, relative
     * to that limit. */
    double *levels;
} trial;

/* The search at one point of the sweep. */
typedef struct {
    const task *task;
    const double *point;
    const kl_topic **topics;           /* for each goal */
    KL_VECTOR(const kl_topic *) asked; /* each of those once */
    KL_VECTOR(const trial *) trials;
    kl_map known; /* the trials, by their values */
    const trial *best;
    bool is_exhaustive, is_cut_short;
} search;

/* Solves the points that are new as one batch, and sets a trial for each. Past the limit on experiments that is an
 * unsolved one, and the search is cut short. */
kl_status try_points(search *s, const vector *points, size_t count, const trial **trials);
void place_values(const search *s, const vector *values, double *point);
const char *key_of(const task *t, const vector *values, bool only_whole);
standing standing_of(const goal *constraint, const kl_answer *answer);
bool is_better(const trial *a, const trial *b);
bool is_tied(const trial *a, const trial *b); /* the same standing, and objectives within their errors */

/* constant + slope . step + step . curve . step / 2 */
typedef struct {
    double constant;
    vector slope, curve[MOST_VARIABLES];
} quadratic;

/* Quadratics in `size` variables, of which the first is to be least and the others at most 0, within a box. */
typedef struct {
    size_t size, count;
    quadratic *functions;
    vector lower, upper;
} programme;

double quadratic_at(const quadratic *q, size_t size, const vector *step);

/* The best step, or the one that breaks the constraints least. */
vector programme_solve(const programme *p);

/* What is known around a trial. The model's steps are changes of position. */
typedef struct {
    const trial *centre, *best;
    programme model;
    bool is_flat; /* the errors hide all differences */
} region;

bool is_finite(const task *t, const trial *one); /* solved, with finite levels */

/* Sets all but the centre. The model is fitted only if the centre is finite. */
kl_status fit_around(search *s, bool moves_whole, double radius, region *r);

/* Improves on `*centre` until the steps are below `tolerance`. */
kl_status descend(search *s, const trial **centre, bool moves_whole, double radius, double tolerance);

kl_status search_run(search *s);

/* Solves the best point for the user's measures, and adds its run to the report with what is known of it. */
kl_status search_report(const search *s);

#endif
