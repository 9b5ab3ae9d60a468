/* What only exploration asks of a symmetry. */
#ifndef INTERNAL_SYMMETRY_H
#define INTERNAL_SYMMETRY_H

#include <klein/symmetry.h>

/* A copy for another thread, which must not outlive the original. One that calls on a kl_group has none. */
bool kl_symmetry_can_copy(const kl_symmetry *symmetry);
kl_symmetry *kl_symmetry_copy(kl_arena *arena, const kl_symmetry *symmetry);

/* An action that stands for several, which lead from some state to rearrangements of the same states. */
typedef struct kl_multiple {
    uint32_t action;
    double count;
} kl_multiple;

/* Lists the actions that stand for all in a reduced state, and returns their number. `list` needs room for all. */
size_t kl_symmetry_actions(const kl_symmetry *symmetry, const double *state, kl_multiple *list);

#endif
