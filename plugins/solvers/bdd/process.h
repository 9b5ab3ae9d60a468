/* A dynamic module: a condition whose probability comes from the Markov chain of just what affects it. */
#ifndef BDD_PROCESS_H
#define BDD_PROCESS_H

#include "structure.h"

#include <klein/chain.h>

/* A chance with the absolute error of each side. */
typedef struct {
    chance value, error;
    bool is_estimate;
} finding;

typedef struct process process;

/* With `latches`, the condition counts from when it first holds. The process lives in the arena. */
process *process_create(kl_arena *arena, const kl_model *model, const kl_code *condition, bool latches);
size_t process_states(const process *p);

/* The times may be infinite. The tolerance is relative, on both sides. */
kl_status process_chances(process *p, const double *times, size_t count, double tolerance, finding *each);
kl_status process_mean_time(process *p, double tolerance, kl_answer *answer);

/* The shortest and the longest mean stay in a state. */
kl_interval process_scales(const process *p);

#endif
