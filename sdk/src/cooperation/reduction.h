/* What preparing a reduction and applying it share. */
#ifndef COOPERATION_REDUCTION_H
#define COOPERATION_REDUCTION_H

#include <klein/reduction.h>

typedef struct {
    const kl_joint_move *term; /* any of those on it */
    kl_labels labels;          /* those that a reward counts */
} channel;

typedef struct {
    kl_reduction shown;
    kl_context *context;
    kl_arena *arena;
    uint32_t component;
    size_t most_states;
    KL_VECTOR(channel) channels;
    kl_automaton **partners; /* by component, once they are needed */
} reduction;

/* NULL where the term leaves the component alone. */
static inline const kl_role *role_in(const kl_joint_move *term, uint32_t component) {
    for (size_t i = 0; i < term->roles.count; i++)
        if (term->roles.items[i].component == component) return &term->roles.items[i];
    return NULL;
}

/* Sets `chance`, or declines. */
kl_status solve_alone(reduction *r);

#endif
