/* Exploration: the Markov chain of the stable states of a model whose timed actions are all exponential. */
#ifndef KLEIN_EXPLORE_H
#define KLEIN_EXPLORE_H

#include <klein/chain.h>
#include <klein/symmetry.h>

KL_BEGIN_API

typedef struct kl_exploration {
    size_t size;

    /* Those that the chain was created for. States beyond those in which all of them stop are not explored. */
    const kl_reward *const *rewards;
    size_t count;

    const char *solver;    /* the plugin whose option `cap` a message is to name */
    double cap;            /* as for kl_packing_widen */
    kl_symmetry *symmetry; /* may be NULL */

    /* Optional. Sees each stable state, perhaps more than once, before its successors are found, and must not change
     * it. A fault ends the exploration. With it, one thread does all the work. */
    kl_status (*admit)(void *data, kl_machine *machine);
    void *data;

    bool never_recalls; /* every action is run in every state; the chain is the same */
} kl_exploration;

/* Fills a chain that is fresh from kl_chain_create. The chain does not depend on the number of threads. */
kl_status kl_explore(kl_context *context, kl_chain *chain, const kl_exploration *exploration);

KL_END_API

#endif
