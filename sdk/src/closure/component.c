/* Solves one strongly connected component of the configuration graph.
 *
 * It is solved as if the first group always went first. If no order can stay in it for ever, and in each node every
 * other group leads to the same endings, then every order does: the equations have only that one solution. */
#include "graph.h"

#include <stdlib.h>

/* Where the group that starts at arc `first` ends. */
static size_t group_end(const kl_closure *closure, const node *at, size_t first) {
    size_t end = first;
    while (end < at->first_arc + at->arc_count && closure->arcs.items[end].group == closure->arcs.items[first].group)
        end++;
    return end;
}

/* Adds up a group's arcs. A member of the loop stands for itself, and any other node for its endings. */
static kl_status add_group(kl_closure *closure, const node *at, size_t first) {
    for (size_t k = first, end = group_end(closure, at, first); k < end; k++) {
        uint32_t target = closure->arcs.items[k].target;
        const double *weight = closure->arc_weights.items + k * closure->width;
        const node *next = &closure->nodes.items[target];
        KL_TRY(next->member ? kl_sum_add_node(closure, weight, target)
                            : kl_sum_add_row(closure, weight, next->endings));
    }
    return KL_OK;
}

static bool can_stay(const kl_closure *closure, const node *at) {
    for (size_t first = at->first_arc, end; first < at->first_arc + at->arc_count; first = end) {
        size_t k = first;
        end = group_end(closure, at, first);
        while (k < end && closure->nodes.items[closure->arcs.items[k].target].member) k++;
        if (k == end) return true;
    }
    return false;
}

static void mark_members(kl_closure *closure, const uint32_t *nodes, size_t count, bool on) {
    for (size_t i = 0; i < count; i++) closure->nodes.items[nodes[i]].member = on ? (uint32_t)i + 1 : 0;
}

/* Strikes out the nodes in which every group may leave what is left. Any that remain can hold the run for ever. */
static kl_status check_exit(kl_closure *closure, const uint32_t *nodes, size_t count) {
    bool has_exit = false;
    mark_members(closure, nodes, count, true);
    for (size_t i = 0; i < count; i++) {
        const node *at = &closure->nodes.items[nodes[i]];
        for (size_t k = at->first_arc; k < at->first_arc + at->arc_count; k++)
            has_exit |= !closure->nodes.items[closure->arcs.items[k].target].member;
    }
    size_t left = count;
    for (size_t pass = 0, before = 0; left > 0 && left != before; pass++) {
        before = left;
        if (count > 1000) KL_TRY(kl_poll(closure->context, "checking a loop of %zu unstable states", count));
        for (size_t i = 0; i < count; i++) {
            node *at = &closure->nodes.items[nodes[pass % 2 ? i : count - 1 - i]];
            if (at->member && !can_stay(closure, at)) at->member = 0, left--;
        }
    }
    return left ? kl_closure_fail_loop(closure, nodes, count, has_exit) : KL_OK;
}

/* The first member in the sum whose position is below `limit`, or NULL. */
static const node *first_member(const kl_closure *closure, size_t limit) {
    const node *best = NULL;
    for (size_t i = 0; i < closure->sum_targets.count; i++) {
        const node *at = &closure->nodes.items[closure->sum_targets.items[i]];
        if (at->member && at->member <= limit && (!best || at->member < best->member)) best = at;
    }
    return best;
}

static kl_status substitute(kl_closure *closure, size_t limit) {
    for (const node *earlier; (earlier = first_member(closure, limit));) {
        kl_sum_take(closure, (uint32_t)(earlier - closure->nodes.items));
        KL_TRY(kl_sum_add_row(closure, closure->factor, earlier->endings));
    }
    return KL_OK;
}

/* Gaussian elimination by rows. Between its two halves a node's endings may name later members. */
static kl_status eliminate(kl_closure *closure, const uint32_t *nodes, size_t count) {
    mark_members(closure, nodes, count, true);
    for (size_t i = 0; i < count; i++) {
        node *at = &closure->nodes.items[nodes[i]];
        if (i % 64 == 63) KL_TRY(kl_poll(closure->context, "solving a loop of %zu unstable states", count));
        KL_TRY(add_group(closure, at, at->first_arc));
        KL_TRY(substitute(closure, i));
        kl_sum_repeat(closure, nodes[i]);
        KL_TRY(kl_sum_keep(closure, &at->endings));
    }
    for (size_t i = count - 1; i-- > 0;) {
        node *at = &closure->nodes.items[nodes[i]];
        kl_weight_set(closure, closure->factor, 1, NULL);
        KL_TRY(kl_sum_add_row(closure, closure->factor, at->endings));
        KL_TRY(substitute(closure, count));
        KL_TRY(kl_sum_keep(closure, &at->endings));
    }
    mark_members(closure, nodes, count, false);
    return KL_OK;
}

static bool has_arc_to_itself(const kl_closure *closure, uint32_t index) {
    const node *at = &closure->nodes.items[index];
    for (size_t k = at->first_arc; k < at->first_arc + at->arc_count; k++)
        if (closure->arcs.items[k].target == index) return true;
    return false;
}

static kl_status solve_alone(kl_closure *closure, uint32_t index) {
    node *at = &closure->nodes.items[index];
    if (at->arc_count) {
        KL_TRY(add_group(closure, at, at->first_arc));
    } else {
        kl_weight_set(closure, closure->factor, 1, NULL);
        KL_TRY(kl_sum_add_node(closure, closure->factor, index));
    }
    return kl_sum_keep(closure, &at->endings);
}

/* Members are eliminated in this order, so that no result depends on where the loop was first entered. */
static int compare_keys(const void *left, const void *right, void *data) {
    const kl_store *keys = data;
    const uint64_t *a = keys->keys + *(const uint32_t *)left * keys->words,
                   *b = keys->keys + *(const uint32_t *)right * keys->words;
    for (size_t i = keys->words; i-- > 0;)
        if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
    return 0;
}

kl_status kl_component_solve(kl_closure *closure, uint32_t *nodes, size_t count) {
    if (count == 1 && !has_arc_to_itself(closure, nodes[0])) {
        KL_TRY(solve_alone(closure, nodes[0]));
    } else {
        KL_TRY(check_exit(closure, nodes, count));
        qsort_r(nodes, count, sizeof *nodes, compare_keys, closure->keys);
        KL_TRY(eliminate(closure, nodes, count));
    }
    for (size_t i = 0; i < count; i++) {
        const node *at = &closure->nodes.items[nodes[i]];
        for (size_t k = group_end(closure, at, at->first_arc); k < at->first_arc + at->arc_count;
             k = group_end(closure, at, k)) {
            bool same_states;
            KL_TRY(add_group(closure, at, k));
            if (!kl_sum_equals(closure, at->endings, &same_states))
                return kl_closure_fail_order(closure, nodes[i], closure->arcs.items[k].group, same_states);
        }
    }
    return KL_OK;
}
