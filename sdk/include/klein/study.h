/* Study plugins: they choose the parameter values at which a project is solved. */
#ifndef KLEIN_STUDY_H
#define KLEIN_STUDY_H

#include <klein/plugin.h>
#include <klein/report.h>

KL_BEGIN_API

/* A parameter that the user has set, with the values given for it. */
typedef struct kl_axis {
    const char *name;
    const double *values;
    size_t count;
} kl_axis;

enum { KL_EXPERIMENT_LIMIT = 1000000 };

/* Every combination of the axes' values, the first axis changing slowest: `*count` points, in the arena. */
double *kl_grid(kl_arena *arena, const kl_axis *const *axes, size_t axis_count, size_t *count);

/* Valid during the call. */
typedef struct kl_laboratory kl_laboratory;
struct kl_laboratory {
    const kl_options *options; /* the other keys of [study] */
    const kl_axis *const *axes;
    size_t axis_count;
    kl_report *report; /* the study adds the runs that it wants shown, and its tables */

    /* Solves `count` experiments, each with a value for every axis in `points`, through the runner. It sets a record
     * for each, in the report's arena. An experiment that fails says so in its record, and the others go on. */
    kl_status (*solve)(const kl_laboratory *self, const double *points, size_t count, kl_run_record **runs);

    /* Only under `klein compare`: the pipelines to be compared, and whether the user chose them. `attempt` solves one
     * experiment through one of them in the calling thread, and shows no fault. It returns NULL if it must stop. */
    const char *const *pipelines;
    size_t pipeline_count;
    bool pipelines_are_named;
    const kl_run_record *(*attempt)(const kl_laboratory *self, const double *point, size_t pipeline);
};

typedef struct kl_study {
    size_t size;
    kl_status (*conduct)(kl_context *context, const kl_laboratory *laboratory);
} kl_study;

KL_END_API

#endif
