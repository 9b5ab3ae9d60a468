/* Packed states: each variable in the bits that it needs.
 *
 * A variable that nothing writes takes none. One with no declared range, or a real one, starts small and gains bits
 * at the end of the state as it needs them. A state that was packed earlier stays valid once it is padded with zeros.
 */
#ifndef KLEIN_PACKING_H
#define KLEIN_PACKING_H

#include <klein/model.h>
#include <klein/store.h>

KL_BEGIN_API

typedef struct kl_packing kl_packing;

kl_packing *kl_packing_create(kl_arena *arena, const kl_model *model);

/* The words that a state takes at present: at least 1. A state of zeros is valid. */
size_t kl_packing_words(const kl_packing *packing);
size_t kl_packing_bits(const kl_packing *packing);

/* Sets all variables, or those that the machine has changed. Returns KL_FITS, or the slot of one that needs more
 * room first. */
#define KL_FITS UINT32_MAX
uint32_t kl_state_pack(const kl_packing *packing, const double *state, uint64_t *packed);
uint32_t kl_state_pack_changes(const kl_packing *packing, const kl_machine *machine, uint64_t *packed);

/* Makes room for a value, which may add a word. Fails with KL_EXHAUSTED where a variable with no declared range is
 * further from 0 than `cap`, or a real one has more than `cap` values. */
kl_status kl_packing_widen(kl_packing *packing, uint32_t slot, double value, double cap);

/* Sets every variable of `state`. */
void kl_state_unpack(const kl_packing *packing, const uint64_t *packed, double *state);

/* Turns `state`, which holds `from` unpacked, into `to`. It is quicker where the two differ in little. */
void kl_state_unpack_changes(const kl_packing *packing, const uint64_t *from, const uint64_t *to, double *state);

KL_END_API

#endif
