/* Study plugins: they choose the parameter values at which a project is solved. A study must be deterministic: given
 * the same answers it asks for the same experiments. That is all that it takes for --resume to work. */
#ifndef KLEIN_STUDY_H
#define KLEIN_STUDY_H

#include <klein/plugin.h>
#include <klein/report.h>

KL_BEGIN_API

enum { KL_EXPERIMENT_LIMIT = 1000000 };

/* A parameter, with the values that the user gave for it. A point has one value for each axis. A NaN there leaves the
 * parameter unset. */
typedef struct kl_axis {
    const char *name;
    const double *values;
    size_t count;
    kl_span key;    /* where it was named */
    bool is_varied; /* it tells experiments apart */
    void *reserved[2];
} kl_axis;

/* A measure of one of the project's models. */
typedef struct kl_topic {
    const char *measure, *model;
    bool is_asked;     /* the user wants it reported */
    const bool *reads; /* for each axis: whether the measure or its model takes that value */
    void *reserved[2];
} kl_topic;

/* What the project is at one point. */
typedef struct kl_survey {
    KL_VECTOR(const kl_topic *) topics; /* those asked for come first, in the order of a run's results */

    /* The parameters that take their defaults or a model's `set.` key, with those values. A name has its model's before
     * it where several models have it, and after `set.`. */
    kl_facts defaults;

    void *reserved[4];
} kl_survey;

/* Valid during the call, and for the calling thread. What it gives lives in the report's arena. */
typedef struct kl_laboratory kl_laboratory;
struct kl_laboratory {
    const kl_options *options; /* the other keys of [study] */
    const kl_axis *const *axes;
    size_t axis_count;
    kl_report *report; /* the study adds the runs that it wants shown, and its tables */

    /* Solves `count` experiments through the runner, for the measures that the user asked for, and sets a record for
     * each. An experiment that fails says so in its record and in a message, and the others go on. Hand over all that
     * are known at once: they run side by side, and share what work they can. */
    kl_status (*solve)(const kl_laboratory *self, const double *points, size_t count, kl_run_record **runs);

    /* Likewise, for the study's own use: failures and shortfalls are not shown unless `tell` is called. With topics, it
     * solves only those, and builds only their models. */
    kl_status (*ask)(const kl_laboratory *self, const kl_topic *const *topics, size_t topic_count, const double *points,
                     size_t count, kl_run_record **runs);
    void (*tell)(const kl_laboratory *self, const kl_run_record *run);

    /* Finds the axis for a parameter. If there is none it adds one, whose only value is NaN. That changes `axes` and
     * `axis_count`, so earlier points and surveys are then void. A name that nothing has is a fault of the next survey
     * or experiment. */
    kl_status (*vary)(const kl_laboratory *self, kl_span name, size_t *axis);

    /* Builds the models and solves nothing. NULL after a fault. */
    const kl_survey *(*survey)(const kl_laboratory *self, const double *point);

    /* Only under `klein compare`, which has none of the functions above: the pipelines to be compared, and whether the
     * user chose them. `attempt` solves one experiment through one of them, and shows no failure. It returns NULL if
     * it must stop. */
    const char *const *pipelines;
    size_t pipeline_count;
    bool pipelines_are_named;
    const kl_run_record *(*attempt)(const kl_laboratory *self, const double *point, size_t pipeline);

    void *reserved[8];
};

typedef struct kl_study {
    size_t size;
    kl_status (*conduct)(kl_context *context, const kl_laboratory *laboratory);
} kl_study;

/* Every combination of the axes' values, the first axis changing slowest: `*count` points, in the arena. */
double *kl_axes_cross(kl_arena *arena, const kl_axis *const *axes, size_t axis_count, size_t *count);

/* The grid, or for a study that declares KL_EXPERIMENTS_OPTION and is given it, each row of that file crossed with the
 * axes that the row leaves open. It may add axes, as `vary` does. The points are in the report's arena. */
double *kl_laboratory_points(const kl_laboratory *laboratory, size_t *count);

#define KL_EXPERIMENTS_OPTION                                                   \
    {                                                                           \
        .name = "experiments", .type = KL_OPTION_TEXT,                          \
        .help = "a CSV file: parameters' names, then a row for each experiment" \
    }

/* Reads what a user gives to a parameter: constants, lists and ranges. Returns `*count` values, in the arena. */
double *kl_values_read(kl_arena *arena, kl_span text, size_t *count);

/* Reads `LOWER..UPPER`, of two finite constants in rising order. */
kl_status kl_bounds_read(kl_arena *arena, kl_span text, kl_interval *bounds);

/* The topic that the user means by MEASURE or MODEL.MEASURE. Fails where there is none, or several. */
const kl_topic *kl_survey_find(kl_arena *arena, const kl_survey *survey, kl_span name);

/* A run's answer for a topic. NULL where it has none. */
const kl_answer *kl_run_answer(const kl_run_record *run, const kl_topic *topic);

KL_END_API

#endif
