/* Disjoint sets, with path halving. */
#include "scheme.h"

uint32_t *sets_create(kl_arena *arena, size_t count) {
    uint32_t *sets = KL_ARRAY(arena, uint32_t, count);
    for (uint32_t i = 0; sets && i < count; i++) sets[i] = i;
    return sets;
}

uint32_t sets_find(uint32_t *sets, uint32_t member) {
    while (sets[member] != member) member = sets[member] = sets[sets[member]];
    return member;
}

void sets_unite(uint32_t *sets, const element *a, const element *b) {
    uint32_t root = sets_find(sets, b->index);
    sets[sets_find(sets, a->index)] = root;
}
