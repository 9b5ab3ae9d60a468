/* A subject: a condition on the model, as a Boolean function of sources that are independent of each other. */
#ifndef BDD_SUBJECT_H
#define BDD_SUBJECT_H

#include "life.h"
#include "process.h"

#include <klein/solver.h>

/* What the solver has for one stage. */
typedef struct subject subject;
typedef struct {
    kl_context *context;
    kl_arena *arena;
    const kl_model *model;
    const kl_logic *logic;
    const uint32_t *term_of; /* by slot, counted from 1 */
    double tolerance;
    size_t most_nodes;
    KL_VECTOR(subject *) subjects;
} desk;

/* A leaf of the function: an event with a `life`, or else a dynamic module with a `condition`. */
typedef struct {
    const char *name;
    const kl_life *life;
    const kl_code *condition;
    bool latches, used;
    process *process;
} source;

/* How something may change after time 0. */
enum { RISES = 1, FALLS = 2 };

struct subject {
    desk *desk;
    const kl_code *condition;
    bool latches; /* it is the function of whether the condition has ever held */
    unsigned trend;
    graph *graph;
    literal root;
    KL_VECTOR(source) sources; /* by the leaf's number */
    size_t processes;
    structure *structure;
};

/* What goes with each node of a subject's graph while that is put together. */
typedef struct {
    const kl_code *code; /* NULL where it has to be made from the inputs, or cannot be had */
    const char *name;
    unsigned trend;
    bool is_process; /* it stands for a term that shares a hidden leaf with the rest of its cluster */
} label;

typedef KL_VECTOR(label) labels;

/* import.c: makes the graph of the subject's condition. Declines one that is not made of the facet's terms. */
kl_status subject_import(subject *s, labels *notes);
literal subject_add_source(subject *s, source added);
bool is_condition(const desk *d, const kl_code *code); /* whether its value is 0 or 1 */

/* detach.c: puts a source in the place of each smallest module that needs a chain, and sets the trend. */
kl_status subject_detach(subject *s, labels *notes);

/* subject.c. Subjects are kept, so each is built once. */
subject *subject_for(desk *d, const kl_code *condition, bool latches);
kl_status subject_chances(subject *s, const double *at, size_t count, finding *each);

/* The sources' chances at one time, and the sum of their relative errors. */
kl_status subject_leaves(subject *s, double time, chance *leaves, double *error);

/* integrate.c: the integral of one side of the chance. With an infinite end it must be the side that only falls. */
kl_status subject_integrate(subject *s, bool yes, double from, double to, kl_answer *answer);

/* answer.c: for any reward but cut sets. */
const char *answer_declines(const kl_reward *reward);
kl_status answer_reward(desk *d, const kl_reward *reward, kl_answer *answer);

/* tables.c: answers a KL_REWARD_CUT_SETS, and adds its tables. */
kl_status answer_cut_sets(desk *d, kl_stage *stage, const kl_reward *reward, kl_answer *answer);

#endif
