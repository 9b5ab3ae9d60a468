/* Splits peers with no shape into families whose members can stand in any order. */
#include "symmetry.h"

#include <math.h>
#include <stdlib.h>

enum { PATIENCE = 8 }; /* members in a row that can change places with no other, before the rest are given up */

typedef struct {
    const kl_member *member;
    uint64_t signature;
    uint32_t home;
} candidate;

static int compare_candidates(const void *left, const void *right) {
    const candidate *a = left, *b = right;
    if (a->home != b->home) return a->home < b->home ? -1 : 1;
    if (a->signature != b->signature) return a->signature < b->signature ? -1 : 1;
    return (a->member > b->member) - (a->member < b->member);
}

static bool can_rotate(kl_trial *trial, const candidate *all, size_t count) {
    for (size_t i = 0; i < count; i++) kl_trial_move(trial, all[i].member, all[(i + 1) % count].member);
    return kl_trial_holds(trial);
}

static bool add_family(kl_symmetry *s, const kl_siblings *peers, candidate *all, size_t count) {
    family made = {peers, all->home, .rows = count, .width = kl_member_width(all->member),
                   .slots = all->member->slots.count};
    if (!(made.table = KL_ARRAY(s->arena, uint32_t, made.rows * made.width))) return false;
    qsort(all, count, sizeof *all, compare_candidates);
    for (size_t row = 0; row < count; row++) {
        made.digits += log10((double)row + 1);
        for (size_t i = 0; i < made.width; i++)
            made.table[row * made.width + i] = kl_member_point(s->model, all[row].member, i);
    }
    return kl_symmetry_add(s, made);
}

/* One exchange and one rotation generate all orders. Failing that, each member is tried against the first. */
static bool split(kl_symmetry *s, kl_trial *trial, const kl_siblings *peers, candidate *all, size_t count) {
    for (size_t alone = 0, taken; count > 1 && alone < PATIENCE; all += taken, count -= taken) {
        taken = can_rotate(trial, all, 2) && can_rotate(trial, all, count) ? count : 1;
        for (size_t i = taken; i < count; i++) {
            if (kl_poll(kl_arena_context(s->arena), "finding the symmetry of `%s`", peers->name) != KL_OK) return false;
            candidate pair[] = {all[0], all[i]};
            if (can_rotate(trial, pair, 2)) all[i] = all[taken], all[taken++] = pair[1];
        }
        alone = taken == 1 ? alone + 1 : 0;
        if (taken > 1 && !add_family(s, peers, all, taken)) return false;
    }
    return true;
}

static int compare_points(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* A later composition may have shared a member's variable with another member, or with some of the cells round it. */
static size_t list_candidates(const kl_symmetry *s, const kl_trial *trial, const kl_siblings *peers, uint32_t *points,
                              size_t total, candidate *all) {
    uint32_t *sorted = points + total;
    size_t count = 0, repeated = 0;
    for (size_t m = 0, at = 0; m < peers->members.count; m++)
        for (size_t i = 0; i < kl_member_width(&peers->members.items[m]); i++, at++)
            sorted[at] = points[at] = kl_member_point(s->model, &peers->members.items[m], i);
    qsort(sorted, total, sizeof *sorted, compare_points);
    for (size_t i = 1; i < total; i++)
        if (sorted[i] == sorted[i - 1]) sorted[repeated++] = sorted[i];
    for (size_t m = 0; m < peers->members.count; m++) {
        const kl_member *member = &peers->members.items[m];
        uint32_t home = kl_symmetry_home(s, points, kl_member_width(member));
        for (size_t i = 0; i < kl_member_width(member); i++, points++)
            if (bsearch(points, sorted, repeated, sizeof *sorted, compare_points)) home = UINT32_MAX;
        if (home != UINT32_MAX && kl_member_width(member))
            all[count++] = (candidate){member, kl_trial_signature(trial, member), home};
    }
    return count;
}

bool kl_find_orders(kl_symmetry *s, kl_trial *trial, const kl_siblings *peers) {
    kl_context *context = kl_arena_context(s->arena);
    size_t total = 0;
    for (size_t m = 0; m < peers->members.count; m++) total += kl_member_width(&peers->members.items[m]);
    uint32_t *points = kl_alloc(context, 2 * total, sizeof *points);
    candidate *all = kl_alloc(context, peers->members.count, sizeof *all);
    bool done = points && all;
    size_t count = done ? list_candidates(s, trial, peers, points, total, all) : 0;
    if (count) qsort(all, count, sizeof *all, compare_candidates);
    for (size_t start = 0, end = 0; done && start < count; start = end) {
        while (end < count && all[end].home == all[start].home && all[end].signature == all[start].signature) end++;
        done = split(s, trial, peers, all + start, end - start);
    }
    kl_free(points);
    kl_free(all);
    return done;
}
