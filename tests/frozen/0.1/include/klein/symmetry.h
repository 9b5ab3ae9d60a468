/* Symmetry: parts of a model that can change places, so that one state stands for all its rearrangements.
 *
 * A model only names candidates, in a facet. Each rearrangement is used only after the code of every action and reward
 * has been found to stay the same under it. So a wrong candidate, or a measure that singles out a part, costs lumping
 * and never changes a value. */
#ifndef KLEIN_SYMMETRY_H
#define KLEIN_SYMMETRY_H

#include <klein/reward.h>

KL_BEGIN_API

#define KL_FACET_SYMMETRY "klein.symmetry/1"

typedef KL_VECTOR(uint32_t) kl_numbers;

/* Two members change places by exchanging these, position by position. */
typedef struct kl_member {
    kl_numbers slots, labels;
} kl_member;

/* A group of permutations of some members. */
typedef struct kl_group kl_group;
struct kl_group {
    kl_numbers generators; /* each has the image of every member */
    double digits;         /* the decimal logarithm of the order */

    /* Picks an element that gives the same arrangement of marks for all arrangements that the group relates: the mark
     * of member from[i] moves to i. One thread at a time may call it. */
    kl_status (*arrange)(kl_group *self, const uint32_t *marks, uint32_t *from);
};

/* How members are joined, where not every order keeps that. */
typedef struct kl_shape kl_shape;
struct kl_shape {
    size_t size;

    /* The permutations that keep the shape and each member's colour. */
    kl_group *(*group)(const kl_shape *self, kl_arena *arena, const uint32_t *colours);
};

/* With no shape, the members have no variable in common and may stand in any order. */
typedef struct kl_siblings {
    const char *name;
    KL_VECTOR(kl_member) members;
    const kl_shape *shape;
} kl_siblings;

/* The facet. Siblings that lie inside a member of others come before those. */
typedef KL_VECTOR(kl_siblings *) kl_candidates;

kl_siblings *kl_model_add_siblings(kl_model *model, const char *name);

/* The symmetry that a sealed model and some rewards have. It serves one thread. */
typedef struct kl_symmetry kl_symmetry;

kl_symmetry *kl_symmetry_find(kl_arena *arena, const kl_model *model, const kl_reward *const *rewards, size_t count);
bool kl_symmetry_is_trivial(const kl_symmetry *symmetry);

/* The number of rearrangements, such as "120" or "2.85e+35659", and what they are in words. */
kl_word kl_symmetry_order(const kl_symmetry *symmetry);
void kl_symmetry_print(kl_buffer *out, const kl_symmetry *symmetry);

/* Rearranges the machine's state into the one that stands for it, by writes that can be undone. The state must have
 * been such a one before the machine's changes, as the initial values are. */
kl_status kl_symmetry_reduce(kl_symmetry *symmetry, kl_machine *machine);

/* The same for any state, once `made` of the initial choices have been made. What later ones use stays in place. */
kl_status kl_symmetry_reduce_start(kl_symmetry *symmetry, kl_machine *machine, size_t made);

/* A hash that all rearrangements of a state share. `marks` has a value for each label, which moves with that label. */
kl_status kl_symmetry_fingerprint(kl_symmetry *symmetry, const double *state, const double *marks, uint64_t *hash);

KL_END_API

#endif
