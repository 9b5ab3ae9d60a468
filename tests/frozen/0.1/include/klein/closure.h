/* The zero-time closure: where a run of simultaneous completions ends, and the well-specified check.
 *
 * This is chapter 6 of Deavours, "Formal Specification of the Möbius Modeling Framework". The caller describes the
 * configuration graph, whose nodes are keys of some words. In an unstable node one of several groups goes first, by
 * no stated rule, and then one of its arcs is taken at random. The graph is well-specified if, from every node, each
 * group leads to the same joint distribution of the stable node and the impulses earned.
 *
 * Each node is expanded once and each arc merged once. Loops are eliminated exactly and without subtraction.
 * Distributions of impulses are compared by their means and by their characteristic function at one point.
 */
#ifndef KLEIN_CLOSURE_H
#define KLEIN_CLOSURE_H

#include <klein/model.h>

KL_BEGIN_API

typedef struct kl_closure kl_closure;

typedef struct kl_configurations {
    size_t size;
    void *data;
    const kl_model *model;
    size_t columns; /* of impulses */

    /* Adds the node's arcs with kl_closure_arc, group by group. A stable node has none. Adding an arc may move `key`.
     */
    kl_status (*expand)(void *data, kl_closure *closure, const uint64_t *key);

    /* The model's state in a node, for messages. */
    const double *(*state)(void *data, const uint64_t *key);
} kl_configurations;

kl_closure *kl_closure_create(kl_context *context, const kl_configurations *graph, size_t words);
void kl_closure_destroy(kl_closure *closure);

/* Forgets what was worked out, and sets the length of keys. Call it after any fault, before the next use. */
kl_status kl_closure_reset(kl_closure *closure, size_t words);

/* `impulses` has a value for each column, or is NULL for none. */
kl_status kl_closure_arc(kl_closure *closure, uint32_t group, uint32_t action, double probability,
                         const double *impulses, const uint64_t *target);

/* Finds the stable nodes that follow from one, and sets their number. Fails, naming the actions and the state, where
 * the graph is not well-specified or time may never pass. */
kl_status kl_closure_solve(kl_closure *closure, const uint64_t *key, size_t *count);

/* One of those, valid until the next solve. `impulses` has, for each column, the probability times the mean. */
typedef struct kl_ending {
    const uint64_t *key;
    double probability;
    const double *impulses;
} kl_ending;

kl_ending kl_closure_ending(const kl_closure *closure, size_t index);

KL_END_API

#endif
