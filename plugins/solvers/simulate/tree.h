/* Sum trees: weights with their total, in which one is changed or drawn in O(log n). A node has eight children, which
 * fill a cache line. Sums are made afresh from the children, so no rounding builds up and a total of 0 is exact. */
#ifndef SIMULATE_TREE_H
#define SIMULATE_TREE_H

#include <klein/memory.h>

enum { TREE_LEVELS = 11 };

typedef struct {
    double *level[TREE_LEVELS]; /* from the leaves up */
    size_t depth, nodes;
    size_t pending;    /* the group of eight leaves whose sums may be out of date */
    size_t few_groups; /* all groups, where to sum them each time costs less than to keep track; otherwise 0 */
    double total;      /* as of the last tree_total */
} tree;

bool tree_create(kl_arena *arena, tree *t, size_t leaves);
void tree_clear(tree *t);

static inline double tree_sum(const double *w) {
    return ((w[0] + w[1]) + (w[2] + w[3])) + ((w[4] + w[5]) + (w[6] + w[7]));
}

/* Brings the sums above the pending group up to date, but for the total. */
static inline void tree_mend(tree *t) {
    for (size_t at = 0; at < t->few_groups; at++) t->level[1][at] = tree_sum(t->level[0] + 8 * at);
    if (t->few_groups) return;
    for (size_t up = 1, at = t->pending; up < t->depth; up++, at /= 8)
        t->level[up][at] = tree_sum(t->level[up - 1] + 8 * at);
}

static inline void tree_put(tree *t, size_t leaf, double weight) {
    if (!t->few_groups && leaf / 8 != t->pending) {
        tree_mend(t);
        t->pending = leaf / 8;
    }
    t->level[0][leaf] = weight;
}

static inline double tree_total(tree *t) {
    tree_mend(t);
    return t->total = tree_sum(t->level[t->depth - 1]);
}

/* The child in whose share of eight weights a point lies, which becomes a point within that share. Rounding may lead
 * past the end, to a child of weight 0. */
static inline size_t tree_child(const double *w, double *point) {
    double before[8] = {0, w[0]};
    size_t k = *point >= w[0];
    for (size_t i = 2; i < 8; i++) k += *point >= (before[i] = before[i - 1] + w[i - 1]);
    *point -= before[k];
    return k;
}

/* The heaviest child at each level: the way out after rounding has led to a leaf of weight 0. */
size_t tree_heaviest(const tree *t);

/* A leaf whose weight is above 0, in proportion to it, for a number from 0 to 1. The total must be up to date. */
static inline size_t tree_draw(const tree *t, double uniform) {
    double point = uniform * t->total;
    size_t at = 0;
    for (size_t down = t->depth; down-- > 0;) {
        at = 8 * at + tree_child(t->level[down] + 8 * at, &point);
        if (__builtin_expect(t->level[down][at] == 0, 0)) return tree_heaviest(t);
    }
    return at;
}

#endif
