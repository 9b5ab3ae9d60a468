/* What only the SDK does with matrices, packings and stores, to fill them on several threads. */
#ifndef INTERNAL_CHAIN_H
#define INTERNAL_CHAIN_H

#include <klein/chain.h>
#include <klein/team.h>

/* Adds many rows that are already as the matrix keeps them, and have passed kl_matrix_check_leaving. Row i ends at
 * entry ends[i]. */
kl_status kl_matrix_add_rows(kl_context *context, kl_matrix *matrix, size_t count, const uint32_t *ends,
                             const uint32_t *columns, const double *rates);

/* Sets, in `mask` (which may be NULL), the bits that a variable has at present, and returns their number. */
unsigned kl_packing_mask(const kl_packing *packing, uint32_t slot, uint64_t *mask);

/* Finds many keys, as kl_store_find does. Any threads may call this while one other adds keys, provided that
 * kl_store_reserve has made room for those. A key that is being added may be found or not. */
void kl_store_seek(const kl_store *store, const uint64_t *keys, size_t count, uint32_t *numbers);
kl_status kl_store_reserve(kl_store *store, size_t more, kl_team *team); /* the team may be NULL */

#endif
