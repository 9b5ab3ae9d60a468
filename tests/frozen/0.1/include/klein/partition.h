/* A partition of a chain's states, which is refined until it is an ordinary lumping. */
#ifndef KLEIN_PARTITION_H
#define KLEIN_PARTITION_H

#include <klein/chain.h>

KL_BEGIN_API

/* A tolerance for sums of rates that differ only by rounding. */
#define KL_ROUNDING 1.8e-15

typedef struct kl_partition kl_partition;

/* One block. */
kl_partition *kl_partition_create(kl_arena *arena, size_t states);

/* Add to the weights of some states, which start at 0, and then split each block by them. Weights that differ by no
 * more than the tolerance, relatively, count as equal. */
void kl_partition_weigh(kl_partition *partition, uint32_t state, long double weight);
void kl_partition_split(kl_partition *partition, double tolerance);

/* Splits blocks until the states of each have the same rate into every other. */
kl_status kl_partition_refine(kl_partition *partition, const kl_matrix *matrix, double tolerance);

/* Numbers the blocks of the first `states` states in the order of their first members, and returns how many they are.
 */
size_t kl_partition_number(kl_partition *partition, size_t states, uint32_t *blocks);

KL_END_API

#endif
