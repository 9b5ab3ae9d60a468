/* Lays out sum trees. */
#include "tree.h"

#include <string.h>

bool tree_create(kl_arena *arena, tree *t, size_t leaves) {
    size_t starts[TREE_LEVELS];
    *t = (tree){0};
    for (size_t groups = leaves > 8 ? leaves : 8; groups > 1; t->nodes += 8 * groups) {
        groups = (groups + 7) / 8;
        starts[t->depth++] = t->nodes;
    }
    if (leaves > 8 && leaves <= 48) t->few_groups = (leaves + 7) / 8;
    double *block = KL_ARRAY(arena, double, t->nodes + 8);
    if (!block) return false;
    block += -(uintptr_t)block % 64 / sizeof *block;
    for (size_t i = 0; i < t->depth; i++) t->level[i] = block + starts[i];
    return true;
}

void tree_clear(tree *t) {
    memset(t->level[0], 0, t->nodes * sizeof(double));
    t->total = 0;
}

size_t tree_heaviest(const tree *t) {
    size_t at = 0;
    for (size_t down = t->depth; down-- > 0;) {
        size_t first = at *= 8;
        for (size_t i = first; i < first + 8; i++)
            if (t->level[down][i] > t->level[down][at]) at = i;
    }
    return at;
}
