/* Conducting experiments on a project: pooling those that share a model, making jobs of them, and keeping the journal.
 * This is what a host builds a study's laboratory from. A plugin needs none of it. */
#ifndef KLEIN_PROJECT_H
#define KLEIN_PROJECT_H

#include <klein/journal.h>
#include <klein/problem.h>
#include <klein/runner.h>
#include <klein/study.h>

KL_BEGIN_API

/* What is wanted of one model. */
typedef struct kl_question {
    kl_problem *problem;
    KL_VECTOR(kl_measure *) wanted; /* translated, or with an answer that says why not */
    void *origin;                   /* the host's */
} kl_question;

typedef KL_VECTOR(kl_question) kl_questions;

/* Some experiments, and what is wanted of each: the topics, or with none what the user asked for. */
typedef struct kl_assignment {
    const kl_topic *const *topics;
    size_t topic_count;
    const double *points;
    size_t count;
} kl_assignment;

/* A project under one pipeline. The host fills it. Its functions are called from any thread, with a copy of it that may
 * have further axes, and record faults in the context of the arena that they work in. */
typedef struct kl_project kl_project;
struct kl_project {
    void *data;
    const char *pipeline;
    const kl_axis *const *axes;
    size_t axis_count;
    bool is_alone;    /* what the pipeline declines is no failure, unless it answers nothing */
    bool is_checked;  /* `check` has passed for these axes */
    bool has_helpers; /* `answer` wants addresses */

    /* For kl_project_dispatch. The journal may be NULL. */
    const kl_runner *runner;
    const char *runner_name;
    kl_journal *journal;

    /* Builds the models at one of the assignment's points, and appends the questions on them. */
    kl_status (*pose)(const kl_project *self, kl_arena *arena, const kl_assignment *assignment, const double *point,
                      kl_questions *all);

    /* Looks, in the questions for what the user asked, for faults that every experiment would have. */
    kl_status (*check)(const kl_questions *all);

    /* Whether two questions, in the same place at two points, are on equal models. */
    bool (*alike)(const kl_question *a, const kl_question *b);

    /* Runs the pipeline, and sets an answer for each reward. It adds stages and tables to the run, in the arena. */
    kl_status (*answer)(const kl_project *self, kl_arena *arena, const kl_problem *problem, kl_answer *const *answers,
                        kl_parcel address, kl_run_record *run);

    void *reserved[8];
};

/* Solves experiments on this thread, and sets a record for each, in the arena. One that fails says so there. What
 * plugins say is shown at once. */
kl_status kl_project_solve(kl_arena *arena, const kl_project *project, const kl_assignment *assignment,
                           kl_run_record **runs);

/* Has the runner solve those that the journal lacks. Messages are shown in the experiments' order. If `is_quiet`,
 * failures and shortfalls are left for kl_project_tell, which shows what a run has not yet shown. */
kl_status kl_project_dispatch(kl_arena *arena, kl_project *project, const kl_assignment *assignment, bool is_quiet,
                              kl_run_record **runs);
void kl_project_tell(kl_context *context, const kl_project *project, const kl_run_record *run);

/* In another process with the same project: does the job of an order from kl_jobs, and shows nothing. */
kl_status kl_project_fulfil(kl_context *context, const kl_project *project, kl_parcel order, kl_buffer *reply);

/* Likewise: takes an address that `answer` was given from a parcel, and builds its problem again. */
const kl_problem *kl_project_revisit(kl_arena *arena, const kl_project *project, kl_parcel *address);

KL_END_API

#endif
