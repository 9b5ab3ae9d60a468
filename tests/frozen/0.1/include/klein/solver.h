/* Solver plugins: the stages of a pipeline. A stage takes one type of object, may give another, and answers the
 * reward variables that it can. */
#ifndef KLEIN_SOLVER_H
#define KLEIN_SOLVER_H

#include <klein/errands.h>
#include <klein/plugin.h>
#include <klein/problem.h>
#include <klein/report.h>

KL_BEGIN_API

/* The types that the SDK defines. A third party's type is any other word. */
#define KL_MODEL "model" /* a kl_problem; one that a stage gives has the same rewards in the same order */
#define KL_CHAIN "chain" /* a kl_chain */

/* For `knows`, in a stage whose work no feature can make wrong, because it never runs the model. */
#define KL_ANY_FEATURE "*"

/* One run of a stage. What it points to is valid until the pipeline ends. */
typedef struct kl_stage {
    const kl_problem *problem;
    const kl_options *options;
    const void *input; /* of the type that the solver takes */

    /* The open rewards that the solver accepts, and an empty answer for each. It may leave one unanswered, with a
     * reason. Reasons must live as long as `arena`. */
    const kl_reward *const *rewards;
    kl_answer *const *answers;
    size_t count;
    kl_answer *const *earlier; /* what other stages have answered, for each of the problem's rewards */

    /* For the solver to set, if it gives something. `release` may stay NULL. */
    void *output;
    void (*release)(void *output);

    /* For annotations and tables, which go into the report. */
    kl_arena *arena;
    kl_facts *facts;
    kl_tables *tables;
    const char *name; /* the plugin's; NULL in a stage that a solver sets up for a part of its own work */

    /* Where the solver has `assist` and other processes may help: those, and the start of its errands' address. */
    const kl_helpers *helpers;
    kl_parcel address;

    void *reserved[8];
} kl_stage;

typedef struct kl_solver {
    size_t size;
    const char *takes;
    const char *gives; /* may be NULL */

    /* Words with spaces between them, or NULL: the properties and facets that the model must have, and the features
     * that it may use. */
    const char *needs, *knows;

    /* NULL if the solver answers this sort of reward, and otherwise what it does answer, such as "only long-run
     * means". A solver that answers nothing leaves the function out. */
    const char *(*declines)(const kl_reward *reward);

    /* Returns KL_DECLINED or KL_EXHAUSTED where another method might do. */
    kl_status (*run)(kl_context *context, kl_stage *stage);

    /* Where a pipeline names it, it also gets the rewards that earlier stages answered without a proof. */
    bool reviews;

    /* Optional. Prepares, in a helper, for the errands of a stage that has an equal problem. `brief` is what the solver
     * added to the address. The assistant lives in the arena. NULL after a fault. */
    kl_assistant *(*assist)(kl_arena *arena, const kl_problem *problem, kl_parcel brief);
} kl_solver;

KL_END_API

#endif
