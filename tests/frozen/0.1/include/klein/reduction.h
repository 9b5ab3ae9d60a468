/* Replacing one component of a problem by a smaller automaton, whose states are clusters of its own. */
#ifndef KLEIN_REDUCTION_H
#define KLEIN_REDUCTION_H

#include <klein/automaton.h>
#include <klein/problem.h>

KL_BEGIN_API

/* A transition of the component. Those on one channel look the same to the other components and to the rewards. Channel
 * 0 has those that nothing else sees. */
typedef struct kl_flow {
    uint32_t from, to, channel;
    double rate;
} kl_flow;

typedef struct kl_reduction {
    const kl_problem *problem;
    const kl_cooperation *cooperation;
    kl_automaton *automaton; /* all its states are expanded */
    KL_VECTOR(kl_flow) flows;
    size_t channels;
    kl_codes views;       /* what else the others and the rewards read of it */
    const double *chance; /* its stationary distribution, in a reduction that averages */
    void *reserved[4];
} kl_reduction;

/* The cooperation must be in the problem's arena, since the reduced problem shares its code. Declines a component with
 * more than `most_states` states, or with a fault.
 *
 * A reduction that `averages` has a cluster stand for its states in proportion to their stationary probabilities. It
 * declines unless all rewards are long-run means, the component's states all reach each other, and no other component
 * can hold it back. In any other, one state stands for its cluster. */
kl_reduction *kl_reduction_create(kl_arena *arena, const kl_problem *problem, const kl_cooperation *cooperation,
                                  uint32_t component, size_t most_states, bool averages);

/* The flows of the time-reversed automaton, as many as there are of the others. Only in a reduction that averages. */
const kl_flow *kl_reduction_reversed(kl_reduction *self);

/* The least and the greatest rate, over the states of a partner, at which a move of a component happens with it, for a
 * factor of 1. Declines where the partner has too many states to tell. */
kl_status kl_reduction_pace(kl_reduction *self, kl_role move, uint32_t partner, kl_interval *pace);

/* The problem with the clusters, numbered from 0, in place of the states. It is in the old one's arena, and has no
 * facets. The components keep their numbers. `error` is added to the problem's. */
const kl_problem *kl_reduction_apply(kl_reduction *self, const uint32_t *clusters, size_t count, double error);

KL_END_API

#endif
