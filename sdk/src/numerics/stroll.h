/* What a random walk tells of a chain, and the order of states that suits one that stays near home. Private to the SDK.
 */
#ifndef KLEIN_STROLL_H
#define KLEIN_STROLL_H

#include <klein/linear.h>

/* Whether a sweep in this direction takes the states from the last to the first. */
bool kl_sweep_falls(const kl_matrix *matrix, kl_direction direction);

/* The same chain with its states numbered by their distance to the one that it is in most. State i of it is state
 * order[i] of the old one. Declines a chain that has no such home. The caller frees both. */
kl_status kl_order_homeward(kl_context *context, const kl_matrix *matrix, kl_matrix **ordered, uint32_t **order);

#endif
